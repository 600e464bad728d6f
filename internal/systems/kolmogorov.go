package systems

import (
	"fmt"
	"math"

	"sda/engine/model"
	"sda/engine/observe"
	"sda/engine/system"
	"sda/internal/preset"
	"sda/internal/systems/symmetry"
)

// The flow's states have this many cells a side, and its forcing this many periods.
const side, forcingPeriods = 64, 4

func kolmogorov() Builtin {
	return Builtin{
		Name: "kolmogorov", Title: "Turbulence", Scenarios: flowScenarios(), atResolution: system.Kolmogorov,
		Symmetries: symmetry.Group{ForcingPeriods: forcingPeriods},
		Recipe: Recipe{
			Window: 8, Stride: 5, Gaussian: true, Advection: side / (2 * math.Pi),
			Network: model.Architecture{Kind: "gated", Channels: []int{24, 48, 64}, Blocks: []int{1, 2, 1, 2, 1}, Patch: 2},
			Steps:   20000, Batch: 4, Rate: 0.006, LevelMedian: 1.5, LevelSpread: 1.4, Trajectories: 32, Length: 448,
		},
		Shipped: func(s *preset.Sampling) {
			f := &s.Fast
			f.Focus, f.Breadth, f.Late, f.Overshoot, f.Refine = 2, 1.5, 5, 0.9, true
			f.Dispersion, f.Inflation, f.PreciseStd = 0.8, 0.72, 0.5
			// The dispersion was tuned with steps that are calibrated one by one.
			f.Joint = false
		},
		// These are reasonable values that no search has confirmed.
		Tuning: map[string]string{
			"enks": "size=32 inflation=1.05 radius=16 lag=4",
			"oi":   "reach=12 states=1024",
		},
	}
}

func flowScenarios() []Scenario {
	saturated := observe.Row{Size: 4, Coarse: true, Response: observe.Saturate, Std: 0.05}
	return []Scenario{
		{
			Name: "coarse", Title: "Coarse, now and then", Length: 29, ScoredEvery: 4,
			Notice:   "An 8 by 8 picture at every fourth step brings back filaments much thinner than its blocks.",
			RowsOver: every(4, lattice(observe.Row{Size: 8, Std: 0.1}, 0, side, 8, "u", "v")...),
		},
		subsample(2, "With a quarter of the cells read, the sample is hard to tell from the truth."),
		subsample(4, "One cell in sixteen still pins down nearly every filament."),
		subsample(8, "Sixty-four sensors place every large vortex, and the dynamics fill in the rest."),
		subsample(16, "Sixteen sensors leave real doubt, which shows in the spread between them."),
		{
			Name: "extrapolation", Title: "Beyond the window", Length: 8,
			Notice:   "Only the middle is seen, and the spread grows with the distance from it.",
			RowsOver: every(3, lattice(observe.Row{Size: 4, Std: 0.01}, 16, 48, 4, "u", "v")...),
		}, {
			Name: "saturation", Title: "Saturating sensors", Length: 8, PaperSteps: 512,
			Notice:   "The sensors flatten strong vorticity, yet the vortices come back at full strength.",
			RowsOver: every(3, lattice(saturated, 8, 56, 4, "vorticity")...),
		}, {
			Name: "ring", Title: "An unlikely ring", Length: 8, Imposed: true,
			Notice:   "The flow is told to end as a ring, and the solver shows whether that history is physical.",
			RowsOver: ring,
		}, {
			Name: "loop", Title: "A flow that loops", Length: 127, Imposed: true, PaperGamma: 0.1,
			Notice:   "Nothing is observed except that the last state equals the first, so the film has no end.",
			RowsOver: loop,
		},
	}
}

func subsample(spacing int, notice string) Scenario {
	return Scenario{
		Name: fmt.Sprintf("subsample-%d", spacing), Title: fmt.Sprintf("Sensors %d cells apart", spacing), Length: 8,
		Notice:   notice,
		RowsOver: every(1, lattice(observe.Row{Std: 0.1}, 0, side, spacing, "u", "v")...),
	}
}

// lattice places a row on the cells from, from+spacing, ... below to, each way.
func lattice(row observe.Row, from, to, spacing int, variables ...string) []observe.Row {
	var rows []observe.Row
	for _, row.Variable = range variables {
		for row.X = from; row.X < to; row.X += spacing {
			for row.Y = from; row.Y < to; row.Y += spacing {
				rows = append(rows, row)
			}
		}
	}
	return rows
}

// ring fixes the last vorticity where 0.4 < r² < 0.6, the grid spanning [−1, 1]².
func ring(length int) []observe.Row {
	var rows []observe.Row
	for _, row := range lattice(observe.Row{Step: length - 1, Value: 0.6, Std: 0.2}, 0, side, 1, "vorticity") {
		x, y := 2*float64(row.X)/(side-1)-1, 2*float64(row.Y)/(side-1)-1
		if square := x*x + y*y; square > 0.4 && square < 0.6 {
			rows = append(rows, row)
		}
	}
	return rows
}

func loop(length int) []observe.Row {
	return lattice(observe.Row{Minus: new(length - 1), Std: 0.01}, 0, side, 1, "u", "v")
}
