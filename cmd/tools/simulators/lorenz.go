package main

import (
	"context"
	"math/rand/v2"

	"sda/engine/classic"
	"sda/engine/metric"
	"sda/engine/system"
	"sda/engine/tensor"
	"sda/internal/systems/scenario"
)

// particles is the size of the particle smoothers that stand for the exact posterior.
const particles = 1 << 16

// lorenz is the paper's Lorenz 1963 in its three regimes, given as a user's runs.
func lorenz() simulator {
	sys, _ := system.Named("lorenz63") // It is built in.
	s := simulator{
		name: "lorenz", layout: sys.Layout, runs: 512, steps: 512, start: sys.Stationary, advance: sys.Advance,
		referenceName: "particle filter", hasFloor: true,
		reference: func(ctx context.Context, c twin, members int, random *rand.Rand) (tensor.Dense, error) {
			ensemble, _, err := classic.ParticleFilter(ctx, classic.Problem{System: sys, Observations: c.set, Members: members, Seed: random.Uint64()}, particles)
			return ensemble, err
		},
		scores: []score{
			{name: "W1 over floor", measure: func(o outcome, ensemble tensor.Dense) float64 {
				return metric.W1(ensemble, o.reference) / metric.W1(o.second, o.reference)
			}},
			{name: "Spread over the filter's", measure: func(o outcome, ensemble tensor.Dense) float64 {
				return metric.Spread(ensemble) / metric.Spread(o.reference)
			}},
			{name: "Log-prior", measure: func(_ outcome, ensemble tensor.Dense) float64 { return metric.LogPrior(ensemble, sys) }},
		},
	}
	for _, one := range scenario.Of(sys.Name) {
		s.regimes = append(s.regimes, regime{title: one.Name, length: one.Length, rows: one.Rows()})
	}
	return s
}
