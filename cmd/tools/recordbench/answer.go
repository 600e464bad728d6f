package main

import (
	"fmt"
	"math"
	"slices"

	"sda/cmd/tools/internal/usage"
	"sda/engine/tensor"
	"sda/internal/format/npy"
	"sda/internal/vector"
)

// bandReach is half the width of a Gaussian's central 90% band, in deviations.
const bandReach = 1.6448536

// answer is what a method says of each hidden value, in the order of [task.hidden]. It
// has a Mean or Members, and the rest where the method gives them.
type answer struct {
	Mean, Median []float32
	// Low and High are the ends of the central 90% band.
	Low, High []float32
	// Deviation is that of a Gaussian answer.
	Deviation []float32
	// Members is [hidden value, member].
	Members [][]float32
	// Stated is the RMSE that the method expects of itself, by variable.
	Stated            map[string]float64
	Learning, Filling usage.Cost
}

func (a *answer) addNormal(mean, variance float64) {
	std := math.Sqrt(max(variance, 1e-30))
	a.Mean, a.Deviation = append(a.Mean, float32(mean)), append(a.Deviation, float32(std))
	a.Low, a.High = append(a.Low, float32(mean-bandReach*std)), append(a.High, float32(mean+bandReach*std))
}

// addMembers adds the hidden values of the steps [from, to) from an array
// [member, step, column] of a table, or [member, step, variable, x, y] of a grid.
func (a *answer) addMembers(path string, t *task, from, to int) error {
	all, err := npy.ReadFile(path)
	if err != nil {
		return err
	}
	r := t.given
	want := []int{to - from, len(r.names)}
	if r.isGrid() {
		want = append(want, len(r.x), len(r.y))
	}
	if len(all.Shape) == 0 || all.Shape[0] == 0 || !slices.Equal(all.Shape[1:], want) {
		return fmt.Errorf("%s has the shape %v, not members of %v", path, all.Shape, want)
	}
	for _, i := range t.hidden {
		if i < from*r.size() || i >= to*r.size() {
			continue
		}
		if cell := i % r.cells(); r.isGrid() {
			i += cell%len(r.x)*len(r.y) + cell/len(r.x) - cell
		}
		drawn := make([]float32, all.Shape[0])
		for member := range drawn {
			drawn[member] = all.Data[(member*(to-from)-from)*r.size()+i]
		}
		a.Members = append(a.Members, drawn)
	}
	return nil
}

// complete works out the mean and the median where the method gave none, and checks that nothing is left unfilled.
func (a *answer) complete(t *task) error {
	if a.Mean == nil {
		for _, drawn := range a.Members {
			sorted, n := slices.Sorted(slices.Values(drawn)), len(drawn)
			a.Mean, a.Median = append(a.Mean, float32(sum(drawn)/float64(n))), append(a.Median, (sorted[(n-1)/2]+sorted[n/2])/2)
		}
	}
	if a.Median == nil {
		a.Median = a.Mean
	}
	if len(a.Mean) != len(t.hidden) {
		return fmt.Errorf("it gave %d of %d values", len(a.Mean), len(t.hidden))
	}
	for j, i := range t.hidden {
		if vector.IsGap(a.Mean[j]) || a.Members != nil && slices.ContainsFunc(a.Members[j], vector.IsGap) {
			return fmt.Errorf("it left %s unfilled at step %d", t.given.names[t.given.variable(i)], i/t.given.size())
		}
	}
	return nil
}

func sum(values []float32) (total float64) {
	for _, value := range values {
		total += float64(value)
	}
	return total
}

// ensemble returns the members of one value as package metric takes them.
func ensemble(members []float32) tensor.Dense { return tensor.Of(members, len(members), 1) }
