// Package series reads a table as a time series, and writes it back with its gaps filled.
//
// [FromTable] gives each column a [Role], tells measured values from gaps, markers and
// values beyond a detection limit, and lays the rows on a regular timeline. A long table,
// with a row for each site and time, becomes one series with a variable for each site.
// A [Frame] remembers the table's layout, so that results can be written in it.
// A [Source] is what a model keeps of its training data.
package series

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"sda/engine/tensor"
	"sda/internal/data/calendar"
	"sda/internal/data/record"
	"sda/internal/format/table"
)

// Options settles what a table leaves open. The zero value infers everything.
type Options struct {
	// Time names the time column, or is "none" to take the rows as steps.
	Time     string
	Order    calendar.Order
	Calendar calendar.Calendar
	// Spacing's interval is ignored if the table cannot have it, unless it snaps.
	calendar.Spacing
	// Variables, if not empty, are the frame's variables, whichever of them the table has.
	// For a long table they may also name whole columns or quantities.
	Variables []string
	// Names, if not empty, replaces the header.
	Names []string
	Roles []Assignment
	// Markers lists further spellings of a gap for a column or a quantity, or under
	// the empty name for all. The word [NoMarkers] among them ends the search for others.
	Markers map[string][]string
	// Bad lists, for a column of flags, the values that make a gap of the reading that they mark.
	Bad map[string][]string
	// Earlier, if not nil, is how the files of a model were read, whose variables are Variables.
	Earlier *Reading
	// AsRecord makes each table one trajectory in [FromRuns]: a column such as "run" tells sites apart, and a constant is no variable.
	AsRecord bool

	// isRun says that the table is one run of [FromRuns], and isPart that some runs shared a table.
	isRun, isPart bool
	// measured names the columns that all runs together show to be measurements, and pooledMarkers has the markers that they show.
	measured      []string
	pooledMarkers map[string][]float64
}

// Column describes a column of the table.
type Column struct {
	Role Role
	// Variable indexes the frame's variables, if that is the role and the table is not long.
	Variable int

	// numbers is nil unless the column holds numbers.
	numbers *numbers
	// nature is [Level], [Amount] or [State] if the user said so of a measurement.
	nature Role
	// isCopied says that a row that is added takes the cell of its neighbour.
	isCopied bool
	// bandOf is, for a band that a new one replaces, 1 more than the column of its measurement.
	bandOf int
}

// Frame is a table on a timeline.
type Frame struct {
	Table *table.Table
	// Columns has an entry for each of the table's.
	Columns   []Column
	Variables []string
	// Units has an entry for each variable, which may be empty.
	Units    []string
	Timeline calendar.Timeline
	// Values is [step, variable], with NaN for gaps, and Exact is the same in double precision.
	Values tensor.Dense
	Exact  []float64
	// Censored is in order of step.
	Censored []record.Censored
	// Skipped lists the steps [from, to) of the seasons that the table never covers. They are neither filled nor written.
	Skipped [][2]int
	Reading *Reading
	// Notes tells the user what was understood and assumed.
	Notes []string

	// clocks gives the rows' times. The first is the table's time, and any others keep in step with it.
	clocks []*clock
	// times holds each row's time, and offsets how far its clock was ahead of that.
	times   []float64
	offsets []float32
	// tracks has one entry unless the table is long.
	tracks []*track
	steps  int
	// decimals is the precision of each variable.
	decimals []int
	// preamble lists the rows without a time that stand before all others. They pass through.
	preamble []int32
	// shared holds, for a step and a variable, the total of several steps of which its value is a share.
	shared map[[2]int]float64
	// isAveraged says that the rows of each step were combined.
	isAveraged bool
	// isRelabelled says that the steps are finer than the file's spelling of times can show.
	isRelabelled bool
}

// track is the rows of one site and quantity.
type track struct {
	// labels holds its cells in the columns that tell tracks apart.
	labels []string
	// rows lists its rows in the table's order.
	rows []int32
	// at holds the row at each step. Where there is none, it holds ^row of the nearest earlier row, or else of the first.
	at []int32
	// merged holds the further rows of a step, which agree with its row or are averaged with it.
	merged map[int][]int32
	// aside holds the rows that have no step of their own, by the nearest step. They pass through.
	aside map[int][]int32
	// variables holds the variable of each column, or -1.
	variables []int
	// natures says how the rows of a step are combined in each column, if they are.
	natures []Role
}

// reader holds what is only needed while a table is read.
type reader struct {
	*Frame
	o Options
	// isGiven marks the columns whose roles the user or the model gave.
	isGiven []bool
	// isUnused marks the measurements that became no variable.
	isUnused []bool
	// keys lists the columns that tell tracks apart.
	keys []int
	// byTime lists the rows that have a time, earliest first.
	byTime []int32
	// trackOf holds each row's track.
	trackOf []int32
	// found lists the markers that were found.
	found []finding
	// unique holds the columns' names, once they are needed, with none empty or repeated.
	unique []string
	// periods has, for a measurement, the column that gives the number of steps over which it was gathered.
	periods map[int]int
	// refilled counts the cells that an earlier run filled.
	refilled int
}

func newReader(t *table.Table, o Options) *reader {
	f := &Frame{Table: t, Columns: make([]Column, len(t.Header)), Notes: slices.Clone(t.Notes), Reading: &Reading{}, shared: map[[2]int]float64{}}
	return &reader{Frame: f, o: o, isGiven: make([]bool, len(t.Header)), isUnused: make([]bool, len(t.Header)), periods: map[int]int{}}
}

// FromTable reads a table that has at least one row.
func FromTable(t *table.Table, o Options) (*Frame, error) {
	if t.Len() == 0 {
		return nil, fmt.Errorf("%s has a header but no rows", t.Name)
	}
	t, err := withDetailedTimes(t, o)
	if err != nil {
		return nil, err
	}
	r := newReader(t, o)
	for _, stage := range []func() error{r.applyOptions, r.findTime, r.readColumns, r.dropBad, r.orderRows, r.findTracks, r.placeRows, r.findVariables} {
		if err := stage(); err != nil {
			return nil, err
		}
	}
	r.describe()
	for _, c := range r.Columns {
		if c.numbers != nil {
			c.numbers.values, c.numbers.bounds = nil, nil
		}
	}
	return r.Frame, nil
}

// fileColumn is added to files that are joined, if nothing else tells their rows apart.
const fileColumn = "file"

// FromTables reads several tables as one record. They may follow on or overlap, and have
// the same columns or others. Files with other values for the same times are sites.
func FromTables(tables []*table.Table, o Options) (*Frame, error) {
	isByFile := o.Earlier != nil && o.Earlier.ByFile && tables[0].Find(fileColumn) < 0
	if len(tables) == 1 && !isByFile {
		return FromTable(tables[0], o)
	}
	tables = slices.Clone(tables)
	for i, t := range tables {
		var err error
		if tables[i], err = withDetailedTimes(t, o); err != nil {
			return nil, err
		}
	}
	if !isByFile {
		all, err := table.Join(tables, "")
		if err != nil {
			return nil, err
		}
		if f, err := FromTable(all, o); !errors.Is(err, errRepeated) || all.Find(fileColumn) >= 0 {
			return f, err
		}
	}
	all, err := table.Join(tables, fileColumn)
	if err != nil {
		return nil, err
	}
	if o.Roles = append(slices.Clip(o.Roles), Assignment{fileColumn, Site}); len(o.Names) > 0 {
		o.Names = append(slices.Clip(o.Names), fileColumn)
	}
	f, err := FromTable(all, o)
	if err == nil {
		f.Reading.ByFile = true
	}
	return f, err
}

// Steps returns the length of the series.
func (f *Frame) Steps() int { return f.steps }

// IsLong reports whether the table has several rows for a time, one for each site or quantity.
func (f *Frame) IsLong() bool { return len(f.tracks[0].labels) > 0 }

// HasTime reports whether the table gives times, rather than only an order.
func (f *Frame) HasTime() bool { return len(f.clocks) > 0 }

// Place names a row of a step for messages.
func (f *Frame) Place(step int) string {
	for _, k := range f.tracks {
		if row := k.at[step]; row >= 0 {
			return f.Table.Place(int(row))
		}
	}
	return f.Table.Name
}

// Trust fails if text that passes through may have been decoded wrongly.
func (f *Frame) Trust() error {
	for column, c := range f.Columns {
		if c.Role == Variable {
			continue
		}
		if err := f.Table.Trust(append(f.Table.Column(column), f.Table.Header[column])...); err != nil {
			return err
		}
	}
	return nil
}

// columns lists those of a role.
func (f *Frame) columns(role Role) (found []int) {
	for column, c := range f.Columns {
		if c.Role == role {
			found = append(found, column)
		}
	}
	return found
}

func (f *Frame) names(columns []int) (names []string) {
	for _, column := range columns {
		names = append(names, f.Table.Header[column])
	}
	return names
}

func (f *Frame) note(format string, args ...any) {
	// A warning says so before it names the file.
	rest, _ := strings.CutPrefix(format, "warning: ")
	f.Notes = append(f.Notes, strings.TrimSuffix(format, rest)+f.Table.Name+": "+fmt.Sprintf(rest, args...))
}

// noteRows tells of some rows, if there are any, and names the first.
func (f *Frame) noteRows(what string, rows []int32) {
	if len(rows) > 0 {
		f.Notes = append(f.Notes, fmt.Sprintf("%s: %s: %d", f.Table.Place(int(slices.Min(rows))), what, len(rows)))
	}
}

// Quote lists names for a message, with any control character made visible.
func Quote(names []string) string {
	quoted := make([]string, len(names))
	for i, name := range names {
		quoted[i] = fmt.Sprintf("%q", name)
	}
	return list(quoted, 20)
}

// list joins up to so many items, and counts the rest.
func list(items []string, most int) string {
	if len(items) > most {
		items = append(items[:most:most], fmt.Sprintf("and %d more", len(items)-most))
	}
	return strings.Join(items, ", ")
}
