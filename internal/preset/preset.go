// Package preset holds the samplers' settings as a model file stores them, and
// the settings that suit each kind of model.
package preset

import "sda/engine/state"

// Sampling is a model's settings for each preset of the sampler.
type Sampling struct {
	Fast  Fast  `json:"fast,omitzero"`
	Paper Paper `json:"paper,omitzero"`
}

// Fast has the fields of sample.Multistep, which explains them.
type Fast struct {
	Levels          int     `json:"levels"`
	Highest         float64 `json:"highest"`
	Lowest          float64 `json:"lowest"`
	Focus           float64 `json:"focus"`
	Breadth         float64 `json:"breadth"`
	Stochasticity   float64 `json:"stochasticity"`
	Late            float64 `json:"late,omitempty"`
	Dispersion      float64 `json:"dispersion"`
	Inflation       float64 `json:"inflation,omitempty"`
	Overshoot       float64 `json:"overshoot,omitempty"`
	Attempts        int     `json:"attempts,omitempty"`
	Iterations      int     `json:"iterations"`
	Preconditioning int     `json:"preconditioning,omitempty"`
	Symmetric       bool    `json:"symmetric,omitempty"`
	PreciseStd      float64 `json:"precise_std,omitempty"`
	Joint           bool    `json:"joint,omitempty"`
	Refine          bool    `json:"refine,omitempty"`
	Finishing       int     `json:"finishing,omitempty"`
}

// Paper has the fields of sample.PredictorCorrector, which explains them.
type Paper struct {
	Levels      int     `json:"levels"`
	Corrections int     `json:"corrections"`
	Tau         float64 `json:"tau"`
	Gamma       float64 `json:"gamma"`
	Zeta        float64 `json:"zeta,omitempty"`
	LastTau     float64 `json:"last_tau,omitempty"`
}

// For returns the settings for a new model, by its kind and its states.
func For(readsPoints, gaussian bool, layout state.Layout) Sampling {
	switch {
	case readsPoints:
		return Points()
	case layout.IsFlow():
		return Flow()
	case !gaussian:
		return White()
	case len(layout.Grid) > 0:
		return Grid()
	}
	return Table()
}

// Table returns settings for a model without a grid that has a Gaussian prior.
func Table() Sampling {
	return Sampling{
		Fast: Fast{
			Levels: 64, Highest: 60, Lowest: 0.01, Focus: 1, Breadth: 3,
			Stochasticity: 100, Dispersion: 1, Iterations: 1, Preconditioning: 6, Joint: true,
		},
		Paper: Paper{Levels: 256, Corrections: 2, Tau: 0.25, Gamma: 0.03},
	}
}

// Grid returns settings for a model of a grid that has a Gaussian prior.
func Grid() Sampling {
	s := Table()
	// Scattered observations decide a field's large scales at high noise.
	s.Fast.Focus, s.Fast.Breadth = 2, 2
	// The Gaussian cannot represent a drift across a bounded grid, and so
	// preconditions poorly. More iterations at fewer levels make up for that.
	s.Fast.Levels, s.Fast.Iterations = 32, 3
	return s
}

// Flow returns settings for a model of a velocity field on a periodic square.
func Flow() Sampling {
	return Sampling{
		Fast: Fast{
			Levels: 64, Highest: 30, Lowest: 0.02, Focus: 1, Breadth: 1.7,
			Stochasticity: 100, Dispersion: 1, Iterations: 1, Preconditioning: 3, Symmetric: true, Joint: true,
		},
		Paper: Paper{Levels: 256, Corrections: 1, Tau: 0.5, Gamma: 0.01},
	}
}

// White returns settings for a model whose prior is white noise, which leaves
// every correlation to the network.
func White() Sampling {
	s := Table()
	s.Fast.Highest, s.Fast.Lowest, s.Fast.Focus, s.Fast.Preconditioning = 8, 0.0035, 0.6, 0
	// Without these two, a member now and then settles on a trajectory that cannot
	// fit the observations.
	s.Fast.Overshoot, s.Fast.Attempts = 0.5, 4
	return s
}

// Points returns settings for a model that reads points. Observations of that kind
// cost one pass a level.
func Points() Sampling {
	s := Table()
	// Which of several modes a member takes is settled at levels of 2 to 20.
	s.Fast = Fast{Levels: 32, Highest: 25, Lowest: 0.006, Focus: 2, Breadth: 3, Stochasticity: 100, Dispersion: 1, Iterations: 1, Symmetric: true, Joint: true}
	return s
}

// Simulation returns settings for a model of a user's runs that reads points. Its levels are a budget
// of passes: with observations that need a guidance, the sampler takes half as many.
func Simulation() Sampling {
	s := Points()
	s.Fast.Levels, s.Fast.Focus, s.Fast.Breadth = 64, 0.8, 2
	// The errors of a network that was trained for minutes add about this much to each member's scatter.
	s.Fast.Dispersion = 0.96
	return s
}
