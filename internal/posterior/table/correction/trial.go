package correction

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"sda/engine/tensor"
	"sda/internal/autoregression"
	"sda/internal/vector"
)

// Span is the steps From up to To of one of a record's parts.
type Span struct{ Part, From, To int }

func (s Span) length() int { return s.To - s.From }

// Record is what the corrections are learned from.
type Record struct {
	// Process has learned Parts.
	Process *autoregression.Fit
	Parts   []Stretch
	// Training and Validation hold the values that may be hidden. The steps around
	// them are read, whichever they belong to.
	Training, Validation []Span
	Seed                 uint64
}

// trial is a stretch in which some values have been hidden.
type trial struct {
	*Gaps
	// hidden has the places of those values among the unknowns, and truth the values.
	hidden []int
	truth  []float64
	// own is the steps that hold them.
	own Span
}

// trialSteps is the length of a trial's own steps.
func (r *Record) trialSteps() int {
	// It lies mostly within one fold of the record.
	return min(max(8192/r.Process.Variables(), 96), 512, max(totalSteps(r.Training)/8, 8))
}

// newTrial hides values in a part of the spans, which it picks by a position from 0 to 1.
func (r *Record) newTrial(ctx context.Context, spans []Span, position float64, random *rand.Rand) (*trial, error) {
	own := pick(spans, position, r.trialSteps())
	part, columns := r.Parts[own.Part], r.Process.Variables()
	first, end := max(own.From-r.Process.Reach(), 0), min(own.To+r.Process.Reach(), part.steps())
	// A process that had seen the hidden values would err less at them, and otherwise, than at real gaps.
	whole, process := part.Range(first, end), r.Process.Without(own.Part, (own.From+own.To)/2)
	t := &trial{own: Span{0, own.From - first, own.To - first}}

	mask := make([]bool, len(whole.Values.Data))
	if random.IntN(3) == 0 {
		r.copyGaps(mask, random)
		InventGaps(mask, columns, 0.05, random)
	} else {
		InventGaps(mask, columns, 0.3*(0.3+random.Float64()), random)
	}
	clear(mask[:t.own.From*columns])
	clear(mask[t.own.To*columns:])
	truth := whole.Values
	if len(whole.Bounds) > 0 {
		// Censored values are hidden too, or the corrections would learn that there are none.
		completed, err := process.Complete(ctx, whole.Readings, random)
		if err != nil {
			return nil, err
		}
		truth = tensor.Of(slices.Clone(truth.Data), truth.Shape...)
		for _, b := range whole.Bounds {
			truth.Data[b.Index] = completed.Data[b.Index]
		}
	}
	s := whole
	s.Values = tensor.Of(slices.Clone(whole.Values.Data), whole.Values.Shape...)
	s.Bounds = slices.DeleteFunc(whole.Bounds, func(b autoregression.Bound) bool { return mask[b.Index] })
	for i, hidden := range mask {
		if hidden {
			s.Values.Data[i] = float32(math.NaN())
		}
	}
	var err error
	if t.Gaps, err = Describe(ctx, process, s); err != nil {
		return nil, err
	}
	for a, i := range t.Unknown {
		if mask[i] && !vector.IsGap(truth.Data[i]) {
			t.hidden, t.truth = append(t.hidden, a), append(t.truth, float64(truth.Data[i]))
		}
	}
	return t, nil
}

// pick returns at most length steps, around a position from 0 to 1 along the spans.
func pick(spans []Span, position float64, length int) Span {
	step := int(position * float64(totalSteps(spans)))
	i := 0
	for ; i < len(spans)-1 && step >= spans[i].length(); i++ {
		step -= spans[i].length()
	}
	s := spans[i]
	from := max(min(s.From+step-length/2, s.To-length), s.From)
	return Span{s.Part, from, min(from+length, s.To)}
}

func totalSteps(spans []Span) (total int) {
	for _, s := range spans {
		total += s.length()
	}
	return total
}

// copyGaps marks the gaps that the record has at some other time.
func (r *Record) copyGaps(mask []bool, random *rand.Rand) {
	columns := r.Process.Variables()
	from := pick(r.Training, random.Float64(), len(mask)/columns)
	readings := r.Parts[from.Part].Readings.Range(from.From, from.To)
	for i, value := range readings.Values.Data {
		mask[i] = vector.IsGap(value)
	}
	for _, b := range readings.Bounds {
		mask[b.Index] = !b.IsPiled
	}
}

// InventGaps marks about a share of the cells: singly, in runs of any length in one
// column, and in shorter runs across many columns or all.
func InventGaps(mask []bool, columns int, share float64, random *rand.Rand) {
	steps := len(mask) / columns
	for _, kind := range []struct {
		share, shortest, longest float64
		across                   bool
	}{{0.15, 1, 1, false}, {0.3, 2, 12, false}, {0.3, 12, 72, false}, {0.05, 72, 512, false}, {0.15, 1, 32, true}} {
		// Every length within a kind hides about as many cells.
		width := 1
		if kind.across {
			width = columns
		}
		for range 16 {
			length := int(kind.shortest * math.Pow((kind.longest+1)/kind.shortest, random.Float64()))
			expected := share * kind.share / 16 * float64((steps+length-1)*columns) / float64(length*width)
			for range int(expected + random.Float64()) {
				first, chosen, reached := random.IntN(steps+length-1)-length+1, random.IntN(columns), 0.0
				if kind.across {
					reached = 0.3 + 2*random.Float64()
				}
				for column := range columns {
					if column != chosen && (reached == 0 || random.Float64() >= reached) {
						continue
					}
					for step := max(first, 0); step < min(first+length, steps); step++ {
						mask[step*columns+column] = true
					}
				}
			}
		}
	}
}
