package main

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"sda/cmd/internal/chart"
	"sda/cmd/internal/evaluate"
	"sda/cmd/internal/method"
	"sda/engine/classic"
	"sda/engine/model"
	"sda/engine/observe"
	"sda/engine/state"
	"sda/engine/tensor"
	"sda/internal/assimilation"
	"sda/internal/data/dataset"
	"sda/internal/data/obsfile"
	"sda/internal/data/shard"
	"sda/internal/limits"
	"sda/internal/systems"
	"sda/internal/systems/scenario"
	"sda/train"
)

// twins is an experiment, and the settings that its report records.
type twins struct {
	*evaluate.Experiment
	settings map[string]string
	model    *model.Model
}

func runTwins(cmd *cobra.Command, f evaluateFlags) error {
	part, err := f.part()
	if err != nil {
		return err
	}
	store, finish := f.store(part.Path(f.out))
	t, err := newTwins(f, store)
	if err != nil {
		return err
	}
	progress := newMeter(cmd.ErrOrStderr(), "evaluating")
	if t.model.Simulation != nil {
		if err := prepareSimulation(cmd.Context(), t.Experiment, t.model, f.cases, progress.printf); err != nil {
			return err
		}
	}
	t.Progress = progress.set
	first, count := part.Range(f.cases)
	records, err := t.Run(cmd.Context(), first, count)
	progress.clear()
	switch {
	case errors.Is(err, context.Canceled) && store != "":
		progress.printf("finished cases are kept in %s; the same command continues", store)
	case err == nil && part.IsSplit():
		err = writeCases(f.out, part, shard.Job{Command: "evaluate", Settings: t.settings, Total: f.cases}, records)
	case err == nil:
		err = f.publish(cmd.OutOrStdout(), evaluate.NewReport(t.settings, records))
	}
	if err == nil {
		finish()
	}
	return err
}

func newTwins(f evaluateFlags, store evaluate.Store) (t twins, err error) {
	s := solver{preset: f.preset}
	if s.model, err = loadModel(f.model); err != nil {
		return t, err
	}
	t.model = s.model
	measured, err := assimilation.NewModel(s.model)
	if err != nil {
		return t, err
	}
	file, err := observationsOf(f.obs, obsfile.Options{Layout: measured.Layout, Source: s.model.Source, IsPattern: true})
	if err != nil {
		return t, err
	}
	if s.scenario, err = f.observing(s.model, file); err != nil {
		return t, err
	}
	s.context = file.Context(s.scenario.Length)
	err = cmp.Or(limits.Range("--cases", f.cases, limits.Members), limits.Range("--members", f.members, limits.Members),
		limits.Array("an ensemble", f.members, s.scenario.Length, s.model.Layout.Size()))
	if err != nil {
		return t, err
	}
	if s.executor, _, err = train.Backend(f.backend); err != nil {
		return t, err
	}
	t.Experiment = &evaluate.Experiment{
		Scenario: s.scenario, Runner: s.runner(), Members: f.members, Seed: f.seed, Particles: f.particles, Store: store,
	}
	if t.System, err = systems.OfModel(s.model.Description, f.resolution); err != nil {
		return t, err
	}
	if measured.Converts() {
		t.System.Layout, t.Runner.Sample = measured.Layout, s.sampleMeasured(measured, file)
	}
	if t.Truths, err = f.truths(t.Experiment, s.model); err != nil {
		return t, err
	}
	if f.pictures != "" {
		t.Show = pictureWriter(f.pictures, s.scenario.Name, measured.Layout)
	}
	err = t.setMethods(f, s)
	return t, err
}

func (t *twins) setMethods(f evaluateFlags, s solver) error {
	var weights bytes.Buffer
	if err := s.model.Encode(&weights); err != nil {
		return err
	}
	digest := evaluate.Digest(weights.Bytes(), s.context.Data)
	t.Identify = func(m method.Method) (string, error) {
		sampler, err := s.sampler(m.Sampling())
		return fmt.Sprintf("%s %s %+v", digest, s.executor.Name(), sampler), err
	}
	for _, text := range f.methods {
		methods, err := method.Parse(text)
		if err != nil {
			return err
		}
		for _, m := range methods {
			if _, err := t.Identify(m); err != nil {
				return err
			}
		}
		t.Methods = append(t.Methods, methods...)
	}
	if len(t.Methods) == 0 {
		return errors.New("--method names no method; there are " + method.Names)
	}
	t.settings = map[string]string{
		"model": filepath.Base(f.model), "weights": digest, "scenario": t.Scenario.Name, "methods": strings.Join(f.methods, ","),
		"preset": f.preset, "backend": s.executor.Name(), "members": fmt.Sprint(f.members), "length": fmt.Sprint(t.Scenario.Length),
		"seed": fmt.Sprint(f.seed), "particles": fmt.Sprint(f.particles), "resolution": fmt.Sprint(f.resolution),
	}
	if f.truth != "" {
		t.settings["truth"] = filepath.Base(f.truth) + " " + evaluate.Digest(t.Truths.Data)
	}
	if f.obs != "" {
		t.settings["observations"] = evaluate.Digest(t.Scenario.Rows())
	}
	return nil
}

// observing returns the scenario that the flags ask for. The file is that of --obs.
func (f evaluateFlags) observing(m *model.Model, file *obsfile.File) (s scenario.Scenario, err error) {
	switch {
	case f.obs != "":
		s = scenario.Pattern(filepath.Base(f.obs), file.Rows, cmp.Or(file.Length, max(observe.Span(file.Rows), m.Window)))
	case strings.EqualFold(f.scenario, "prior"):
		s = scenario.Pattern("prior", nil, m.Window)
	case m.Simulation != nil:
		return s, errors.New("a model of your own simulation has no scenarios: give --obs, a list of step, variable and std, to say what is observed")
	case m.System == "":
		return s, errors.New("a model of your own data has no scenarios: give --obs to say what is observed, and --truth")
	case f.scenario == "" && len(scenario.Of(m.System)) > 0:
		s = scenario.Of(m.System)[0]
	default:
		if s, err = scenario.Named(m.System, f.scenario); err != nil {
			return s, err
		}
	}
	s.Length = cmp.Or(f.length, s.Length)
	return s, limits.Range("--length", s.Length, limits.Length)
}

// sampleMeasured is [solver.sample] for a model that has learned other variables than it is scored on.
// The observations are those of the scenario, or none, and the file gives their dates.
func (s solver) sampleMeasured(m *assimilation.Model, file *obsfile.File) func(context.Context, classic.Problem, method.Sampling) (method.Outcome, error) {
	return func(ctx context.Context, p classic.Problem, options method.Sampling) (method.Outcome, error) {
		rows := s.scenario.Rows()[:p.Observations.Len()]
		for i := range rows {
			rows[i].Value = p.Observations.Value[i]
		}
		request := assimilation.Request{Model: m, Rows: rows, Length: p.Observations.Length, Suspects: "trust"}
		request.Read = func(obsfile.Options) (*obsfile.File, error) {
			return &obsfile.File{Timeline: file.Timeline, Source: file.Source}, nil
		}
		posed, err := assimilation.Pose(request)
		if err != nil {
			return method.Outcome{}, err
		}
		p.Observations = posed.Posterior.Observations
		outcome, err := s.sample(ctx, p, options)
		if err == nil {
			outcome.Ensemble = posed.Measured(outcome.Ensemble)
		}
		return outcome, err
	}
}

// observationsOf reads an observation file, or without a path gives an empty one.
func observationsOf(path string, options obsfile.Options) (*obsfile.File, error) {
	if path == "" {
		return obsfile.Blank(options)
	}
	return dataset.ReadObservations(path, dataset.Options{}, options)
}

// truths reads --truth, or checks that the experiment can simulate its own.
func (f evaluateFlags) truths(e *evaluate.Experiment, m *model.Model) (tensor.Dense, error) {
	if f.truth == "" {
		if e.System.Name == "" && m.Simulation == nil {
			return tensor.Dense{}, errors.New("a model of your own data cannot simulate truths: give --truth, with data that it was not trained on")
		}
		return tensor.Dense{}, nil
	}
	runs, err := readTrajectories(f.truth, e.System.Layout.Shape())
	if err == nil && !e.Scenario.Imposed && (runs.Shape[0] < f.cases || runs.Shape[1] < e.Scenario.Length) {
		err = fmt.Errorf("%s: it has %d trajectories of %d steps, and --cases and --length ask for %d of %d",
			f.truth, runs.Shape[0], runs.Shape[1], f.cases, e.Scenario.Length)
	}
	return runs, err
}

func pictureWriter(folder, name string, layout state.Layout) func(*evaluate.Case, method.Method, tensor.Dense) error {
	return func(c *evaluate.Case, m method.Method, ensemble tensor.Dense) error {
		words := slices.Concat([]string{name, fmt.Sprint(c.Number)}, strings.Split(m.String(), ":"))
		return chart.Ensemble{
			Title:  fmt.Sprintf("%s, case %d, by %s", name, c.Number, m),
			Layout: layout, Members: ensemble, Rows: c.Rows, Truth: c.Truth,
		}.Save(filepath.Join(folder, strings.Join(words, "-")+".png"))
	}
}
