// Package model is a trained prior over trajectories, and its file.
//
// A model is a denoiser. Given x + s z, a standardised trajectory plus noise of
// level s, it returns the expected x. That is the paper's score in other terms:
// with s = σ/μ, the score at x(t) is (D - x(t)/μ) / (μ s²), where D denoises x(t)/μ.
package model

import (
	"encoding/json"
	"sync"

	"sda/engine/internal/gaussian"
	"sda/engine/internal/network"
	"sda/engine/state"
	"sda/engine/tensor"
	"sda/internal/preset"
	"sda/internal/randomfield"
	"sda/internal/systems/symmetry"
	"sda/internal/transform"
)

// Architecture describes a network.
type Architecture = network.Spec

// Parameter describes one array of a network's weights.
type Parameter = network.Parameter

// The names of the tensors that are not the network's weights. Each may be absent.
//
// Deprecated: it is plumbing between sda's own packages.
const (
	// CovarianceTensor is the Gaussian prior's; see [Model.FitPrior].
	CovarianceTensor = "prior.covariance"
	// TrendTensor, [1 + Context, state], is the standardised mean: a constant
	// state, plus a state for each known input times that input.
	TrendTensor = "prior.trend"
	// FieldsTensor, [x, y, field], holds fixed maps that the network sees, such as
	// a forcing or a mask.
	FieldsTensor = "known.fields"
)

// Description is all of a model but its tensors.
type Description struct {
	Name string `json:"name"`
	// System names the dynamical system, and is empty for users' data.
	System   string       `json:"system,omitempty"`
	Layout   state.Layout `json:"layout"`
	TimeStep float64      `json:"time_step"`

	// Mean and Std standardise each variable, after its link is undone.
	Mean []float64 `json:"mean"`
	Std  []float64 `json:"std"`
	// Softness is empty or has an entry for each variable. Where it is positive,
	// the variable is never negative: see [Model.Physical].
	Softness []float64 `json:"softness,omitempty"`
	// Transforms is empty or has an entry for each variable, and then stands in place of Softness.
	Transforms []transform.Transform `json:"transforms,omitempty"`
	// Context is the number of known inputs at each step, such as the season.
	Context int `json:"context,omitempty"`

	// Window is the length of the training segments.
	Window int `json:"window"`
	// Stride is the distance between the windows that make up a trajectory. With
	// 0, a convolutional network runs over the whole trajectory at once.
	Stride int `json:"stride"`
	// Gaussian says that the network corrects a fitted Gaussian, not white noise.
	Gaussian bool `json:"gaussian,omitempty"`
	// Advection, for a flow, is the cells that one standardised unit of velocity
	// covers in a step. With 0 the network is not told of the motion.
	Advection float64      `json:"advection,omitempty"`
	Network   Architecture `json:"network"`
	// ReadsPoints says that the network takes observations of single values as an
	// input; see [Denoiser.GivenPoints].
	ReadsPoints bool `json:"reads_points,omitempty"`

	// Parts says what else a record's model is made of.
	//
	// Deprecated: it is plumbing between sda's own packages.
	Parts preset.Parts `json:"parts,omitzero"`
	// Sampling is the settings of the sampler's presets; see [Description.WithDefaults].
	Sampling preset.Sampling `json:"sampling,omitzero"`
	// Symmetries are the motions that turn one of the model's trajectories into another.
	Symmetries symmetry.Group `json:"symmetries,omitzero"`

	Training Training `json:"training"`
	// Source describes the files that a user's model came from.
	Source json.RawMessage `json:"source,omitempty"`
	// Field, if not nil, says that the Gaussian is a random field over the whole record.
	Field *Field `json:"field,omitempty"`
	// Simulation, if not nil, says that the model learned a user's complete runs.
	Simulation *Simulation `json:"simulation,omitempty"`
}

// Training records how the weights were made.
type Training struct {
	Command string  `json:"command,omitempty"`
	Backend string  `json:"backend,omitempty"`
	Seed    uint64  `json:"seed"`
	Steps   int     `json:"steps"`
	Batch   int     `json:"batch"`
	Seconds float64 `json:"seconds,omitempty"`
	// Loss is the validation loss of these weights, and Untrained that of the
	// prior alone.
	Loss      float64 `json:"loss"`
	Untrained float64 `json:"untrained"`
}

// Model is a description and its tensors. Once it has been used, neither its
// description nor its covariance may change.
type Model struct {
	Description
	Tensors map[string]tensor.Dense

	fileVersion int

	decompose sync.Once
	prior     *gaussian.Prior
	priorErr  error

	assemble sync.Once
	field    *randomfield.Gaussian
}

// fieldShape returns the shape of a batch of trajectories inside the networks.
func (d Description) fieldShape(batch, steps int) []int {
	nx, ny := d.Layout.Extent()
	return []int{batch, steps, nx, ny, len(d.Layout.Variables)}
}

func (d Description) periodic() [2]bool {
	x, y := d.Layout.Wraps()
	return [2]bool{x, y}
}
