package gridfile

import "slices"

// A Parameter is a number that a file gives once for each of its runs, such as a
// simulator's rate of growth. It may turn out to be the same in all of them.
type Parameter struct {
	Name, Units string
	// After is the number of the layout's variables that come before it in the file.
	After int
	// Values has one entry a run.
	Values []float64
}

// IsRunLabel reports whether a name is that of a dimension of runs, or of numbers that only tell runs apart.
func IsRunLabel(name string) bool {
	return isRunDimension(name) || isAmong(name, "seed seeds id ids index run_id member_id trajectory_id")
}

func isRunDimension(name string) bool {
	return isAmong(name, "member members realization realisation number ensemble ens trajectory trajectories run runs simulation")
}

// mayBeParameter reports whether a variable is one number for the file, or one for each run.
// Parameters are often stored as coordinates of the runs, so only other coordinates are ruled out.
func (v *variable) mayBeParameter() bool {
	return !v.isTimed && v.Type.IsNumeric() && v.Err == nil && !IsRunLabel(v.Name) && !hasDates(textOf(v.Variable, "units")) && !isPosition(v.Variable) &&
		!slices.ContainsFunc(v.dimensions, func(d *dimension) bool { return !isRunDimension(d.Name) })
}

// readParameters reads those of a record that is read as runs.
func (r *Record) readParameters() error {
	reader, after := r.reader(), 0
	defer reader.close()
	for _, c := range r.columns {
		if f := r.field(c.Name); f != nil {
			after += r.describe(f).Len()
		}
		// Beside a grid, a coordinate is a height, a projection or the like.
		if !r.isParameter(c.variable) || c.isCoordinate && len(r.plane) > 0 || len(c.axes) > 0 && c.size() > 1 && !slices.Equal(c.axes, r.runs) {
			continue
		}
		values, err := reader.numbers(c, nil, false, nil)
		if err != nil {
			return err
		}
		values = slices.Repeat(values, r.States.Shape[0]/len(values))
		r.Parameters = append(r.Parameters, Parameter{c.Name, textOf(c.Variable, "units"), after, values})
	}
	return nil
}

// isParameter reports whether a variable is read as a parameter.
func (r *Record) isParameter(v *variable) bool {
	o := r.options
	return !o.OneRun && v.mayBeParameter() && (len(o.Variables) == 0 || slices.Contains(o.Variables, v.Name))
}

// namesParameter reports whether some file has a parameter of this name.
func (r *Record) namesParameter(name string) bool {
	return slices.ContainsFunc(r.pieces, func(p *piece) bool {
		v := p.find(name)
		return v != nil && r.isParameter(v)
	})
}
