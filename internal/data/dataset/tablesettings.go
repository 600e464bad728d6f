package dataset

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"sda/internal/advice"
	"sda/internal/data/calendar"
	"sda/internal/data/series"
	"sda/internal/format/table"
)

// Settings is what a user may say of files, in the user's own words. Each field
// has the name of its flag, and may be left empty.
type Settings struct {
	Time     string   `json:"time,omitempty"`
	Dates    string   `json:"dates,omitempty"`
	Interval string   `json:"interval,omitempty"`
	Decimal  string   `json:"decimal,omitempty"`
	Encoding string   `json:"encoding,omitempty"`
	Sheet    string   `json:"sheet,omitempty"`
	Missing  []string `json:"missing,omitempty"`
	// Bad holds entries such as "air_qc=3,4": a column of flags, and the values that make gaps of the readings that they mark.
	Bad    []string `json:"bad,omitempty"`
	Header string   `json:"header,omitempty"`
	Names  []string `json:"names,omitempty"`
	Role   []string `json:"role,omitempty"`
	Axes   []string `json:"axes,omitempty"`
	Selection
	// Variables and Periodic describe the data itself, so only learning takes them.
	Variables []string `json:"variables,omitempty"`
	Periodic  []string `json:"periodic,omitempty"`
}

// Options checks the settings, and returns what they mean.
func (s Settings) Options() (o Options, err error) {
	o.Encoding, o.Sheet, o.Axes, o.Periodic = s.Encoding, s.Sheet, s.Axes, s.Periodic
	o.Select = s.Selection
	o.Series.Time, o.Series.Variables, o.Series.Order = s.Time, s.Variables, calendar.Order(strings.ToLower(s.Dates))
	if err := s.setColumns(&o); err != nil {
		return o, err
	}
	o.Table.Decimal = map[string]byte{"point": '.', ".": '.', "comma": ',', ",": ','}[s.Decimal]
	switch {
	case !slices.Contains([]calendar.Order{"", calendar.DayFirst, calendar.MonthFirst, calendar.YearFirst}, o.Series.Order):
		return o, fmt.Errorf("%s: it must be dmy, mdy or ymd", advice.Setting("dates", s.Dates))
	case s.Decimal != "" && o.Table.Decimal == 0:
		return o, fmt.Errorf("%s: it must be point or comma", advice.Setting("decimal", s.Decimal))
	case s.Interval != "":
		o.Series.Snap = true
		if o.Series.Interval, err = calendar.ParseInterval(s.Interval); err != nil {
			return o, fmt.Errorf("%s: %w", advice.Setting("interval"), err)
		}
	}
	return o, nil
}

// setColumns applies the settings that speak of a table's header and columns.
func (s Settings) setColumns(o *Options) error {
	switch line, err := strconv.Atoi(s.Header); {
	case s.Header == "none":
		o.Table.HeaderLine = table.NoHeader
	case s.Header != "" && (err != nil || line < 1):
		return fmt.Errorf("%s: it must be the number of a line, from 1, or none", advice.Setting("header", s.Header))
	default:
		o.Table.HeaderLine = line
	}
	o.Series.Names = s.Names
	for _, text := range s.Role {
		role, err := series.ParseAssignment(text)
		if err != nil {
			return fmt.Errorf("%s: %w", advice.Setting("role", text), err)
		}
		o.Series.Roles = append(o.Series.Roles, role)
	}
	for _, text := range s.Bad {
		column, values, err := series.ParseBad(text)
		if err != nil {
			return fmt.Errorf("%s: %w", advice.Setting("bad", text), err)
		}
		if o.Series.Bad == nil {
			o.Series.Bad = map[string][]string{}
		}
		o.Series.Bad[column] = append(o.Series.Bad[column], values...)
	}
	for _, text := range s.Missing {
		i := strings.LastIndexByte(text, '=')
		if i <= 0 || i == len(text)-1 {
			o.Table.Missing = append(o.Table.Missing, text)
			continue
		}
		if o.Series.Markers == nil {
			o.Series.Markers = map[string][]string{}
		}
		o.Series.Markers[text[:i]] = append(o.Series.Markers[text[:i]], text[i+1:])
	}
	return nil
}
