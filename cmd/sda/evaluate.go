package main

import (
	"cmp"
	"fmt"
	"io"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"sda/cmd/internal/chart"
	"sda/cmd/internal/evaluate"
	"sda/engine/system"
	"sda/internal/atomicfile"
	"sda/internal/data/shard"
)

// evaluationSeed is the first seed that is kept for evaluation. Training and
// tuning use seeds below 1000.
const evaluationSeed = 1_000_000

// evaluateFlags are the flags of sda evaluate, and in part of sda study.
type evaluateFlags struct {
	model, scenario, obs, truth, ensemble string
	methods                               []string
	preset, backend                       string
	cases, members, length                int
	particles, resolution                 int
	seed                                  uint64
	out, plot, pictures, state, shard     string
}

// registerShared declares the flags that sda study has too.
func (f *evaluateFlags) registerShared(flags *pflag.FlagSet, cases, members int) {
	flags.SortFlags = false
	flags.IntVar(&f.cases, "cases", cases, "truths to recover")
	flags.IntVar(&f.members, "members", members, "members of each ensemble")
	flags.Uint64Var(&f.seed, "seed", evaluationSeed, "seed of the truths, the noise and the methods")
	flags.IntVar(&f.particles, "particles", 1<<16, "size of the particle filter that W1 is measured against; 0 for none")
	flags.StringVar(&f.backend, "backend", "native", "native, or gomlx's cuda, cpu or go")
	flags.StringVar(&f.out, "out", "", "write every score to a JSON `file`")
	flags.StringVar(&f.plot, "plot", "", "plot the scores to a PNG or SVG `file`")
	flags.StringVar(&f.state, "state", "", "keep finished work in this `folder` for later runs (default: OUT.state, until the run ends)")
}

func evaluateCommand() *cobra.Command {
	var f evaluateFlags
	cmd := &cobra.Command{
		Use:   "evaluate (--model MODEL | --ensemble FILE --truth FILE)",
		Short: "Score methods in twin experiments, or an ensemble against its truth",
		Long: `Score methods in twin experiments, or an ensemble against its truth.

A twin experiment hides a true trajectory, observes it with noise, and gives each method the
same observations. Scores are means over the cases, with standard errors. With --out or
--state, a run that was stopped continues when the same command is given again.`,
		Example: `  sda evaluate --model lorenz63 --scenario low-frequency --method sda,bpf,enks,4dvar --members 64
  sda evaluate --model lorenz96 --scenario sparse --method enks:radius=10/20/30 --seed 1
  sda evaluate --model kolmogorov --scenario coarse --members 4 --out coarse.json --pictures coarse
  sda evaluate --model mine.safetensors --obs sensors.csv --cases 20 --members 32
  sda evaluate --ensemble ensemble.npy --truth truth.npy --plot scores.png`,
		Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			if err := f.checkOutputs(); err != nil {
				return err
			}
			if f.ensemble != "" {
				return scoreEnsemble(cmd, f)
			}
			return runTwins(cmd, f)
		},
	}
	flags := cmd.Flags()
	flags.StringVar(&f.model, "model", "", "a shipped model's name, or a model `file`")
	flags.StringVar(&f.scenario, "scenario", "", "one of the system's scenarios (default: its first), or prior for no observations")
	flags.StringVar(&f.obs, "obs", "", "observe where this `file` does, and as well; with --ensemble, its observations")
	flags.StringSliceVar(&f.methods, "method", []string{"sda"}, "methods to compare, each "+methodHelp)
	flags.StringVar(&f.preset, "preset", "fast", "fast or paper")
	flags.IntVar(&f.length, "length", 0, "steps in a trajectory (default: the scenario's)")
	flags.StringVar(&f.truth, "truth", "", "take the truths from a .npy `file` (cases, steps, state...) instead of simulating them")
	flags.StringVar(&f.ensemble, "ensemble", "", "score this .npy `file` (members, steps, state...) against --truth")
	flags.IntVar(&f.resolution, "resolution", system.FlowResolution, "cells a side of the flow's solver")
	f.registerShared(flags, 8, 16)
	flags.StringVar(&f.pictures, "pictures", "", "draw each ensemble that is computed, beside its truth, in this `folder`")
	flags.StringVar(&f.shard, "shard", "", shard.Usage)
	cmd.MarkFlagsOneRequired("model", "ensemble")
	cmd.MarkFlagsMutuallyExclusive("scenario", "obs")
	for _, twinOnly := range []string{"scenario", "method", "cases", "members", "length", "shard"} {
		cmd.MarkFlagsMutuallyExclusive("ensemble", twinOnly)
	}
	return cmd
}

func (f evaluateFlags) checkOutputs() error {
	if f.plot != "" {
		if err := chart.CheckPath(f.plot); err != nil {
			return err
		}
	}
	if f.out == "" {
		return nil
	}
	if !strings.EqualFold(filepath.Ext(f.out), ".json") {
		return fmt.Errorf("%s: the report is JSON, so name it .json", f.out)
	}
	return cmp.Or(atomicfile.Distinct([]string{f.obs}, f.out), atomicfile.Check(f.out))
}

// store returns where the work towards out is kept, and what to call once out is written.
func (f evaluateFlags) store(out string) (store evaluate.Store, finish func()) {
	if f.state != "" || f.out == "" {
		return evaluate.Store(f.state), func() {}
	}
	store = evaluate.Store(out + ".state")
	return store, store.Remove
}

// findings are a report or a study.
type findings interface {
	WriteTable(w io.Writer) error
	Save(path string) error
	Plot(path string) error
}

func (f evaluateFlags) publish(w io.Writer, results findings) error {
	err := results.WriteTable(w)
	if err == nil && f.plot != "" {
		err = results.Plot(f.plot)
	}
	if err == nil && f.out != "" {
		err = results.Save(f.out)
	}
	return err
}
