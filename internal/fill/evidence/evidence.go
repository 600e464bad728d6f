// Package evidence is what the tests of a model on its record found, and what follows:
// the method that fills each variable, and the calibration of its spread. Package trial runs
// those tests. A model and a report both keep the evidence, as JSON.
package evidence

import (
	"encoding/json"
	"fmt"
	"slices"

	"sda/internal/data/kind"
	"sda/internal/posterior"
	"sda/internal/posterior/drawers"
)

// Version numbers the stored form of [Evidence]. Version 2 added all that is omitted when it is zero, but for Worst.
const Version = 2

// Method is a way to fill a gap.
type Method string

// The methods, from the most elaborate. Interpolation takes its spread from the Gaussian.
const (
	Network       Method = "network"
	Gaussian      Method = "gaussian"
	Interpolation Method = "interpolation"
)

// Estimate is a figure and its standard error.
type Estimate struct {
	Value float64 `json:"value"`
	Error float64 `json:"standard_error"`
}

// Score is how well one method filled a variable's hidden values. They are weighted
// to lie as deep in their gaps as the variable's real gaps do.
type Score struct {
	// RMSE is that of the mean. It and CRPS are in the variable's units.
	RMSE Estimate `json:"rmse"`
	CRPS Estimate `json:"crps"`
	// Coverage is the share that lay within the 90% band, before any widening.
	Coverage Estimate `json:"coverage"`
	// Widening is the factor by which the method's members are stretched: 1, unless their band
	// was clearly too narrow.
	Widening float64 `json:"widening"`
	// Worst is the time of the value that lay farthest outside its band.
	Worst string `json:"worst,omitempty"`
	// Width is the root mean square of the widened band's width.
	Width float64 `json:"band_width,omitzero"`
	// These are the widened band's coverage in a tenth of the values: those of the longest
	// gaps, of the highest fills, and of the widest bands.
	Longest   Estimate `json:"coverage_of_longest_gaps,omitzero"`
	Highest   Estimate `json:"coverage_of_highest_fills,omitzero"`
	Liveliest Estimate `json:"coverage_of_liveliest_fills,omitzero"`
	Sums      Sums     `json:"sums,omitzero"`
}

// Sums is how well the members' sums over whole gaps held the true ones.
type Sums struct {
	Tested int `json:"tested"`
	// Coverage is that of the 90% range after the values' widening.
	Coverage Estimate `json:"coverage"`
	// Widening is the factor for sums. It is above the values' if that left their range clearly too narrow.
	Widening float64 `json:"widening"`
}

// Variable is the evidence on one measurement.
type Variable struct {
	Name string `json:"name"`
	Unit string `json:"unit,omitempty"`
	// Gaps counts its missing values, and Tested the distinct ones that were hidden and filled.
	Gaps   int `json:"gaps"`
	Tested int `json:"tested"`
	// Independent counts the groups of hidden gaps, far enough apart to err on their own, that each ± rests on.
	Independent int `json:"independent_gaps,omitzero"`
	// Telling is as many equal groups as the chosen method's squared error is worth: few, if extremes make most of it.
	Telling float64 `json:"telling_gaps,omitzero"`
	// Scores is empty if too few values could be tested.
	Scores map[Method]Score `json:"scores,omitempty"`
	// Method is the one that fills it.
	Method Method `json:"method"`
	// BeatsInterpolation says that it does so clearly better than interpolation.
	BeatsInterpolation bool `json:"beats_interpolation"`
	// Deeper and Shallower are the shares of its gaps that lie farther from, and
	// nearer to, a measured value than any that could be tested.
	Deeper    float64 `json:"deeper_than_tested"`
	Shallower float64 `json:"shallower_than_tested"`
}

// Evidence is what the tests found.
type Evidence struct {
	Version   int        `json:"version"`
	Variables []Variable `json:"variables"`
	// Gain is the share by which the network's CRPS is below the Gaussian's, on average
	// over the variables. It is nil if the network was not tested.
	Gain *Estimate `json:"network_gain,omitempty"`
	// StoppedAt, unless 0, is the step at which training was given up, since the network could not catch its Gaussian.
	StoppedAt int `json:"network_stopped_at_step,omitzero"`
	// Widening is each method's for the variables that could not be tested.
	Widening map[Method]float64 `json:"widening,omitempty"`
	// Invented says that the record had no gaps, so that gaps of usual shapes were hidden.
	Invented bool `json:"invented_gaps,omitempty"`
	// Borrowed says that the record could not be tested, and that the scores are those of
	// the record that the model learned.
	Borrowed bool `json:"of_training_record,omitempty"`
	// MaybeSeen says that the model may have learned from the hidden values.
	MaybeSeen bool `json:"maybe_seen,omitzero"`
}

// Decode reads the evidence on a record of so many measurements.
func Decode(raw json.RawMessage, measurements int) (*Evidence, error) {
	e := &Evidence{}
	if err := json.Unmarshal(raw, e); err != nil {
		return nil, fmt.Errorf("the model's evidence is damaged: %w", err)
	}
	if e.Version > Version {
		return nil, fmt.Errorf("the model's evidence has version %d, which is newer than this program's %d", e.Version, Version)
	}
	unknown := func(v Variable) bool { return !slices.Contains([]Method{Network, Gaussian, Interpolation}, v.Method) }
	if len(e.Variables) != measurements || slices.ContainsFunc(e.Variables, unknown) {
		return nil, fmt.Errorf("the model's evidence does not fit its %d measurements", measurements)
	}
	return e, nil
}

// NetworkWon reports whether the network fills any variable.
func (e *Evidence) NetworkWon() bool {
	return slices.ContainsFunc(e.Variables, func(v Variable) bool { return v.Method == Network })
}

// DropNetwork gives the Gaussian the variables that the network would fill.
func (e *Evidence) DropNetwork() {
	e.Gain = nil
	for i := range e.Variables {
		if v := &e.Variables[i]; v.Method == Network {
			v.Method = Gaussian
			v.BeatsInterpolation = v.BeatsInterpolation && v.Scores[Gaussian].RMSE.Value < v.Scores[Interpolation].RMSE.Value
		}
	}
}

// HasScores reports whether anything could be tested.
func (e *Evidence) HasScores() bool {
	return slices.ContainsFunc(e.Variables, func(v Variable) bool { return len(v.Scores) > 0 })
}

// WideningOf returns the factor for a variable's members when a method fills it.
func (e *Evidence) WideningOf(variable int, method Method) float64 {
	if score, ok := e.Variables[variable].Scores[method]; ok {
		return score.Widening
	}
	return max(e.Widening[method], 1)
}

// Choices says how to draw each of the model's variables, of which a direction has two.
// Without the network, the Gaussian stands in for it.
func (e *Evidence) Choices(kinds *kind.Set, withNetwork bool) []drawers.Choice {
	choices := make([]drawers.Choice, len(kinds.ModelLayout().Variables))
	for v, one := range e.Variables {
		method := one.Method
		if method == Network && !withNetwork {
			method = Gaussian
		}
		choices[v] = drawers.Choice{ByNetwork: method == Network, Calibration: posterior.Calibration{
			Widening: e.WideningOf(v, method), SumWidening: one.Scores[method].Sums.Widening, OnLines: method == Interpolation,
		}}
		if kinds.Kinds[v].Form == kind.Direction {
			choices[kinds.Sine(v)] = choices[v]
		}
	}
	return choices
}
