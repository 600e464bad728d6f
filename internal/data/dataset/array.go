package dataset

import (
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"

	"sda/engine/tensor"
	"sda/internal/advice"
	"sda/internal/data/calendar"
	"sda/internal/format/npy"
	"sda/internal/limits"
)

// axisOrder is the order in which trajectories are held.
func axisOrder() []string { return []string{"trajectory", "step", "variable", "x", "y"} }

func readArray(path string, o Options) (*Dataset, error) {
	array, err := o.loadArray(path)
	if err != nil {
		return nil, err
	}
	return fromArray(path, array, o.Axes)
}

func (o Options) loadArray(path string) (tensor.Dense, error) {
	if o.FS == nil {
		array, _, err := npy.Map(path) // The mapping lasts until the program ends.
		return array, err
	}
	r, size, closer, err := o.openAt(path)
	if err != nil {
		return tensor.Dense{}, err
	}
	defer closer.Close()
	array, err := npy.Read(io.NewSectionReader(r, 0, size), size)
	if err != nil {
		return array, fmt.Errorf("%s: %w", path, err)
	}
	return array, nil
}

// fromArray reads an array with the named axes, or else with guessed ones. Its variables are numbered.
func fromArray(path string, array tensor.Dense, axes []string) (*Dataset, error) {
	if len(array.Data) == 0 || len(array.Shape) < 1 || len(array.Shape) > 5 {
		return nil, fmt.Errorf("%s: an array of shape %v holds no trajectory", path, array.Shape)
	}
	d := &Dataset{arrayAxes: axes}
	if axes == nil {
		d.arrayAxes = guessAxes(array)
		d.Notes = []string{noteAxes(path, array.Shape, d.arrayAxes)}
	}
	runs, err := arrange(array, d.arrayAxes)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	if err := limits.Range("the number of variables", runs.Shape[2], limits.Variables); err != nil {
		return nil, fmt.Errorf("%s: %w; %s says what each axis of %v is", path, err, advice.Setting("axes"), array.Shape)
	}
	for i := range runs.Shape[2] {
		d.Layout.Variables = append(d.Layout.Variables, "v"+strconv.Itoa(i))
	}
	for axis, name := range []string{"x", "y"} {
		if slices.Contains(d.arrayAxes, name) {
			d.Layout.Grid = append(d.Layout.Grid, runs.Shape[3+axis])
		}
	}
	for i := range runs.Shape[0] {
		d.Runs = append(d.Runs, Run{States: runs.At(i), Timeline: calendar.Counting()})
	}
	return d, nil
}

func noteAxes(path string, shape []int, axes []string) string {
	return fmt.Sprintf("%s: the axes of %v are taken to be %s; %s names others", path, shape, strings.Join(axes, ","), advice.Setting("axes"))
}

// orderOf returns the five sides of an array with the named axes, and the order that brings its own to theirs.
func orderOf(own []int, axes []string) (shape, order []int, err error) {
	shape = []int{1, 1, 1, 1, 1}
	for to, name := range axisOrder() {
		if from := slices.Index(axes, name); from >= 0 && from < len(own) {
			shape[to], order = own[from], append(order, from)
		}
	}
	if len(axes) != len(own) || len(order) != len(axes) || !slices.Contains(axes, "step") {
		return nil, nil, fmt.Errorf("the axes %s do not describe shape %v: name each axis once, among %s, and one of them step",
			strings.Join(axes, ","), own, strings.Join(axisOrder(), ", "))
	}
	return shape, order, nil
}

// arrange gives an array all five axes, in their order. It copies only if it must reorder.
func arrange(array tensor.Dense, axes []string) (tensor.Dense, error) {
	shape, order, err := orderOf(array.Shape, axes)
	if err != nil {
		return array, err
	}
	if !slices.IsSorted(order) {
		if err := limits.Array("an array to reorder", array.Shape...); err != nil {
			return array, err
		}
		array = array.Transpose(order...)
	}
	return tensor.Of(array.Data, shape...), nil
}

// guessAxes tells time from trajectories by the likeness of neighbours along the first axis.
func guessAxes(array tensor.Dense) []string {
	rank := len(array.Shape)
	switch {
	case rank <= 2:
		return []string{"step", "variable"}[:rank]
	case rank == 5:
		return axisOrder()
	case rank == 3 && !neighboursAgree(array):
		return []string{"trajectory", "step", "variable"}
	case rank == 3:
		return []string{"step", "x", "y"}
	case array.Shape[1] <= 4 || neighboursAgree(array):
		return []string{"step", "variable", "x", "y"}
	}
	return []string{"trajectory", "step", "x", "y"}
}

// fewestToCompare is the shortest first axis whose neighbours can be told from its distant items.
const fewestToCompare = 16

// neighboursAgree reports whether successive items of the first axis differ
// clearly less than items that lie far apart.
func neighboursAgree(array tensor.Dense) bool {
	n := array.Shape[0]
	var near, far float64
	for i := 0; i+1 < n; i += 1 + n/256 {
		a, b, c := array.At(i).Data, array.At(i+1).Data, array.At((i+n/2+i%7)%n).Data
		for j := 0; j < len(a); j += 1 + len(a)/4093 {
			if toNext, toFar := float64(a[j]-b[j]), float64(a[j]-c[j]); !math.IsNaN(toNext + toFar) {
				near, far = near+toNext*toNext, far+toFar*toFar
			}
		}
	}
	return n >= fewestToCompare && near < 0.85*far
}

// chooseArrays returns the indices of the wanted arrays or, if none is named, of those shaped like the largest.
func chooseArrays(path string, names []string, shapes [][]int, wanted []string) (chosen []int, notes []string, err error) {
	var largest []int
	for i, name := range names {
		if isWanted(name, wanted) && (largest == nil || tensor.Size(shapes[i]) > tensor.Size(largest)) {
			largest = shapes[i]
		}
	}
	for i, name := range names {
		if isWanted(name, wanted) && slices.Equal(shapes[i], largest) {
			chosen = append(chosen, i)
		} else {
			notes = append(notes, fmt.Sprintf("%s: the array %q is not used", path, name))
		}
	}
	if len(chosen) == 0 {
		return nil, nil, fmt.Errorf("%s has no array to use; it holds %q, and %s chooses among them", path, names, advice.Setting("variables"))
	}
	return chosen, notes, nil
}
