package chart

import (
	"errors"
	"io"
	"math"

	"sda/engine/state"
	"sda/internal/data/calendar"
	"sda/internal/data/dataset"
	"sda/internal/data/kind"
	"sda/internal/data/record"
	"sda/internal/data/series"
)

// Filled is a record and its fills, to be drawn.
type Filled struct {
	Title string
	// Data has one run, in the units of the fills.
	Data *dataset.Dataset
	// Fills is asked for each step up to three times.
	Fills record.Fills
	// Kinds is empty, or has an entry for each variable.
	Kinds []kind.Kind
	// Suspects lists the step and place of readings that look wrong.
	Suspects [][2]int
}

// Save writes the picture as PNG or SVG, by the path's extension.
func (f Filled) Save(path string) error {
	figure, err := f.figure()
	if err != nil {
		return err
	}
	return figure.Save(path)
}

// Write writes the picture as PNG or SVG, by the extension of name.
func (f Filled) Write(w io.Writer, name string) error {
	figure, err := f.figure()
	if err != nil {
		return err
	}
	return figure.Write(w, name)
}

func (f Filled) figure() (Figure, error) {
	if len(f.Data.Runs) != 1 || len(f.Data.Runs[0].States.Data) == 0 {
		return Figure{}, errors.New("only a record of one run can be drawn")
	}
	run, size := f.Data.Runs[0], f.Data.Layout.Size()
	h := history{
		title: f.Title, layout: f.Data.Layout, source: f.Data.Source, timeline: run.Timeline, steps: len(run.States.Data) / size,
		fills: f.Fills, helpers: f.Data.Helpers, kinds: f.Kinds, suspects: map[[2]int]bool{},
	}
	for _, at := range f.Suspects {
		h.suspects[at] = true
	}
	if h.timeline.Step == 0 {
		h.timeline = calendar.Counting()
	}
	h.measured = func(step, place int) float64 { return float64(run.States.Data[step*size+place]) }
	if len(run.Exact) > 0 {
		h.measured = func(step, place int) float64 { return run.Exact[step*size+place] }
	}
	switch len(h.layout.Grid) {
	case 0:
		return h.table()
	case 1:
		return h.diagrams()
	}
	return h.maps()
}

// A history is measurements over time, and what fills their gaps.
type history struct {
	title    string
	layout   state.Layout
	source   series.Source
	timeline calendar.Timeline
	steps    int
	// helpers counts a grid's last variables, which only inform the others and are not drawn.
	helpers int
	// measured is NaN in a gap.
	measured func(step, place int) float64
	fills    record.Fills
	// kinds is empty, or has an entry for each variable.
	kinds []kind.Kind
	// suspects holds steps and places.
	suspects map[[2]int]bool
	// truth is empty, or [step, place].
	truth []float32
}

// A circle is the range of a direction. Its turn is 0 for other variables.
type circle struct{ start, turn float64 }

func (h history) circle(variable int) circle {
	if len(h.kinds) == 0 || h.kinds[variable].Form != kind.Direction {
		return circle{}
	}
	floor, ceiling := h.kinds[variable].Bounds()
	return circle{floor, ceiling - floor}
}

// wrap brings a direction within the circle.
func (c circle) wrap(v float64) float64 {
	if c.turn == 0 || v == c.start+c.turn {
		return v
	}
	return v - c.turn*math.Floor((v-c.start)/c.turn)
}

// width returns the width of a fill's band.
func (c circle) width(f record.Fill) float64 { return circle{turn: c.turn}.wrap(f.High - f.Low) }
