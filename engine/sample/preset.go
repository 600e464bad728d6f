package sample

import "sda/engine/model"

// Fast returns the default sampler for a model: 128 passes.
func Fast(m *model.Model) Multistep {
	s := Multistep{Levels: 64, Highest: 8, Lowest: 0.0035, Focus: 0.6, Breadth: 3, Stochasticity: 100, Dispersion: 1, Iterations: 1}
	if m.Gaussian {
		s.Highest, s.Lowest, s.Focus = 60, 0.01, 1
	}
	if m.Layout.IsFlow() {
		s.Highest, s.Lowest, s.Focus, s.Breadth = 50, 0.02, 5, 1.3
		s.Dispersion, s.Overshoot, s.Preconditioning = 0.9, 0.8, 3
	} else if m.Gaussian {
		s.Preconditioning = 6
	}
	if m.System == "lorenz96" {
		// Phases and signs are settled near s = 1, and the Gaussian's covariance
		// is a poor guide to them.
		s.Highest, s.Lowest, s.Focus, s.Breadth, s.Preconditioning = 10, 0.015, 1.2, 1.2, 0
	}
	if m.System == "" && len(m.Layout.Grid) > 0 {
		// Scattered points settle a user's field at high noise.
		s.Focus, s.Breadth = 2, 2
	}
	return s
}

// Paper returns the paper's sampler with its settings for the flow, if the model
// is of one, and otherwise with those for Lorenz 1963.
func Paper(m *model.Model) PredictorCorrector {
	if m.Layout.IsFlow() {
		return PredictorCorrector{Levels: 256, Corrections: 1, Tau: 0.5, Gamma: 0.01}
	}
	return PredictorCorrector{Levels: 256, Corrections: 2, Tau: 0.25, Gamma: 0.03}
}
