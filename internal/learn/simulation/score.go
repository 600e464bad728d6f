package simulation

import (
	"math"

	"gonum.org/v1/gonum/stat"

	"sda/engine/metric"
	"sda/engine/model"
	"sda/engine/tensor"
)

// Twins is the outcome of an [Experiment].
type Twins struct {
	Title     string      `json:"title"`
	Cases     int         `json:"cases"`
	Members   int         `json:"members"`
	Length    int         `json:"length"`
	Variables []Recovered `json:"variables"`
}

// Recovered is how well the posteriors found one variable.
type Recovered struct {
	// Name begins with "log " for a variable that is scored as a logarithm.
	Name        string `json:"name"`
	IsParameter bool   `json:"parameter"`
	// IsRead says that some observation depends on it.
	IsRead bool `json:"read"`
	// Prior is its deviation in the runs: the error of knowing nothing.
	Prior    float64 `json:"prior_deviation"`
	Network  Score   `json:"network"`
	Gaussian Score   `json:"gaussian"`
}

// Score is how near one method's posteriors were to the truths, and how honest about it.
type Score struct {
	// Error is the root mean square error of the ensembles' means, and StandardError its own, from the scatter between cases.
	Error         float64 `json:"rmse"`
	StandardError float64 `json:"rmse_standard_error"`
	CRPS          float64 `json:"crps"`
	// SpreadOverError is 1 for honest ensembles, and Coverage, the share of the truths within their central 90%, is 0.9.
	SpreadOverError float64 `json:"spread_over_error"`
	Coverage        float64 `json:"coverage"`
}

// band is the share of a posterior whose coverage is scored.
const band = 0.9

// A tally collects one method's scores, case by case.
type tally struct {
	model *model.Model
	// These are [variable][case].
	squaredError, variance, crps, coverage [][]float64
}

func newTally(m *model.Model) *tally {
	perVariable := func() [][]float64 { return make([][]float64, len(m.Layout.Variables)) }
	return &tally{m, perVariable(), perVariable(), perVariable(), perVariable()}
}

// add scores an ensemble [member, step, state...] against its truth.
func (t *tally) add(ensemble, truth tensor.Dense) {
	m, members := t.model, ensemble.Shape[0]
	variables, cells := len(m.Layout.Variables), m.Layout.Cells()
	byVariable := func(x tensor.Dense) tensor.Dense {
		return tensor.Of(mapLogarithms(m, x, safeLog).Data, len(x.Data)/(variables*cells), variables, cells).Transpose(1, 0, 2)
	}
	drawn, actual := byVariable(ensemble), byVariable(truth)
	for v := range variables {
		own, want := tensor.Of(drawn.At(v).Data, members, len(actual.At(v).Data)), actual.At(v).Data
		t.squaredError[v] = append(t.squaredError[v], math.Pow(metric.RMSE(own, want), 2))
		t.variance[v] = append(t.variance[v], math.Pow(metric.Spread(own), 2))
		t.crps[v] = append(t.crps[v], metric.CRPS(own, want))
		t.coverage[v] = append(t.coverage[v], metric.Coverage(metric.Ranks(own, want), band))
	}
}

func (t *tally) score(v int) Score {
	squared, scatter := stat.MeanStdDev(t.squaredError[v], nil)
	s := Score{Error: math.Sqrt(squared), CRPS: stat.Mean(t.crps[v], nil), Coverage: stat.Mean(t.coverage[v], nil)}
	if cases := float64(len(t.squaredError[v])); s.Error > 0 {
		s.SpreadOverError = math.Sqrt(stat.Mean(t.variance[v], nil)) / s.Error
		if cases > 1 {
			s.StandardError = scatter / math.Sqrt(cases) / (2 * s.Error)
		}
	}
	return s
}

func (e Experiment) conclude(network, gaussian *tally) Twins {
	m := e.Model
	t := Twins{Title: e.Title, Cases: len(network.crps[0]), Members: e.Settings.Members, Length: e.Observations.Length}
	isRead := make([]bool, len(m.Layout.Variables))
	for _, entry := range e.Observations.Operator.Entries {
		isRead[int(entry.Column)%m.Layout.Size()/m.Layout.Cells()] = true
	}
	for v := range m.Layout.Variables {
		prior := m.Deviation(v)
		if m.IsLogarithm(v) {
			prior = m.Std[v]
		}
		t.Variables = append(t.Variables, Recovered{
			Name: scoredName(m, v), IsParameter: m.IsUnknown(v), IsRead: isRead[v], Prior: prior, Network: network.score(v), Gaussian: gaussian.score(v),
		})
	}
	return t
}
