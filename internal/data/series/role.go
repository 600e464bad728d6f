package series

import (
	"fmt"
	"slices"
	"strings"
)

// Role is what a column holds. Only measurements are modelled; the rest pass through.
type Role string

// The roles.
const (
	// Variable is a measurement.
	Variable Role = "measurement"
	// Level, Amount and State are measurements, and say how the rows of a step are combined when the user sets an interval:
	// they are averaged, or summed, or each holds until the next and is averaged over time.
	Level  Role = "level"
	Amount Role = "amount"
	State  Role = "state"
	// Constant describes the site or the instrument, as an identifier or a latitude does.
	Constant Role = "constant"
	// Counter numbers the rows.
	Counter Role = "counter"
	// Flag is a flag or a code.
	Flag  Role = "flag"
	Text  Role = "text"
	Empty Role = "empty"
	// Band is a quantile, or the mark of a fill, that sda wrote earlier.
	Band Role = "band"
	// Site and Quantity tell apart the series of a long table, which has a row for each of them at each time.
	Site     Role = "site"
	Quantity Role = "quantity"
	// Run tells apart the trajectories of a simulation. In a table that is read as one record, it is a site.
	Run Role = "run"
	// Time is a date, with or without a time of day, or a plain number.
	Time Role = "time"
	// Clock is a time of day, and Zone its zone.
	Clock     Role = "clock"
	Zone      Role = "zone"
	Year      Role = "year"
	Month     Role = "month"
	Day       Role = "day"
	DayOfYear Role = "doy"
	Hour      Role = "hour"
	Minute    Role = "minute"
	Second    Role = "second"

	undecided Role = ""
)

func timeRoles() []Role {
	return []Role{Time, Year, Month, Day, DayOfYear, Clock, Hour, Minute, Second, Zone}
}

// Roles lists those that a user may give.
func Roles() []Role {
	return append([]Role{Variable, Level, Amount, State, Site, Quantity, Run, Constant, Counter, Flag, Text}, timeRoles()...)
}

func (r Role) isTime() bool { return slices.Contains(timeRoles(), r) }

func (r Role) isKey() bool { return r == Site || r == Quantity }

// Assignment gives a role to the column of a name.
type Assignment struct {
	Column string `json:"column"`
	Role   Role   `json:"role"`
}

// ParseAssignment reads COLUMN=ROLE.
func ParseAssignment(text string) (Assignment, error) {
	i := strings.LastIndexByte(text, '=')
	role := Role(strings.ToLower(strings.TrimSpace(text[i+1:])))
	if same, ok := map[Role]Role{"identifier": Constant, "id": Constant, "code": Flag, "date": Time, "variable": Variable, "ignore": Text}[role]; ok {
		role = same
	}
	if i < 0 || !slices.Contains(Roles(), role) {
		return Assignment{}, fmt.Errorf("write COLUMN=ROLE, with a role among %s", strings.Trim(fmt.Sprint(Roles()), "[]"))
	}
	return Assignment{strings.TrimSpace(text[:i]), role}, nil
}
