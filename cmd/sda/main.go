// Command sda fills the gaps of tables and grids, simulates dynamical systems, trains
// models of them or of your own data, draws trajectories that fit observations, and serves the page.
package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/signal"
	"runtime/debug"
	"syscall"

	"github.com/spf13/cobra"

	"sda/internal/advice"
)

// version is set by the linker in releases.
var version string

func main() { os.Exit(run()) }

func run() int {
	// Memory is mostly large arrays without pointers, so collecting early is cheap.
	debug.SetGCPercent(20)
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	defer stop()
	// The first Ctrl-C asks the command to keep its work; a second one ends it.
	context.AfterFunc(ctx, stop)

	err := rootCommand().ExecuteContext(ctx)
	switch {
	case err == nil:
		return 0
	case errors.Is(err, context.Canceled):
		fmt.Fprintln(os.Stderr, "sda: interrupted")
		return 130
	}
	fmt.Fprintln(os.Stderr, "sda:", advice.Flags(err.Error()))
	return 1
}

func rootCommand() *cobra.Command {
	root := &cobra.Command{
		Use:   "sda",
		Short: "Score-based data assimilation: whole trajectories from a few noisy observations",
		Example: `  sda fill station.csv --out filled.csv
  sda serve
  sda assimilate --model lorenz63 --obs observations.csv --members 64 --seed 1 --out ensemble.npy
  sda train --data history.csv --out site.safetensors --minutes 5`,
		Version:       buildVersion(),
		SilenceUsage:  true,
		SilenceErrors: true,
	}
	root.PersistentFlags().Bool("verbose", false, "also print validation losses, the backend's choice and other details")
	root.AddCommand(
		fillCommand(),
		sampleCommand(),
		simulateCommand(),
		trainCommand(),
		assimilateCommand(),
		evaluateCommand(),
		studyCommand(),
		mergeCommand(),
		serveCommand(),
		siteCommand(),
		doctorCommand(),
	)
	return root
}

func buildVersion() string {
	if info, ok := debug.ReadBuildInfo(); ok && version == "" {
		return info.Main.Version
	}
	return version
}

func isVerbose(cmd *cobra.Command) bool {
	verbose, _ := cmd.Flags().GetBool("verbose")
	return verbose
}
