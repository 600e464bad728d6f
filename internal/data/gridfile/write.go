package gridfile

import (
	"math"
	"slices"
	"strings"

	"sda/internal/data/record"
	"sda/internal/data/unit"
	"sda/internal/format/labelled"
)

// keptOrderValues is the most that a variable may hold and still be written with
// time after its other dimensions, which takes a pass over the steps for each part of it.
const keptOrderValues = 1 << 24

// A writer gives the joined files as one, whose values it reads as they are asked for.
type writer struct {
	*reader
	// rows lists the steps that are written.
	rows   []int
	time   labelled.Dimension
	isZarr bool
}

func (r *Record) writer() *writer {
	w := &writer{reader: r.reader()}
	skipped := r.Skipped
	for step := 0; step < len(r.steps); step++ {
		if len(skipped) > 0 && step == skipped[0][0] {
			step, skipped = skipped[0][1], skipped[1:]
		}
		w.rows = append(w.rows, step)
	}
	w.time = labelled.Dimension{Name: r.timeName(), Length: len(w.rows), Unlimited: true}
	return w
}

// Filled returns the files as one, with the fields' gaps filled and their bands
// beside them. It reads the files again as its values are asked for, and must be closed.
func (r *Record) Filled(fills record.Fills, isZarr bool) (*labelled.File, error) {
	w := r.writer()
	w.isZarr = isZarr
	filler, err := newFiller(w, fills)
	if err != nil {
		return nil, err
	}
	history := strings.TrimSpace(r.attributes().Get("history").Text() + "\nsda fill: gaps filled; NAME_filled marks them")
	out := &labelled.File{Format: r.header.format, Attributes: r.attributes().With(labelled.Text("history", history)), Groups: r.header.groups, Closer: w, Variables: w.timeVariables()}
	var added []labelled.Variable
	for _, c := range r.columns {
		if f := r.field(c.Name); f != nil {
			five := filler.variables(f)
			out.Variables, added = append(out.Variables, five[0]), append(added, five[1:]...)
		} else if !slices.ContainsFunc(out.Variables, func(v labelled.Variable) bool { return v.Name == c.Name }) {
			out.Variables = append(out.Variables, w.copied(c))
		}
	}
	out.Variables = slices.DeleteFunc(out.Variables, func(v labelled.Variable) bool {
		return slices.ContainsFunc(added, func(other labelled.Variable) bool { return other.Name == v.Name })
	})
	out.Variables = append(out.Variables, added...)
	return out, nil
}

// Close implements [io.Closer].
func (w *writer) Close() error {
	w.close()
	return nil
}

func (c *column) written() []labelled.Dimension {
	var dimensions []labelled.Dimension
	for _, a := range c.axes {
		dimensions = append(dimensions, labelled.Dimension{Name: a.Name, Length: a.length})
	}
	return dimensions
}

// variable returns a variable over a column's dimensions, whose values at each step come from slab.
func (w *writer) variable(c *column, v labelled.Variable, slab func(step int) (labelled.Values, error)) labelled.Variable {
	v.Dimensions, v.Chunk = c.written(), nil
	at := -1
	if c.isOnTimeline {
		if at = max(c.timeAt, 0); c.size()*len(w.rows) > keptOrderValues {
			at = 0
		}
		v.Dimensions = slices.Insert(v.Dimensions, at, w.time)
	}
	v.Source = func(start, count []int) (labelled.Values, error) {
		values := labelled.Make(v.Type, labelled.Size(count))
		whole, first, rows := labelled.Box{Start: make([]int, len(start)), Count: v.Shape()}, 0, 1
		if at >= 0 {
			whole.Count[at], first, rows = 1, start[at], count[at]
		}
		for row := first; row < first+rows; row++ {
			if at >= 0 {
				whole.Start[at] = row
				w.moveTo(w.rows[row])
			}
			part, err := slab(w.rows[row])
			if err != nil {
				return values, err
			}
			labelled.Copy(values, labelled.Box{Start: start, Count: count}, part, whole)
		}
		return values, nil
	}
	return v
}

// copied returns a column that is not filled. Where times were averaged, it has the first of each step.
func (w *writer) copied(c *column) labelled.Variable {
	momentOf := func(step int) *moment { return append(slices.Clone(w.steps[step]), nil)[0] }
	switch {
	case len(c.axes) == 1 && c.axes[0].isExtended && c.Name == c.axes[0].Name && c.axes[0].Values != nil:
		v := unpacked(c)
		return labelled.NewVariable(c.Name, c.written(), labelled.Of(v.Type, c.axes[0].Values), v.Attributes...)
	case w.followsTime(c):
		return w.interpolated(c)
	case c.Type.IsNumeric() && (!w.canCopy(c) || lacksMark(c.Variable) && w.hasHoles(c)):
		v := unpacked(c)
		return w.variable(c, v, func(step int) (labelled.Values, error) {
			numbers, err := w.numbers(c, momentOf(step), true, nil)
			return labelled.Of(v.Type, numbers), err
		})
	}
	v, gap := c.Variable, gapOf(c.Variable)
	if w.hasHoles(c) {
		v = withGap(v)
	}
	if w.isChanged(c) {
		v.Attributes = v.Attributes.Without("actual_range")
	}
	return w.variable(c, v, func(step int) (labelled.Values, error) {
		// A coordinate that the files repeat at each time holds for the steps that they lack.
		for c.isCoordinate && c.mesh != nil && len(w.steps[step]) == 0 {
			step--
		}
		return w.stored(c, momentOf(step), gap)
	})
}

// followsTime reports whether a column is a second coordinate of time, such as a forecast's lead, that some steps lack.
func (w *writer) followsTime(c *column) bool {
	isClock := c.Name == w.time.Name || textOf(c.Variable, "standard_name") == "forecast_period"
	return isClock && c.isOnTimeline && len(c.axes) == 0 && c.Type.IsNumeric() && !w.isAveraged && w.hasHoles(c)
}

// interpolated returns a coordinate of time, which goes on evenly through the steps that no file has.
func (w *writer) interpolated(c *column) labelled.Variable {
	v := unpacked(c)
	return w.variable(c, v, func(step int) (labelled.Values, error) {
		before, after := step, step
		for len(w.steps[before]) == 0 { // The first and the last step have a moment.
			before--
		}
		for len(w.steps[after]) == 0 {
			after++
		}
		from, err := w.numbers(c, w.steps[before][0], true, nil)
		if err != nil {
			return labelled.Values{}, err
		}
		to, err := w.numbers(c, w.steps[after][0], true, nil)
		if err != nil {
			return labelled.Values{}, err
		}
		return labelled.Of(v.Type, []float64{from[0] + (to[0]-from[0])*float64(step-before)/float64(max(1, after-before))}), nil
	})
}

// canCopy reports whether a column's stored numbers will mean in the output what they did in each file.
// Zarr's attributes have no type, so other programs unpack its numbers in double precision.
func (w *writer) canCopy(c *column) bool {
	wouldDiffer := w.isZarr && c.Attributes.Has("scale_factor") && packingOf(c.Variable).isSingle
	return c.isUniform() && !wouldDiffer
}

// isChanged reports whether a column has other values than its first file's.
func (w *writer) isChanged(c *column) bool {
	return c.isOnTimeline && (len(c.sources) > 1 || w.options.Period != "") || slices.ContainsFunc(c.axes, func(a *axis) bool { return a.isCut || a.isExtended })
}

// hasHoles reports whether there are steps or cells for which no file has a column.
func (w *writer) hasHoles(c *column) bool {
	for _, a := range c.axes {
		for _, cells := range a.links {
			if slices.Contains(cells, -1) && (c.isOnTimeline || a.isExtended) {
				return true
			}
		}
	}
	return c.isOnTimeline && slices.ContainsFunc(w.rows, func(step int) bool { return len(w.steps[step]) == 0 || len(w.recordsOf(c, w.steps[step][0])) == 0 })
}

// gapOf returns the stored number that marks a gap.
func gapOf(v labelled.Variable) float64 {
	if v.Attributes.Get("_FillValue").Type.IsNumeric() || v.Attributes.Get("missing_value").Type.IsNumeric() {
		return append(packingOf(v).missing, math.NaN())[0]
	}
	return unwritten(v.Type)
}

// lacksMark reports whether a variable has no number that can mark a gap, as any might be a value.
// NetCDF reserves one for gaps in the wider types, but not in bytes.
func lacksMark(v labelled.Variable) bool {
	p, mark := packingOf(v), gapOf(v)
	codes := numbersOf(v, "flag_values")
	isUnlisted := len(codes) > 0 && !v.Attributes.Has("flag_masks") && !hasCodes(v) && !slices.Contains(codes, mark)
	return v.Type.IsNumeric() && !p.isMissing(mark) && p.isValid(mark) && !isUnlisted
}

// withGap makes sure that a variable declares its mark for a gap.
func withGap(v labelled.Variable) labelled.Variable {
	if v.Type.IsNumeric() && len(v.Attributes.Get("_FillValue").Floats()) == 0 {
		v.Attributes = v.Attributes.With(labelled.Numbers("_FillValue", v.Type, gapOf(v)))
		if other := v.Attributes.Get("missing_value").Floats(); len(other) == 1 && packingOf(v).wrap != 0 {
			v.Attributes = v.Attributes.Without("missing_value") // xarray would see two marks, one with a sign.
		}
	}
	return v
}

// unpacked describes a column as floating-point numbers, in single precision if that loses nothing.
func unpacked(c *column) labelled.Variable {
	v := labelled.Variable{Name: c.Name, Type: labelled.Float32, Attributes: c.Attributes.Without(packingAttributes...)}
	if hasCodes(c.Variable) {
		v.Attributes = v.Attributes.Without("flag_values", "flag_meanings")
	}
	for _, s := range c.sources {
		if !s.packing.isSingle || s.toColumn != unit.Same() && hasDates(textOf(c.Variable, "units")) {
			v.Type = labelled.Float64
		}
	}
	v.Attributes = v.Attributes.With(labelled.Numbers("_FillValue", v.Type, math.NaN()))
	return v
}
