package grid

import (
	"math"
	"slices"

	"sda/engine/state"
	"sda/internal/data/calendar"
)

// Files is what a model remembers of the NetCDF files or Zarr stores that it was
// trained on, besides the axes of its grid.
type Files struct {
	// Fields are the files' variables, in the order of the model's.
	Fields []Field `json:"fields"`
	// Helpers names the files' variables that were brought from another grid or step.
	// Theirs are the model's variables that follow those of the fields.
	Helpers []string `json:"helpers,omitempty"`
	// Mesh is nil unless the grid has two-dimensional coordinates.
	Mesh *Mesh `json:"mesh,omitempty"`
	// Seam is the cell along the files' x with which the model's grid begins: see [Axis.Seam].
	Seam int `json:"seam,omitempty"`
	// Span is nil unless the files say which time a step stands for.
	Span *Span `json:"span,omitempty"`
	// Quality is the worst quality that was accepted, if the user chose one.
	Quality string `json:"quality,omitempty"`
	// Spreads has one entry for each of the model's variables.
	Spreads []Spread `json:"spreads,omitempty"`
	// Header is the files' attributes and coordinates, for results to carry: a
	// classic NetCDF file without records, compressed with gzip.
	Header []byte `json:"header,omitempty"`
}

// Field is a variable of the files. Each combination of the cells of its layers,
// such as its depths or its stations, is a variable of the model.
type Field struct {
	Name string `json:"name"`
	// Standard is its name in the CF conventions, if the files give one.
	Standard string `json:"standard,omitempty"`
	Layers   []Axis `json:"layers,omitempty"`
	// Empty lists, in order, the combinations that had no value and are not variables of the model.
	Empty []int `json:"empty,omitempty"`
}

// Len returns the number of the model's variables that the field has.
func (f Field) Len() int { return f.Combinations() - len(f.Empty) }

// Variables returns the model's variable for each combination, given the first, or -1 if it is empty.
func (f Field) Variables(first int) []int {
	variables, empty := make([]int, f.Combinations()), f.Empty
	for i := range variables {
		if len(empty) > 0 && empty[0] == i {
			variables[i], empty = -1, empty[1:]
			continue
		}
		variables[i] = first
		first++
	}
	return variables
}

// WithoutEmpty returns the field with only its levels that are variables, if it has one axis of them.
func (f Field) WithoutEmpty() Field {
	at := slices.IndexFunc(f.Layers, func(a Axis) bool { return a.Len() == f.Combinations() })
	if at >= 0 && len(f.Empty) > 0 {
		kept := slices.DeleteFunc(Count(f.Combinations()), func(i int) bool { return slices.Contains(f.Empty, i) })
		f.Layers, f.Empty = slices.Clone(f.Layers), nil
		f.Layers[at] = f.Layers[at].Pick(kept)
	}
	return f
}

// Combinations returns the number of combinations of the cells of the layers.
func (f Field) Combinations() int {
	n := 1
	for _, layer := range f.Layers {
		n = min(n*layer.Len(), math.MaxInt32)
	}
	return n
}

// Find returns a field, and the index of the first of its variables among the model's.
func (f *Files) Find(name string) (field Field, first int, ok bool) {
	if f == nil {
		return Field{}, 0, false
	}
	for _, field := range f.Fields {
		if field.Name == name {
			return field, first, true
		}
		first += field.Len()
	}
	return Field{}, 0, false
}

// Fits reports whether f could describe a model of this layout, which may have
// further variables after the files', such as the sine of a direction.
func (f *Files) Fits(layout state.Layout) bool {
	nx, ny := layout.Extent()
	variables := 0
	for _, field := range f.Fields {
		if slices.ContainsFunc(field.Layers, func(a Axis) bool {
			return a.Len() == 0 || len(a.Values) > 0 && len(a.Labels) > 0 && len(a.Values) != len(a.Labels)
		}) {
			return false
		}
		for i, empty := range field.Empty {
			if empty < 0 || empty >= field.Combinations() || i > 0 && empty <= field.Empty[i-1] || field.Len() == 0 {
				return false
			}
		}
		variables += field.Len()
	}
	m := f.Mesh
	return variables <= len(layout.Variables) && (len(f.Spreads) == 0 || len(f.Spreads) == variables) && f.Seam >= 0 && f.Seam < nx &&
		(m == nil || m.NX == nx && m.NY == ny && len(m.Lon) == nx*ny && len(m.Lat) == nx*ny)
}

// Spread is how a variable's values varied in training.
type Spread struct {
	Low  float64 `json:"low"`
	High float64 `json:"high"`
	// Subgrid is the deviation to expect between the value at a point and what the
	// cells around it give: the error of representativeness.
	Subgrid float64 `json:"subgrid,omitempty"`
}

// Rejects reports whether a value is too far from the training values to be a
// measurement of the same thing in the same units.
func (s Spread) Rejects(v float64) bool {
	width, beyond := s.High-s.Low, max(s.Low-v, v-s.High)
	// Rain and the like have long upper tails, but nothing below zero.
	if v > s.High && s.Low >= 0 && s.Low < width/10 && !IsMarker(v) {
		return beyond > 20*width && width > 0
	}
	return width > 0 && beyond > 3*width || v < 0 && IsMarker(v) && (beyond > width/2 || s.Low >= 0)
}

// IsMarker reports whether a number is one of those that people put in place of a missing value.
func IsMarker(v float64) bool {
	switch float32(v) {
	case -99, -99.9, -99.99:
		return true
	}
	switch float32(math.Abs(v)) {
	case 999, 999.9, 999.99, 9999, 9999.9, 9999.99, 99999, 999999, 32767, 32768, 65535, 1e10, 1e15, 1e20:
		return true
	}
	return false
}

// Span says which stretch of time a step stands for, as a mean over it does.
type Span struct {
	// Lead is the share of the stretch that lies before the step's own time: 0 if
	// that is its start, 0.5 for its middle and 1 for its end.
	Lead float64 `json:"lead"`
}

// StepOf returns the step whose stretch holds a time. If s is nil, that is the nearest step.
func (s *Span) StepOf(t calendar.Timeline, time float64) int {
	if s == nil || t.Unit == calendar.Months && t.Step == 1 {
		return t.Nearest(time)
	}
	// Nearest is at most one step off.
	step := t.Nearest(time) + 1
	for tries := 0; tries < 2 && time < s.Start(t, step)-1e-3; tries++ {
		step--
	}
	return step
}

// Start returns the time at which a step's stretch begins, and that of the step before ends.
func (s *Span) Start(t calendar.Timeline, step int) float64 {
	if t.Unit != calendar.Months {
		return t.At(step) - s.Lead*t.Step
	}
	d := t.Calendar.Date(t.At(step))
	months := d.Year*12 + d.Month - 1 - int(min(s.Lead*t.Step+1e-3, t.Step-1))
	return t.Calendar.Instant(calendar.Date{Year: months / 12, Month: months%12 + 1, Day: 1})
}

// Stamps are the times and bounds that gridded files gave to the steps of a
// timeline, which need not be quite regular. Results are given the same.
type Stamps struct {
	// Times has one entry a step, and Bounds is empty or has too. NaN marks a step that no file has.
	Times  []float64
	Bounds [][2]float64
}
