package main

import (
	"fmt"
	"math/rand/v2"
	"path/filepath"

	"sda/internal/seeded"
	"sda/internal/vector"
)

// A hiding is one choice of the values to hide. They are numbered from 1.
type hiding struct {
	data   string
	number int
	// development hidings are for tuning. Where a task tests only some steps, they leave those out.
	development bool
}

// seed is that of the hidden values, and of every method.
func (h hiding) seed() uint64 {
	const firstDevelopment = 1000
	if h.development {
		return uint64(firstDevelopment + h.number)
	}
	return uint64(h.number)
}

func (h hiding) random(purpose string) *rand.Rand { return seeded.New(purpose, h.seed(), 0) }

func (h hiding) path(file string) string { return filepath.Join(h.data, file) }

// A source knows how a file holds a record.
type source interface {
	read(path string) (record, error)
}

// read reads a record that must have at least so many steps.
func (h hiding) read(file string, s source, least int) (record, error) {
	r, err := s.read(h.path(file))
	if err == nil && r.steps() < least {
		err = fmt.Errorf("%s has only %d steps", file, r.steps())
	}
	return r, err
}

// task is a record, some of whose values are hidden.
type task struct {
	name string
	seed uint64
	// given is what a method sees of truth, and hidden lists the values that are scored.
	truth, given record
	hidden       []int
	// history is what a peer, or sda train, learns from. A table's peers then fill the
	// stretches, which are the steps [from, to) that hold hidden values.
	history   record
	stretches [][2]int
	// peerMinutes is the processor time in which a peer in Python learns.
	peerMinutes float64
	// noise is the deviation of a grid's readings' errors.
	noise float64

	// members, unless 0, makes this a test of a kept model: sda train learns the history, unless
	// shipped names the model, and sda assimilate draws so many. Other tasks go to sda fill.
	members int
	shipped string
	// wantsMembers asks sda fill for its ensemble too.
	wantsMembers bool

	// units, unless nil, divide each variable's errors.
	units []float64
	// outages lists the hidden gaps whose sums are scored.
	outages []outage
	// An amount's total is scored, rain's dry steps, and a skewed variable's logarithm.
	amount, rain, skewed bool
	// ordered, unless nil, is two variables of which the first never exceeds the second.
	ordered []int
}

// outage is the steps [from, to) of one column.
type outage struct{ column, from, to int }

// findHidden lists the values that truth has and given lacks. A place that a file to fill
// never shows is left out, since it cannot be told from land.
func (t *task) findHidden() (indices []int) {
	size := t.given.size()
	seen := make([]bool, size)
	for i, value := range t.given.values {
		seen[i%size] = seen[i%size] || !vector.IsGap(value) || t.members > 0
	}
	for i, value := range t.truth.values {
		if !vector.IsGap(value) && vector.IsGap(t.given.values[i]) && seen[i%size] {
			indices = append(indices, i)
		}
	}
	return indices
}

// joined returns the history up to the given steps, and then those.
func (t *task) joined() record {
	whole := t.history.part(0, int(t.given.start.Sub(t.history.start)/t.given.interval))
	whole.values = append(whole.values, t.given.values...)
	return whole
}
