package sample

import "sda/engine/model"

// Fast returns the default sampler for a model: 128 passes.
func Fast(m *model.Model) Multistep {
	s := Multistep{Levels: 64, Stochasticity: 100, Dispersion: 1, Iterations: 1}
	switch {
	case m.Layout.IsFlow():
		s.Highest, s.Lowest, s.Focus, s.Breadth, s.Preconditioning = 30, 0.02, 1, 1.7, 3
		s.Symmetric = isKolmogorov(m)
		// These were tuned for the shipped network, and so hold only for its kind.
		if isKolmogorov(m) && m.Gaussian {
			s.Focus, s.Breadth, s.Late = 2, 1.5, 5
			s.Dispersion, s.Inflation, s.Overshoot = 0.8, 0.72, 0.9
		}
	case m.System == "lorenz96":
		// Phases and signs are settled near s = 1, and the Gaussian's covariance
		// is a poor guide to them.
		s.Highest, s.Lowest, s.Focus, s.Breadth = 10, 0.015, 1.2, 1.2
	case !m.Gaussian:
		s.Highest, s.Lowest, s.Focus, s.Breadth = 8, 0.0035, 0.6, 3
		// Without these, a member now and then settles on the wrong wing.
		s.Overshoot, s.Attempts = 0.5, 4
	case len(m.Layout.Grid) > 0:
		// Scattered points settle a user's field at high noise.
		s.Highest, s.Lowest, s.Focus, s.Breadth, s.Preconditioning = 60, 0.01, 2, 2, 6
		// The Gaussian cannot see a drift across a bounded grid, and so preconditions poorly.
		s.Levels, s.Iterations = 32, 3
	default:
		s.Highest, s.Lowest, s.Focus, s.Breadth, s.Preconditioning = 60, 0.01, 1, 3, 6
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
