package observe

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"

	"sda/engine/graph"
	"sda/engine/tensor"
)

// An offset is an observation's part in the error that its instrument's readings share.
//
// In units of each reading's own std, one instrument's errors have the covariance I + u uᵀ,
// where u is the offset's std over the reading's. This matrix makes them independent:
//
//	W = I - u uᵀ / (v + sqrt(v)),   v = 1 + |u|²
type offset struct {
	instrument int
	std        float64
}

func (r Row) checkOffset() error {
	switch {
	case r.OffsetStd == 0:
		return nil
	case !(r.OffsetStd > 0) || r.OffsetStd > math.MaxFloat32:
		return fmt.Errorf("the std of an offset must be positive and finite, not %v", r.OffsetStd)
	case r.Instrument == "":
		return errors.New("an offset needs the name of the instrument whose readings share it")
	case r.Degrees != 0 || r.Censored != Uncensored:
		return fmt.Errorf("a reading that shares the offset of %q can be neither censored nor heavy-tailed", r.Instrument)
	}
	return nil
}

// Instruments returns the names of the instruments that have an unknown offset. If there are
// none, the observations' errors are independent.
func (s *Set) Instruments() []string { return s.instruments }

// Offset returns the index of observation i's instrument among [Set.Instruments], and the
// std of the offset in units of the observation's own. That is 0 if it has no offset.
func (s *Set) Offset(i int) (instrument int, std float64) {
	o := entryOrZero(s.offsets, i)
	return o.instrument, o.std / s.Std[i]
}

// Errors draws an error for each observation, in units of its std: Gaussian, with the offsets that they share.
func (s *Set) Errors(rng *rand.Rand) []float64 {
	draws := make([]float64, s.Len()+len(s.instruments))
	for i := range draws {
		draws[i] = rng.NormFloat64()
	}
	for i := range s.offsets {
		instrument, u := s.Offset(i)
		draws[i] += u * draws[s.Len()+instrument]
	}
	return draws[:s.Len()]
}

// sumsByInstrument returns Σ u · term(i, u) over each instrument's observations i.
func (s *Set) sumsByInstrument(term func(i int, u float64) float64) []float64 {
	sums := make([]float64, len(s.instruments))
	for i := range s.offsets {
		if instrument, u := s.Offset(i); u > 0 {
			sums[instrument] += u * term(i, u)
		}
	}
	return sums
}

// Whiten multiplies misfits, in units of their std, by the symmetric matrix that makes
// their errors independent and of unit variance. It changes only those that share an offset.
func (s *Set) Whiten(misfits []float64) {
	squares := s.sumsByInstrument(func(_ int, u float64) float64 { return u })
	sums := s.sumsByInstrument(func(i int, _ float64) float64 { return misfits[i] })
	for i := range s.offsets {
		instrument, u := s.Offset(i)
		variance := 1 + squares[instrument]
		misfits[i] -= u * sums[instrument] / (variance + math.Sqrt(variance))
	}
}

// Whitened is the twin of [Set.Whiten] in a graph, for misfits [member, observation]. They have been
// multiplied by scale, which broadcasts against them, and after which their own errors have unit
// variance. Observations past the set's own are left as they are.
//
// Deprecated: it is plumbing between sda's own packages.
func (s *Set) Whitened(misfits, scale *graph.Node) *graph.Node {
	if len(s.offsets) == 0 {
		return misfits
	}
	count := misfits.Dim(1)
	stds, owners := tensor.Zeros(count), tensor.NewSparse(len(s.instruments))
	for i := range count {
		instrument, std := 0, 0.0
		if i < len(s.offsets) {
			instrument, std = s.Offset(i)
		}
		stds.Data[i] = float32(std)
		owners.Append(tensor.Entry{Column: int32(instrument), Weight: 1})
	}
	// total gives each observation the sum over its instrument's.
	total := func(x *graph.Node) *graph.Node {
		return graph.Reshape(graph.Sparse(owners, graph.Sparse(owners.Transpose(), graph.Reshape(x, -1, count, 1))), -1, count)
	}
	u := graph.Mul(graph.Constant(stds), scale)
	variance := graph.Shift(total(graph.Mul(u, u)), 1)
	return graph.Sub(misfits, graph.Div(graph.Mul(u, total(graph.Mul(u, misfits))), graph.Add(variance, graph.Sqrt(variance))))
}

// OffsetsGiven returns the posterior mean and variance of each instrument's offset, in units
// of its prior std, if a flat trajectory is the true one. A positive offset reads too high.
func (s *Set) OffsetsGiven(trajectory []float32) (means, variances []float64) {
	y := s.Predict(trajectory)
	means = s.sumsByInstrument(func(i int, _ float64) float64 { return (s.Value[i] - y[i]) / s.Std[i] })
	variances = s.sumsByInstrument(func(_ int, u float64) float64 { return u })
	for instrument, square := range variances {
		means[instrument], variances[instrument] = means[instrument]/(1+square), 1/(1+square)
	}
	return means, variances
}
