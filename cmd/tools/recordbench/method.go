package main

import (
	"context"
	"fmt"
	"math"
)

// A method fills a task's gaps. It may write into the folder.
type method struct {
	// settings holds all that decides its answer, besides the task.
	settings string
	fill     func(ctx context.Context, t *task, folder string) (answer, error)
}

// A filler is a peer in Go that has learned a task's history.
type filler func() (answer, error)

func (b bench) methods() (map[string]method, error) {
	all := map[string]method{
		"linear": peer(learnLinear), "autoregression": peer(learnAutoregression),
		"interpolation": peer(learnInterpolation), "dineof": peer(learnDINEOF), "smoother": peer(learnSmoother),
		"normal": peer(learnNormal), "harmonic": peer(learnHarmonic), "week": peer(sameTimeWithin(7)), "fortnight": peer(sameTimeWithin(14)),
		"runoff": b.driven("runoff"), "recharge": b.driven("recharge"), "light": b.driven("light"),
		"boosting": b.imputer("boosting"), "saits": b.imputer("saits"), "csdi": b.imputer("csdi"),
	}
	for name, path := range map[string]string{ours: b.sda, other: b.other} {
		if path == "" {
			continue
		}
		binary, err := b.open(path)
		if err != nil {
			return nil, fmt.Errorf("-%s: %w", name, err)
		}
		all[name] = binary.method()
	}
	return all, nil
}

// peer times a method that runs in this process. It is given a skewed variable's logarithm, as is usual.
func peer(learn func(*task) filler) method {
	return method{fill: func(_ context.Context, t *task, _ string) (answer, error) {
		var spent answer
		if t.skewed {
			logarithms := *t
			logarithms.given, logarithms.history = t.given.clone(), t.history.clone()
			apply(math.Log, logarithms.given.values, logarithms.history.values)
			t = &logarithms
		}
		end := spent.Learning.Begin()
		fill := learn(t)
		end()
		end = spent.Filling.Begin()
		a, err := fill()
		end()
		if t.skewed {
			apply(math.Exp, a.Mean, a.Low, a.High)
			a.Deviation = nil
		}
		a.Learning, a.Filling = spent.Learning, spent.Filling
		return a, err
	}}
}

func apply(f func(float64) float64, all ...[]float32) {
	for _, values := range all {
		for i, value := range values {
			values[i] = float32(f(float64(value)))
		}
	}
}
