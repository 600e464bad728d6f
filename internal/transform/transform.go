// Package transform gives a variable its own distribution. The variable is taken to be a
// rising function of a latent value, and it is the latent value that a model treats as Gaussian.
//
// The function is flat beyond a floor or a ceiling. Readings that pile up there, such as
// dry days, nights or an inverter's limit, say only that the latent value lies beyond the
// corner: they are censored. Cycles then live in the latent mean, so a dry season has
// rare rain and not none.
//
// [Survey] finds a sample's limits and piles, [Shape.Transform] bends the rest towards a
// normal distribution by some strength, and [Transform.Loss] says which strength fills best.
package transform

import (
	"errors"
	"math"
	"slices"
	"sort"
)

// Transform is a rising, piecewise linear function from latent values to a variable's
// own. The zero value is the identity. Latent values have about the mean and the
// deviation of the variable itself.
type Transform struct {
	// Latent and Values are the knots. Both rise strictly.
	Latent []float64 `json:"latent,omitempty"`
	Values []float64 `json:"values,omitempty"`
	// Low and High are what lies beyond the first knot and the last.
	Low  End `json:"low,omitzero"`
	High End `json:"high,omitzero"`
}

// End is a transform beyond its outermost knot. Unless it is flat, the last segment goes on.
type End struct {
	Flat bool `json:"flat,omitempty"`
	// Pile is empty unless readings pile up at a flat end. It has evenly spaced
	// quantiles of them, or one value if they are all the same.
	Pile []float64 `json:"pile,omitempty"`
}

// Side says whether a reading lies in a pile.
type Side int8

// The sides. The latent value of a reading in a pile lies Below or Above its corner.
const (
	Below Side = iota - 1
	Exact
	Above
)

// IsIdentity reports whether latent values are the variable's own.
func (t *Transform) IsIdentity() bool { return len(t.Latent) == 0 }

// Value returns the variable's value. Beyond a flat end that is the corner's.
func (t *Transform) Value(latent float64) float64 { return t.interpolate(t.Latent, t.Values, latent) }

// Invert returns the latent value. For a value at or beyond a flat end that is the corner's.
func (t *Transform) Invert(value float64) float64 { return t.interpolate(t.Values, t.Latent, value) }

func (t *Transform) interpolate(from, to []float64, x float64) float64 {
	last := len(from) - 1
	switch {
	case last < 0 || math.IsNaN(x):
		return x
	case t.Low.Flat && x <= from[0]:
		return to[0]
	case t.High.Flat && x >= from[last]:
		return to[last]
	}
	k := segment(from, x)
	return to[k] + (x-from[k])*(to[k+1]-to[k])/(from[k+1]-from[k])
}

// segment returns the first knot of the segment that holds x, or of the nearest one.
func segment(knots []float64, x float64) int { return sort.SearchFloat64s(knots[1:len(knots)-1], x) }

// Slope returns how fast the value rises at a latent value or, beyond a flat end, just inside it.
func (t *Transform) Slope(latent float64) float64 {
	if t.IsIdentity() {
		return 1
	}
	k := segment(t.Latent, latent)
	return (t.Values[k+1] - t.Values[k]) / (t.Latent[k+1] - t.Latent[k])
}

// Bounds returns the values at the flat ends. They are infinite at other ends.
func (t *Transform) Bounds() (floor, ceiling float64) {
	floor, ceiling = math.Inf(-1), math.Inf(1)
	if t.Low.Flat {
		floor = t.Values[0]
	}
	if t.High.Flat {
		ceiling = t.Values[len(t.Values)-1]
	}
	return floor, ceiling
}

// WithShortTail returns a transform that rises only slowly beyond its last knot, and so keeps near the
// range of the readings without ruling out a new record. It must not be the identity.
func (t Transform) WithShortTail() Transform {
	const shareOfSlope = 0.1
	last, length := len(t.Latent)-1, slices.Max(t.Latent)-t.Latent[0]
	rise := shareOfSlope * t.Slope(t.Latent[last]) * length
	t.Latent, t.Values = append(slices.Clone(t.Latent), t.Latent[last]+length), append(slices.Clone(t.Values), t.Values[last]+rise)
	return t
}

// HasPiles reports whether any readings are censored.
func (t *Transform) HasPiles() bool { return len(t.Low.Pile)+len(t.High.Pile) > 0 }

// Side says in which pile a reading lies, if in any.
func (t *Transform) Side(value float64) Side {
	switch {
	case len(t.Low.Pile) > 0 && float32(value) <= float32(t.Values[0]):
		return Below
	case len(t.High.Pile) > 0 && float32(value) >= float32(t.Values[len(t.Values)-1]):
		return Above
	}
	return Exact
}

// Scatter returns a drawn value as a reading would be. In a pile whose readings differ, as
// those of a meter on standby do, that is their quantile at a share from 0 to 1, which
// the caller draws. Any other value is left as it is.
func (t *Transform) Scatter(value, share float64) float64 {
	pile := t.Low.Pile
	switch t.Side(value) {
	case Exact:
		return value
	case Above:
		pile = t.High.Pile
	}
	return pile[min(int(share*float64(len(pile))), len(pile)-1)]
}

// Check reports whether a transform that was read from a file is sound.
func (t *Transform) Check() error {
	const mostKnots = 256
	rises := func(knots []float64) bool {
		return slices.IsSorted(knots) && len(slices.Compact(slices.Clone(knots))) == len(knots)
	}
	isHuge := func(x float64) bool { return !(math.Abs(x) < math.MaxFloat32) }
	n := len(t.Latent)
	switch {
	case n != len(t.Values) || n == 1 || n > mostKnots || !rises(t.Latent) || !rises(t.Values):
		return errors.New("its knots do not rise")
	case slices.ContainsFunc(slices.Concat(t.Latent, t.Values, t.Low.Pile, t.High.Pile), isHuge):
		return errors.New("its numbers are too large")
	}
	for _, end := range []End{t.Low, t.High} {
		if end.Flat && n == 0 || !end.Flat && len(end.Pile) > 0 {
			return errors.New("its ends do not fit its knots")
		}
	}
	return nil
}
