package assimilation

import (
	"fmt"
	"math"
	"slices"
	"strconv"

	"sda/engine/observe"
	"sda/engine/tensor"
	"sda/internal/data/kind"
	"sda/internal/data/result"
	"sda/internal/formula"
)

// This file stands between the variables that are measured and those that the prior has learned; see package kind.

// isPlain reports whether a row reads the value of a variable at one point and one time, and nothing else.
func (m *Model) isPlain(r observe.Row) bool {
	_, _, known := m.Layout.Find(r.Variable)
	return known && r.Size <= 1 && r.IsInstant() && r.Censored == observe.Uncensored
}

// indexOf returns the place of a plain row's cell in a flat trajectory of measured variables. The row must have been checked.
func (m *Model) indexOf(r observe.Row) (variable, index int) {
	variable, cell, _ := m.Layout.Find(r.Variable)
	return variable, r.Step*m.Layout.Size() + m.Layout.Index(variable, max(r.X, cell), r.Y)
}

// series lays the plain rows of the wanted variables out as a trajectory, with NaN elsewhere.
func (p *Problem) series(isWanted func(kind.Kind) bool) kind.Series {
	s := kind.Series{Timeline: p.Observed.Timeline}
	if !slices.ContainsFunc(p.kinds.Kinds, isWanted) {
		return s
	}
	s.Exact = slices.Repeat([]float64{math.NaN()}, p.Length*p.Model.Layout.Size())
	for _, r := range p.Observed.Rows {
		if !p.Model.isPlain(r) {
			continue
		}
		if v, i := p.Model.indexOf(r); isWanted(p.kinds.Kinds[v]) {
			s.Exact[i] = r.Value
		}
	}
	return s
}

// admit lifts the bounds that an observation passes by more than its noise can explain.
func (p *Problem) admit() {
	layout := p.Model.Layout
	// Two states are enough: the highest that each variable surely reaches, and the lowest.
	reached := slices.Repeat([]float64{math.NaN()}, 2*layout.Size())
	for _, r := range p.Observed.Rows {
		v, _, known := layout.Find(r.Variable)
		if !known || r.Sum || r.Minus != nil || r.Response != observe.Linear || r.Censored != observe.Uncensored {
			continue
		}
		highest, lowest := &reached[v*layout.Cells()], &reached[layout.Size()+v*layout.Cells()]
		floor, ceiling := p.kinds.Kinds[v].Bounds()
		margin := 3 * math.Hypot(r.Std, r.OffsetStd)
		if value := r.Value - margin; value > ceiling {
			*highest = value
		}
		if value := r.Value + margin; value < floor {
			*lowest = value
		}
	}
	p.kinds.Admit(kind.Series{Exact: reached})
}

// encode returns the observations in the prior's variables, and sets [Problem.stated].
func (p *Problem) encode() ([]observe.Row, error) {
	p.totals = p.series(func(k kind.Kind) bool { return k.Form == kind.Total })
	var increments tensor.Dense
	if p.totals.Exact != nil {
		increments = p.kinds.Encode(p.totals)
	}
	rows := make([]observe.Row, 0, len(p.Observed.Rows))
	names := p.Model.Prior.Layout.Variables
	for i, r := range p.Observed.Rows {
		add := func(variable int, value, std float64) {
			encoded := r
			encoded.Variable, encoded.Value, encoded.Std = names[variable], value, std
			rows, p.stated = append(rows, encoded), append(p.stated, i)
		}
		v, cell, known := p.Model.Layout.Find(r.Variable)
		if !known {
			var err error
			if r.Variable, err = p.encodeFormula(r); err != nil {
				return nil, fmt.Errorf("%s: %w", placeOf(r), err)
			}
			rows, p.stated = append(rows, r), append(p.stated, i)
			continue
		}
		r.X = max(r.X, cell)
		switch k := p.kinds.Kinds[v]; {
		case k.Form != kind.Plain && !p.Model.isPlain(r):
			return nil, fmt.Errorf("%s: %q is %s, of which only the value at one point and one time can be observed", placeOf(r), r.Variable, k)
		case k.Offset != 0 && r.Response != observe.Linear && r.Minus == nil:
			return nil, fmt.Errorf("%s: the model has learned %q, so it cannot follow the response %q of %q", placeOf(r), names[v], r.Response, r.Variable)
		case k.Form == kind.Direction:
			radians := 2 * math.Pi / (*k.Ceiling - *k.Floor)
			sin, cos := math.Sincos(radians * r.Value)
			add(v, cos, radians*r.Std)
			add(p.kinds.Sine(v), sin, radians*r.Std)
		case k.Form == kind.Total:
			// A reading just after a gap gives no increment. It still holds, since the members are scaled to join it.
			if gain := float64(increments.At(r.Step).Data[p.Model.Layout.Index(v, r.X, r.Y)]); !math.IsNaN(gain) {
				add(v, gain, r.Std)
			}
		case r.Minus != nil:
			add(v, r.Value, r.Std)
		case r.Sum:
			add(v, r.Value-k.Offset*float64(max(r.Steps, 1)), r.Std)
		default:
			add(v, r.Value-k.Offset, r.Std)
		}
	}
	return rows, nil
}

// encodeFormula returns a row's formula in the prior's variables. A flow's vorticity stays as it is.
func (p *Problem) encodeFormula(r observe.Row) (string, error) {
	f, err := r.Formula(p.Model.Layout)
	if f == nil {
		return r.Variable, err
	}
	encoded := slices.Clone(f.Names)
	for i, name := range f.Names {
		v, cell, known := p.Model.Layout.Find(name)
		if !known {
			continue
		}
		k, learned := p.kinds.Kinds[v], p.Model.Prior.Layout.Variables[v]
		if k.Form != kind.Plain {
			return "", fmt.Errorf("%q is %s, which cannot be part of a formula", name, k)
		}
		if cell >= 0 {
			learned += strconv.Itoa(cell)
		}
		if encoded[i] = formula.Quote(learned); k.Offset != 0 {
			encoded[i] = fmt.Sprintf("(%s + %v)", encoded[i], k.Offset)
		}
	}
	return f.Substitute(func(i int) string { return encoded[i] }), nil
}

// A limit is a bound on one value of a flat trajectory of measured variables.
type limit struct {
	index          int
	floor, ceiling float64
}

// findLimits returns the censored readings that are sharp enough to be bounds. The sampler lets a member pass one by
// about its noise, and the default noise is only there because the sampler needs some.
func (p *Problem) findLimits() (limits []limit) {
	for _, r := range p.Observed.Rows {
		side := r.Censored
		if r.Censored = observe.Uncensored; side == observe.Uncensored || !p.Model.isPlain(r) || r.Corners != nil {
			continue
		}
		v, index := p.Model.indexOf(r)
		switch {
		case r.Std > p.Model.noise[v]:
		case side == observe.Below:
			limits = append(limits, limit{index, math.Inf(-1), r.Value})
		default:
			limits = append(limits, limit{index, r.Value, math.Inf(1)})
		}
	}
	return limits
}

// Converts reports whether [Problem.Array] changes anything.
func (p *Problem) Converts() bool {
	return p.Model.Converts() || len(p.limits) > 0 || result.Carries(p.Model.Source)
}

// Array is [Problem.Measured] with the columns of an array of results; see [result.Ensemble.AsArray].
func (p *Problem) Array(drawn tensor.Dense) tensor.Dense {
	return p.decode(drawn, false).AsArray().Members
}

// Measured returns members of the problem's posterior, finished or not, in the model's measured variables.
func (p *Problem) Measured(drawn tensor.Dense) tensor.Dense { return p.decode(drawn, false).Members }

// decode labels members. If asked, it keeps double precision too where the variables need it.
func (p *Problem) decode(drawn tensor.Dense, keepExact bool) result.Ensemble {
	e := result.Ensemble{Members: drawn, Layout: p.Model.Layout, Observed: p.Observed}
	if !p.Converts() {
		return e
	}
	members, size := drawn.Shape[0], p.Length*e.Layout.Size()
	e.Members, e.Kinds = tensor.Zeros(append([]int{members, p.Length}, e.Layout.Shape()...)...), p.kinds.Kinds
	if keepExact && slices.ContainsFunc(e.Kinds, func(k kind.Kind) bool { return k.Offset != 0 || k.Form == kind.Total }) {
		e.Exact = make([]float64, 0, members*size)
	}
	values := make([]float64, size)
	for member := range members {
		p.kinds.Decode(values, drawn.At(member).Data, p.totals, member)
		for _, l := range p.limits {
			values[l.index] = min(max(values[l.index], l.floor), l.ceiling)
		}
		for i, value := range values {
			e.Members.Data[member*size+i] = float32(value)
		}
		if e.Exact != nil {
			e.Exact = append(e.Exact, values...)
		}
	}
	return e
}
