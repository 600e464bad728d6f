package series

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"sda/engine/state"
	"sda/internal/advice"
	"sda/internal/format/table"
)

// describe completes the reading, and tells the user what was understood.
func (r *reader) describe() {
	var timeColumns []int
	if r.HasTime() {
		timeColumns = r.clocks[0].columns()
	}
	measurements := r.columns(Variable)
	for _, column := range slices.Concat(timeColumns, r.keys, measurements) {
		r.Reading.Roles = append(r.Reading.Roles, Assignment{r.Table.Header[column], r.Columns[column].Role})
	}
	if r.o.Earlier == nil {
		r.noteLayout(timeColumns, measurements)
		r.adviseBad()
		r.Reading.Carried = r.findCarried()
	}
	r.noteMarkers()
	r.noteCells(measurements)
}

// labels is like names, but calls a column without a name by its number.
func (r *reader) labels(columns []int) (names []string) {
	for _, column := range columns {
		names = append(names, r.uniqueNames()[column])
	}
	return names
}

func (r *reader) noteLayout(timeColumns, measurements []int) {
	t := r.Table
	var parts []string
	if r.HasTime() {
		parts = append(parts, "time in "+Quote(r.labels(timeColumns)))
	}
	if r.IsLong() {
		parts = append(parts, fmt.Sprintf("%d series told apart by %s", len(r.tracks), Quote(r.names(r.keys))))
	}
	if names := r.names(measurements); len(names) <= 12 {
		parts = append(parts, "measurements in "+Quote(names))
	} else {
		parts = append(parts, fmt.Sprintf("measurements in %d columns, from %q to %q", len(names), names[0], names[len(names)-1]))
	}
	r.note("%s", strings.Join(parts, "; "))
	if t.HeaderLine == 0 && len(r.o.Names) == 0 {
		r.note("no header, so the columns are numbered; %s names them", advice.Setting("names"))
	}
	passed := r.describeRoles(func(role Role) bool { return slices.Contains([]Role{Constant, Counter, Flag, Text, Empty}, role) })
	if passed != "" {
		r.note("passed through, not filled: %s%s", passed, r.adviseRole())
	}
}

// adviseRole says how to fill a column of numbers that was taken for a flag or a counter, if there is one.
func (r *reader) adviseRole() string {
	for column, c := range r.Columns {
		if name := r.uniqueNames()[column]; c.numbers != nil && (c.Role == Flag || c.Role == Counter) && !r.isGiven[column] && !namesIndex(r.Table.Header[column]) && !namesFlag(name) && !namesPeriod(name) {
			return "; to fill one, use for example " + advice.Setting("role", name+"="+string(Variable))
		}
	}
	return ""
}

// describeRoles lists the columns of the chosen roles, by role.
func (r *reader) describeRoles(choose func(Role) bool) string {
	var groups []string
	for _, role := range append(Roles(), Empty, Band) {
		var names []string
		for _, column := range r.columns(role) {
			if !r.isUnused[column] || choose(Variable) {
				names = append(names, fmt.Sprintf("%q", r.uniqueNames()[column]))
			}
		}
		if choose(role) && len(names) > 0 {
			groups = append(groups, fmt.Sprintf("%s (%s)", list(names, 8), role))
		}
	}
	return strings.Join(groups, "; ")
}

// noteMarkers names the markers that were found, and adds them to the reading.
func (r *reader) noteMarkers() {
	var markers []string
	names, example := map[string][]string{}, ""
	for _, f := range r.found {
		if column := slices.Index(r.Table.Header, f.name); column >= 0 && r.Columns[column].Role != Variable && r.Columns[column].Role != Empty {
			continue
		}
		if names[f.marker] == nil {
			markers = append(markers, f.marker)
		}
		names[f.marker], example = append(names[f.marker], fmt.Sprintf("%q", f.name)), cmp.Or(example, f.name)
		r.Reading.addMarkers(f.name, f.marker)
	}
	for i, marker := range markers {
		markers[i] += " in " + list(names[marker], 8)
	}
	if len(markers) > 0 {
		r.note("taken as markers of gaps: %s; if one is a real value, use for example %s", strings.Join(markers, "; "), advice.Setting("missing", example+"="+NoMarkers))
	}
}

// noteCells tells of the cells of measurements that are no plain numbers.
func (r *reader) noteCells(measurements []int) {
	var words, wordy, marked []string
	for _, column := range measurements {
		n, name := r.Columns[column].numbers, r.Table.Header[column]
		if len(n.words) > 0 {
			words, wordy = append(words, n.words...), append(wordy, name)
		}
		if n.counts[starred]+n.counts[lettered] > 0 {
			marked = append(marked, name)
		}
	}
	if slices.Sort(words); len(words) > 0 {
		r.note("words among the numbers of %s, taken as gaps: %s", Quote(wordy), Quote(slices.Compact(words)))
	}
	if len(marked) > 0 {
		r.note("numbers with the mark of a footnote, read without it, in %s", Quote(marked))
	}
	counts := make([]int, len(r.Variables))
	for _, c := range r.Censored {
		if !c.Above || !r.isAveraged || r.Reading.Natures[r.Variables[c.Place]] != Amount {
			counts[c.Place]++
		}
	}
	var censored []string
	for variable, count := range counts {
		if count > 0 {
			censored = append(censored, fmt.Sprintf("%d in %q", count, r.Variables[variable]))
		}
	}
	if len(censored) > 0 {
		r.note("values beyond a detection limit: %s", list(censored, 12))
	}
	if r.refilled > 0 {
		r.note("cells that are marked as filled earlier, taken as gaps again: %d", r.refilled)
	}
}

// OtherUnits returns a warning for each variable whose unit is not that of a model with the same variables.
func (f *Frame) OtherUnits(model state.Layout) (notes []string) {
	plain := strings.NewReplacer("degrees", "", "degree", "", "deg", "", "°", "", "celsius", "c", "^", "", "²", "2", "³", "3", "µ", "u")
	for variable, unit := range model.Units {
		if own := f.Units[variable]; own != "" && unit != "" && plain.Replace(table.Fold(own)) != plain.Replace(table.Fold(unit)) {
			notes = append(notes, fmt.Sprintf("warning: %s has %q in %s, but the model learned it in %s; values are not converted", f.Table.Name, f.Variables[variable], own, unit))
		}
	}
	return notes
}
