package sample

import "sda/engine/model"

// Fast returns the default sampler for a model: 126 passes.
func Fast(m *model.Model) Multistep {
	s := Multistep{Levels: 42, Highest: 20, Lowest: 0.005, Bend: 7, Stochasticity: 3, Iterations: 2}
	if m.Gaussian {
		s.Highest, s.Lowest, s.Preconditioning = 100, 0.01, 6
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
