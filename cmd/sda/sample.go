package main

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"

	"sda/internal/atomicfile"
	"sda/internal/invented"
)

func sampleCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "sample FILE",
		Short: "Write an invented record with gaps, to try sda fill on",
		Long: `Write an invented record with gaps, to try sda fill on.

A .csv is 61 days of a weather station's hourly readings. A .nc is 16 daily maps of a sea's
temperature under clouds. A file that exists is never replaced.`,
		Example: `  sda sample station.csv
  sda sample sea.nc`,
		Args: cobra.ExactArgs(1),
		RunE: func(cmd *cobra.Command, paths []string) error { return writeSample(cmd.ErrOrStderr(), paths[0]) },
	}
}

func writeSample(messages io.Writer, path string) error {
	var sample invented.File
	switch strings.ToLower(filepath.Ext(path)) {
	case ".csv":
		sample = invented.Station(61)
	case ".nc":
		sample = invented.Sea(16, 32)
	default:
		return fmt.Errorf("%s: name it .csv for a table, or .nc for a grid", path)
	}
	if _, err := os.Lstat(path); !errors.Is(err, fs.ErrNotExist) {
		return fmt.Errorf("%s is there already, and a sample replaces nothing; choose another name", path)
	}
	err := atomicfile.Write(path, func(w io.Writer) error {
		_, err := w.Write(sample.Data)
		return err
	})
	if err == nil {
		fmt.Fprintf(messages, "wrote %s, an invented record with gaps\n", path)
	}
	return err
}
