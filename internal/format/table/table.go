// Package table reads tables as people, instruments and spreadsheets save them.
//
// [Read] finds a text file's encoding, separator and header, and drops titles,
// comments and totals. Cells stay text until [Table.Numbers] is asked for a
// column. Whatever is truly ambiguous is an error that names the line and the
// setting that settles it. The package gives no meaning to columns; packages
// series and obsfile do.
package table

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"sda/internal/advice"
	"sda/internal/limits"
)

// mostColumns is as many as a worksheet has.
const mostColumns = 1 << 14

func errTooWide(line int) error {
	return fmt.Errorf("line %d is past the limit of %d columns", line, mostColumns)
}

// NoHeader is the HeaderLine of options that say that a file has no header.
const NoHeader = -1

// Options settles what a file leaves open. The zero value infers everything.
type Options struct {
	// Decimal is '.' or ','.
	Decimal byte
	// Missing lists further spellings of a gap, such as -999.
	Missing []string
	// HeaderLine counts from 1.
	HeaderLine int
	// Expected lists names that the header is likely to hold.
	Expected []string
	// Normalize, if not nil, is applied to the decoded text.
	Normalize func(string) string
}

// Table is a header, and rows that have a cell for each of its names.
type Table struct {
	// Name is the file's, for messages.
	Name   string
	Header []string
	// HeaderLine is 0 if the file has no header, and the columns are named by number.
	HeaderLine int
	// Units is empty, or the row of units under the header.
	Units []string
	// Types is empty, or has the types that the file gave its columns.
	Types []Column
	// Pandas is what pandas noted in a Parquet file of its index, its zones and its types.
	Pandas string
	// Blank lists the lines under the header that have a row's cells, all empty.
	// They are not among the rows, but in a table without times they are steps.
	Blank []int
	// Details holds what the lines above the table say.
	Details []Detail
	// Added counts the first columns that the file does not have.
	Added int
	// Notes tells of what was left out.
	Notes []string

	sheet *Sheet
	rows  []extent
	// files is empty unless the table was joined from several.
	files     []file
	options   Options
	separator byte
	// doubtful is empty, or the place of a line whose encoding is unknown.
	doubtful string
	// votes holds each column's evidence of a decimal mark, once it is needed.
	votes []int
}

// Read reads a text file.
func Read(name string, data []byte, options Options) (*Table, error) {
	if len(data) > limits.TextBytes {
		return nil, fmt.Errorf("%s is larger than the limit of %d MiB for a table", name, limits.TextBytes>>20)
	}
	text, doubtful, err := decode(data)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	if options.Normalize != nil {
		text = options.Normalize(text)
	}
	if strings.Contains(text, "\r") {
		text = strings.NewReplacer("\r\r\n", "\n", "\r\n", "\n", "\r", "\n").Replace(text)
	}
	if comment, rest, found := strings.Cut(text, "*/\n"); found && strings.HasPrefix(text, "/*") {
		text = strings.Repeat("\n", 1+strings.Count(comment, "\n")) + rest
	}
	t := &Table{Name: name, options: options}
	if doubtful > 0 {
		t.doubtful = name + ":" + strconv.Itoa(doubtful)
	}
	if hint, rest, _ := strings.Cut(text, "\n"); len(hint) == 5 && strings.EqualFold(hint[:4], "sep=") && hint[4] < 0x80 {
		t.separator, text = hint[4], "\n"+rest
	} else {
		t.separator = findSeparator(text)
	}
	if t.sheet, err = split(text, t.separator); err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	return t.arrange()
}

// FromSheet finds the table among a worksheet's rows, which must be equally long.
func FromSheet(name string, sheet *Sheet, options Options) (*Table, error) {
	return (&Table{Name: name, sheet: sheet, options: options}).arrange()
}

// FromColumns makes a table of all of a sheet's rows, for a format that has its header apart.
func FromColumns(name string, columns []Column, sheet *Sheet, options Options) *Table {
	t := &Table{Name: name, HeaderLine: 1, sheet: sheet, rows: sheet.rows, options: options}
	for _, c := range columns {
		t.Header, t.Types = append(t.Header, c.Name), append(t.Types, Column{Type: c.Type, Native: c.Native})
	}
	return t
}

// Unnamed returns the name of a column, counted from 0, that the file does not name.
func Unnamed(column int) string { return "column" + strconv.Itoa(column+1) }

// Options returns those with which the table was read.
func (t *Table) Options() Options { return t.options }

// Len returns the number of rows.
func (t *Table) Len() int { return len(t.rows) }

// Cell returns the text of a row in a column.
func (t *Table) Cell(row, column int) string { return t.sheet.cell(t.rows[row], column) }

// Column returns a column's cells.
func (t *Table) Column(column int) []string {
	cells := make([]string, t.Len())
	for row := range cells {
		cells[row] = t.Cell(row, column)
	}
	return cells
}

// Split returns a table for each group of rows. The first has the notes.
func (t *Table) Split(groups [][]int) []*Table {
	t.countVotes() // All of a column tells its decimal mark better than a part does.
	parts := make([]*Table, len(groups))
	for i, rows := range groups {
		part := *t
		part.Header, part.Blank, part.files, part.rows = slices.Clone(t.Header), nil, nil, make([]extent, len(rows))
		for j, row := range rows {
			part.rows[j] = t.rows[row]
		}
		if parts[i] = &part; i > 0 {
			part.Notes = nil
		}
	}
	return parts
}

// Line returns the line on which a row starts, counted from 1.
func (t *Table) Line(row int) int { return int(t.rows[row].line) }

// Place names a row for messages, as in "buoys.csv:14".
func (t *Table) Place(row int) string {
	name := t.Name
	for _, f := range t.files {
		if f.firstRow > row {
			break
		}
		name = f.name
	}
	return name + ":" + strconv.Itoa(t.Line(row))
}

// Find returns the first column with one of the names, or -1. An exact match
// wins; failing that, names are compared by [Fold].
func (t *Table) Find(names ...string) int {
	if i := slices.IndexFunc(t.Header, func(h string) bool { return slices.Contains(names, h) }); i >= 0 {
		return i
	}
	for _, name := range names {
		folded := Fold(name)
		if i := slices.IndexFunc(t.Header, func(h string) bool { return Fold(h) == folded }); i >= 0 {
			return i
		}
	}
	return -1
}

// Trust fails if one of the texts, taken from the table, may have been decoded
// wrongly. An unknown code page is thus an error only where it matters.
func (t *Table) Trust(texts ...string) error {
	isASCII := func(text string) bool { return !strings.ContainsFunc(text, func(r rune) bool { return r >= 0x80 }) }
	for _, text := range texts {
		if t.doubtful != "" && !isASCII(text) {
			return fmt.Errorf("%s: the text is not UTF-8, and its encoding cannot be told; save it as UTF-8, or name its encoding, as in %s",
				t.doubtful, advice.Setting("encoding", "windows-1251", "gbk", "shift_jis", "euc-kr"))
		}
	}
	return nil
}

// Fold reduces a name to what identifies it: "Wind speed" and "WIND_SPEED" agree.
func Fold(name string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsSpace(r) || r == '_' || r == '-' || r == '\'' {
			return -1
		}
		return unicode.ToLower(unicode.ToUpper(plainRune(r)))
	}, name)
}
