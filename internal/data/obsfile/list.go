package obsfile

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"sda/engine/observe"
	"sda/internal/advice"
	"sda/internal/data/calendar"
	"sda/internal/data/grid"
	"sda/internal/data/series"
	"sda/internal/format/table"
	"sda/internal/limits"
)

// list reads the columns of a list. It keeps the first error, after which it gives gaps.
type list struct {
	*table.Table
	err error
}

// numbers returns a column, which is all gaps if the table lacks it.
func (l *list) numbers(name string) []float64 { return l.column(l.Find(name)) }

// column is numbers for a column's index, which may be -1.
func (l *list) column(column int) []float64 {
	if column >= 0 && l.err == nil {
		var values []float64
		if values, l.err = l.Numbers(column); l.err == nil {
			return values
		}
	}
	return slices.Repeat([]float64{math.NaN()}, l.Len())
}

// wholes is numbers for a column of steps or cells.
func (l *list) wholes(name string) []float64 {
	values := l.numbers(name)
	for i, v := range values {
		if !math.IsNaN(v) && (v != math.Trunc(v) || math.Abs(v) > math.MaxInt32) {
			l.fail(i, "%s must be a whole number below 2^31, not %v", name, v)
		}
	}
	return values
}

// fractionalSteps is numbers for the column of steps.
func (l *list) fractionalSteps() []float64 {
	steps := l.numbers("step")
	for i, step := range steps {
		if math.Abs(step) >= math.MaxInt32 {
			l.fail(i, "step must be below 2^31, not %v", step)
		}
	}
	return steps
}

// splitStep returns the step before a time, and the fraction of a step that has passed since.
func splitStep(time float64) (step int, fraction float64) {
	// A step that was computed, such as 1.2/0.4, may miss the whole number by a rounding error.
	const rounding = 1e-6
	if nearest := math.Round(time); !(math.Abs(time-nearest) > rounding) {
		return whole(nearest), 0
	}
	return int(math.Floor(time)), time - math.Floor(time)
}

func (l *list) text(row, column int) string {
	if column < 0 {
		return ""
	}
	return l.Cell(row, column)
}

func (l *list) fail(row int, format string, args ...any) {
	if l.err == nil {
		l.err = fmt.Errorf("%s: %s", l.Place(row), fmt.Sprintf(format, args...))
	}
}

func (l *list) flag(row, column int) bool {
	text := strings.ToLower(l.text(row, column))
	yes := slices.Contains([]string{"true", "t", "yes", "y", "1", "1.0"}, text)
	if !yes && !slices.Contains([]string{"", "false", "f", "no", "n", "0", "0.0"}, text) {
		l.fail(row, "coarse must be true or false, not %q", text)
	}
	return yes
}

func (f *File) readList(t *table.Table, o Options) error {
	l := &list{Table: t}
	f.Notes = slices.Clone(t.Notes)
	if t.Len() > limits.Observations {
		return fmt.Errorf("%s is past the limit of %d observations", t.Name, limits.Observations)
	}
	if s := f.findStations(l, o); s != nil {
		return s.read()
	}
	if o.StdIsDefault {
		o.Std = nil
	}
	if err := f.checkHeader(l, o); err != nil {
		return err
	}
	steps, xs, ys := f.steps(l, o), l.wholes("x"), l.wholes("y")
	operators, values, stds, variable := l.operators(), l.numbers("value"), l.numbers("std"), t.Find("variable")
	mask, skipped := f.Source.Mask(o.Layout.Size()), 0
	isUnmeasured := o.IsPattern && !slices.ContainsFunc(values, func(v float64) bool { return !math.IsNaN(v) })
	for i := range t.Len() {
		if math.IsNaN(values[i]) && isUnmeasured {
			values[i] = 0
		} else if math.IsNaN(values[i]) {
			skipped++
			continue
		}
		if o.namesParameter(l.text(i, variable)) {
			steps[i], xs[i], ys[i] = orZero(steps[i]), orZero(xs[i]), orZero(ys[i])
		}
		if math.IsNaN(steps[i]) {
			l.fail(i, "the step is missing")
		}
		r := operators(i)
		r.Step, r.Fraction = splitStep(steps[i])
		r.Variable, r.Value, r.Std, r.Place = l.text(i, variable), values[i], stds[i], t.Place(i)
		if err := f.complete(&r, xs[i], ys[i], mask, o); err != nil {
			if doubt := t.Trust(r.Variable); doubt != nil {
				return doubt
			}
			l.fail(i, "%v", err)
		}
		f.Rows = append(f.Rows, r)
	}
	if skipped > 0 {
		f.Notes = append(f.Notes, fmt.Sprintf("%s: rows without a value, left out: %d", t.Name, skipped))
	}
	return l.err
}

// operatorColumns are the optional columns that say how a row was measured, however it is placed.
var operatorColumns = []string{"size", "steps", "aggregate", "coarse", "minus", "response", "degrees", "censored", "offset_std"}

// usesInstruments reports whether the column of instruments matters, which it does only for their offsets.
func (l *list) usesInstruments() bool { return l.Find("offset_std") >= 0 }

// operators returns a function that gives a row with its optional columns read.
func (l *list) operators() func(row int) observe.Row {
	sizes, steps, minus := l.wholes("size"), l.wholes("steps"), l.wholes("minus")
	degrees, offsets := l.numbers("degrees"), l.numbers("offset_std")
	coarse, response, censored := l.Find("coarse"), l.Find("response"), l.Find("censored")
	aggregate, instrument := l.Find("aggregate"), l.Find("instrument")
	return func(i int) observe.Row {
		word := func(column int) string { return strings.ToLower(l.text(i, column)) }
		switch {
		case sizes[i] <= 0:
			l.fail(i, "size must be positive, not %v", sizes[i])
		case steps[i] <= 0:
			l.fail(i, "steps must be positive, not %v", steps[i])
		case !slices.Contains([]string{"", "mean", "sum"}, word(aggregate)):
			l.fail(i, "aggregate must be mean or sum, not %q", l.text(i, aggregate))
		}
		r := observe.Row{
			Size: whole(sizes[i]), Steps: whole(steps[i]), Sum: word(aggregate) == "sum", Coarse: l.flag(i, coarse),
			Response: observe.Response(strings.TrimPrefix(word(response), "linear")),
			Degrees:  orZero(degrees[i]), Censored: observe.Side(word(censored)), OffsetStd: orZero(offsets[i]),
		}
		if r.OffsetStd != 0 {
			r.Instrument = l.text(i, instrument)
		}
		if !math.IsNaN(minus[i]) {
			r.Minus = new(whole(minus[i]))
		}
		return r
	}
}

func orZero(v float64) float64 {
	if math.IsNaN(v) {
		return 0
	}
	return v
}

func whole(v float64) int { return int(orZero(v)) }

func (f *File) checkHeader(l *list, o Options) error {
	t, required := l.Table, []string{"step", "variable", "value", "std"}
	for _, name := range required {
		isReplaced := name == "step" && f.Timeline.Dated() && t.Find("time", "date") >= 0 || name == "std" && len(o.Std) > 0 || name == "value" && o.IsPattern
		if t.Find(name) < 0 && !isReplaced {
			return fmt.Errorf("%s:%d: the column %q is missing; the header needs step, variable, value and std, and has %s",
				t.Name, max(1, t.HeaderLine), name, series.Quote(t.Header))
		}
	}
	known := slices.Concat(required, []string{"x", "y"}, operatorColumns)
	if l.usesInstruments() {
		known = append(known, "instrument")
	}
	if dates := t.Find("time", "date"); dates >= 0 && t.Find("step") < 0 {
		known = append(known, t.Header[dates])
	}
	for i, name := range known {
		known[i] = table.Fold(name)
	}
	var unknown, seen []string
	for _, name := range t.Header {
		switch folded := table.Fold(name); {
		case !slices.Contains(known, folded):
			unknown = append(unknown, name)
		case slices.Contains(seen, folded):
			return fmt.Errorf("%s:%d: two columns are named %q", t.Name, t.HeaderLine, name)
		default:
			seen = append(seen, folded)
		}
	}
	if len(unknown) > 0 {
		f.Notes = append(f.Notes, fmt.Sprintf("%s: columns that are ignored: %s; beside step, variable, value and std, a list may have x, y, %s and instrument",
			t.Name, series.Quote(unknown), strings.Join(operatorColumns, ", ")))
	}
	return nil
}

// complete checks a row's variable, and fills in its cell and its noise.
func (f *File) complete(r *observe.Row, x, y float64, mask []bool, o Options) error {
	variable, _, known := o.Layout.Find(r.Variable)
	// Folding drops hyphens, and would take the formula u-v for a variable "uv".
	if !known && !isFormula(*r, o) {
		folded := table.Fold(r.Variable)
		if variable = slices.IndexFunc(o.Layout.Variables, func(v string) bool { return table.Fold(v) == folded }); variable >= 0 {
			r.Variable, known = o.Layout.Variables[variable], true
		}
	}
	r.X, r.Y = whole(x), whole(y)
	names := []string{r.Variable}
	if formula, err := r.Formula(o.Layout); err != nil {
		return err
	} else if formula != nil {
		names = formula.Names
	}
	for _, name := range names {
		if err := checkCell(*r, name, x, y, mask, o); err != nil {
			return err
		}
	}
	switch {
	case math.IsNaN(r.Std) && !known:
		return errors.New("std is missing; only a variable of the model can take it from elsewhere")
	case math.IsNaN(r.Std) && len(o.Std) == 0:
		return fmt.Errorf("std is missing; fill it in, or use %s", advice.Setting("std"))
	case math.IsNaN(r.Std):
		r.Std, f.UsedStd = o.Std[variable], true
	}
	return nil
}

func (o Options) namesParameter(name string) bool {
	variable, _, known := o.Layout.Find(name)
	return known && o.IsParameter != nil && o.IsParameter(variable)
}

func isFormula(r observe.Row, o Options) bool {
	formula, _ := r.Formula(o.Layout)
	return formula != nil
}

// checkCell says whether a row has a cell at which the named variable can be read.
func checkCell(r observe.Row, name string, x, y float64, mask []bool, o Options) error {
	variable, cell, known := o.Layout.Find(name)
	nx, ny := o.Layout.Extent()
	switch {
	case len(o.Layout.Grid) > 0 && cell < 0 && math.IsNaN(x):
		return errors.New("x is missing; the model has a grid")
	case len(o.Layout.Grid) > 1 && math.IsNaN(y):
		return errors.New("y is missing; the model has a grid")
	case known && r.Size <= 1 && r.X >= 0 && r.X < nx && r.Y >= 0 && r.Y < ny && mask[o.Layout.Index(variable, max(r.X, cell), r.Y)]:
		return fmt.Errorf("cell (%d, %d) of %s is masked: it never had a value in training", r.X, r.Y, name)
	}
	return nil
}

// steps reads the steps, or in their absence the dates, of which the first becomes step 0.
func (f *File) steps(l *list, o Options) []float64 {
	if l.Find("step") >= 0 || l.Len() == 0 {
		if len(f.Source.Cycles) > 0 && o.Start == "" {
			f.Notes = append(f.Notes, fmt.Sprintf("%s: step 0 is taken to be %s, just after the training data; %s sets another date", l.Name, f.Timeline.Label(0), advice.Setting("start")))
		}
		return l.fractionalSteps()
	}
	steps := make([]float64, l.Len())
	dates, err := f.Timeline.Calendar.ParseColumn(l.Column(l.Find("time", "date")), o.Series.Order)
	if err != nil {
		l.err = series.Locate(l.Table, err)
		return steps
	}
	var times []float64
	for _, d := range dates {
		times = append(times, f.Timeline.Calendar.Instant(d))
	}
	for i, step := range f.stepsOf(times, o) {
		steps[i] = float64(step)
	}
	f.noteTimesBetweenSteps(l, times, steps)
	return steps
}

// noteTimesBetweenSteps says so if times were moved to the nearest step. That is no loss where a step stands for a whole day, or longer.
func (f *File) noteTimesBetweenSteps(l *list, times, steps []float64) {
	const negligible = 0.01 // of a step
	t := f.Timeline
	if t.Days() >= 1 || f.span() != nil {
		return
	}
	for i, time := range times {
		if math.Abs(time-t.At(int(steps[i]))) > negligible*t.Step {
			f.Notes = append(f.Notes, fmt.Sprintf("%s: this time, and any other between two steps, is taken at the nearest; a fractional step would interpolate", l.Place(i)))
			return
		}
	}
}

// stepsOf returns the step that each time belongs to. Unless the options give a start, the earliest becomes step 0.
func (f *File) stepsOf(times []float64, o Options) []int {
	t, span := f.Timeline, f.span()
	// A date without a time of day means that day, whatever hour the steps have.
	shift := 0.0
	if t.Days() >= 1 && t.Unit == calendar.Seconds && !slices.ContainsFunc(times, func(time float64) bool { return math.Mod(time, calendar.Day) != 0 }) {
		if shift = t.Start - calendar.Day*math.Floor(t.Start/calendar.Day); span != nil {
			shift = calendar.Day / 2
		}
	}
	steps := make([]int, len(times))
	for i, time := range times {
		steps[i] = span.StepOf(t, time+shift)
	}
	if o.Start == "" && len(steps) > 0 {
		first := slices.Min(steps)
		for i := range steps {
			steps[i] -= first
		}
		f.Timeline = t.From(first)
	}
	return steps
}

func (f *File) span() *grid.Span {
	if f.Source.Files == nil {
		return nil
	}
	return f.Source.Files.Span
}
