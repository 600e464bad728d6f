package sample_test

import (
	"testing"

	"sda/engine/metric"
	"sda/engine/model"
	"sda/engine/observe"
	"sda/engine/sample"
	"sda/engine/system"
	"sda/internal/scenario"
	"sda/web"
)

func TestTheShippedFlowSpreadsAboutAsFarAsItErrs(t *testing.T) {
	const length = 9
	file, _ := web.Model("kolmogorov")
	m, flow := sure(model.Decode("kolmogorov", file)), sure(system.Kolmogorov(128))
	setting := sure(scenario.Named("kolmogorov", "coarse"))
	setting.Length = length
	truth := sure(system.Simulate(t.Context(), flow, 0, 1, length, 9, nil)).At(0)
	set := sure(observe.Compile(sure(setting.Observe(flow.Layout, truth, 9)), flow.Layout, length))
	ensemble := draw(t, sample.Problem{Model: m, Observations: set}, sample.Settings{Members: 2, Seed: 1}).Ensemble
	ratio, residual := metric.SpreadOverError(ensemble, truth.Data), set.Residual(ensemble)
	t.Logf("the spread is %.3f of the error, and the residual %.3f", ratio, residual)
	if ratio < 0.8 || ratio > 1.2 || residual < 0.8 || residual > 1.3 {
		t.Error("want 0.8 to 1.2, and 0.8 to 1.3")
	}
}
