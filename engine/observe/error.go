package observe

import (
	"fmt"
	"math"
)

// Side says where a censored reading fell, relative to the limit that stands as its value.
type Side string

// The sides.
const (
	Uncensored Side = ""
	Below      Side = "below"
	Above      Side = "above"
)

// Sign returns -1 for [Below], 1 for [Above], and otherwise 0.
//
// Deprecated: it is plumbing between sda's own packages.
func (s Side) Sign() float64 {
	switch s {
	case Below:
		return -1
	case Above:
		return 1
	}
	return 0
}

func (r Row) checkError() error {
	switch {
	case r.Censored != Uncensored && r.Censored.Sign() == 0:
		return fmt.Errorf("a value is censored %q or %q, not %q", Below, Above, r.Censored)
	case r.Degrees != 0 && (!(r.Degrees >= 1) || math.IsInf(r.Degrees, 0)):
		return fmt.Errorf("a heavy-tailed error needs a finite number of degrees of freedom, at least 1, not %v", r.Degrees)
	case r.Degrees != 0 && r.Censored != Uncensored:
		return fmt.Errorf("a value censored %s its limit cannot also have a heavy-tailed error", r.Censored)
	}
	return nil
}

// IsGaussian reports whether observation i has a Gaussian error of its own: it is neither
// censored nor heavy-tailed, and shares no offset with others.
func (s *Set) IsGaussian(i int) bool {
	return entryOrZero(s.Degrees, i) == 0 && entryOrZero(s.Censored, i) == Uncensored && entryOrZero(s.offsets, i).std == 0
}

// Misfit returns by how many std a reading misses observation i. On the right side of a
// censored value's limit that is 0. Under heavy tails a misfit r counts as
// r sqrt((ν + 1) / (ν + r²)), whose mean square is 1 if the errors follow their law.
func (s *Set) Misfit(i int, reading float64) float64 {
	r := (reading - s.Value[i]) / s.Std[i]
	if degrees := entryOrZero(s.Degrees, i); degrees > 0 {
		return r * math.Sqrt((degrees+1)/(degrees+r*r))
	}
	if entryOrZero(s.Censored, i).Sign()*r > 0 {
		return 0
	}
	return r
}

// entryOrZero reads a list that may end early, its remaining entries being zero.
func entryOrZero[T any](list []T, i int) (entry T) {
	if i < len(list) {
		return list[i]
	}
	return entry
}

// withEntry sets entry i, past the end, of such a list.
func withEntry[T comparable](list []T, i int, entry T) []T {
	var zero T
	if entry == zero {
		return list
	}
	return append(append(list, make([]T, i-len(list))...), entry)
}
