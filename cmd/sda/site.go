package main

import (
	"errors"

	"github.com/spf13/cobra"

	"sda/internal/site"
	"sda/web"
)

const siteModelHelp = "a model `FILE` to offer before the shipped ones; may be repeated"

func siteCommand() *cobra.Command {
	var out string
	var models []string
	command := &cobra.Command{
		Use:   "site --out DIR",
		Short: "Write the page as static files, for any file server",
		Long: `Write the page as static files. They work from any folder of any file server,
need no special headers, and ask no other host for anything.`,
		Example: `  sda site --out public
  sda site --out public --model harbour.safetensors`,
		Args: cobra.NoArgs,
		RunE: func(command *cobra.Command, _ []string) error {
			if out == "" {
				return errors.New("--out must name the folder to write")
			}
			files, err := buildSite(models)
			if err != nil {
				return err
			}
			if err := files.Write(out); err != nil {
				return err
			}
			command.PrintErrf("Wrote %d files to %s\n", len(files), out)
			return nil
		},
	}
	command.Flags().StringVar(&out, "out", "", "the `DIR` to write; other files in it are left alone")
	command.Flags().StringArrayVar(&models, "model", nil, siteModelHelp)
	return command
}

func buildSite(modelFiles []string) (site.Site, error) {
	models, err := site.Models(modelFiles...)
	if err != nil {
		return nil, err
	}
	return site.Build(web.Compiled(), models)
}
