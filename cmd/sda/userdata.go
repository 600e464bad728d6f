package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"sda/engine"
	"sda/engine/graph"
	"sda/internal/data/shard"
	"sda/internal/learn"
	"sda/internal/learn/plan"
	"sda/internal/learn/simulation"
)

// trainOnData learns a user's files. For a record it prints how well the model fills gaps.
func trainOnData(cmd *cobra.Command, f *trainFlags, executor graph.Executor, progress *meter) error {
	o, err := f.learning(cmd, executor)
	if err != nil {
		return err
	}
	o.Events = progress.events(isVerbose(cmd))
	reading, err := f.files.options()
	if err != nil {
		return err
	}
	data, isSimulation, err := simulation.Read(f.data, reading, o.Kept, f.as)
	if err != nil {
		return err
	}
	for _, note := range data.Notes {
		progress.printf("%s", note)
	}
	if isSimulation {
		return trainOnSimulation(cmd, f, data, o, executor, progress)
	}
	for _, name := range []string{"mirror", "shift", "forcing-periods", "advection"} {
		if cmd.Flags().Changed(name) {
			return fmt.Errorf("--%s is for a simulation, and this data is learned as a record; --as simulation changes that", name)
		}
	}
	student, stopped := learn.Learn(cmd.Context(), data, o)
	progress.clear()
	if stopped != nil && (student == nil || student.Model.Training.Steps == 0 || !errors.Is(stopped, context.Canceled)) {
		return fmt.Errorf("%s: %w", f.data[0], stopped)
	}
	m, err := student.Export()
	if err != nil {
		return err
	}
	if e := student.Evidence; e != nil {
		printEvidence(progress, e)
		for _, warning := range e.Warnings() {
			progress.printf("warning: %s", warning)
		}
	}
	return writeModel(cmd, f.out, m, stopped)
}

func (f *trainFlags) learning(cmd *cobra.Command, executor graph.Executor) (o learn.Options, err error) {
	o.Name, o.Signed, o.Window, o.Seed = strings.TrimSuffix(filepath.Base(f.out), filepath.Ext(f.out)), f.files.signed, f.window, f.seed
	o.Budget = max(time.Duration(f.minutes*float64(time.Minute)), 0)
	o.Adjust = func(p *plan.Plan) error {
		// More time is no reason to pass over the data more often than it bears.
		enough := p.Options.Steps
		err := f.apply(cmd.Flags(), &p.Recipe)
		if p.Options.Executor = executor; o.Budget > 0 {
			p.Options.Steps = enough
		}
		return err
	}
	if err := f.measurements.apply(&o); err != nil {
		return o, err
	}
	if f.resume {
		if _, err := os.Stat(f.out + ".checkpoint"); err != nil {
			return o, fmt.Errorf("there is no checkpoint to resume: %w", err)
		}
		o.Kept, err = engine.Load(f.out + ".checkpoint")
	} else if f.from != "" {
		o.Kept, err = engine.Load(f.from)
	}
	return o, err
}

// trainingFiles puts the parts of a sharded simulation in place of the file that
// merging them would give, if that file is absent.
func trainingFiles(paths []string) ([]string, error) {
	var files []string
	for _, path := range paths {
		if _, err := os.Stat(path); err != nil && len(shard.Find(path)) > 0 {
			set, err := shard.Open(shard.Find(path))
			if err != nil {
				return nil, err
			}
			for _, p := range set {
				files = append(files, p.Path)
			}
			continue
		}
		files = append(files, path)
	}
	return files, nil
}
