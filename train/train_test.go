package train

import (
	"bytes"
	"context"
	"errors"
	"math"
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"sda/engine/cpu"
	"sda/engine/graph"
	"sda/engine/model"
	"sda/engine/system"
	"sda/engine/tensor"
	"sda/internal/seeded"
	"sda/internal/testkit/graphtest"
	"sda/internal/testkit/modeltest"
)

func lorenz(t *testing.T, seed uint64) (*model.Model, Data) {
	t.Helper()
	sys, err := system.Named("lorenz63")
	if err != nil {
		t.Fatal(err)
	}
	runs, err := system.Simulate(t.Context(), sys, 0, 20, 128, seed, nil)
	if err != nil {
		t.Fatal(err)
	}
	var data Data
	for i := range 20 {
		data.Series = append(data.Series, Series{States: runs.At(i)})
	}
	return &model.Model{Description: model.Description{
		Name: "tiny", Layout: sys.Layout, Mean: sys.Mean, Std: sys.Std, Window: 8,
		Network: model.Architecture{Kind: "gated", Channels: []int{8}, Blocks: []int{1}},
	}}, data
}

func quick(on graph.Executor, steps int) Options {
	return Options{Executor: on, Steps: steps, Batch: 16, Rate: 0.02, Levels: Levels{Median: 0.5, Spread: 1}, Seed: 1}
}

// denoisingError is the mean squared error at level 0.5, on the Go executor.
func denoisingError(t *testing.T, m *model.Model, data Data) float64 {
	t.Helper()
	clean := tensor.Zeros(len(data.Series), 128, 1, 1, 3)
	for i, s := range data.Series {
		for step := range 128 {
			m.Standardise(clean.At(i).At(step).Data, s.States.At(step).Data, nil)
		}
	}
	denoiser, err := m.Denoiser(nil)
	if err != nil {
		t.Fatal(err)
	}
	x, level := graph.Constant(clean), graph.Scalar(0.5)
	noisy := graph.Add(x, graph.Mul(level, graph.Noise(graph.Variable(x.Dim(0), graph.KeySize), x.Shape[1:]...)))
	loss, err := graph.Evaluate(t.Context(), cpu.New(), nil, squaredLength(graph.Sub(denoiser.Trajectory(noisy, level, nil), x)))
	if err != nil {
		t.Fatal(err)
	}
	return float64(loss[0].Data[0]) / float64(x.Size())
}

func TestExportedModelBeatsAnUntrainedOne(t *testing.T) {
	for _, on := range gomlxBackends(t) {
		m, data := lorenz(t, 1)
		if err := Run(t.Context(), m, data, quick(on, 150)); err != nil {
			t.Fatal(err)
		}
		var file bytes.Buffer
		if err := m.Encode(&file); err != nil {
			t.Fatal(err)
		}
		exported, err := model.Decode("tiny", file.Bytes())
		if err != nil {
			t.Fatal(err)
		}
		untrained, fresh := lorenz(t, 2)
		untrained.Tensors = map[string]tensor.Dense{}
		untrained.Initialise(seeded.New("test", 0, 0))
		if after, before := denoisingError(t, exported, fresh), denoisingError(t, untrained, fresh); after > 0.4*before {
			t.Errorf("%s: training took the error from %.4f only to %.4f", on.Name(), before, after)
		}
	}
}

func TestResumingEqualsNotStopping(t *testing.T) {
	whole, data := lorenz(t, 1)
	if err := Run(t.Context(), whole, data, quick(cpu.New(), 60)); err != nil {
		t.Fatal(err)
	}

	ctx, interrupt := context.WithCancel(t.Context())
	defer interrupt()
	options := quick(cpu.New(), 60)
	options.Checkpoint = filepath.Join(t.TempDir(), "m.checkpoint")
	options.Watch = func(at Progress) {
		if at.Step == 20 {
			interrupt()
		}
	}
	first, _ := lorenz(t, 1)
	if err := Run(ctx, first, data, options); !errors.Is(err, context.Canceled) || first.Training.Steps != 21 {
		t.Fatalf("got %v after %d steps", err, first.Training.Steps)
	}

	options.Resume = true
	second, _ := lorenz(t, 1)
	if err := Run(t.Context(), second, data, options); err != nil {
		t.Fatal(err)
	}
	if !reflect.DeepEqual(second.Tensors, whole.Tensors) || second.Training.Steps != 60 {
		t.Error("the resumed run ended with other weights")
	}

	other, _ := lorenz(t, 1)
	other.Network.Channels = []int{9}
	if err := Run(t.Context(), other, data, options); err == nil || !strings.Contains(err.Error(), "another network") {
		t.Errorf("resuming with another network gave %v", err)
	}
}

func TestTrainingFromAModelKeepsWhatItLearned(t *testing.T) {
	parent, data := lorenz(t, 1)
	parent.Training.Command = "first"
	options := quick(cpu.New(), 100)
	options.Checkpoint = filepath.Join(t.TempDir(), "m.checkpoint")
	if err := Run(t.Context(), parent, data, options); err != nil {
		t.Fatal(err)
	}

	further := quick(cpu.New(), 5)
	further.From, further.Rate = options.Checkpoint, 0.001
	child, _ := lorenz(t, 1)
	child.Training.Command = "second"
	if err := Run(t.Context(), child, data, further); err != nil {
		t.Fatal(err)
	}
	if got := child.Training; got.Loss > parent.Training.Loss || got.Steps != 5 || got.Command != "first; second" {
		t.Errorf("from %+v, training went to %+v", parent.Training, got)
	}
	if len(child.Tensors) != len(parent.Tensors) {
		t.Errorf("the model has %d tensors, and its parent %d", len(child.Tensors), len(parent.Tensors))
	}

	other, _ := lorenz(t, 1)
	other.Window = 9
	if err := Run(t.Context(), other, data, further); err == nil || !strings.Contains(err.Error(), "another network") {
		t.Errorf("starting from another network gave %v", err)
	}
}

// testdata/v1.checkpoint is frozen: 20 steps of the model above.
func TestVersion1CheckpointResumes(t *testing.T) {
	frozen, err := os.ReadFile("testdata/v1.checkpoint")
	if err != nil {
		t.Fatal(err)
	}
	before, err := model.Decode("v1.checkpoint", frozen)
	if err != nil {
		t.Fatal(err)
	}
	options, steps := quick(cpu.New(), 40), 0
	options.Checkpoint, options.Resume = filepath.Join(t.TempDir(), "m.checkpoint"), true
	options.Watch = func(Progress) { steps++ }
	if err := os.WriteFile(options.Checkpoint, frozen, 0o600); err != nil {
		t.Fatal(err)
	}
	m, data := lorenz(t, 1)
	if err := Run(t.Context(), m, data, options); err != nil {
		t.Fatal(err)
	}
	if steps != 20 || m.Training.Loss >= before.Training.Loss {
		t.Errorf("%d more steps took the loss from %v to %v", steps, before.Training.Loss, m.Training.Loss)
	}
}

func TestWeightGradientsMatchFiniteDifferences(t *testing.T) {
	for _, m := range modeltest.Odd() {
		weights, values := map[string]*graph.Node{}, map[*graph.Node][]float64{}
		var variables []*graph.Node
		for _, p := range m.Parameters() {
			w := graph.Variable(p.Shape...)
			weights[p.Name], values[w], variables = w, graphtest.Widen(m.Tensors[p.Name].Data), append(variables, w)
		}
		o, err := newObjective(m, weights, 1)
		if err != nil {
			t.Fatal(err)
		}
		values[o.level], values[o.key] = []float64{0.7}, []float64{1, 2}
		for i, input := range []*graph.Node{o.windows, o.weights, o.known} {
			if input != nil {
				values[input] = graphtest.Widen(graphtest.Random(uint64(i), input.Size()))
			}
		}
		gradients := graphtest.Exact(values, graph.VJP(o.perExample, graph.Broadcast(graph.Scalar(1), 1, 1), variables...)...)

		const step = 1e-6
		slope := 0.0
		move := func(by float64) float64 {
			slope = 0
			for i, w := range variables {
				direction := graphtest.Widen(graphtest.Random(uint64(i), w.Size()))
				floats.AddScaled(values[w], by, direction)
				slope += floats.Dot(gradients[i], direction)
			}
			return graphtest.Exact(values, o.perExample)[0][0]
		}
		if want := (move(step) - move(-2*step)) / (2 * step); math.Abs(slope-want) > 1e-5*max(1, math.Abs(want)) {
			t.Errorf("%s: the gradient gives the slope %v, and finite differences %v", m.Name, slope, want)
		}
	}
}

func TestDivergenceIsReported(t *testing.T) {
	m, data := lorenz(t, 1)
	options := quick(cpu.New(), 30)
	options.Rate = 1e30
	if err := Run(t.Context(), m, data, options); err == nil || !strings.Contains(err.Error(), "diverged") {
		t.Errorf("got %v", err)
	}
}
