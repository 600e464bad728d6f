// Package evidence tests a model on the record that it is to fill, and decides
// what to do about the result.
//
// Measured values are hidden in the shapes of the record's own gaps, in stretches
// that neither trained the model nor chose its weights. They are filled by the
// network, by its Gaussian alone and by linear interpolation. Each variable then
// gets the method that did best, and a wider band if its own was too narrow.
package evidence

import (
	"encoding/json"
	"fmt"
	"slices"
)

// version numbers the stored form of [Evidence].
const version = 1

// Method is a way to fill a gap.
type Method string

// The methods. Interpolation takes its band from the Gaussian.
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
	// Widening is the factor by which the method's band is stretched: 1, unless it
	// was clearly too narrow.
	Widening float64 `json:"widening"`
	// Worst is the time of the value that lay farthest outside its band.
	Worst string `json:"worst,omitempty"`
}

// Variable is the evidence on one measurement.
type Variable struct {
	Name string `json:"name"`
	Unit string `json:"unit,omitempty"`
	// Gaps counts its missing values, and Tested those that were hidden and filled.
	Gaps   int `json:"gaps"`
	Tested int `json:"tested"`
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
	// Widening is each method's for the variables that could not be tested.
	Widening map[Method]float64 `json:"widening,omitempty"`
	// Invented says that the record had no gaps, so that gaps of usual shapes were hidden.
	Invented bool `json:"invented_gaps,omitempty"`
	// Borrowed says that the record could not be tested, and that the scores are those of
	// the record that the model learned.
	Borrowed bool `json:"of_training_record,omitempty"`
}

// Decode reads the evidence on a record of so many measurements.
func Decode(raw json.RawMessage, measurements int) (*Evidence, error) {
	e := &Evidence{}
	if err := json.Unmarshal(raw, e); err != nil {
		return nil, fmt.Errorf("the model's evidence is damaged: %w", err)
	}
	if e.Version > version {
		return nil, fmt.Errorf("the model's evidence has version %d, which is newer than this program's %d", e.Version, version)
	}
	unknown := func(v Variable) bool { return !slices.Contains([]Method{Network, Gaussian, Interpolation}, v.Method) }
	if len(e.Variables) != measurements || slices.ContainsFunc(e.Variables, unknown) {
		return nil, fmt.Errorf("the model's evidence does not fit its %d measurements", measurements)
	}
	return e, nil
}

// NetworkWon reports whether the network was tested and beat its Gaussian overall.
func (e *Evidence) NetworkWon() bool { return e.Gain != nil && e.Gain.Value > 0 }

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

// WideningOf returns the factor for a variable's band when a method fills it.
func (e *Evidence) WideningOf(variable int, method Method) float64 {
	if score, ok := e.Variables[variable].Scores[method]; ok {
		return score.Widening
	}
	return max(e.Widening[method], 1)
}
