package series

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"sda/internal/format/table"
)

// FromRuns reads tables as separate trajectories of the same variables: one for each table or, where a column
// such as "run" tells several apart, one for each of its values. Later runs are read as the first was.
//
// One run is a poor guide to the columns' roles, since a parameter is constant along it. So a column that
// the first run would pass through is judged by the values of all.
func FromRuns(tables []*table.Table, o Options) ([]*Frame, error) {
	if o.AsRecord {
		return fromRecords(tables, o)
	}
	var runs []*table.Table
	var notes []string
	for _, t := range tables {
		parts, keys, err := splitRuns(t, o)
		if err != nil {
			return nil, err
		}
		if runs = append(runs, parts...); len(parts) > 1 {
			notes = append(notes, fmt.Sprintf("%s: %d runs told apart by %s", t.Name, len(parts), Quote(keys)))
		}
		for _, key := range keys {
			if role := (Assignment{key, Run}); !slices.Contains(o.Roles, role) {
				o.Roles = append(slices.Clip(o.Roles), role)
			}
		}
	}
	o.isRun, o.isPart = true, len(runs) > len(tables)
	first, err := firstRun(runs, &o)
	if err != nil {
		return nil, err
	}
	first.Notes = append(notes, first.Notes...)
	return readLike(first, runs[1:], o)
}

// fromRecords reads each table as one trajectory, whatever its columns. Later ones are read as the first was.
func fromRecords(tables []*table.Table, o Options) ([]*Frame, error) {
	first, err := FromTables(tables[:1], o)
	if err != nil {
		return nil, err
	}
	return readLike(first, tables[1:], o)
}

// readLike returns a frame, and those of further tables that are read as it was.
func readLike(first *Frame, tables []*table.Table, o Options) ([]*Frame, error) {
	frames := []*Frame{first}
	if o.Earlier == nil {
		o.Variables, o.Earlier = first.Variables, first.Reading
	}
	for _, t := range tables {
		f, err := FromTables([]*table.Table{t}, o)
		if err != nil {
			return nil, err
		}
		frames = append(frames, f)
	}
	return frames, nil
}

// splitRuns parts a table into its runs, and returns the names of the columns that tell them apart, if any do.
func splitRuns(t *table.Table, o Options) (runs []*table.Table, keys []string, err error) {
	o.isRun = true
	r := newReader(t, o)
	if err := r.applyOptions(); err != nil {
		return nil, nil, err
	}
	columns := r.columns(Run)
	if len(columns) == 0 {
		for column, name := range t.Header {
			if r.Columns[column].Role == undecided && namesRun(name) && r.numbersRuns(column) {
				columns = append(columns, column)
			}
		}
	}
	groups := r.rowsByLabel(columns)
	if len(columns) == 0 || len(groups) < 2 || len(r.columns(Run)) == 0 && 2*len(groups) > t.Len() {
		return []*table.Table{t}, nil, nil
	}
	return t.Split(groups), r.labels(columns), nil
}

// rowsByLabel groups the rows that have the same cells in some columns, in order of their first rows.
func (r *reader) rowsByLabel(columns []int) (groups [][]int) {
	places, cells := map[string]int{}, make([]string, len(columns))
	for row := 0; row < r.Table.Len() && len(columns) > 0; row++ {
		for i, column := range columns {
			cells[i] = r.Table.Cell(row, column)
		}
		label := strings.Join(cells, "\n")
		if _, isKnown := places[label]; !isKnown {
			places[label], groups = len(groups), append(groups, nil)
		}
		groups[places[label]] = append(groups[places[label]], row)
	}
	return groups
}

// numbersRuns reports whether a column with the name of a run is one, unlike the run of the wind or a machine's
// state of running: it has no gap, and its values come one after another or take turns.
func (r *reader) numbersRuns(column int) bool {
	groups := r.rowsByLabel([]int{column})
	isGap := func(rows []int) bool { return r.Table.IsGap(r.Table.Cell(rows[0], column)) }
	if len(groups) < 2 || slices.ContainsFunc(groups, isGap) {
		return false
	}
	// In either order, the stretches of a run are as long as each other and as far apart, until some run ends.
	regular := 0
	for _, rows := range groups {
		if isRegular(rows) {
			regular += len(rows)
		}
	}
	return 2*regular > r.Table.Len() || r.sharesTimes(groups[0], groups[1])
}

// isRegular reports whether rows are one stretch of a table, or stretches that all start equally far apart.
func isRegular(rows []int) bool {
	start, stride := rows[0], 0
	for i := 1; i < len(rows); i++ {
		if rows[i] == rows[i-1]+1 {
			continue
		}
		if stride != 0 && rows[i]-start != stride {
			return false
		}
		start, stride = rows[i], rows[i]-start
	}
	return len(rows) > 1
}

// sharesTimes reports whether most times of the shorter of two groups of rows are also those of the other.
func (r *reader) sharesTimes(one, other []int) bool {
	var all []float64
	fewest := math.MaxInt
	for _, t := range r.Table.Split([][]int{one, other}) {
		times, _, err := RowTimes(t, r.o)
		if err != nil {
			return false
		}
		own := distinct(times.Values, 0)
		all, fewest = append(all, own...), min(fewest, len(own))
	}
	return 2*(len(all)-len(distinct(all, 0))) > fewest
}

// firstRun reads the first of some runs, and adds to the options what all of them together show of the columns.
func firstRun(runs []*table.Table, o *Options) (*Frame, error) {
	if len(runs) == 1 || runs[0].Len() == 0 {
		return FromTables(runs[:1], *o)
	}
	r := newReader(runs[0], *o)
	for _, stage := range []func() error{r.applyOptions, r.findTime, r.readColumns} {
		if err := stage(); err != nil {
			return nil, err
		}
	}
	mayAdd := o.Earlier == nil && len(o.Variables) == 0
	var parameters []string
	o.pooledMarkers = map[string][]float64{}
	for column, c := range r.Columns {
		name := r.Table.Header[column]
		isOpen := mayAdd && !r.isGiven[column] && slices.Contains([]Role{Constant, Counter, Flag, Empty, Variable}, c.Role)
		if !isOpen && c.Role != Variable {
			continue
		}
		all, isSteady := r.pool(runs, column)
		switch {
		case all == nil:
			continue
		case isSteady && isParameter(all):
			o.pooledMarkers[name] = nil
			if isOpen && !namesLabel(name) {
				o.measured, parameters = append(o.measured, name), append(parameters, name)
			}
			continue
		case isOpen && !isSteady && c.Role != Variable && all.Columns[0].Role == Variable:
			o.measured = append(o.measured, name)
		}
		if n := all.Columns[0].numbers; o.isPart && n != nil {
			o.pooledMarkers[name] = n.markers
		}
	}
	f, err := FromTables(runs[:1], *o)
	if err == nil && len(parameters) > 0 {
		f.note("constant along each run but not between runs, so kept as variables: %s", Quote(parameters))
	}
	return f, err
}

// pool reads a column of the first run together with those of its name in the others, as a table of its own.
// It also reports whether the column is constant along each run. It returns nil if they cannot be read as one.
func (r *reader) pool(runs []*table.Table, column int) (all *reader, isSteady bool) {
	name, sheet := r.Table.Header[column], &table.Sheet{}
	isSteady = true
	for _, t := range runs {
		own := column
		if own >= len(t.Header) || t.Header[own] != name {
			own = t.Find(name)
		}
		if own < 0 {
			return nil, false
		}
		for row := range t.Len() {
			isSteady = isSteady && t.Cell(row, own) == t.Cell(0, own)
			if sheet.Add(t.Line(row), t.Cell(row, own)) != nil {
				return nil, false
			}
		}
	}
	all = newReader(table.FromColumns(r.Table.Name, []table.Column{{Name: name}}, sheet, r.Table.Options()), Options{})
	all.Reading.Markers = r.Reading.Markers
	if isSteady {
		all.o.pooledMarkers = map[string][]float64{name: nil}
	}
	if all.readColumns() != nil {
		return nil, false
	}
	return all, isSteady
}

// isParameter reports whether the pooled column of steady runs has a number in each, and not the same in all.
func isParameter(all *reader) bool {
	n := all.Columns[0].numbers
	return n != nil && !slices.ContainsFunc(n.values, math.IsNaN) && len(distinct(n.values, 1)) > 1
}
