package assimilation

import (
	"bytes"
	"math"
	"os"
	"slices"
	"testing"

	"sda/engine/cpu"
	"sda/engine/graph"
	"sda/engine/model"
	"sda/engine/observe"
	"sda/engine/sample"
	"sda/engine/tensor"
	"sda/internal/posterior"
	"sda/internal/posterior/diffusion"
	"sda/internal/posterior/pieces"
	"sda/internal/testkit/modeltest"
)

type shortPieces struct{ posterior.Drawer }

func (shortPieces) Reach() (length, margin int) { return 48, 8 }

// Nothing is observed near the joins, which is when two pieces are freest to disagree.
func TestPiecesJoinWithoutASeam(t *testing.T) {
	const members, steps = 64, 100
	rows := []observe.Row{{Step: 16, Variable: "p", Value: 5, Std: 0.1}, {Step: 49, Minus: new(47), Variable: "p", Value: 3, Std: 0.1}, {Step: 99, Variable: "p", Value: -3, Std: 0.1}}
	p := sure(Pose(Request{Model: daily([]string{"p"}), Rows: rows, Length: steps}))
	var last sample.Progress
	settings := sample.Settings{Members: members, Seed: 1, Sampler: sure(Sampling{Levels: 24}.Sampler(p.Model.Prior))}
	settings.Watch = func(at sample.Progress) error {
		if at.Done < last.Done || last.Total != 0 && at.Total != last.Total {
			t.Errorf("the progress goes from %+v to %+v", last, at)
		}
		last = at
		return nil
	}
	inPieces := func() sample.Result {
		d := posterior.InPieces{Drawer: shortPieces{diffusion.Drawer{Model: p.Model.Prior, Sampler: settings.Sampler}}, Layout: p.Model.Layout, Fade: 4}
		problem := posterior.Problem{Steps: pieces.Range{To: steps}, Observations: p.Posterior.Observations, Context: p.Posterior.Context}
		drawn := sure(d.Draw(t.Context(), problem, posterior.Settings{Executor: cpu.New(), Members: settings.Members, First: settings.First, Seed: 1, Watch: settings.Watch}))
		return sample.Result{Ensemble: tensor.Of(drawn.Values.Data, settings.Members, steps, 1), Passes: drawn.Passes}
	}
	cut := inPieces()
	settings.Watch, settings.Origin = nil, &sample.Origin{}
	whole := sure(sample.Run(t.Context(), cpu.New(), p.Posterior, settings))
	if last.Done != last.Total || cut.Passes != whole.Passes {
		t.Errorf("the run ends at %+v, after %d passes rather than %d", last, cut.Passes, whole.Passes)
	}

	// With the same noise, each member should be the one that is drawn whole. The model's deviation is 2.
	for step := range steps {
		squares := 0.0
		for member := range members {
			squares += math.Pow(float64(cut.Ensemble.At(member).Data[step]-whole.Ensemble.At(member).Data[step]), 2)
		}
		if miss := math.Sqrt(squares / members); miss > 0.1 {
			t.Errorf("at step %d the pieces are %.3f from the whole", step, miss)
		}
	}
	if residual := p.Posterior.Observations.Residual(cut.Ensemble); residual > 1.5 {
		t.Errorf("the residual is %.2f", residual)
	}

	settings.First, settings.Members = 5, 2
	shard := inPieces()
	if !slices.Equal(shard.Ensemble.Data, cut.Ensemble.Range(5, 7).Data) {
		t.Error("a shard's members differ from the unsplit run's")
	}
}

// gauge is an executor that records the size of the largest array of the first program, and then ends the run.
type gauge struct {
	largest *int
}

func (gauge) Name() string { return "gauge" }

func (g gauge) Compile(updates ...graph.Update) (graph.Program, error) {
	for _, u := range updates {
		for _, n := range graph.Sorted(u.Value) {
			*g.largest = max(*g.largest, n.Size())
		}
	}
	return nil, os.ErrInvalid
}

func TestWorkingMemoryDoesNotGrowWithLength(t *testing.T) {
	m := daily([]string{"p", "q", "r", "s"})
	length, _ := diffusion.Drawer{Model: m.Prior}.Reach()
	var largest [2]int
	for i, steps := range []int{2 * length, 8 * length} {
		p := sure(Pose(Request{Model: m, Length: steps}))
		_, _ = Draw(t.Context(), gauge{largest: &largest[i]}, p.Posterior, sample.Settings{Members: 1})
	}
	if largest[0] == 0 || largest[1] != largest[0] {
		t.Errorf("the largest arrays hold %v values", largest)
	}
}

func TestWhatIsDrawnWhole(t *testing.T) {
	decode := func(data []byte) *model.Model { return sure(model.Decode("m", data)) }
	version1 := decode(sure(os.ReadFile("../../engine/model/testdata/v1/table.safetensors")))
	var file bytes.Buffer
	if err := version1.Encode(&file); err != nil {
		t.Fatal(err)
	}
	for i, c := range []struct {
		model *model.Model
		steps int
		isCut bool
	}{
		{decode(file.Bytes()), 1000, true}, {version1, 100_000, false}, {version1, 1_000_000, true}, {modeltest.Shipped("lorenz63"), 1_000_000, false},
	} {
		if mayCut(c.model, c.steps) != c.isCut {
			t.Errorf("case %d: is cut: %v", i, !c.isCut)
		}
	}
}
