package main

import (
	"context"
	"fmt"
	"io"
	"math"
	"os"
	"path/filepath"
	"strings"

	"gonum.org/v1/gonum/stat"

	"sda/engine"
	"sda/engine/cpu"
	"sda/engine/metric"
	"sda/engine/observe"
	"sda/engine/sample"
	"sda/engine/tensor"
	"sda/internal/assimilation"
	"sda/internal/atomicfile"
	"sda/internal/format/npz"
	"sda/internal/seeded"
	"sda/internal/systems/scenario"
)

// A bench scores models of a simulator's runs.
type bench struct {
	simulator
	cases, members int
	seed           uint64
	// kept, if not empty, is a folder for the references' ensembles, and only a text that a regime's title must hold.
	kept, only string
}

// An outcome is a case with a model's ensemble, and those of the reference method if there is one.
type outcome struct {
	twin
	drawn, reference, second tensor.Dense
}

// A score measures a model's ensemble, and the reference's for comparison. It gives NaN where it does not apply.
type score struct {
	name    string
	measure func(o outcome, ensemble tensor.Dense) float64
	// isSquare says that the measures are mean squares, whose mean's root is reported.
	isSquare bool
}

// membersOfARealCase is large, since no other cases average its ensembles' sampling error away.
const membersOfARealCase = 1024

// score prints a table in Markdown: for each regime a row for each model, and one for the reference.
func (b bench) score(ctx context.Context, paths []string, out io.Writer) error {
	header := []string{"Read", "Method", "Passes"}
	for _, s := range b.scores {
		header = append(header, s.name)
	}
	fmt.Fprintf(out, "| %s |\n|%s\n", strings.Join(header, " | "), strings.Repeat("---|", len(header)))
	for _, r := range b.regimes {
		if !strings.Contains(r.title, b.only) {
			continue
		}
		b := b
		if r.isReal {
			b.members = membersOfARealCase
		}
		outcomes, err := b.pose(ctx, r)
		if err != nil {
			return err
		}
		for _, path := range paths {
			passes, err := b.draw(ctx, path, r, outcomes)
			if err != nil {
				return fmt.Errorf("%s, %s: %w", path, r.title, err)
			}
			name := strings.TrimSuffix(filepath.Base(path), filepath.Ext(path))
			fmt.Fprintf(out, "| %s | %s | %d | %s |\n", r.title, name, passes, b.cells(outcomes, func(o outcome) tensor.Dense { return o.drawn }))
		}
		if !r.noReference {
			fmt.Fprintf(out, "| %s | %s | | %s |\n", r.title, b.referenceName, b.cells(outcomes, func(o outcome) tensor.Dense { return o.second }))
		}
	}
	return nil
}

// pose makes a regime's cases, with their references.
func (b bench) pose(ctx context.Context, r regime) (outcomes []outcome, err error) {
	for i := range b.cases {
		o, random := outcome{twin: twin{rows: r.rows}}, seeded.New(r.title, b.seed, i)
		if !r.isReal {
			o.truth = b.simulate(r.length, random)
			if o.rows, err = scenario.Measure(r.rows, b.layout, r.length, o.truth, random.Uint64()); err != nil {
				return nil, err
			}
		}
		if o.set, err = observe.Compile(o.rows, b.layout, r.length); err != nil {
			return nil, err
		}
		if !r.noReference {
			if o.reference, o.second, err = b.references(ctx, r, i, o.twin); err != nil {
				return nil, err
			}
		}
		outcomes = append(outcomes, o)
		if r.isReal {
			break
		}
	}
	return outcomes, nil
}

// references returns the reference method's ensemble for case i, and a second one if the scores have a floor, or else the same.
func (b bench) references(ctx context.Context, r regime, i int, c twin) (first, second tensor.Dense, err error) {
	path := filepath.Join(b.kept, fmt.Sprintf("%s-%x-%d-%d-%d.npz", b.name, seeded.New(r.title, 0, 0).Uint32(), b.seed, b.members, i))
	if _, err := os.Stat(path); b.kept != "" && err == nil {
		arrays, err := npz.ReadFile(path)
		if err != nil {
			return first, second, err
		}
		return arrays[0].Dense, arrays[len(arrays)-1].Dense, nil
	}
	random := seeded.New("reference "+r.title, b.seed, i)
	arrays := []npz.Array{{Name: "first"}}
	if b.hasFloor {
		arrays = append(arrays, npz.Array{Name: "second"})
	}
	for run := range arrays {
		if arrays[run].Dense, err = b.reference(ctx, c, b.members, random); err != nil {
			return first, second, err
		}
	}
	if b.kept != "" {
		err = atomicfile.Write(path, func(w io.Writer) error { return npz.Write(w, arrays...) })
	}
	return arrays[0].Dense, arrays[len(arrays)-1].Dense, err
}

// draw gives each case the ensemble of a model file, as sda assimilate would, and returns the passes that one takes.
func (b bench) draw(ctx context.Context, path string, r regime, outcomes []outcome) (passes int, err error) {
	m, err := engine.Load(path)
	if err != nil {
		return 0, err
	}
	measured, err := assimilation.NewModel(m)
	if err != nil {
		return 0, err
	}
	for i, o := range outcomes {
		problem, err := assimilation.Pose(assimilation.Request{Model: measured, Rows: o.rows, Length: r.length})
		if err != nil {
			return 0, err
		}
		drawn, err := assimilation.Draw(ctx, cpu.New(), problem.Posterior, sample.Settings{Members: b.members, Seed: b.seed + uint64(i)})
		if err != nil {
			return 0, err
		}
		outcomes[i].drawn, passes = problem.Measured(drawn.Ensemble), drawn.Passes
	}
	return passes, nil
}

// cells returns each score's mean over the cases, with its standard error.
func (b bench) cells(outcomes []outcome, of func(outcome) tensor.Dense) string {
	var cells []string
	for _, s := range b.scores {
		var values []float64
		for _, o := range outcomes {
			values = append(values, s.measure(o, of(o)))
		}
		mean, deviation := stat.MeanStdDev(values, nil)
		standardError := deviation / math.Sqrt(float64(len(values)))
		if s.isSquare {
			mean, standardError = math.Sqrt(mean), standardError/(2*math.Sqrt(mean))
		}
		switch {
		case math.IsNaN(mean):
			cells = append(cells, "")
		case math.IsNaN(standardError):
			cells = append(cells, fmt.Sprintf("%.3g", mean))
		default:
			cells = append(cells, fmt.Sprintf("%.3g ± %.1g", mean, standardError))
		}
	}
	return strings.Join(cells, " | ")
}

// columns returns the variables from up to to of trajectories [..., variable], as [member, value].
func columns(trajectories tensor.Dense, members, from, to int) tensor.Dense {
	var values []float32
	for i := 0; i < len(trajectories.Data); i += trajectories.Shape[len(trajectories.Shape)-1] {
		values = append(values, trajectories.Data[i+from:i+to]...)
	}
	return tensor.Of(values, members, len(values)/members)
}

// againstTruth makes a score of a measure of some variables.
func againstTruth(name string, from, to int, isSquare bool, measure func(ensemble tensor.Dense, truth []float32) float64) score {
	return score{name: name, isSquare: isSquare, measure: func(o outcome, ensemble tensor.Dense) float64 {
		if o.truth.Data == nil {
			return math.NaN()
		}
		return measure(columns(ensemble, ensemble.Shape[0], from, to), columns(o.truth, 1, from, to).Data)
	}}
}

func squaredError(ensemble tensor.Dense, truth []float32) float64 {
	return math.Pow(metric.RMSE(ensemble, truth), 2)
}

func variance(ensemble tensor.Dense, _ []float32) float64 {
	return math.Pow(metric.Spread(ensemble), 2)
}
