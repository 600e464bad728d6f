package dataset

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"sda/engine/tensor"
	"sda/internal/advice"
	"sda/internal/data/gridfile"
	"sda/internal/format/npz"
)

// readArchive takes named arrays as variables and parameters, and NumPy's unnamed
// ones (arr_0, arr_1...) as trajectories.
func readArchive(path string, o Options) (*Dataset, error) {
	r, size, closer, err := o.openAt(path)
	if err != nil {
		return nil, err
	}
	defer closer.Close()
	arrays, err := npz.Read(r, size)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	if strings.HasPrefix(arrays[0].Name, "arr_") {
		return fromUnnamed(path, arrays, o.Axes)
	}
	a := namedArrays{path: path}
	for _, array := range arrays {
		if isWanted(array.Name, o.Series.Variables) && len(array.Data) > 0 {
			a.arrays = append(a.arrays, array)
		} else {
			a.noteUnused(array)
		}
	}
	if len(a.arrays) == 0 {
		return nil, fmt.Errorf("%s has no array to use; %s chooses among them", path, advice.Setting("variables"))
	}
	return a.read(o.Axes)
}

func fromUnnamed(path string, arrays []npz.Array, axes []string) (all *Dataset, err error) {
	for _, a := range arrays {
		d, err := fromArray(path, a.Dense, axes)
		switch {
		case err != nil:
			return nil, err
		case all == nil:
			all, axes = d, d.arrayAxes
		default:
			if err := all.join(d); err != nil {
				return nil, fmt.Errorf("%s: %s does not match %s: %w", path, a.Name, arrays[0].Name, err)
			}
		}
	}
	return all, nil
}

// isWanted reports whether an array is among the wanted ones or, if none is named, is not a clock.
func isWanted(name string, wanted []string) bool {
	if len(wanted) > 0 {
		return slices.Contains(wanted, name)
	}
	return !slices.Contains([]string{"t", "time", "times", "step", "steps"}, name)
}

// namedArrays are the wanted arrays of an archive.
type namedArrays struct {
	path   string
	arrays []npz.Array
	notes  []string
}

func (a *namedArrays) noteUnused(array npz.Array) {
	a.notes = append(a.notes, fmt.Sprintf("%s: the array %q is not used", a.path, array.Name))
}

// read makes runs of the arrays that have the axes of the largest, with or without
// an axis of variables, and parameters of those that have one value, or a few, for each run.
func (a *namedArrays) read(axes []string) (*Dataset, error) {
	largest := slices.MaxFunc(a.arrays, func(p, q npz.Array) int { return len(p.Data) - len(q.Data) })
	if len(axes) == 0 {
		axes = a.guess(largest.Dense)
		a.notes = append(a.notes, noteAxes(a.path, largest.Shape, axes))
	}
	// The axis of variables is the last, unless it is named.
	plain, at := slices.Clone(axes), slices.Index(axes, "variable")
	if at >= 0 {
		plain = slices.Delete(plain, at, at+1)
	} else {
		at = len(axes)
	}
	shape, _ := splitAxis(largest.Shape, at, len(plain))
	sides, _, err := orderOf(shape, plain)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", a.path, err)
	}
	var names []string
	var stacked []float32
	var parameters []gridfile.Parameter
	for _, array := range a.arrays {
		own, count := splitAxis(array.Shape, at, len(plain))
		if slices.Equal(own, shape) {
			names, stacked = append(names, partNames(array.Name, count)...), append(stacked, axisFirst(array.Dense, at, count)...)
		} else if found := parametersOf(array, sides[0], len(names)); found != nil {
			parameters = append(parameters, found...)
		} else {
			a.noteUnused(array)
		}
	}
	d, err := fromArray(a.path, tensor.Of(stacked, slices.Insert(shape, 0, len(names))...), slices.Insert(plain, 0, "variable"))
	if err != nil {
		return nil, err
	}
	// The variables of a lone array are numbered, as those of an .npy file are.
	if len(stacked) > len(largest.Data) || len(names) == 1 {
		d.Layout.Variables = names
	}
	d.Notes, d.parameters, d.arrayAxes = a.notes, parameters, axes
	return d, nil
}

// guess names the axes of the largest array. Several of that shape are a variable each.
func (a *namedArrays) guess(largest tensor.Dense) []string {
	rank, alike, hasOneARow := len(largest.Shape), 0, false
	for _, array := range a.arrays {
		if slices.Equal(array.Shape, largest.Shape) {
			alike++
		} else if rank > 1 && slices.Equal(array.Shape, largest.Shape[:1]) {
			hasOneARow = true
		}
	}
	areRuns := (rank == 2 || rank == 3) && largest.Shape[0] >= fewestToCompare && !neighboursAgree(largest)
	switch {
	case rank == 0:
		return []string{"step"}
	case areRuns && (alike > 1 || rank == 2 && hasOneARow):
		return []string{"trajectory", "step", "x"}[:rank]
	case alike == 1 || rank > 4:
		return guessAxes(largest)
	case rank == 4:
		return []string{"trajectory", "step", "x", "y"}
	}
	return []string{"step", "x", "y"}[:rank]
}

// splitAxis takes the axis of variables out of a shape that has one axis more than rank, and returns its length or 1.
func splitAxis(shape []int, at, rank int) (rest []int, count int) {
	if len(shape) != rank+1 {
		return slices.Clone(shape), 1
	}
	return slices.Delete(slices.Clone(shape), at, at+1), shape[at]
}

// axisFirst returns an array's values with an axis of count entries moved to the front.
func axisFirst(array tensor.Dense, at, count int) []float32 {
	if count == 1 {
		return array.Data
	}
	return tensor.Of(array.Data, tensor.Size(array.Shape[:at]), count, tensor.Size(array.Shape[at+1:])).Transpose(1, 0, 2).Data
}

// partNames names the variables of an array that holds count of them.
func partNames(name string, count int) []string {
	if count == 1 {
		return []string{name}
	}
	names := make([]string, count)
	for i := range names {
		names[i] = name + "_" + strconv.Itoa(i)
	}
	return names
}

// mostParameters is the most that one array can hold. A longer row is a series of some other length.
const mostParameters = 32

// parametersOf returns those of an array that is one number, or is shaped (runs) or (runs, parameters); else nil.
func parametersOf(array npz.Array, runs, after int) (parameters []gridfile.Parameter) {
	values := array.Data
	switch {
	case gridfile.IsRunLabel(array.Name):
		return nil
	case len(values) == 1:
		values = slices.Repeat(values, runs)
	case len(array.Shape) > 2 || array.Shape[0] != runs || len(values) > runs*mostParameters:
		return nil
	}
	count := len(values) / runs
	for i, name := range partNames(array.Name, count) {
		p := gridfile.Parameter{Name: name, After: after}
		for run := range runs {
			p.Values = append(p.Values, float64(values[run*count+i]))
		}
		parameters = append(parameters, p)
	}
	return parameters
}
