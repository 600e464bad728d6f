package gridfile

import (
	"fmt"
	"math"
	"slices"

	"sda/internal/data/grid"
	"sda/internal/data/record"
	"sda/internal/format/labelled"
)

// A filler writes the fields with their fills.
type filler struct {
	*writer
	fills record.Fills
	// current holds the fills of one step, and index has for each place its fill among them, plus 1.
	step    int
	current []record.Fill
	index   []int32
	forms   map[*field]*form
}

// form is how a filled field is stored.
type form struct {
	packing packing
	// isKept says that the files' own type and packing hold every fill.
	isKept bool
	// low and high are the valid range, widened to hold every fill and every file's values.
	low, high float64
	// values spans the measured values and the fills, in the field's units.
	values grid.Spread
	// quantum is the precision of the values, or 0; origin is a value that has it.
	quantum, origin float64
	// output is the packing that is written, and gap its mark for a gap.
	output packing
	gap    float64
	// step and slabs are the last step that was made, for the field and its four companions.
	step  int
	slabs [5]labelled.Values
}

// newFiller goes through the fills once, to see what can hold them.
func newFiller(w *writer, fills record.Fills) (*filler, error) {
	fl := &filler{writer: w, fills: fills, step: -1, index: make([]int32, w.Layout.Size()), forms: map[*field]*form{}}
	owners := make([]*field, len(w.Layout.Variables))
	cells := w.Layout.Cells()
	for _, f := range w.fields {
		s := &form{packing: packingOf(f.Variable), isKept: w.canCopy(f.column) && !w.isAveraged, values: f.extremes, step: -1}
		s.low, s.high = s.packing.low, s.packing.high
		if s.isKept && !f.Type.IsFloat() {
			s.quantum, s.origin = math.Abs(s.packing.scale), s.packing.offset
		} else if f.decimals >= 0 {
			s.quantum = math.Pow10(-f.decimals)
		}
		for _, source := range f.sources {
			s.low, s.high = min(s.low, source.packing.low), max(s.high, source.packing.high)
		}
		fl.forms[f] = s
		for _, place := range f.places {
			if place >= 0 {
				owners[int(place)/cells] = f
			}
		}
	}
	for _, step := range w.rows {
		if err := fl.fetch(step); err != nil {
			return nil, err
		}
		for _, fill := range fl.current {
			if f := owners[fill.Place/cells]; f != nil {
				fl.forms[f].admit(f, fill)
			}
		}
	}
	return fl, nil
}

func (s *form) admit(f *field, fill record.Fill) {
	for _, v := range s.round(f, fill) {
		stored, fits := s.packing.pack(v)
		s.values.Low, s.values.High = min(s.values.Low, v), max(s.values.High, v)
		s.isKept, s.low, s.high = s.isKept && fits, min(s.low, s.packing.unsigned(stored)), max(s.high, s.packing.unsigned(stored))
	}
}

// round returns a fill's mean, low, median and high in the field's units and
// precision. A band whose ends would round to one number is rounded outwards.
func (s *form) round(f *field, fill record.Fill) [4]float64 {
	values := [4]float64{f.toModel.Undo(fill.Mean), f.toModel.Undo(fill.Low), f.toModel.Undo(fill.Median), f.toModel.Undo(fill.High)}
	if s.quantum == 0 {
		return values
	}
	low, high := (values[1]-s.origin)/s.quantum, (values[3]-s.origin)/s.quantum
	for i, v := range values {
		values[i] = math.Round((v - s.origin) / s.quantum)
	}
	if values[1] == values[3] && low < high {
		// The margin keeps an end that lies on a bound from stepping over it.
		values[1], values[3] = min(values[1], math.Floor(low+1e-3)), max(values[3], math.Ceil(high-1e-3))
	}
	for i, v := range values {
		values[i] = v/(1/s.quantum) + s.origin
	}
	return values
}

func (fl *filler) fetch(step int) (err error) {
	if step == fl.step {
		return nil
	}
	clear(fl.index)
	if fl.current, err = fl.fills(step); err != nil {
		fl.step = -1
		return err
	}
	for i, fill := range fl.current {
		if fill.Place < 0 || fill.Place >= len(fl.index) || !(math.Abs(fill.Mean)+math.Abs(fill.Low)+math.Abs(fill.Median)+math.Abs(fill.High) < 1e30) {
			return fmt.Errorf("the fill of value %d at %s is not a finite number within the record", fill.Place, fl.Timeline.Label(step))
		}
		fl.index[fill.Place] = int32(i + 1)
	}
	fl.step = step
	return nil
}

// settle decides how a field is written, and returns its description.
func (fl *filler) settle(f *field) labelled.Variable {
	s := fl.forms[f]
	main, isMarked := s.marked(f.Variable)
	s.isKept = s.isKept && isMarked
	main.Attributes = main.Attributes.Without("actual_range")
	if s.low != s.packing.low || s.high != s.packing.high || f.hasWrongRange {
		main.Attributes = s.widened(main, f.hasWrongRange)
	}
	if !s.isKept {
		main = unpacked(f.column)
		if hasCodes(f.Variable) && fl.keepsCodes(f) {
			main = s.withCodes(f, main)
		}
	}
	main.Attributes = fl.relabelled(f, main.Attributes)
	s.output, s.gap = packingOf(main), gapOf(main)
	return main
}

// marked returns a field with a mark for its gaps that no value has, if its type has such a number.
func (s *form) marked(v labelled.Variable) (labelled.Variable, bool) {
	if s.packing.isMissing(gapOf(v)) {
		return withGap(v), true
	}
	low, _ := s.packing.pack(s.values.Low)
	high, _ := s.packing.pack(s.values.High)
	low, high = s.packing.unsigned(low), s.packing.unsigned(high)
	for _, mark := range []float64{s.packing.unsigned(gapOf(v)), s.packing.end - 1, s.packing.least} {
		if mark < min(low, high) || mark > max(low, high) {
			stored, _ := s.packing.pack(s.packing.unpack(mark))
			v.Attributes = v.Attributes.With(labelled.Numbers("_FillValue", v.Type, stored))
			return v, true
		}
	}
	return v, false
}

// variables returns a field, its three quantiles and its mark.
func (fl *filler) variables(f *field) []labelled.Variable {
	s, main := fl.forms[f], fl.settle(f)
	variables := []labelled.Variable{main}
	for i, what := range []string{"5% quantile", "median", "95% quantile"} {
		v := labelled.Variable{Name: f.Name + record.Suffixes[i], Type: main.Type, Attributes: labelled.Attributes{labelled.Text("long_name", what+" of "+f.Name)}}
		v.Attributes = append(v.Attributes, only(main.Attributes, "units scale_factor add_offset _fillvalue _unsigned coordinates grid_mapping")...)
		variables = append(variables, v)
	}
	variables = append(variables, labelled.Variable{Name: f.Name + record.Suffixes[3], Type: labelled.Int8, Attributes: append(labelled.Attributes{
		labelled.Text("long_name", "whether "+f.Name+" was filled"), labelled.Numbers("flag_values", labelled.Int8, 0, 1), labelled.Text("flag_meanings", "not_filled filled"),
	}, only(main.Attributes, "coordinates grid_mapping")...)})
	for i, v := range variables {
		variables[i] = fl.variable(f.column, v, func(step int) (labelled.Values, error) {
			err := fl.makeSlabs(f, step)
			return s.slabs[i], err
		})
	}
	return variables
}

// widened returns a variable's attributes with the wider valid range, or without one if that cannot be stated.
func (s *form) widened(v labelled.Variable, isWrong bool) labelled.Attributes {
	attributes := v.Attributes
	for name, numbers := range map[string][]float64{"valid_min": {s.low}, "valid_max": {s.high}, "valid_range": {s.low, s.high}} {
		wider := labelled.Numbers(name, v.Type, numbers...)
		if !isWrong && attributes.Get(name).Type == v.Type && slices.Equal(wider.Floats(), numbers) && !math.IsInf(numbers[0]+numbers[len(numbers)-1], 0) {
			attributes = attributes.With(wider)
		} else {
			attributes = attributes.Without(name)
		}
	}
	return attributes
}

func only(attributes labelled.Attributes, names string) (kept labelled.Attributes) {
	for _, a := range attributes {
		if isAmong(a.Name, names) {
			kept = append(kept, a)
		}
	}
	return kept
}

// makeSlabs makes those of a step. A measured value is its own quantiles.
func (fl *filler) makeSlabs(f *field, step int) error {
	s := fl.forms[f]
	if s.step == step {
		return nil
	}
	measured, err := fl.measured(f, step, !s.isKept, nil, nil)
	if err == nil {
		err = fl.fetch(step)
	}
	if err != nil {
		return err
	}
	store := func(value float64) float64 {
		if math.IsNaN(value) {
			return s.gap
		}
		stored, _ := s.output.pack(value) // newFiller has seen that it fits.
		return stored
	}
	s.slabs[0], s.slabs[4] = labelled.Make(s.output.kind, len(measured)), labelled.Make(labelled.Int8, len(measured))
	for i, value := range measured {
		s.slabs[0].SetFloat(i, store(value))
	}
	for i := 1; i < 4; i++ {
		s.slabs[i] = s.slabs[0].Repeat(1)
	}
	for i, place := range f.places {
		if place < 0 || fl.index[place] == 0 {
			continue
		}
		for k, value := range s.round(f, fl.current[fl.index[place]-1]) {
			s.slabs[k].SetFloat(i, store(value))
		}
		s.slabs[4].Bytes[i] = 1
	}
	s.step = step
	return fl.restoreCodes(f, step, s.slabs[0])
}
