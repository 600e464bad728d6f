// Package obsfile reads and writes observations.
//
// An observation file is one of two kinds of table. A list has a row for each
// observation:
//
//	step,variable,value,std
//	0,a,-4.1,0.4
//
// with the optional columns x, y, size, steps, minus and so on for the other
// fields of [observe.Row]. A series has a row for each time and a column for
// each variable, like the table that the model was trained on; its empty cells
// are the unknowns.
package obsfile

import (
	"encoding/json"
	"fmt"
	"math"
	"slices"

	"sda/engine/observe"
	"sda/engine/state"
	"sda/engine/tensor"
	"sda/internal/advice"
	"sda/internal/data/calendar"
	"sda/internal/data/grid"
	"sda/internal/data/series"
	"sda/internal/format/table"
	"sda/internal/limits"
)

// Options describes the model that is observed, and settles what a file leaves open.
type Options struct {
	Layout state.Layout
	// Source is the model's description of its training data, if it has one.
	Source json.RawMessage
	// IsParameter, if not nil, tells the variables that have one value at all steps and cells. Their rows need name neither.
	IsParameter func(variable int) bool
	// Std is empty, or the noise of each variable where the file gives none.
	Std []float64
	// StdIsDefault says that nobody asked for Std. A list, which has a column for
	// its noise, must then fill it.
	StdIsDefault bool
	// IsPattern says that only the places and the noise matter, so that a list may come without any values.
	IsPattern bool
	// Start, if not empty, is the date of step 0 where the file gives none.
	Start string
	// Period, if not nil, keeps only the stations' readings from one instant up to another.
	Period *[2]float64
	Table  table.Options
	Series series.Options
}

// File holds observations and the timeline of their steps.
type File struct {
	Rows []observe.Row
	// Length is the number of steps of a series, and 0 for a list.
	Length   int
	Timeline calendar.Timeline
	Source   series.Source
	// Stamps, if not nil, has the times that gridded files gave to the steps.
	Stamps *grid.Stamps
	// Frame is the layout of a wide series, and nil for a list or a long one.
	Frame *series.Frame
	// UsedStd reports whether some row took its noise from the options.
	UsedStd bool
	// Notes tells the user what was assumed.
	Notes []string
}

// Blank returns a file without rows. Unless the options say otherwise, its
// steps follow on from the model's training data.
func Blank(o Options) (*File, error) {
	source, err := series.DecodeSource(o.Source, o.Layout)
	if err != nil {
		return nil, err
	}
	f := &File{Source: source, Timeline: source.Next}
	if o.Start == "" {
		return f, nil
	}
	if !f.Timeline.Dated() {
		return nil, fmt.Errorf("%s needs a model that was trained on dated data", advice.Setting("start", o.Start))
	}
	dates, err := f.Timeline.Calendar.ParseColumn([]string{o.Start}, o.Series.Order)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", advice.Setting("start"), err)
	}
	f.Timeline.Start = f.Timeline.Calendar.Instant(dates[0])
	return f, nil
}

// Read reads a text file of either kind.
func Read(name string, data []byte, o Options) (*File, error) {
	t, err := table.Read(name, data, o.TableOptions())
	if err != nil {
		return nil, err
	}
	return FromTable(t, o)
}

// TableOptions returns the options with which to read a table for [FromTable].
func (o Options) TableOptions() table.Options {
	o.Table.Expected = slices.Concat([]string{"step", "variable", "value", "std", "lon", "lat", "longitude", "latitude"}, o.Layout.Variables)
	source, _ := series.DecodeSource(o.Source, o.Layout) // Blank reports a damaged source.
	return source.Reading.TableOptions(o.Table)
}

// FromTable reads a table of either kind.
func FromTable(t *table.Table, o Options) (*File, error) {
	f, err := Blank(o)
	if err != nil {
		return nil, err
	}
	hasVariables := t.Find(o.Layout.Variables...) >= 0 && len(o.Layout.Grid) == 0
	isList := t.Find("variable") >= 0 || !hasVariables && (len(o.Source) == 0 || len(o.Layout.Grid) > 0 || t.Find("std") >= 0)
	switch isLong := f.Source.Reading.IsLong(t) && t.Find("std") < 0; {
	case isList && !isLong:
		err = f.readList(t, o)
	case t.Len() > 0 || !hasVariables:
		err = f.readSeries(t, o)
	}
	return f, err
}

// Context returns the model's known inputs for a trajectory, [step, input], or
// the zero array if it takes none.
func (f *File) Context(length int) tensor.Dense { return f.Timeline.Context(f.Source.Cycles, length) }

func (f *File) readSeries(t *table.Table, o Options) (err error) {
	options := o.Series
	if len(o.Source) > 0 {
		if options, err = options.For(o.Layout, f.Source); err != nil {
			return err
		}
	} else if options.Variables, options.Earlier = o.Layout.Variables, (&series.Reading{}); !options.Snap && t.Find("step") >= 0 {
		options.Interval = calendar.Counting().Interval
	}
	frame, err := series.FromTable(t, options)
	if err != nil {
		return err
	}
	if f.Notes = slices.Concat(frame.Notes, frame.OtherUnits(o.Layout)); !frame.IsLong() {
		f.Frame = frame
	}
	if err := f.SetTimeline(t.Name, frame.Timeline, o); err != nil {
		return err
	}
	return f.ObserveFrame(frame, o)
}

// ObserveFrame adds a row for each value of a table that is measured or censored, and makes the table's length the file's.
func (f *File) ObserveFrame(frame *series.Frame, o Options) error {
	first, width := len(f.Rows), len(frame.Variables)
	values := frame.Values
	if len(frame.Censored) > 0 {
		values = tensor.Of(slices.Clone(values.Data), values.Shape...)
		for _, c := range frame.Censored {
			values.Data[c.Step*width+c.Place] = float32(c.Limit)
		}
	}
	if err := f.Observe(frame.Table.Name, values, frame.Place, o); err != nil {
		return err
	}
	variables, noise := map[string]int{}, f.noiseColumns(frame, o)
	for variable, name := range o.Layout.Variables {
		variables[name] = variable
	}
	// Both the rows and the censored values are in order of step, and then of variable.
	censored := frame.Censored
	for i := range f.Rows[first:] {
		r := &f.Rows[first+i]
		variable := variables[r.Variable]
		if r.Value = frame.Exact[r.Step*width+variable]; math.IsNaN(r.Value) {
			for censored[0].Step != r.Step || censored[0].Place != variable {
				censored = censored[1:]
			}
			if r.Value, r.Censored = censored[0].Limit, observe.Below; censored[0].Above {
				r.Censored = observe.Above
			}
		}
		if column := noise[variable]; column >= 0 {
			if std, ok := table.ParsePlain(frame.Cell(r.Step, column)); ok && std > 0 {
				r.Std = std
			}
		}
	}
	return nil
}

// noiseColumns returns each variable's column NAME_std, or -1. It counts unless it is a variable itself, or the user gave the noise.
func (f *File) noiseColumns(frame *series.Frame, o Options) []int {
	columns := slices.Repeat([]int{-1}, len(frame.Variables))
	var names []string
	for variable, name := range frame.Variables {
		if column := frame.Table.Find(name + "_std"); column >= 0 && o.StdIsDefault && !frame.IsLong() && frame.Columns[column].Role != series.Variable {
			columns[variable], names = column, append(names, frame.Table.Header[column])
		}
	}
	if len(names) > 0 {
		f.Notes = append(f.Notes, fmt.Sprintf("%s: the noise of values is read from %s", frame.Table.Name, series.Quote(names)))
	}
	return columns
}

// SetTimeline adopts a file's timeline. A model that knows the season needs
// dates, so for it a timeline without them leaves the steps where they were.
func (f *File) SetTimeline(name string, timeline calendar.Timeline, o Options) error {
	switch {
	case timeline.Dated() || !f.Timeline.Dated():
		f.Timeline = timeline
	case len(f.Source.Cycles) > 0 && o.Start == "":
		return fmt.Errorf("%s has no dates, and the model depends on the season or the time of day; add a column of dates, or use %s", name, advice.Setting("start", "DATE"))
	}
	return nil
}

// Observe adds a row for each value of [step, state...] that is neither NaN nor
// masked, and makes that array's length the file's.
func (f *File) Observe(name string, values tensor.Dense, place func(step int) string, o Options) error {
	f.Length = values.Shape[0]
	if err := limits.Range("the number of steps", f.Length, limits.Length); err != nil {
		return fmt.Errorf("%s: %w", name, err)
	}
	if len(o.Std) == 0 {
		return fmt.Errorf("%s gives no noise for its values; use %s", name, advice.Setting("std"))
	}
	_, ny := o.Layout.Extent()
	mask, cells := f.Source.Mask(o.Layout.Size()), o.Layout.Cells()
	count := 0
	for i, v := range values.Data {
		if !math.IsNaN(float64(v)) && !mask[i%len(mask)] {
			count++
		}
	}
	if len(f.Rows)+count > limits.Observations {
		return fmt.Errorf("%s is past the limit of %d observations", name, limits.Observations)
	}
	f.Rows = slices.Grow(f.Rows, count)
	for step := range f.Length {
		where := ""
		for i, v := range values.At(step).Data {
			if math.IsNaN(float64(v)) || mask[i] {
				continue
			}
			if where == "" {
				where = place(step)
			}
			f.Rows = append(f.Rows, observe.Row{
				Step: step, Variable: o.Layout.Variables[i/cells], X: i % cells / ny, Y: i % ny,
				Value: float64(v), Std: o.Std[i/cells], Place: where,
			})
		}
	}
	f.UsedStd = true
	return nil
}
