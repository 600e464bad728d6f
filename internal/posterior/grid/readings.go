package grid

import (
	"math"

	"sda/engine/model"
	"sda/engine/observe"
	"sda/engine/tensor"
	"sda/internal/randomfield"
)

// suits reports whether a [Drawer] can take a model and a set of observations: each must be
// linear in the field, of one variable at one step, and have a Gaussian error.
func suits(m *model.Model, set *observe.Set) bool {
	g, _ := m.RandomField()
	cells := int32(m.Layout.Cells())
	for i := range set.Len() {
		row := set.Operator.Row(i)
		if set.Response[i] != observe.Linear || !set.IsGaussian(i) {
			return false
		}
		layer, total := row[0].Column/cells, 0.0
		for _, e := range row {
			if e.Column/cells != layer {
				return false
			}
			total += float64(e.Weight)
		}
		if len(row) > 1 && !g.FitsATile(row) || !passesLink(m, int(layer)%g.Variables, len(row), total) {
			return false
		}
	}
	return true
}

// passesLink reports whether undoing a variable's link on a combination of so many
// cells is much the same as undoing it on each of them.
func passesLink(m *model.Model, v, cells int, totalWeight float64) bool {
	const interpolated, nearlyStraight = 4, 0.05
	if !m.IsLinked(v) {
		return true
	}
	if math.Abs(totalWeight-1) > 1e-4 {
		return false
	}
	if cells <= interpolated {
		return true
	}
	// Over two deviations to either side, the link's bend is compared with its rise.
	low, middle, high := m.Link(v, m.Mean[v]-2*m.Std[v]), m.Link(v, m.Mean[v]), m.Link(v, m.Mean[v]+2*m.Std[v])
	return math.Abs(low+high-2*middle) < nearlyStraight*(high-low)
}

// readings is a set of observations restated as readings of the field.
type readings struct {
	// value and std have an entry for each observation.
	value, std []float32
	// byStep lists the observations of each step.
	byStep [][]int32
}

// standardise sets the run's readings.
func (r *run) standardise() {
	m, set, size := r.Model, r.Observations, r.gaussian.Size()
	r.readings = readings{make([]float32, set.Len()), make([]float32, set.Len()), make([][]int32, set.Length)}
	for i := range set.Len() {
		if step := int(set.Operator.Row(i)[0].Column) / size; !math.IsInf(set.Std[i], 1) {
			r.byStep[step] = append(r.byStep[step], int32(i))
		}
	}
	trend := make([]float32, size)
	for step, rows := range r.byStep {
		gains := r.climate.At(trend, r.known(step))
		for _, i := range rows {
			row := set.Operator.Row(int(i))
			v := int(row[0].Column) % size / m.Layout.Cells()
			y, std := m.UnlinkReading(v, set.Value[i], set.Std[i])
			for _, e := range row {
				y -= float64(e.Weight) * (m.Mean[v] + m.Std[v]*float64(trend[int(e.Column)-step*size]))
			}
			unit := m.Std[v] * float64(gains[v])
			r.value[i], r.std[i] = float32(y/unit), float32(min(std/unit, 1e6))
		}
	}
}

// within returns the readings that lie wholly in a box.
func (r *run) within(b randomfield.Box) *randomfield.Readings {
	inside := r.gaussian.NewReadings(b)
	var entries []tensor.Entry
	for _, rows := range r.byStep[b.From[0]-r.Steps.From:][:b.Size[0]] {
		for _, i := range rows {
			row := r.Observations.Operator.Row(int(i))
			entries = entries[:0]
			for _, e := range row {
				if at, ok := r.gaussian.Within(b, r.Steps.From, int(e.Column)); ok {
					entries = append(entries, tensor.Entry{Column: int32(at), Weight: e.Weight})
				}
			}
			if len(entries) == len(row) {
				inside.Add(r.value[i], r.std[i], entries...)
			}
		}
	}
	return inside
}

// tighten draws the members closer to each reading that is more exact than the solver's
// least noise, by moving the cells that it reads.
func (r *run) tighten() {
	for _, rows := range r.byStep {
		for _, i := range rows {
			if r.std[i] < randomfield.LeastNoise {
				r.tightenTo(r.Observations.Operator.Row(int(i)), r.value[i], 1-r.std[i]/randomfield.LeastNoise)
			}
		}
	}
}

func (r *run) tightenTo(row []tensor.Entry, value, share float32) {
	var squares float32
	for _, e := range row {
		if r.slots[e.Column] < 0 {
			return
		}
		squares += e.Weight * e.Weight
	}
	for member := range r.Members {
		x, misfit := r.members.Data[member*r.members.Shape[1]:], value
		for _, e := range row {
			misfit -= e.Weight * x[r.slots[e.Column]]
		}
		for _, e := range row {
			x[r.slots[e.Column]] += share * misfit * e.Weight / squares
		}
	}
}
