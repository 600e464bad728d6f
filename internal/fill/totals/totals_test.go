package totals

import (
	"math"
	"testing"

	"sda/internal/data/kind"
)

func TestAGridsStepsAreMeansOverTheirArea(t *testing.T) {
	c := New(kind.Kind{}, 2)
	for _, measured := range []float64{1, 5} {
		c.Add(measured, 3)
		c.AddFill([]float64{9, 17}, 1)
		c.EndStep()
	}
	// The first member's steps have the means 3 and 6, and the second's 5 and 8.
	want := Totals{Steps: 2, Filled: 0.25, Mean: Range{5.5, 4.5, 6.5}, Sum: Range{11, 9, 13}, Min: Range{1, 1, 1}, Max: Range{13, 9, 17}}
	if got := c.Finish(); got != want {
		t.Errorf("got %+v", got)
	}
}

func TestARunningTotalsSumIsItsRiseAcrossPeriodsAndResets(t *testing.T) {
	c := New(kind.Kind{Form: kind.Total}, 1)
	for want, readings := range [][]float64{{100, 100}, {100.5, 101}, {102, 0.5, 1}} {
		for _, value := range readings {
			c.Add(value, 1)
			c.EndStep()
		}
		if got := c.Finish().Sum.Mean; got != float64(want) {
			t.Errorf("%v rise by %v", readings, got)
		}
	}
}

func TestADirectionHasOnlyACircularMean(t *testing.T) {
	c := New(kind.Kind{Form: kind.Direction, Floor: new(0.0), Ceiling: new(360.0)}, 1)
	for _, value := range []float64{340, 10} {
		c.Add(value, 1)
		c.EndStep()
	}
	if got := c.Finish(); math.Abs(got.Mean.Mean-355) > 1e-9 || !math.IsNaN(got.Sum.Mean) || !math.IsNaN(got.Max.Mean) {
		t.Errorf("got %+v", got)
	}
}
