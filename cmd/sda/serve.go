package main

import (
	"context"
	"errors"
	"fmt"
	"net"
	"net/http"
	"time"

	"github.com/spf13/cobra"
)

func serveCommand() *cobra.Command {
	var address string
	var models []string
	command := &cobra.Command{
		Use:   "serve",
		Short: "Serve the page on this machine, and print its address",
		Long: `Serve the page until interrupted. Only the page's own files are served, and only
to this machine unless --addr says otherwise. Browsers offer WebGPU to loopback
and HTTPS addresses alone; elsewhere the page computes on the CPU.`,
		Example: `  sda serve
  sda serve --addr 127.0.0.1:9000 --model harbour.safetensors`,
		Args: cobra.NoArgs,
		RunE: func(command *cobra.Command, _ []string) error {
			files, err := buildSite(models)
			if err != nil {
				return err
			}
			listener, err := net.Listen("tcp", address)
			if err != nil && !command.Flags().Changed("addr") {
				listener, err = net.Listen("tcp", "127.0.0.1:0")
			}
			if err != nil {
				return fmt.Errorf("cannot serve on --addr %q: %w", address, err)
			}
			fmt.Fprintf(command.OutOrStdout(), "http://%s/\n", listener.Addr())
			command.PrintErrln("Open that address in a browser. Ctrl-C stops the server.")
			return serveUntilDone(command.Context(), listener, files)
		},
	}
	command.Flags().StringVar(&address, "addr", "127.0.0.1:8080", "the `HOST:PORT` to listen on; if the default is taken, any free port")
	command.Flags().StringArrayVar(&models, "model", nil, siteModelHelp)
	return command
}

func serveUntilDone(ctx context.Context, listener net.Listener, handler http.Handler) error {
	server := &http.Server{Handler: handler, ReadHeaderTimeout: 10 * time.Second}
	defer context.AfterFunc(ctx, func() { _ = server.Close() })()
	if err := server.Serve(listener); !errors.Is(err, http.ErrServerClosed) {
		return err
	}
	return nil
}
