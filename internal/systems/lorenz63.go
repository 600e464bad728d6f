package systems

import (
	"sda/engine/model"
	"sda/engine/observe"
	"sda/internal/preset"
	"sda/internal/systems/symmetry"
)

func lorenz63() Builtin {
	return Builtin{
		Name: "lorenz63", Title: "Lorenz 1963", Scenarios: lorenz63Scenarios(),
		// (a, b, c) → (-a, -b, c) swaps the wings.
		Symmetries: symmetry.Group{Negated: []int{0, 1}},
		Recipe: Recipe{
			Window:  32,
			Network: model.Architecture{Kind: "gated", Channels: []int{32}, Blocks: []int{5}, Dilations: []int{1, 3, 9, 3, 1}},
			Steps:   36000, Batch: 16, Segment: 64, Rate: 0.006, LevelMedian: 0.25, LevelSpread: 1.9, Trajectories: 1024, Length: 1024,
		},
		Points: &Recipe{
			Window: 32, ReadsPoints: true,
			Network: model.Architecture{Kind: "gated", Channels: []int{32}, Blocks: []int{14}, Dilations: []int{1, 2, 4, 8, 1, 3, 9, 18, 1, 3, 9, 4, 2, 1}},
			Steps:   200000, Batch: 20, Segment: 84, Rate: 0.003, LevelMedian: 0.5, LevelSpread: 1.9, Trajectories: 8192, Length: 1024,
		},
		Shipped: func(s *preset.Sampling) { s.Paper.LastTau = 0.035 },
		Tuning: map[string]string{
			"enks":             "size=1000 lag=64",
			"enks multimodal":  "inflation=1.05",
			"4dvar multimodal": "start=climate",
			"oi":               "reach=64",
		},
	}
}

func lorenz63Scenarios() []Scenario {
	return []Scenario{{
		Name: "low-frequency", Title: "Rare, precise readings", Length: 65,
		Notice:   "Nine readings of a are enough to recover b and c, which nobody measured.",
		RowsOver: every(8, observe.Row{Variable: "a", Std: 0.4}),
	}, {
		Name: "high-frequency", Title: "Frequent, noisy readings", Length: 65,
		Notice:   "The members scatter far less than the readings, because they must obey the dynamics.",
		RowsOver: every(1, observe.Row{Variable: "a", Std: 2}),
	}, {
		Name: "multimodal", Title: "Mirror images", Length: 49, Mirrored: true,
		Notice:   "Reading c cannot tell one wing from the other, so the members split into mirror images.",
		RowsOver: every(4, observe.Row{Variable: "c", Std: 0.86}),
	}}
}
