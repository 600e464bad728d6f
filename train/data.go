package train

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"sort"

	"sda/engine/model"
	"sda/engine/tensor"
	"sda/internal/vector"
)

// Series is one trajectory to learn from.
type Series struct {
	// States is [step, state...] in physical units, with NaN for what is missing.
	// It is only read, a window at a time, so it may be a file mapped to memory.
	States tensor.Dense
	// Context is [step, input], if the model has known inputs.
	Context tensor.Dense
	// Completed, if not empty, is the states as [model.Model.Standardise] gives them,
	// with a plausible value in every gap. The network reads those values, but they
	// carry no weight in the loss. Give it for all series or for none; without it,
	// [Run] fills the gaps itself.
	//
	// Deprecated: it is plumbing between sda's own packages.
	Completed tensor.Dense
}

func (s Series) length() int { return s.States.Shape[0] }

// Range returns the steps from up to to, which share the series' memory.
//
// Deprecated: it is plumbing between sda's own packages.
func (s Series) Range(from, to int) Series {
	s.States = s.States.Range(from, to)
	if s.Completed.Data != nil {
		s.Completed = s.Completed.Range(from, to)
	}
	if s.Context.Data != nil {
		s.Context = s.Context.Range(from, to)
	}
	return s
}

// Data is what a model learns from.
type Data struct {
	Series []Series
	// Validation, if not empty, chooses the weights, and all of Series trains them.
	Validation []Series
	// Masked, if not nil, marks the places of a standardised state that never have a
	// value. What [Series.Completed] holds there is learned like data.
	//
	// Deprecated: it is plumbing between sda's own packages.
	Masked []bool
	// Task, if not nil, takes the place of denoising, and of all the other fields.
	//
	// Deprecated: it is plumbing between sda's own packages.
	Task Task
	// Augment, if not nil, applies a random symmetry of the system in place to a
	// window [step, state...] in physical units.
	Augment func(window tensor.Dense, random *rand.Rand)
}

// Split returns the series that [Run] learns from and those that it holds out
// for validation. Unless those are given, they are the last tenth of the steps,
// and a window at least. Of many series, whole ones are held out.
func (d Data) Split(window int) (training, validation []Series) {
	if len(d.Validation) > 0 {
		return d.Series, d.Validation
	}
	total, even := 0, true
	for _, s := range d.Series {
		total, even = total+s.length(), even && s.length() == d.Series[0].length()
	}
	if whole := int(validationShare * float64(len(d.Series))); whole >= 1 && even {
		return d.Series[:len(d.Series)-whole], d.Series[len(d.Series)-whole:]
	}
	wanted := int(validationShare * float64(total))
	training = slices.Clone(d.Series)
	for held := 0; held < max(wanted, 1) && len(training) > 0; {
		last := training[len(training)-1]
		training = training[:len(training)-1]
		if cut := last.length() - max(window, wanted-held); cut >= window {
			training, last = append(training, last.Range(0, cut)), last.Range(cut, last.length())
		}
		if last.length() >= window {
			validation, held = slices.Insert(validation, 0, last), held+last.length()
		}
	}
	return training, validation
}

// batch is the examples of one step, as flat arrays.
type batch struct {
	windows []float32 // [example, step, x, y, variable], standardised
	weights []float32 // likewise: 0 where a gap was filled in, else 1
	known   []float32 // [example, step, input]: the known inputs, or the clock
}

// source draws windows uniformly from some series.
type source struct {
	model   *model.Model
	series  []Series
	ends    []int // the number of windows up to the end of each series
	augment func(tensor.Dense, *rand.Rand)
	// masked, if not nil, marks the places of a field that never have a value.
	// Their filling is learned like data, or nothing would restrain the network there.
	masked []bool
}

func newSource(m *model.Model, series []Series, augment func(tensor.Dense, *rand.Rand)) (source, error) {
	s, total := source{model: m, series: slices.Clone(series), augment: augment}, 0
	for i, one := range series {
		if len(one.States.Data) != one.length()*m.Layout.Size() || len(one.Context.Data) != one.length()*m.Context {
			return s, fmt.Errorf("series %d has states %v and known inputs %v, but the model has states %v and %d known inputs",
				i+1, one.States.Shape, one.Context.Shape, m.Layout.Shape(), m.Context)
		}
		if one.Completed.Data != nil && len(one.Completed.Data) != len(one.States.Data) {
			return s, fmt.Errorf("series %d has states %v, but completed states %v", i+1, one.States.Shape, one.Completed.Shape)
		}
		if clock := m.Clock(); clock.Data != nil && one.length() > clock.Shape[0] {
			return s, fmt.Errorf("series %d has %d steps, but the model knows runs of at most %d", i+1, one.length(), clock.Shape[0])
		}
		total += max(0, one.length()-m.Window+1)
		s.ends = append(s.ends, total)
	}
	if total == 0 {
		return s, fmt.Errorf("too little data: training and validation each need a run of %d steps, the model's window", m.Window)
	}
	return s, nil
}

func (s source) draw(examples int, random *rand.Rand) batch {
	m := s.model
	size := m.Layout.Size()
	b := batch{windows: make([]float32, examples*m.Window*size), weights: make([]float32, examples*m.Window*size)}
	window := tensor.Zeros(append([]int{m.Window}, m.Layout.Shape()...)...)
	for example := range examples {
		pick := random.IntN(s.ends[len(s.ends)-1])
		i := sort.SearchInts(s.ends, pick+1)
		start := s.ends[i] - 1 - pick
		segment := s.series[i].Range(start, start+m.Window)
		copy(window.Data, segment.States.Data)
		if s.augment != nil {
			s.augment(window, random)
		}
		from, to := example*m.Window*size, (example+1)*m.Window*size
		for step := range m.Window {
			m.Standardise(b.windows[from+step*size:], window.At(step).Data, segment.Context.Data[step*m.Context:(step+1)*m.Context])
		}
		for j, v := range b.windows[from:to] {
			if !vector.IsGap(v) || s.masked != nil && s.masked[j%size] {
				b.weights[from+j] = 1
			}
		}
		if segment.Completed.Data != nil && s.augment == nil {
			copy(b.windows[from:to], segment.Completed.Data)
		} else {
			carryForward(b.windows[from:to], size)
		}
		b.known = append(b.known, segment.Context.Data...)
		if clock := m.Clock(); clock.Data != nil {
			b.known = append(b.known, clock.Range(start, start+m.Window).Data...)
		}
	}
	return b
}
