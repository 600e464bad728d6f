package main

import (
	"cmp"
	"errors"
	"fmt"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"

	"sda/cmd/internal/chart"
	"sda/cmd/internal/evaluate"
	"sda/engine/system"
)

func studyCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "study",
		Short: "Repeat the paper's experiments on Lorenz 1963",
		Args:  cobra.NoArgs,
		RunE:  func(cmd *cobra.Command, _ []string) error { return cmd.Help() },
	}
	cmd.AddCommand(correctionsCommand(), modesCommand())
	return cmd
}

func correctionsCommand() *cobra.Command {
	f := evaluateFlags{preset: "paper", resolution: system.FlowResolution}
	study := evaluate.Study{Version: evaluate.Version, Regimes: []string{"low-frequency", "high-frequency"}}
	var levels int
	cmd := &cobra.Command{
		Use:     "corrections MODEL...",
		Short:   "Measure posteriors against the particle filter's, by model and number of corrections",
		Example: "  sda study corrections k1.safetensors k4.safetensors --out study.json --plot study.png",
		Args:    cobra.MinimumNArgs(1),
		RunE: func(cmd *cobra.Command, models []string) error {
			if f.particles < 1 || len(study.Corrections) == 0 {
				return errors.New("the study needs --particles above 0, and some --corrections")
			}
			for _, c := range study.Corrections {
				f.methods = append(f.methods, fmt.Sprintf("sda:levels=%d:corrections=%d", levels, c))
			}
			f.methods = append(f.methods, fmt.Sprint("bpf:particles=", f.particles))
			return runStudy(cmd, f, study, models)
		},
	}
	cmd.Flags().IntSliceVar(&study.Corrections, "corrections", []int{0, 1, 2, 4, 8}, "numbers of corrections to compare")
	cmd.Flags().IntVar(&levels, "levels", 256, "steps of the sampler")
	f.registerShared(cmd.Flags(), 8, 32)
	return cmd
}

func runStudy(cmd *cobra.Command, f evaluateFlags, study evaluate.Study, models []string) error {
	if err := f.checkOutputs(); err != nil {
		return err
	}
	store, finish := f.store(f.out)
	var all []twins
	for _, f.scenario = range study.Regimes {
		for _, f.model = range models {
			t, err := newTwins(f, store)
			if err != nil {
				return fmt.Errorf("%s: %w", f.model, err)
			}
			all = append(all, t)
		}
	}
	progress := newMeter(cmd.ErrOrStderr(), "studying")
	defer progress.clear()
	study.Reports = make([][]evaluate.Report, len(study.Regimes))
	for i, t := range all {
		t.Progress = func(done float64) { progress.set((float64(i) + done) / float64(len(all))) }
		records, err := t.Run(cmd.Context(), 0, f.cases)
		if err != nil {
			return fmt.Errorf("%s, %s: %w", t.settings["model"], t.Scenario.Name, err)
		}
		study.Reports[i/len(models)] = append(study.Reports[i/len(models)], evaluate.NewReport(t.settings, records))
	}
	for _, path := range models {
		study.Models = append(study.Models, strings.TrimSuffix(filepath.Base(path), ".safetensors"))
	}
	progress.clear()
	if err := f.publish(cmd.OutOrStdout(), study); err != nil {
		return err
	}
	finish()
	return nil
}

func modesCommand() *cobra.Command {
	f := evaluateFlags{scenario: "multimodal", cases: 1, backend: "native", methods: []string{"sda", "4dvar:perturb=false:relax=3"}}
	cmd := &cobra.Command{
		Use:   "modes --plot FILE",
		Short: "Draw the modes of a posterior that observes only c, beside 4D-Var's single answer",
		Args:  cobra.NoArgs,
		RunE:  func(cmd *cobra.Command, _ []string) error { return drawModes(cmd, f) },
	}
	cmd.Flags().StringVar(&f.model, "model", "lorenz63", "a model of Lorenz 1963")
	cmd.Flags().StringVar(&f.preset, "preset", "fast", "fast or paper")
	cmd.Flags().IntVar(&f.members, "members", 64, "members of the ensemble")
	cmd.Flags().Uint64Var(&f.seed, "seed", evaluationSeed, "seed of the truth, the noise and the methods")
	cmd.Flags().StringVar(&f.plot, "plot", "", "the PNG or SVG `file` to write")
	cmd.MarkFlagsOneRequired("plot")
	return cmd
}

func drawModes(cmd *cobra.Command, f evaluateFlags) error {
	t, err := newTwins(f, "")
	if err = cmp.Or(err, chart.CheckPath(f.plot)); err != nil {
		return err
	}
	c, err := t.Case(cmd.Context(), 0)
	if err != nil {
		return err
	}
	p := t.Problem(c)
	sampled, err := t.Runner.Run(cmd.Context(), t.Methods[0], p)
	if err != nil {
		return err
	}
	p.Members = 1
	single, err := t.Runner.Run(cmd.Context(), t.Methods[1], p)
	if err != nil {
		return err
	}
	return chart.Ensemble{
		Title:  fmt.Sprintf("Lorenz 1963 with only c observed: %d members by mode", f.members),
		Layout: t.System.Layout, Members: sampled.Ensemble, Rows: c.Rows, Truth: c.Truth,
	}.Modes("4D-Var", single.Ensemble.Data).Save(f.plot)
}
