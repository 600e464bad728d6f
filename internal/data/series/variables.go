package series

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"sda/engine/tensor"
	"sda/internal/advice"
	"sda/internal/data/record"
	"sda/internal/limits"
)

// source is where the table holds a variable.
type source struct {
	track  *track
	column int
	// name is the variable's, and quantity the part of it that is not the site's.
	name, quantity string
}

// findVariables makes a variable of each measurement of each track, and reads their values.
func (r *reader) findVariables() error {
	for _, column := range r.columns(Variable) {
		if r.HasTime() && !r.isGiven[column] {
			r.followsTime(column)
		}
	}
	r.findPeriods()
	if err := r.dropQuantityMarkers(); err != nil {
		return err
	}
	sources := r.sources()
	var err error
	if len(r.o.Variables) > 0 && (r.o.Earlier != nil || !r.IsLong()) {
		sources, err = r.matchVariables(sources)
	} else {
		sources, err = r.chooseVariables(sources)
	}
	if err != nil {
		return err
	}
	if _, ok := limits.Product([]int{r.steps, len(sources)}, limits.Cells); !ok {
		return fmt.Errorf("%s: %d steps of %d variables are past the limit of %d cells", r.Table.Name, r.steps, len(sources), limits.Cells)
	}
	r.adoptVariables(sources)
	if err := r.Table.Trust(r.Variables...); err != nil {
		return err
	}
	return r.readValues(sources)
}

// quantityOf returns what the columns of quantities say of a track.
func (r *reader) quantityOf(k *track) string {
	var words []string
	for i, key := range r.keys {
		if r.Columns[key].Role == Quantity {
			words = append(words, k.labels[i])
		}
	}
	return strings.Join(words, "/")
}

// dropQuantityMarkers looks for markers among the values of each quantity, which a column of several may hide.
func (r *reader) dropQuantityMarkers() error {
	rows := map[string][]int32{}
	var quantities []string
	for _, k := range r.tracks {
		if quantity := r.quantityOf(k); quantity != "" {
			if rows[quantity] == nil {
				quantities = append(quantities, quantity)
			}
			rows[quantity] = append(rows[quantity], k.rows...)
		}
	}
	for _, column := range r.columns(Variable) {
		for _, quantity := range quantities {
			if !slices.Contains(r.markersOf(r.Table.Header[column]), NoMarkers) || len(r.o.Markers[quantity]) > 0 {
				r.dropMarkers(r.Columns[column].numbers, quantity, rows[quantity])
			}
		}
	}
	for _, name := range slices.Sorted(maps.Keys(r.o.Markers)) {
		if name != "" && r.Table.Find(name) < 0 && rows[name] == nil {
			return fmt.Errorf("%s has no column %q for %s; it has %s", r.Table.Name, name, advice.Setting("missing"), Quote(r.Table.Header))
		}
	}
	return nil
}

// sources lists each measurement of each track. In a long table a name is the site's labels and
// then the quantity, which is the column's name unless a column of quantities says it all.
func (r *reader) sources() (sources []source) {
	columns, taken := r.columns(Variable), map[string]bool{}
	for _, k := range r.tracks {
		for _, column := range columns {
			s := source{track: k, column: column, name: r.uniqueNames()[column]}
			if r.IsLong() {
				s.name, s.quantity = strings.Join(append(slices.Clip(k.labels), s.name), "/"), strings.TrimPrefix(r.quantityOf(k)+"/"+s.name, "/")
				if short := strings.Join(k.labels, "/"); r.quantityOf(k) != "" && len(columns) == 1 && !slices.Contains(r.o.Variables, s.name) {
					s.name, s.quantity = short, r.quantityOf(k)
				}
			}
			for taken[s.name] {
				s.name += "_"
			}
			sources, taken[s.name] = append(sources, s), true
		}
	}
	return sources
}

// matchVariables returns the sources of variables that are known beforehand, without a track for one that the table lacks.
func (r *reader) matchVariables(all []source) ([]source, error) {
	t := r.Table
	var sources []source
	var absent, unknown []string
	for _, name := range r.o.Variables {
		column := -1
		if !r.IsLong() {
			column = r.columnOf(name)
		}
		if i := slices.IndexFunc(all, func(s source) bool { return withPlainBlanks(s.name) == withPlainBlanks(name) || s.column == column }); i >= 0 {
			sources = append(sources, all[i])
			sources[len(sources)-1].name, all = name, slices.Delete(all, i, i+1)
		} else {
			sources, absent = append(sources, source{name: name}), append(absent, name)
		}
	}
	if len(absent) > 0 {
		if err := t.Trust(t.Header...); err != nil {
			return nil, err
		}
	}
	for _, s := range all {
		unknown = append(unknown, s.name)
	}
	if len(absent) == len(sources) {
		has := t.Header
		if r.IsLong() {
			has = unknown
		}
		return nil, fmt.Errorf("%s:%d: no column is a known variable; the file has %s, and the variables are %s", t.Name, max(1, t.HeaderLine), Quote(has), Quote(absent))
	}
	if len(absent) > 0 {
		r.note("variables without a column, so never observed: %s", Quote(absent))
	}
	if len(unknown) > 0 {
		r.note("measurements that are not among the variables, passed through: %s", Quote(unknown))
	}
	return sources, nil
}

// chooseVariables returns the sources that the user wants, and that have enough to learn from.
func (r *reader) chooseVariables(all []source) (sources []source, err error) {
	var poor []string
	for _, s := range all {
		names := append([]string{s.name, s.quantity, r.Table.Header[s.column]}, s.track.labels...)
		if len(r.o.Variables) > 0 && !slices.ContainsFunc(names, func(name string) bool { return slices.Contains(r.o.Variables, name) }) {
			continue
		}
		var values []float64
		for step, row := range s.track.at {
			if row >= 0 {
				values = append(append(values, r.Columns[s.column].numbers.values[row]), pick(r.Columns[s.column].numbers.values, s.track.merged[step])...)
			}
		}
		values = slices.DeleteFunc(values, math.IsNaN)
		isConstant := r.IsLong() && !r.o.isPart && r.steps >= fewRows && len(distinct(values, 1)) == 1
		switch {
		case len(values) == 0 && r.IsLong():
		case len(values) == 0, (r.IsLong() || !r.isGiven[s.column]) && (len(values) < min(5, r.steps/fewRows) || isConstant || namesFlag(s.quantity)):
			poor = append(poor, s.name)
		default:
			sources = append(sources, s)
		}
	}
	if len(poor) > 0 {
		r.note("too few values to learn from, or always the same, so passed through: %s", Quote(poor))
	}
	if len(sources) > limits.Variables {
		return nil, fmt.Errorf("%s has %d variables, past the limit of %d; choose some with %s", r.Table.Name, len(sources), limits.Variables, advice.Setting("variables"))
	}
	if len(sources) == 0 {
		return nil, fmt.Errorf("%s has no column of numbers that are measurements; its columns are %s%s",
			r.Table.Name, r.describeRoles(func(Role) bool { return true }), r.adviseRole())
	}
	return sources, nil
}

// unitOf returns the unit of a track's column, which a column of units may give.
func (r *reader) unitOf(k *track, column int) string {
	if units := slices.IndexFunc(r.Table.Header, namesUnit); units >= 0 && r.unit(column) == "" && len(r.columns(Variable)) == 1 {
		return r.Table.Cell(int(k.rows[0]), units)
	}
	return r.unit(column)
}

// adoptVariables names the variables, and lets the measurements that are none pass through.
func (r *reader) adoptVariables(sources []source) {
	for _, k := range r.tracks {
		k.variables = slices.Repeat([]int{-1}, len(r.Columns))
	}
	isUsed := make([]bool, len(r.Columns))
	for variable, s := range sources {
		unit := ""
		if s.track != nil {
			s.track.variables[s.column], r.Columns[s.column].Variable, isUsed[s.column] = variable, variable, true
			unit = r.unitOf(s.track, s.column)
		}
		if r.Variables, r.Units = append(r.Variables, s.name), append(r.Units, unit); r.IsLong() {
			r.Reading.Quantities = append(r.Reading.Quantities, s.quantity)
		}
	}
	for _, column := range r.columns(Variable) {
		if !isUsed[column] {
			r.Columns[column].Role, r.isUnused[column] = Text, true
		} else if name := r.uniqueNames()[column]; name != r.Table.Header[column] {
			if r.Table.Header[column] != "" {
				r.note("two columns are named %q; the later is now %q", r.Table.Header[column], name)
			}
			r.Table.Header[column] = name
		}
	}
}

// readValues sets the values of each step, and lists the censored ones.
func (r *reader) readValues(sources []source) error {
	width := len(sources)
	r.Exact, r.decimals = slices.Repeat([]float64{math.NaN()}, r.steps*width), make([]int, width)
	r.Values = tensor.Zeros(r.steps, width)
	for variable, s := range sources {
		if s.track == nil {
			continue
		}
		n := r.Columns[s.column].numbers
		values := pick(n.values, s.track.rows)
		if i := slices.IndexFunc(values, func(v float64) bool { return math.Abs(v) > math.MaxFloat32 }); i >= 0 {
			return fmt.Errorf("%s: %s is %g, which is too large for single precision", r.Table.Place(int(s.track.rows[i])), s.name, values[i])
		}
		r.decimals[variable] = decimalsOf(values)
		values = r.stepValues(s, variable)
		r.shareTotals(s, variable, values)
		for step, v := range values {
			r.Exact[step*width+variable] = v
		}
		if len(n.bounds) > 0 && (!r.isAveraged || s.track.natures[s.column] != Amount) {
			r.readBounds(s, variable)
		}
		if r.isAveraged && len(s.track.merged) > 0 && s.track.natures[s.column] != Amount {
			r.decimals[variable]++
		}
	}
	for i, v := range r.Exact {
		r.Values.Data[i] = float32(v)
	}
	slices.SortStableFunc(r.Censored, func(a, b record.Censored) int { return a.Step - b.Step })
	return nil
}

// readBounds lists a variable's censored values, at the steps that have no measured one.
func (r *reader) readBounds(s source, variable int) {
	n, given := r.Columns[s.column].numbers, r.limitColumn()
	lower, upper := n.usualLimits(s.track.rows)
	var found []float64
	for step, row := range s.track.at {
		if row < 0 || !math.IsNaN(r.Exact[step*len(r.decimals)+variable]) {
			continue
		}
		for _, row := range append([]int32{row}, s.track.merged[step]...) {
			b, ok := n.boundAt(int(row))
			switch {
			case !ok:
				continue
			case !math.IsNaN(b.limit):
			case b.content == above:
				b.limit = upper
			case given != nil && given[row] > 0:
				b.limit = given[row]
			default:
				b.limit = lower
			}
			if math.Abs(b.limit) <= math.MaxFloat32 {
				r.Censored, found = append(r.Censored, record.Censored{Step: step, Place: variable, Limit: b.limit, Above: b.content == above}), append(found, b.limit)
			}
			break
		}
	}
	// Rounding must not carry a fill over its limit.
	for _, limit := range distinct(found, 20) {
		r.decimals[variable] = max(r.decimals[variable], min(decimalsOf([]float64{limit}), r.decimals[variable]+3))
	}
}
