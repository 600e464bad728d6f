package systems

import (
	"sda/engine/model"
	"sda/engine/observe"
	"sda/internal/preset"
	"sda/internal/systems/symmetry"
)

func lorenz96() Builtin {
	return Builtin{
		Name: "lorenz96", Title: "Lorenz 1996", Scenarios: lorenz96Scenarios(),
		Symmetries: symmetry.Group{Ring: true},
		Recipe: Recipe{
			Window: 24, Stride: 16, Gaussian: true,
			Network: model.Architecture{Kind: "gated", Channels: []int{24}, Blocks: []int{6}, Dilations: []int{1, 2, 4}},
			Steps:   14000, Batch: 4, Rate: 0.004, LevelMedian: 0.25, LevelSpread: 1.3, Trajectories: 256, Length: 1024,
		},
		Points: &Recipe{
			Window: 24, ReadsPoints: true,
			Network: model.Architecture{Kind: "gated", Channels: []int{24}, Blocks: []int{8}, Dilations: []int{1, 2, 4}},
			Steps:   14000, Batch: 4, Segment: 32, Rate: 0.004, LevelMedian: 0.5, LevelSpread: 1.4, Trajectories: 256, Length: 1024,
		},
		// The waves' phases and signs are decided near a noise level of 1, and a
		// Gaussian's covariance is a poor guide to them.
		Sampling: func(f *preset.Fast) {
			f.Levels, f.Highest, f.Lowest, f.Focus, f.Breadth = 64, 10, 0.015, 1.2, 1.2
			f.Iterations, f.Preconditioning, f.Overshoot, f.Attempts = 1, 0, 0, 0
		},
		Tuning: map[string]string{
			"enks":           "size=400 inflation=1.02 radius=20 lag=20 perturb=true",
			"enks standard":  "size=100 inflation=1.005 radius=0 lag=80 perturb=false",
			"enks sparse":    "size=1000 inflation=1 lag=24",
			"4dvar":          "error=0.1 relax=1 iterations=1000",
			"4dvar standard": "error=0.001 relax=0 iterations=500",
			"4dvar absolute": "error=0.003 relax=2 iterations=300",

			"4dvar:start=sda standard": "relax=3 iterations=200",
			"4dvar:start=sda absolute": "retry=true",
		},
	}
}

func lorenz96Scenarios() []Scenario {
	sites := func(spacing int, response observe.Response) []observe.Row {
		var rows []observe.Row
		for x := 0; x < 40; x += spacing {
			rows = append(rows, observe.Row{Variable: "x", X: x, Response: response, Std: 1})
		}
		return rows
	}
	return []Scenario{{
		Name: "standard", Title: "Everything, with noise", Length: 200,
		Notice:   "Every value is read with an error of 1, and the dynamics remove most of that error.",
		RowsOver: every(1, sites(1, observe.Linear)...),
	}, {
		Name: "sparse", Title: "One value in sixteen", Length: 100,
		Notice:   "With every fourth site read at every fourth step, the waves must be traced through the gaps.",
		RowsOver: every(4, sites(4, observe.Linear)...),
	}, {
		Name: "absolute", Title: "Sizes without signs", Length: 100,
		Notice:   "Only absolute values are read, so every sign has to come from the dynamics.",
		RowsOver: every(1, sites(1, observe.Absolute)...),
	}}
}
