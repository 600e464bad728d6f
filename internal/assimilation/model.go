// Package assimilation is the one road from a model and observations to an ensemble that can be written or shown:
//
//	Request ─Pose→ Problem ─Draw→ members ─Conclude→ Result
//
// It holds the rules that the command, the page and the Go API share: the default noise, the length of a trajectory,
// the choice of sampler, and what counts as a poor fit. It opens no files and prints nothing, and it is part of the
// page, so it must not import gomlx, plotting or the workbook reader.
package assimilation

import (
	"math"
	"slices"

	"sda/engine/model"
	"sda/engine/state"
	"sda/engine/system"
	"sda/internal/data/kind"
	"sda/internal/data/series"
)

// A Model is a trained model, described in the terms in which its variables are measured.
// It never changes, so goroutines may share it.
type Model struct {
	// Prior is what the sampler runs.
	Prior *model.Model
	// Layout is that of the observations and of the results.
	Layout state.Layout
	// Kinds says how those variables became the prior's, and what values they can take.
	Kinds *kind.Set
	// Mean and Deviation give each variable's usual range, in its own units. For a running total they are those of its increments.
	Mean, Deviation []float64
	// NonNegative marks the variables that no member takes below zero.
	NonNegative []bool
	// Source is what the model remembers of its training files.
	Source series.Source
	// System is the zero value for a model of users' data.
	System system.System

	// noise is the default for each variable.
	noise []float64
}

// NewModel reads what a model's description says of its data.
func NewModel(prior *model.Model) (*Model, error) {
	source, err := series.DecodeSource(prior.Source, prior.Layout)
	if err != nil {
		return nil, err
	}
	kinds, err := kind.Stored(source.Kinds, prior.Layout)
	if err != nil {
		return nil, err
	}
	m := &Model{Prior: prior, Layout: kinds.Layout, Kinds: kinds, Source: source}
	for v, k := range kinds.Kinds {
		mean, deviation := prior.Mean[v], prior.Deviation(v)
		floor, _ := prior.Bounds(v)
		noise := DefaultNoise * deviation
		switch {
		case k.Form == kind.Direction:
			// An angle's error in radians is about that of its cosine and its sine.
			noise = DefaultNoise * min(deviation, prior.Deviation(kinds.Sine(v))) * (*k.Ceiling - *k.Floor) / (2 * math.Pi)
			mean, deviation = (*k.Floor+*k.Ceiling)/2, (*k.Ceiling-*k.Floor)/4
		case prior.IsLogarithm(v):
			// These are the moments of a log-normal variable.
			variance := prior.Std[v] * prior.Std[v]
			mean, floor = math.Exp(mean+variance/2), 0
			deviation = mean * math.Sqrt(math.Expm1(variance))
		case len(prior.Transforms) > 0:
			mean = prior.Transform(v).Mean(mean, prior.Std[v])
		case prior.IsLinked(v) && prior.Softness[v] > mean:
			// The prior's mean is that of the variable before its link; see [model.Model.Physical].
			mean = math.Pow(max(0, mean+prior.Softness[v]), 2) / (4 * prior.Softness[v])
		}
		m.noise = append(m.noise, noise)
		m.Mean, m.Deviation, m.NonNegative = append(m.Mean, mean+k.Offset), append(m.Deviation, deviation), append(m.NonNegative, floor >= 0 && k.Offset == 0)
	}
	if s, err := system.Named(prior.System); err == nil && s.Layout.Size() == prior.Layout.Size() {
		m.System = s
	}
	return m, nil
}

// Converts reports whether the prior's members must be recoded or bounded to become measurements.
func (m *Model) Converts() bool {
	return slices.ContainsFunc(m.Kinds.Kinds, func(k kind.Kind) bool { return k != kind.Kind{} })
}
