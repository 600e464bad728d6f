package sample_test

import (
	"encoding/json"
	"math"
	"os"
	"testing"

	"sda/engine/model"
	"sda/engine/observe"
	"sda/engine/sample"
	"sda/internal/preset"
	"sda/internal/systems/symmetry"
	"sda/internal/testkit/graphtest"
	"sda/internal/testkit/modeltest"
)

func version1(name string) *model.Model {
	return sure(model.Decode(name, sure(os.ReadFile("../model/testdata/v1/"+name+".safetensors"))))
}

// frozenPosterior is a model's settings, and some values of a member drawn with each.
type frozenPosterior struct {
	Fast                    sample.Multistep
	Paper                   sample.PredictorCorrector
	FastValues, PaperValues []float32
}

func posteriorOf(t *testing.T, m *model.Model) frozenPosterior {
	problem := problemOf(t, m, m.Window+1,
		observe.Row{Step: 1, Variable: m.Layout.Variables[0], Value: 2, Std: 0.3},
		observe.Row{Step: 2, Variable: m.Layout.Variables[1%len(m.Layout.Variables)], Value: 0.5, Std: 0.1})
	problem.Context.Data = graphtest.Random(1, len(problem.Context.Data))
	values := func(sampler sample.Sampler) (some []float32) {
		all := draw(t, problem, sample.Settings{Sampler: sampler, Members: 1, Seed: 3}).Ensemble.Data
		for i := range 12 {
			some = append(some, all[(i*len(all)/12+i)%len(all)])
		}
		return some
	}
	fast, paper := sample.Fast(m), sample.Paper(m)
	paper.Levels, paper.Gamma = 64, 1 // Random weights diverge under a strong guidance.
	if m.Layout.Size() > 1000 {
		fast.Levels = 4
		return frozenPosterior{sample.Fast(m), sample.Paper(m), values(fast), nil}
	}
	return frozenPosterior{sample.Fast(m), sample.Paper(m), values(fast), values(paper)}
}

func version1Models() map[string]*model.Model {
	flow := modeltest.Shipped("kolmogorov")
	flow.Sampling, flow.Symmetries = preset.Sampling{}, symmetry.Group{} // as its version 1 file had it
	models := map[string]*model.Model{"kolmogorov": flow}
	for _, name := range []string{"window", "conv", "table", "ring", "plane", "unet", "flow", "lorenz63", "lorenz96"} {
		models[name] = version1(name)
	}
	clear(models["unet"].Tensors["out.weight"].Data) // With its random weights it diverges.
	return models
}

// The frozen values are those of the last release that wrote version 1.
func TestVersion1ModelsKeepTheirPosteriors(t *testing.T) {
	var frozen map[string]frozenPosterior
	if err := json.Unmarshal(sure(os.ReadFile("testdata/version1.json")), &frozen); err != nil {
		t.Fatal(err)
	}
	for name, m := range version1Models() {
		got, want := posteriorOf(t, m), frozen[name]
		if got.Fast != want.Fast || got.Paper != want.Paper {
			t.Errorf("%s has the settings %+v and %+v; want %+v and %+v", name, got.Fast, got.Paper, want.Fast, want.Paper)
		}
		for sampler, pair := range map[string][2][]float32{"fast": {got.FastValues, want.FastValues}, "paper": {got.PaperValues, want.PaperValues}} {
			for i, value := range pair[1] {
				if miss := math.Abs(float64(pair[0][i] - value)); !(miss < 2e-3*(m.Std[0]+math.Abs(float64(value)))) {
					t.Errorf("%s, %s: value %d is %v; want %v", name, sampler, i, pair[0][i], value)
				}
			}
		}
	}
}
