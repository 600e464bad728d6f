package evaluate

import (
	"context"
	"errors"
	"maps"
	"math"

	"sda/engine/metric"
	"sda/engine/system"
	"sda/engine/tensor"
	"sda/internal/learn/simulation"
	"sda/internal/seeded"
)

// The scores, as reports name them. docs/evaluation.md defines each.
const (
	rmse             = "rmse"
	spread           = "spread"
	spreadOverError  = "spread_over_error"
	crps             = "crps"
	coverage         = "coverage_80"
	residual         = "residual"
	logPrior         = "log_prior"
	logLikelihood    = "log_likelihood"
	w1               = "w1"
	w1OverFloor      = "w1_over_floor"
	spreadOverFilter = "spread_over_filter"
	signShare        = "sign_share"
	correlation      = "correlation"
	correlationAll   = "correlation_all_steps"
	meanCorrelation  = "correlation_of_mean"
	physics          = "physics_correlation"
	spectrumError    = "spectrum_error"
	passes           = "passes"
	seconds          = "seconds"
)

// A Record is how one method did in one case.
type Record struct {
	Case     int                `json:"case"`
	Method   string             `json:"method"`
	Settings string             `json:"settings,omitempty"`
	Warning  string             `json:"warning,omitempty"`
	Scores   map[string]float64 `json:"scores"`
	// Ranks is the rank histogram.
	Ranks []float64 `json:"ranks,omitempty"`
	// Errors is the mean's RMSE at each step.
	Errors []float64 `json:"errors,omitempty"`
	// Spectrum and TrueSpectrum are a flow's energy by wavenumber.
	Spectrum     []float64 `json:"spectrum,omitempty"`
	TrueSpectrum []float64 `json:"true_spectrum,omitempty"`
	// Variables scores each variable of a simulation.
	Variables []simulation.Scored `json:"variables,omitempty"`
}

// Score takes every measure that suits the system, the case and the ensemble's size.
func (e *Experiment) Score(ctx context.Context, c *Case, ensemble tensor.Dense) (r Record, err error) {
	r = Record{Case: c.Number, Scores: map[string]float64{}}
	if len(c.Truth) > 0 {
		r.againstTruth(ensemble, c.Truth)
	}
	if c.Observations != nil && c.Observations.Len() > 0 {
		r.Scores[residual] = c.Observations.Residual(ensemble)
	}
	if e.Judge != nil {
		r.Variables = e.Judge.Score(ensemble, c.Truth, c.Observations, seeded.New("gaussian", c.seed, 0))
	}
	if e.System.Noise > 0 {
		err = e.scoreChain(ctx, c, ensemble, r.Scores)
	}
	if e.System.Layout.IsFlow() {
		err = e.scoreFlow(ctx, c, ensemble, &r)
	}
	// A ratio to an error or a floor of zero says nothing.
	maps.DeleteFunc(r.Scores, func(_ string, v float64) bool { return math.IsNaN(v) || math.IsInf(v, 0) })
	return r, err
}

func (r *Record) againstTruth(ensemble tensor.Dense, truth []float32) {
	r.Scores[rmse], r.Scores[crps] = metric.RMSE(ensemble, truth), metric.CRPS(ensemble, truth)
	mean := metric.Mean(ensemble)
	for step := range mean.Shape[0] {
		state := mean.Range(step, step+1)
		r.Errors = append(r.Errors, metric.RMSE(state, truth[step*len(state.Data):]))
	}
	if ensemble.Shape[0] > 1 {
		r.Scores[spread], r.Scores[spreadOverError] = metric.Spread(ensemble), metric.SpreadOverError(ensemble, truth)
		r.Ranks = metric.Ranks(ensemble, truth)
	}
	if ensemble.Shape[0] >= 9 {
		r.Scores[coverage] = metric.Coverage(r.Ranks, 0.8)
	}
}

// scoreChain takes the paper's measures of a system whose noise is known.
func (e *Experiment) scoreChain(ctx context.Context, c *Case, ensemble tensor.Dense, scores map[string]float64) error {
	scores[logPrior] = metric.LogPrior(ensemble, e.System)
	if c.Observations == nil {
		return nil
	}
	if len(c.Rows) > 0 {
		logUnit := 0.0
		for _, row := range c.Rows {
			variable, _, _ := e.System.Layout.Find(row.Variable)
			logUnit += math.Log(e.System.Std[variable]) / float64(len(c.Rows))
		}
		scores[logLikelihood] = metric.LogLikelihood(ensemble, c.Observations, math.Exp(logUnit))
	}
	if e.Scenario.Mirrored {
		scores[signShare] = shareOnTrueWing(ensemble, c.Truth)
	}
	if e.Particles == 0 {
		return nil
	}
	filter, err := e.references(ctx, c)
	if err != nil {
		return err
	}
	scores[w1] = metric.W1(ensemble, filter[0])
	scores[w1OverFloor] = scores[w1] / metric.W1(filter[1], filter[0])
	scores[spreadOverFilter] = metric.Spread(ensemble) / metric.Spread(filter[0])
	return nil
}

// shareOnTrueWing returns the share of members whose (a, b) is nearer the
// truth's than its mirror image's. Where only c is observed, it should be half.
func shareOnTrueWing(ensemble tensor.Dense, truth []float32) float64 {
	count := 0
	for m := range ensemble.Shape[0] {
		x, product := ensemble.At(m).Data, float32(0)
		for i := 0; i < len(x); i += 3 {
			product += x[i]*truth[i] + x[i+1]*truth[i+1]
		}
		if product > 0 {
			count++
		}
	}
	return float64(count) / float64(ensemble.Shape[0])
}

func (e *Experiment) scoreFlow(ctx context.Context, c *Case, ensemble tensor.Dense, r *Record) error {
	if len(c.Truth) == 0 {
		return e.scorePhysics(ctx, ensemble, r.Scores)
	}
	if nx, ny := e.System.Layout.Extent(); nx == ny {
		r.Spectrum, r.TrueSpectrum = metric.Spectrum(ensemble), metric.Spectrum(c.run)
	}
	members, truth := metric.Vorticity(ensemble), metric.Vorticity(tensor.Of(c.Truth, ensemble.Shape[1:]...))
	correlate := func(vorticity tensor.Dense, every int) float64 {
		var a, b []float32
		for step := 0; step < truth.Shape[0]; step += max(1, every) {
			a, b = append(a, vorticity.At(step).Data...), append(b, truth.At(step).Data...)
		}
		return metric.Correlation(a, b)
	}
	count, every := ensemble.Shape[0], e.Scenario.ScoredEvery
	for m := range count {
		r.Scores[correlation] += correlate(members.At(m), every) / float64(count)
		if every > 1 {
			r.Scores[correlationAll] += correlate(members.At(m), 1) / float64(count)
		}
	}
	if count > 1 {
		r.Scores[meanCorrelation] = correlate(metric.Mean(members), every)
	}
	return nil
}

// scorePhysics restarts the solver from the first state of a few members, and
// correlates its vorticity with theirs over the first states.
func (e *Experiment) scorePhysics(ctx context.Context, ensemble tensor.Dense, scores map[string]float64) error {
	members, states := min(ensemble.Shape[0], 4), min(ensemble.Shape[1], 8)
	for m := range members {
		sample := ensemble.At(m).Range(0, states)
		run, err := e.System.Forecast(ctx, sample.At(0).Data, states)
		if errors.Is(err, system.ErrTooFast) {
			continue // no flow at all, which scores zero
		} else if err != nil {
			return err
		}
		scores[physics] += metric.Correlation(metric.Vorticity(run).Data, metric.Vorticity(sample).Data) / float64(members)
	}
	return nil
}
