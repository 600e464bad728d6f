// Package posterior reduces an ensemble to what the page shows and says of it.
package posterior

import (
	"math"
	"slices"

	"sda/engine/metric"
	"sda/engine/state"
	"sda/engine/tensor"
)

// Shown returns the part of some trajectories that is drawn, as
// [trajectory, step, value]: every variable of a time series, the vorticity of a
// flow, and one variable of any other field. It has no Data if they have none.
func Shown(trajectories []float32, layout state.Layout, length, variable int) tensor.Dense {
	count, cells := len(trajectories)/(length*layout.Size()), layout.Cells()
	switch {
	case count == 0:
		return tensor.Dense{}
	case len(layout.Grid) == 0 || len(layout.Variables) == 1:
		return tensor.Of(trajectories, count, length, layout.Size())
	case layout.IsFlow():
		velocity := tensor.Of(trajectories, count*length, 2, layout.Grid[0], layout.Grid[1])
		return tensor.Of(metric.Vorticity(velocity).Data, count, length, cells)
	}
	shown := tensor.Zeros(count, length, cells)
	for i := range count * length {
		copy(shown.Data[i*cells:][:cells], trajectories[i*layout.Size()+variable*cells:])
	}
	return shown
}

// A Summary describes the shown part of an ensemble.
type Summary struct {
	// Members is [member, step, value].
	Members tensor.Dense
	// Mean and Spread are [step, value]. One member has no Spread.
	Mean, Spread tensor.Dense
	// Low and High bound the central 90% of the members, after [Summary.AddBand].
	Low, High tensor.Dense
	// Modes gives each member's mode and Shares each mode's part of the members,
	// after [Summary.AddModes] has found more than one.
	Modes  []int
	Shares []float64
}

// Summarise returns the mean and the spread of members [member, step, value].
func Summarise(members tensor.Dense) Summary {
	if members.Data == nil {
		return Summary{}
	}
	s := Summary{Members: members, Mean: metric.Mean(members)}
	if s.Count() < 2 {
		return s
	}
	s.Spread = tensor.Zeros(members.Shape[1:]...)
	for m := range s.Count() {
		for i, v := range members.At(m).Data {
			s.Spread.Data[i] += (v - s.Mean.Data[i]) * (v - s.Mean.Data[i])
		}
	}
	for i, sum := range s.Spread.Data {
		s.Spread.Data[i] = float32(math.Sqrt(float64(sum) / float64(s.Count()-1)))
	}
	return s
}

// Count returns the number of members.
func (s Summary) Count() int {
	if s.Members.Data == nil {
		return 0
	}
	return s.Members.Shape[0]
}

// AddBand sets Low and High to the 5% and 95% quantiles, given two members.
func (s *Summary) AddBand() {
	if s.Count() < 2 {
		return
	}
	s.Low, s.High = tensor.Zeros(s.Mean.Shape...), tensor.Zeros(s.Mean.Shape...)
	values := make([]float32, s.Count())
	quantile := func(q float32) float32 {
		place := q * float32(len(values)-1)
		i := int(place)
		return values[i] + (place-float32(i))*(values[i+1]-values[i])
	}
	for i := range s.Mean.Data {
		for m := range values {
			values[m] = s.Members.Data[m*len(s.Mean.Data)+i]
		}
		slices.Sort(values)
		s.Low.Data[i], s.High.Data[i] = quantile(0.05), quantile(0.95)
	}
}

// AddModes clusters the members, unless they are too few to tell or too many to
// do so between two frames.
func (s *Summary) AddModes() {
	const fewest, mostWork = 6, 5e7
	if s.Count() < fewest || float64(s.Count())*float64(len(s.Members.Data)+s.Count()*s.Count()) > mostWork {
		return
	}
	if modes, shares := metric.Modes(s.Members); len(shares) > 1 {
		s.Modes, s.Shares = modes, shares
	}
}

// Widest returns where the members disagree most. Value i is measured in
// scale[i], or all alike if scale is nil. Masked values, if any, are passed over.
func (s Summary) Widest(scale []float64, masked []bool) (step, value int, ok bool) {
	widest := 0.0
	for i, spread := range s.Spread.Data {
		width, n := float64(spread), s.Spread.Shape[1]
		if scale != nil {
			width /= scale[i%n]
		}
		if width > widest && (masked == nil || !masked[i%n]) {
			widest, step, value = width, i/n, i%n
		}
	}
	return step, value, widest > 0
}
