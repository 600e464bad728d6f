package simulation

import (
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/stat"

	"sda/engine/metric"
	"sda/engine/model"
	"sda/engine/observe"
	"sda/engine/state"
	"sda/engine/tensor"
)

// A Judge scores twin experiments variable by variable, beside a Gaussian. A twin experiment takes a
// run as the truth, reads it with noise, and compares the posterior of those readings with it.
type Judge struct {
	// subject has only a layout, and what a model says of its parameters and logarithms.
	subject   *model.Model
	gaussian  *gaussian
	variables []Variable
}

// Variable is what is scored.
type Variable struct {
	// Name begins with "log " for a variable that is scored as a logarithm, as it was learned.
	Name        string `json:"name"`
	IsParameter bool   `json:"parameter"`
	// IsRead says that some observation depends on it.
	IsRead bool `json:"read"`
	// Prior is its deviation in the runs: the error of knowing nothing.
	Prior float64 `json:"prior_deviation"`
}

// Scored is how one variable fared in one twin experiment.
type Scored struct {
	Variable
	Method   Sums `json:"method"`
	Gaussian Sums `json:"gaussian"`
}

// Sums is the measures of one ensemble that add up over experiments.
type Sums struct {
	SquaredError float64 `json:"squared_error"`
	Variance     float64 `json:"variance"`
	CRPS         float64 `json:"crps"`
	Coverage     float64 `json:"coverage"`
}

// NewJudge prepares to score a pattern of observations of a simulation, whose states have a layout. Climate is
// trajectories of the pattern's length, to which the Gaussian is fitted.
func NewJudge(s *model.Simulation, layout state.Layout, pattern *observe.Set, climate []tensor.Dense) (j *Judge, err error) {
	j = &Judge{subject: &model.Model{Description: model.Description{Layout: layout, Simulation: s}}}
	if j.gaussian, err = fitGaussian(j.subject, pattern, climate); err != nil {
		return nil, err
	}
	all := runs{layout, unlinked(j.subject, climate)}
	for v := range layout.Variables {
		values, _ := all.sample(v)
		j.variables = append(j.variables, Variable{Name: scoredName(j.subject, v), IsParameter: j.subject.IsUnknown(v), Prior: stat.PopStdDev(values, nil)})
	}
	for _, entry := range pattern.Operator.Entries {
		j.variables[int(entry.Column)%layout.Size()/layout.Cells()].IsRead = true
	}
	return j, nil
}

// Score scores an ensemble [member, step, state...] of two members or more, which was drawn for some
// readings of a flat truth, and as many members of the Gaussian's posterior.
func (j *Judge) Score(ensemble tensor.Dense, truth []float32, readings *observe.Set, random *rand.Rand) []Scored {
	members := ensemble.Shape[0]
	drawn, linear, actual := j.byVariable(ensemble.Data), j.byVariable(j.gaussian.draw(readings, members, random).Data), j.byVariable(truth)
	scored := make([]Scored, len(j.variables))
	for v, variable := range j.variables {
		want := actual.At(v).Data
		scored[v] = Scored{variable, measure(tensor.Of(drawn.At(v).Data, members, len(want)), want), measure(tensor.Of(linear.At(v).Data, members, len(want)), want)}
	}
	return scored
}

// byVariable returns flat states as [variable, state, cell], as they are scored.
func (j *Judge) byVariable(states []float32) tensor.Dense {
	l := j.subject.Layout
	return mapLogarithms(j.subject, tensor.Of(states, len(states)/l.Size(), len(l.Variables), l.Cells()), safeLog).Transpose(1, 0, 2)
}

// band is the share of a posterior whose coverage is scored.
const band = 0.9

func measure(ensemble tensor.Dense, truth []float32) Sums {
	return Sums{
		SquaredError: math.Pow(metric.RMSE(ensemble, truth), 2), Variance: math.Pow(metric.Spread(ensemble), 2),
		CRPS: metric.CRPS(ensemble, truth), Coverage: metric.Coverage(metric.Ranks(ensemble, truth), band),
	}
}

// Twins sums up twin experiments with one pattern of observations.
type Twins struct {
	Title     string      `json:"title"`
	Cases     int         `json:"cases"`
	Variables []Recovered `json:"variables"`
}

// Recovered is how well one variable was found.
type Recovered struct {
	Variable
	Method   Score `json:"method"`
	Gaussian Score `json:"gaussian"`
}

// Score is how near some posteriors were to their truths, and how honest about it.
type Score struct {
	// Error is the root mean square error of the ensembles' means, and StandardError its own, from the scatter between cases.
	Error         float64 `json:"rmse"`
	StandardError float64 `json:"rmse_standard_error"`
	CRPS          float64 `json:"crps"`
	// SpreadOverError is 1 for honest ensembles, and Coverage, the share of the truths within their central 90%, is 0.9.
	SpreadOverError float64 `json:"spread_over_error"`
	Coverage        float64 `json:"coverage"`
}

// Summarise sums up what [Judge.Score] gave for one case or more.
func Summarise(title string, cases [][]Scored) Twins {
	t := Twins{Title: title, Cases: len(cases)}
	for v, first := range cases[0] {
		var method, gaussian []Sums
		for _, c := range cases {
			method, gaussian = append(method, c[v].Method), append(gaussian, c[v].Gaussian)
		}
		t.Variables = append(t.Variables, Recovered{first.Variable, pool(method), pool(gaussian)})
	}
	return t
}

func pool(cases []Sums) (s Score) {
	n, variance := float64(len(cases)), 0.0
	squares := make([]float64, len(cases))
	for i, c := range cases {
		squares[i], variance = c.SquaredError, variance+c.Variance/n
		s.CRPS, s.Coverage = s.CRPS+c.CRPS/n, s.Coverage+c.Coverage/n
	}
	s.Error = math.Sqrt(stat.Mean(squares, nil))
	if s.Error > 0 {
		s.SpreadOverError = math.Sqrt(variance) / s.Error
	}
	if s.Error > 0 && n > 1 {
		s.StandardError = stat.StdDev(squares, nil) / math.Sqrt(n) / (2 * s.Error)
	}
	return s
}
