package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"sda/engine/model"
	"sda/internal/atomicfile"
	"sda/internal/learn"
	"sda/internal/systems/recipe"
	"sda/train"
)

// trainingJob is a recipe, with the flags applied, and its data.
type trainingJob struct {
	recipe.Recipe
	series []train.Series
}

func trainCommand() *cobra.Command {
	var f trainFlags
	cmd := &cobra.Command{
		Use:   "train (--system NAME | --data FILE) --out MODEL",
		Short: "Train a model of a built-in system or of your own data",
		Long: `Train a model of a built-in system or of your own data.

Part of the data is held out, and the averaged weights that do best on it are written. A model
of your own data is then tested on another part, as by sda fill.
MODEL.checkpoint holds the work so far: Ctrl-C keeps it and --resume continues it.
With --system, --data takes the files of sda simulate in place of a fresh simulation.`,
		Example: `  sda train --system lorenz63 --out lorenz.safetensors --minutes 5
  sda train --data history.csv --out site.safetensors --minutes 5
  sda train --system kolmogorov --network unet --backend cuda --out unet.safetensors --steps 100000`,
		RunE: func(cmd *cobra.Command, more []string) error {
			if len(more) > 0 && len(f.data) == 0 {
				return fmt.Errorf("unexpected argument %q; files follow --data", more[0])
			}
			f.data = append(f.data, more...) // as the shell expands --data *.csv
			return runTraining(cmd, &f)
		},
	}
	f.register(cmd.Flags())
	f.measurements.register(cmd.Flags(), "leave (out of the fit) or trust")
	cmd.MarkFlagsOneRequired("system", "data")
	cmd.MarkFlagsOneRequired("out")
	cmd.MarkFlagsMutuallyExclusive("minutes", "steps")
	return cmd
}

func runTraining(cmd *cobra.Command, f *trainFlags) error {
	if err := cmp.Or(atomicfile.Distinct(f.data, f.out), atomicfile.Check(f.out)); err != nil {
		return err
	}
	executor, why, err := train.Backend(f.backend)
	if err != nil {
		return err
	}
	if f.data, err = trainingFiles(f.data); err != nil {
		return err
	}
	progress := newMeter(cmd.ErrOrStderr(), "training")
	if isVerbose(cmd) {
		progress.printf("backend: %s (%s)", executor.Name(), why)
	}
	if f.system == "" {
		return trainOnData(cmd, f, executor, progress)
	}
	job, err := systemJob(cmd, f)
	if err != nil {
		return err
	}
	stepped := false
	job.Options.Executor = executor
	job.Options.Watch = func(at train.Progress) {
		stepped = true
		if progress.set(at.Done); at.Validation != nil && isVerbose(cmd) {
			progress.printf("%s", learn.DescribeValidation(at))
		}
	}
	stopped := train.Run(cmd.Context(), job.Model, train.Data{Series: job.series, Augment: job.Augment}, job.Options)
	progress.clear()
	if stopped != nil && (!stepped || !errors.Is(stopped, context.Canceled)) {
		return stopped
	}
	return writeModel(cmd, f.out, job.Model, stopped)
}

// writeModel writes a model whose training ended, or was stopped.
func writeModel(cmd *cobra.Command, path string, m *model.Model, stopped error) error {
	if err := atomicfile.Write(path, m.Encode); err != nil {
		return err
	}
	text := fmt.Sprintf("wrote %s after %d steps on %s", path, m.Training.Steps, m.Training.Backend)
	if m.Training.Steps == 0 {
		text = fmt.Sprintf("wrote %s, a Gaussian with no trained network", path)
	} else if isVerbose(cmd) {
		text += fmt.Sprintf(": validation loss %.4f, untrained %.4f", m.Training.Loss, m.Training.Untrained)
	}
	if stopped != nil {
		text += "\nadd --resume to the same command to continue"
	}
	fmt.Fprintln(cmd.ErrOrStderr(), text)
	return stopped
}
