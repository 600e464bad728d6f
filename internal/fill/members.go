package fill

import (
	"bufio"
	"context"
	"fmt"
	"io"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"sda/internal/atomicfile"
	"sda/internal/data/dataset"
	"sda/internal/data/result"
	"sda/internal/format/npy"
	"sda/internal/posterior/pieces"
)

// checkEnsemble fails before the work if the members could not be written after it.
func checkEnsemble(path string, d *dataset.Dataset) error {
	if !strings.EqualFold(filepath.Ext(path), ".npy") && (d.Layout.Cells() > 1 || !(dataset.Output{Path: path}).IsTable()) {
		return fmt.Errorf("%s: the members go in a .npy file or, of a table, in .csv, .tsv or .xlsx", path)
	}
	return atomicfile.Check(path)
}

// written is the number of places in a state that belong to the files.
func (r *Result) written() int {
	return (len(r.Data.Layout.Variables) - r.Data.Helpers) * r.Data.Layout.Cells()
}

// eachState yields one member's states in order, with NaN for what stays empty. Each overwrites the last.
func (r *Result) eachState(ctx context.Context, member int, yield func(step int, state []float64) error) error {
	state, size := make([]float64, r.written()), r.Record.Size()
	for part, steps := range r.parts() {
		fills, departures, err := r.journal.members(part, member, 1)
		if err != nil {
			return err
		}
		for step := steps.From; step < steps.To; step++ {
			for place := range state {
				state[place] = r.Record.At(step*size + place)
			}
			for ; len(fills) > 0 && fills[0].step == step; fills, departures = fills[1:], departures[1:] {
				state[fills[0].Place] = r.member(fills[0], departures[0])
			}
			if err := yield(step, state); err != nil {
				return err
			}
		}
		if err := ctx.Err(); err != nil {
			return err
		}
	}
	return nil
}

// member undoes the rounding of a departure at the edge of the band, where members pile up at a bound.
func (r *Result) member(f placed, departure float32) float64 {
	for _, edge := range [2]float64{f.Low, f.High} {
		if float32(edge-f.Mean) == departure {
			return edge
		}
	}
	floor, ceiling, _ := r.Record.Bounds(f.step, f.Place)
	for _, bound := range [2]float64{floor, ceiling} {
		if float32(bound-f.Mean) == departure {
			return bound
		}
	}
	return f.Mean + float64(departure)
}

func (r *Result) parts() []pieces.Range {
	if r.journal == nil {
		return []pieces.Range{{To: r.Record.Steps}}
	}
	return r.journal.parts
}

// writeEnsemble writes the members from which the fills came, one after another.
func (r *Result) writeEnsemble(ctx context.Context, path string) error {
	if out := (dataset.Output{Path: path}); out.IsTable() {
		return out.WriteRows(func(rows result.RowWriter) error { return r.memberRows(ctx, rows) })
	}
	return atomicfile.Write(path, func(file io.Writer) error {
		w, carried := bufio.NewWriter(file), r.Data.Carried()
		shape := slices.Clone(r.Data.Layout.Shape())
		if extra := len(carried) - r.Data.Helpers; extra != 0 {
			shape[0] += extra
		}
		err := npy.WriteHeader(w, append([]int{r.Report.Members, r.Record.Steps}, shape...)...)
		var values []float32
		for member := 0; err == nil && member < r.Report.Members; member++ {
			err = r.eachState(ctx, member, func(step int, state []float64) error {
				values = values[:0]
				for _, value := range state {
					values = append(values, float32(value))
				}
				for _, c := range carried {
					values = slices.Insert(values, min(c.Position, len(values)), float32(c.Values[step]))
				}
				return npy.WriteValues(w, values)
			})
		}
		if err != nil {
			return err
		}
		return w.Flush()
	})
}

func (r *Result) memberRows(ctx context.Context, rows result.RowWriter) error {
	rows.Write(append([]string{"member", "time"}, r.Data.Layout.Variables[:r.written()]...)...)
	for member := range r.Report.Members {
		err := r.eachState(ctx, member, func(step int, state []float64) error {
			cells := []string{strconv.Itoa(member), r.Record.Timeline.Label(step)}
			for _, value := range state {
				cells = append(cells, figure(value))
			}
			rows.Write(cells...)
			return nil
		})
		if err != nil {
			return err
		}
	}
	return nil
}
