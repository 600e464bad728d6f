package main

import (
	"bufio"
	"bytes"
	"compress/gzip"
	"errors"
	"fmt"
	"io"
	"os"
	"strconv"
	"strings"
	"time"

	"sda/internal/vector"
)

// tableSource is how a file of text is laid out. The benchmark reads it without
// sda's readers, so that what it scores does not change with them.
type tableSource struct {
	file     string
	start    time.Time
	interval time.Duration
	// headers counts the lines, without empty ones, and labels the columns, that come before the numbers.
	headers, labels int
	// names are those of the columns to read. If it is nil, the first line names them.
	names []string
	// stamped says that rows may be missing, so that the time in the first column places each.
	stamped bool
}

func (s tableSource) read(path string) (record, error) {
	r := record{names: s.names, start: s.start, interval: s.interval}
	lines, err := readLines(path)
	if err != nil {
		return r, err
	}
	if len(lines) <= s.headers {
		return r, fmt.Errorf("%s has no rows", path)
	}
	if header := splitCells(lines[0]); r.names == nil && len(header) > s.labels {
		r.names = header[s.labels:]
	}
	for row, line := range lines[s.headers:] {
		cells, step := splitCells(line), row
		if len(r.names) == 0 || len(cells) < s.labels+len(r.names) {
			return r, fmt.Errorf("%s: row %d has %d cells", path, row+1, len(cells))
		}
		if s.stamped {
			when, err := time.Parse(time.DateTime, cells[0])
			if err != nil || when.Before(s.start) {
				return r, fmt.Errorf("%s: row %d has the time %q", path, row+1, cells[0])
			}
			step = int(when.Sub(s.start) / s.interval)
		}
		for len(r.values) < (step+1)*r.size() {
			r.values = append(r.values, gap)
		}
		for column, cell := range cells[s.labels:][:r.size()] {
			if value, err := strconv.ParseFloat(cell, 32); err == nil && value != -9999 && value != -999 {
				r.values[step*r.size()+column] = float32(value)
			}
		}
	}
	return r, nil
}

func splitCells(line string) []string {
	if strings.Contains(line, ",") {
		return strings.Split(line, ",")
	}
	return strings.Fields(line)
}

func readLines(path string) ([]string, error) {
	text, err := os.ReadFile(path)
	if err == nil && strings.HasSuffix(path, ".gz") {
		var unpacked io.Reader
		if unpacked, err = gzip.NewReader(bytes.NewReader(text)); err == nil {
			text, err = io.ReadAll(unpacked)
		}
	}
	return strings.FieldsFunc(string(text), func(r rune) bool { return r == '\n' || r == '\r' }), err
}

func (r record) writeTable(path string) error {
	file, err := os.Create(path)
	if err != nil {
		return err
	}
	w := bufio.NewWriter(file)
	fmt.Fprintf(w, "time,%s\n", strings.Join(r.names, ","))
	var line []byte
	for step := range r.steps() {
		line = r.at(step).AppendFormat(line[:0], time.DateTime)
		for _, value := range r.values[step*r.size():][:r.size()] {
			if line = append(line, ','); !vector.IsGap(value) {
				line = strconv.AppendFloat(line, float64(value), 'g', -1, 32)
			}
		}
		_, _ = w.Write(append(line, '\n')) // Flush reports the error.
	}
	return errors.Join(w.Flush(), file.Close())
}
