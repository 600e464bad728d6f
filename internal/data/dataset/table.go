package dataset

import (
	"fmt"
	"slices"
	"strings"

	"sda/engine/state"
	"sda/internal/data/series"
	"sda/internal/format/table"
)

// ReadFrame reads a table as a time series.
func ReadFrame(path string, o Options) (*series.Frame, error) { return readFrame([]string{path}, o) }

// readFrame reads tables as one time series.
func readFrame(paths []string, o Options) (*series.Frame, error) {
	tables, options, err := openTables(paths, o)
	if err != nil {
		return nil, err
	}
	frame, err := series.FromTables(tables, options)
	if err != nil {
		return nil, err
	}
	frame.Reading.Encoding = o.Encoding
	return frame, nil
}

// openTables returns the cells of each file, and the options with which to read them as series.
func openTables(paths []string, o Options) (tables []*table.Table, _ series.Options, err error) {
	if o.Known != nil {
		if o.Series, err = o.Series.For(o.Known.Layout, o.Known.Source); err != nil {
			return nil, o.Series, err
		}
	}
	o.Table.Expected = o.Series.Variables
	o.Table = o.Series.Earlier.TableOptions(o.Table)
	tables = make([]*table.Table, len(paths))
	for i, path := range paths {
		if tables[i], err = readTable(path, o); err != nil {
			return nil, o.Series, err
		}
	}
	return tables, o.Series, nil
}

func fromFrame(frame *series.Frame) *Dataset {
	return &Dataset{
		Layout: state.Layout{Variables: frame.Variables, Units: frame.Units},
		Source: series.Source{Reading: frame.Reading},
		Runs:   []Run{{States: frame.Values, Exact: frame.Exact, Censored: frame.Censored, Skipped: frame.Skipped, Timeline: frame.Timeline}},
		Notes:  frame.Notes,
	}
}

func readSeries(path string, o Options) (*Dataset, error) {
	frame, err := ReadFrame(path, o)
	if err != nil {
		return nil, err
	}
	return fromFrame(frame), nil
}

// readTables reads files that are all tables.
func readTables(paths []string, o Options) (*Dataset, error) {
	if !o.Join {
		return readSeparateTables(paths, o)
	}
	frame, err := readFrame(paths, o)
	if err != nil {
		return nil, err
	}
	if err := frame.Trust(); err != nil {
		return nil, err
	}
	d := fromFrame(frame)
	d.Writer = tableWriter{frame}
	if o.Known != nil {
		d.Notes = append(d.Notes, frame.OtherUnits(o.Known.Layout)...)
		d.Layout = o.Known.Layout
		return d, nil
	}
	return d, d.wrap(o.Periodic)
}

// mostRunNotes bounds the notes that later runs add to those of the first.
const mostRunNotes = 20

// readSeparateTables makes each table a run of its own, or several.
func readSeparateTables(paths []string, o Options) (*Dataset, error) {
	tables, options, err := openTables(paths, o)
	if err != nil {
		return nil, err
	}
	frames, err := series.FromRuns(tables, options)
	if err != nil {
		return nil, err
	}
	all := fromFrame(frames[0])
	all.Reading.Encoding = o.Encoding
	own := len(all.Notes)
	for _, frame := range frames[1:] {
		d := fromFrame(frame)
		d.Notes = slices.DeleteFunc(d.Notes, func(note string) bool { return repeatsNote(all.Notes[:own], note) })
		if err := all.join(d); err != nil {
			return nil, fmt.Errorf("%s does not match %s: %w", frame.Place(0), frames[0].Place(0), err)
		}
	}
	if more := len(all.Notes) - own - mostRunNotes; more > 0 {
		all.Notes = append(all.Notes[:own+mostRunNotes], fmt.Sprintf("and %d more notes on later runs", more))
	}
	return all, all.wrap(o.Periodic)
}

// repeatsNote reports whether a note says, after its place, what one of some others does.
func repeatsNote(notes []string, note string) bool {
	_, text, _ := strings.Cut(note, ": ")
	return slices.ContainsFunc(notes, func(other string) bool { return strings.HasSuffix(other, ": "+text) })
}
