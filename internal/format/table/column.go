package table

import (
	"strings"
	"time"
)

// Type is what the cells of a column stand for, in a format that has types.
type Type int

// The types. An empty cell is a gap in any of them.
const (
	Text Type = iota
	Whole
	Number
	// Single is a number in single precision.
	Single
	Boolean
	Date
	// Time is a date and a time of day without a zone, and TimeUTC one that ends in Z.
	Time
	TimeUTC
)

// Column is the name and the type of a column.
type Column struct {
	Name string
	Type Type
	// Native is empty, or the name of a narrower type that the column had in a Parquet file, and gets again in one.
	Native string
}

// layout returns the spelling of a type of time, as package time describes it.
func (y Type) layout() string {
	switch y {
	case Date:
		return time.DateOnly
	case Time:
		return "2006-01-02 15:04:05.999999999"
	}
	return "2006-01-02T15:04:05.999999999Z"
}

// Format spells a time as a cell of a type of time.
func (y Type) Format(t time.Time) string { return t.UTC().Format(y.layout()) }

// Parse is the inverse of [Type.Format]. It also takes a T for the blank, and a time without seconds.
func (y Type) Parse(cell string) (time.Time, bool) {
	if y == Time {
		if cell = strings.Replace(cell, "T", " ", 1); len(cell) == len("2006-01-02 15:04") {
			cell += ":00"
		}
	}
	t, err := time.Parse(y.layout(), cell)
	return t, err == nil
}

// Holds reports whether a cell that is not empty can be stored as the type, and lose nothing.
// A number with a leading zero, or with more digits than a double has, is an identifier.
func (y Type) Holds(cell string) bool {
	switch y {
	case Text:
		return true
	case Boolean:
		return cell == "True" || cell == "False"
	case Whole, Number, Single:
		_, ok := ParsePlain(cell)
		digits := strings.TrimLeft(cell, "+-")
		isWhole := !strings.ContainsAny(digits, ".eE")
		return ok && (y != Whole || isWhole) && (!isWhole || len(digits) <= 15 && (len(digits) == 1 || digits[0] != '0'))
	}
	t, ok := y.Parse(cell)
	return ok && t.Nanosecond()%1000 == 0
}

// Holds is like [Type.Holds], but allows what the column's native type may have: long whole numbers, and nanoseconds.
func (c Column) Holds(cell string) bool {
	switch {
	case c.Native != "" && c.Type == Whole:
		return strings.Trim(strings.TrimPrefix(cell, "-"), "0123456789") == ""
	case c.Native != "" && (c.Type == Time || c.Type == TimeUTC):
		_, ok := c.Type.Parse(cell)
		return ok
	}
	return c.Type.Holds(cell)
}

// IsDuration reports whether the file says that the column's numbers are lengths of time.
func (c Column) IsDuration() bool { return strings.HasPrefix(c.Native, "timedelta") }
