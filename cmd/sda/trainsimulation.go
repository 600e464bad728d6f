package main

import (
	"cmp"
	"fmt"

	"github.com/spf13/cobra"

	"sda/engine/graph"
	"sda/internal/data/dataset"
	"sda/internal/learn"
	"sda/internal/learn/simulation"
	"sda/internal/systems/recipe"
)

// trainOnSimulation learns a user's complete runs, and prints the twin experiments. Given is what the flags say of any data.
func trainOnSimulation(cmd *cobra.Command, f *trainFlags, data *dataset.Dataset, given learn.Options, executor graph.Executor, progress *meter) error {
	flags := cmd.Flags()
	result, stopped := simulation.Learn(cmd.Context(), data, simulation.Options{
		Name: given.Name, Seed: given.Seed, Budget: given.Budget, Window: given.Window, Kinds: given.Kinds, Signed: given.Signed,
		PeriodicAsGiven: flags.Changed("periodic"), Physics: f.physics, Kept: given.Kept, Executor: executor, Events: given.Events,
		Adjust: func(r *recipe.Recipe) error {
			// A network either reads points or corrects a Gaussian, so asking for one rules out the other.
			m := r.Model
			switch {
			case flags.Changed("reads-points"):
				m.ReadsPoints, m.Gaussian = f.readsPoints, !f.readsPoints
			case f.gaussian:
				m.ReadsPoints = false
			}
			if len(m.Unknowns()) > 0 && (!m.ReadsPoints || cmp.Or(f.network.Kind, m.Network.Kind) != m.Network.Kind) {
				m.Simulation.Unknowns = nil
				progress.printf("warning: only a gated network that reads points infers parameters, so they are learned as ordinary variables, which drift along a member")
			}
			return f.apply(flags, r)
		},
	})
	progress.clear()
	if result == nil {
		return fmt.Errorf("%s: %w", f.data[0], stopped)
	}
	if len(result.Evidence) > 0 {
		progress.printf("twin experiments on held-out runs of %d steps; prior is the error of knowing nothing, and spread/error should be near 1:\n%s",
			result.Model.Window, simulation.Table(result.Evidence))
	}
	if stopped == nil {
		for _, warning := range simulation.Warnings(result.Evidence) {
			progress.printf("warning: %s", warning)
		}
	}
	return writeModel(cmd, f.out, result.Model, stopped)
}
