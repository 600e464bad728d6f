// Package totals sums an ensemble up over periods. Each member gets its own mean, sum and
// extremes, so that their ranges hold whatever errors the members' values share.
package totals

import (
	"math"
	"slices"

	"sda/internal/data/kind"
)

// Range is a figure's mean over the members, and its central 90% range. It is NaN where the figure has no meaning.
type Range struct{ Mean, Low, High float64 }

// Totals is one variable over one period.
type Totals struct {
	Steps int
	// Filled and Missing are the shares of its values, by area, that were filled and that stay empty.
	Filled, Missing float64
	// Mean is over area and time, and Min and Max are of single values. Sum adds up the steps' means
	// over the area or, for a running total, their rises. There is none if a value is missing.
	Mean, Sum, Min, Max Range
}

// sums are over some values, each weighted by its area. A direction's value is its cosine.
type sums struct{ value, sine, least, most float64 }

var none = sums{least: math.Inf(1), most: math.Inf(-1)}

func (s *sums) add(other sums, weight float64) {
	*s = sums{s.value + weight*other.value, s.sine + weight*other.sine, min(s.least, other.least), max(s.most, other.most)}
}

// A Counter takes a variable's values one step after another.
type Counter struct {
	kind kind.Kind
	// measured is the present step's measured values, and drawn each member's fills of it.
	measured sums
	drawn    []sums
	area     float64
	// period, total and last are each member's: its sums, its Sum, and its mean at the step before.
	period      []sums
	total, last []float64
	steps       int
	// These are areas, summed over the period's steps.
	known, filled, missing float64
}

// New returns a counter for so many members.
func New(k kind.Kind, members int) *Counter {
	return &Counter{
		kind: k, measured: none, drawn: slices.Repeat([]sums{none}, members), period: slices.Repeat([]sums{none}, members),
		total: make([]float64, members), last: slices.Repeat([]float64{math.NaN()}, members),
	}
}

func (c *Counter) circle() float64 {
	floor, ceiling := c.kind.Bounds()
	return ceiling - floor
}

func (c *Counter) one(value float64) sums {
	if c.kind.Form == kind.Direction {
		sine, cosine := math.Sincos(2 * math.Pi * value / c.circle())
		return sums{value: cosine, sine: sine}
	}
	return sums{value: value, least: value, most: value}
}

// Add takes a value that all members share, or NaN for one that stays empty.
func (c *Counter) Add(value, area float64) {
	if math.IsNaN(value) {
		c.missing += area
		return
	}
	c.measured.add(c.one(value), area)
	c.area += area
}

// AddFill takes each member's value in a gap.
func (c *Counter) AddFill(members []float64, area float64) {
	for member, value := range members {
		c.drawn[member].add(c.one(value), area)
	}
	c.area, c.filled = c.area+area, c.filled+area
}

// EndStep follows a step's last value.
func (c *Counter) EndStep() {
	for member, s := range c.drawn {
		s.add(c.measured, 1)
		c.period[member].add(s, 1)
		mean, before := s.value/c.area, c.last[member]
		switch {
		case c.kind.Form != kind.Total:
			c.total[member] += mean
		case mean >= before:
			c.total[member] += mean - before
		case mean < before/2: // It was reset to zero.
			c.total[member] += mean
		}
		c.drawn[member] = none
		if c.area > 0 {
			c.last[member] = mean
		}
	}
	c.steps, c.known, c.measured, c.area = c.steps+1, c.known+c.area, none, 0
}

// Finish returns the period's totals, and begins the next.
func (c *Counter) Finish() Totals {
	nan, all, isDirection := math.NaN(), c.known+c.missing, c.kind.Form == kind.Direction
	over := func(isDefined bool, of func(member int, s sums) float64) Range {
		if !isDefined || c.known == 0 {
			return Range{nan, nan, nan}
		}
		values := make([]float64, len(c.period))
		for member, s := range c.period {
			values[member] = of(member, s)
		}
		r := Range{c.kind.Centre(values), kind.Quantile(values, 0.05), kind.Quantile(values, 0.95)}
		if isDirection {
			r.Low, r.High = c.kind.Confine(r.Low), c.kind.Confine(r.High)
		}
		return r
	}
	t := Totals{
		Steps: c.steps, Filled: c.filled / all, Missing: c.missing / all,
		Mean: over(true, func(_ int, s sums) float64 {
			if isDirection {
				return math.Atan2(s.sine, s.value) * c.circle() / (2 * math.Pi)
			}
			return s.value / c.known
		}),
		Sum: over(!isDirection && c.missing == 0, func(member int, _ sums) float64 { return c.total[member] }),
		Min: over(!isDirection, func(_ int, s sums) float64 { return s.least }),
		Max: over(!isDirection, func(_ int, s sums) float64 { return s.most }),
	}
	last := c.last
	*c = *New(c.kind, len(last))
	c.last = last
	return t
}
