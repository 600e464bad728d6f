package series

import (
	"cmp"
	"fmt"
	"maps"
	"slices"

	"sda/engine/state"
	"sda/internal/advice"
	"sda/internal/data/calendar"
	"sda/internal/format/table"
)

// Reading is how a table was read. A model keeps it, so that later files from
// the same source are read in the same way.
type Reading struct {
	// Roles has the columns of the time, of the sites and quantities, and of the measurements.
	Roles []Assignment `json:"roles,omitempty"`
	// Markers is like that of [Options], and includes those that were found.
	Markers map[string][]string `json:"markers,omitempty"`
	// Order is that of the dates, if they could have had another.
	Order calendar.Order `json:"order,omitempty"`
	// Decimal, Encoding and Names are as the user gave them.
	Decimal  string   `json:"decimal,omitempty"`
	Encoding string   `json:"encoding,omitempty"`
	Names    []string `json:"names,omitempty"`
	// NoTime says that the user had the rows taken as steps, and Averaged that the rows of each step be averaged.
	NoTime   bool `json:"no_time,omitempty"`
	Averaged bool `json:"averaged,omitempty"`
	// Natures has the quantities whose rows were summed or held, where the others were averaged.
	Natures map[string]Role `json:"natures,omitempty"`
	// Bad is like that of [Options].
	Bad map[string][]string `json:"bad,omitempty"`
	// ByFile says that each file was a site.
	ByFile bool `json:"by_file,omitempty"`
	// Quantities is empty, or has what each variable measures.
	Quantities []string `json:"quantities,omitempty"`
	// Carried is in order of position.
	Carried []Carried `json:"carried,omitempty"`
}

// Quantity returns what a variable of a long table measures, without its site.
// It is empty for any other variable, and r may be nil.
func (r *Reading) Quantity(variable int) string {
	if r == nil || variable >= len(r.Quantities) {
		return ""
	}
	return r.Quantities[variable]
}

// TableOptions adds what was given for the earlier files to the options for a later one. r may be nil.
func (r *Reading) TableOptions(o table.Options) table.Options {
	if r == nil {
		return o
	}
	if o.Decimal == 0 && r.Decimal != "" {
		o.Decimal = r.Decimal[0]
	}
	for _, a := range r.Roles {
		o.Expected = append(slices.Clip(o.Expected), a.Column)
	}
	return o
}

// IsLong reports whether the earlier files were long, and a table has their columns. r may be nil.
func (r *Reading) IsLong(t *table.Table) bool {
	isKey := func(a Assignment) bool { return a.Role.isKey() }
	return r != nil && slices.ContainsFunc(r.Roles, isKey) && r.fits(t, isKey) &&
		slices.ContainsFunc(r.Roles, func(a Assignment) bool { return a.Role == Variable && t.Find(a.Column) >= 0 })
}

// fits reports whether a table has the columns of all the chosen roles.
func (r *Reading) fits(t *table.Table, choose func(Assignment) bool) bool {
	return !slices.ContainsFunc(r.Roles, func(a Assignment) bool { return choose(a) && t.Find(a.Column) < 0 })
}

// For returns the options with which to read a table as a model's were read, and bring it to the model's variables and step.
func (o Options) For(layout state.Layout, source Source) (Options, error) {
	o.Variables, o.Calendar, o.Earlier = layout.Variables, source.Next.Calendar, cmp.Or(source.Reading, &Reading{})
	if o.Snap && o.Interval != source.Next.Interval {
		return o, fmt.Errorf("%s is %s, but the model's step is %s", advice.Setting("interval"), o.Interval, source.Next.Interval)
	}
	o.Interval, o.Snap = source.Next.Interval, o.Snap || o.Earlier.Averaged
	return o, nil
}

// applyOptions names the columns, and gives them the roles that the user or the model knows.
func (r *reader) applyOptions() error {
	t, earlier := r.Table, cmp.Or(r.o.Earlier, &Reading{})
	own := t.Header[t.Added:]
	if len(r.o.Names) == 0 && len(earlier.Names) == len(own) && t.Find(earlier.Names...) < 0 {
		r.o.Names = earlier.Names
	}
	if n := len(r.o.Names); n > 0 && n != len(own) {
		return fmt.Errorf("%s has %d columns, but %s has %d", t.Name, len(own), advice.Setting("names"), n)
	}
	copy(own, r.o.Names)
	if r.o.Time == "" && earlier.NoTime {
		r.o.Time = "none"
	}
	*r.Reading = Reading{Names: r.o.Names, NoTime: r.o.Time == "none", Markers: map[string][]string{}}
	if mark := t.Options().Decimal; mark != 0 {
		r.Reading.Decimal = string(rune(mark))
	}
	for _, markers := range []map[string][]string{earlier.Markers, r.o.Markers, {"": t.Options().Missing}} {
		for _, name := range slices.Sorted(maps.Keys(markers)) {
			r.Reading.addMarkers(name, markers[name]...)
		}
	}
	if err := r.giveRoles(); err != nil {
		return err
	}
	r.recallRoles(earlier)
	r.findBands()
	return nil
}

func (r *Reading) addMarkers(name string, markers ...string) {
	for _, marker := range markers {
		if !slices.Contains(r.Markers[name], marker) {
			r.Markers[name] = append(r.Markers[name], marker)
		}
	}
}

func (r *Reading) setNature(name string, nature Role) {
	if r.Natures == nil {
		r.Natures = map[string]Role{}
	}
	r.Natures[name] = nature
}

func (r *reader) give(column int, role Role) {
	if role == Level || role == Amount || role == State {
		r.Columns[column].nature, role = role, Variable
	}
	if r.Columns[column].Role, r.isGiven[column] = role, true; role.isKey() && !slices.Contains(r.keys, column) {
		r.keys = append(r.keys, column)
	}
}

// find returns the column that a setting names, or -1 and an error.
func (r *reader) find(name, setting string) (int, error) {
	t := r.Table
	if column := max(slices.Index(r.uniqueNames(), name), t.Find(name)); column >= 0 {
		return column, nil
	}
	return -1, fmt.Errorf("%s has no column %q for %s; it has %s", t.Name, name, advice.Setting(setting), Quote(t.Header))
}

// giveRoles applies the user's word.
func (r *reader) giveRoles() error {
	for _, a := range r.o.Roles {
		column, err := r.find(a.Column, "role")
		if err != nil {
			return err
		}
		if a.Role == Run && !r.o.isRun {
			a.Role = Site
		}
		r.keys = slices.DeleteFunc(r.keys, func(key int) bool { return key == column })
		r.give(column, a.Role)
	}
	if r.o.Time != "" && r.o.Time != "none" {
		column, err := r.find(r.o.Time, "time")
		if err != nil {
			return err
		}
		r.give(column, Time)
	}
	return nil
}

// recallRoles applies the earlier roles where the table has their columns, and marks the columns of known variables.
func (r *reader) recallRoles(earlier *Reading) {
	t := r.Table
	hasTime := len(r.columns(Time))+len(r.columns(Year)) == 0 && earlier.fits(t, func(a Assignment) bool { return a.Role.isTime() })
	isLong := earlier.IsLong(t)
	for _, a := range earlier.Roles {
		if column := t.Find(a.Column); column >= 0 && !r.isGiven[column] && (a.Role.isTime() && hasTime || !a.Role.isTime() && isLong) {
			r.give(column, a.Role)
		}
	}
	for _, name := range slices.Concat(r.o.Variables, r.o.measured) {
		if column := r.columnOf(name); column >= 0 && !r.isGiven[column] {
			r.give(column, Variable)
		}
	}
}

// columnOf returns the column of a wide table that holds one of the known variables, or -1.
func (r *reader) columnOf(variable string) int {
	names := r.uniqueNames()
	if column := slices.Index(names, variable); column >= 0 {
		return column
	}
	if column := r.Table.Find(variable); column >= 0 && !slices.Contains(r.o.Variables, names[column]) {
		return column
	}
	return -1
}
