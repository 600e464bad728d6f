package table

import (
	"fmt"
	"strings"

	"sda/internal/limits"
)

// Sheet holds rows of text cells, of any lengths, at four bytes a cell besides the text.
type Sheet struct {
	text strings.Builder
	// ends holds the end of each cell in text.
	ends []uint32
	rows []extent
	// places holds, for text parted by blanks, the end of each cell in its line.
	places []uint16
}

// extent is a row's line, and its cells among a sheet's ends.
type extent struct{ line, first, count int32 }

// Add appends a row that starts on a line, counted from 1. It fails past the limits of a table.
func (s *Sheet) Add(line int, cells ...string) error {
	s.rows = append(s.rows, extent{int32(line), int32(len(s.ends)), int32(len(cells))})
	for _, cell := range cells {
		s.text.WriteString(cell)
		s.ends = append(s.ends, uint32(s.text.Len()))
	}
	// Text may grow as it is decoded, by up to three bytes for one.
	if len(s.ends) > limits.Cells || len(s.rows) > limits.Steps || s.text.Len() > 3*limits.TextBytes {
		return fmt.Errorf("it is past the limit of %d rows, %d cells or %d MiB for a table", limits.Steps, limits.Cells, limits.TextBytes>>20)
	}
	return nil
}

// ErrTooMuchText is for a format that stores repeated text once, so that a small file may stand for any amount of it.
var ErrTooMuchText = fmt.Errorf("its text is past the limit of %d MiB for a table once it is unpacked", limits.TextBytes>>20)

// cell is empty past the end of the row.
func (s *Sheet) cell(row extent, column int) string {
	if column >= int(row.count) {
		return ""
	}
	i, from := int(row.first)+column, uint32(0)
	if i > 0 {
		from = s.ends[i-1]
	}
	return s.text.String()[from:s.ends[i]]
}

// cells puts a row's cells in a buffer, which may be nil.
func (s *Sheet) cells(row extent, buffer []string) []string {
	buffer = buffer[:0]
	for column := range int(row.count) {
		buffer = append(buffer, s.cell(row, column))
	}
	return buffer
}

// replace returns a row of the same line with other cells.
func (s *Sheet) replace(row extent, cells []string) (extent, error) {
	err := s.Add(int(row.line), cells...)
	return s.rows[len(s.rows)-1], err
}

// span returns where a cell of text parted by blanks lies in its line.
func (s *Sheet) span(row extent, column int) (from, to int) {
	to = int(s.places[int(row.first)+column])
	return to - len([]rune(s.cell(row, column))), to
}

// align puts the cells of a short row, parted by blanks, under those of a full row. It
// returns nil unless each stands under exactly one, as in a table of fixed widths.
func (s *Sheet) align(row, full extent) []string {
	if int(max(row.first+row.count, full.first+full.count)) > len(s.places) {
		return nil
	}
	cells, next := make([]string, full.count), 0
	for column := range int(row.count) {
		from, to := s.span(row, column)
		under := -1
		for ; next < len(cells); next++ {
			start, end := s.span(full, next)
			if start >= to {
				break
			}
			if end > from && under >= 0 {
				return nil
			} else if end > from {
				under = next
			}
		}
		if under < 0 {
			return nil
		}
		cells[under] = s.cell(row, column)
	}
	return cells
}
