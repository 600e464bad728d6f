package observe

import (
	"fmt"

	"sda/engine/state"
	"sda/engine/tensor"
)

// An instant is a step at which a row reads its quantity, and the weight of that reading.
// The row's Fraction is yet to be added.
type instant struct {
	step   int
	weight float64
}

// instants returns the steps of a row's mean or sum, and those that it subtracts.
func (r Row) instants() []instant {
	count, weight := max(r.Steps, 1), 1.0
	if !r.Sum {
		weight /= float64(count)
	}
	instants := make([]instant, 0, count)
	for i := range count {
		if instants = append(instants, instant{r.Step + i, weight}); r.Minus != nil {
			instants = append(instants, instant{*r.Minus + i, -weight})
		}
	}
	return instants
}

// appendAt appends a combination within one state, placed at an instant of the trajectory.
func (r Row) appendAt(entries, stencil []tensor.Entry, at instant, layout state.Layout) []tensor.Entry {
	size := layout.Size()
	for _, e := range stencil {
		weight := at.weight * float64(e.Weight)
		entries = append(entries, tensor.Entry{Column: e.Column + int32(at.step*size), Weight: float32(weight * (1 - r.Fraction))})
		if r.Fraction > 0 {
			entries = append(entries, tensor.Entry{Column: e.Column + int32((at.step+1)*size), Weight: float32(weight * r.Fraction)})
		}
	}
	return entries
}

// reach returns how many steps after its Step, or after its Minus, a row still reads.
func (r Row) reach() int {
	if r.Fraction > 0 {
		return max(r.Steps, 1)
	}
	return max(r.Steps, 1) - 1
}

// Span returns the least length that holds every row.
func Span(rows []Row) int {
	length := 0
	for _, r := range rows {
		length = max(length, r.Step+r.reach()+1)
		if r.Minus != nil {
			length = max(length, *r.Minus+r.reach()+1)
		}
	}
	return length
}

func (r Row) checkTime(length int) error {
	switch {
	case r.Steps < 0:
		return fmt.Errorf("steps must be positive, not %d", r.Steps)
	case !(r.Fraction >= 0 && r.Fraction < 1):
		return fmt.Errorf("the fraction of a step must be at least 0 and under 1, not %v", r.Fraction)
	}
	starts := []int{r.Step}
	if r.Minus != nil {
		starts = append(starts, *r.Minus)
	}
	for _, step := range starts {
		time := float64(step) + r.Fraction
		switch {
		case step < 0:
			return fmt.Errorf("step %.10g is negative; steps count from 0", time)
		case r.reach() < length-step:
		case r.Steps > 1:
			return fmt.Errorf("%d steps from step %.10g on go past the end; a length of %d has steps 0 to %d", r.Steps, time, length, length-1)
		default:
			return fmt.Errorf("step %.10g is past the end; a length of %d has steps 0 to %d", time, length, length-1)
		}
	}
	return nil
}
