package gridfile

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"sda/engine/tensor"
	"sda/internal/advice"
	"sda/internal/data/calendar"
	"sda/internal/data/grid"
	"sda/internal/data/series"
	"sda/internal/data/unit"
	"sda/internal/limits"
)

// mostOptional bounds the variables of a helper that the user did not ask for, as each costs as much as a filled one.
const mostOptional = 4

// readWithHelpers reads the subject of the scanned files, and brings the other parts to it.
func (r *Record) readWithHelpers() (*Record, error) {
	subject, helpers, err := r.cast()
	if err != nil {
		return nil, err
	}
	if len(helpers) == 0 && (subject == nil || subject.time == "") {
		r.part = subject
		return r, r.build()
	}
	// A helper's own files stay out of the record, but for those of fixed maps on its grid, which may hold its mask.
	pieces := slices.DeleteFunc(slices.Clone(r.pieces), func(p *piece) bool {
		return !slices.Contains(subject.pieces, p) && (subject.time != "" || slices.ContainsFunc(helpers, func(h *part) bool {
			return slices.Contains(h.pieces, p) && (!h.isFixed || !r.shareGrid(subject, h))
		}))
	})
	for _, h := range helpers {
		r.helping = append(r.helping, h.names...)
	}
	whole := r.forPart(subject, pieces)
	whole.Notes, whole.helping = r.Notes, r.helping
	if err := whole.read(); err != nil {
		return nil, err
	}
	for _, h := range helpers {
		if h.isFixed && h.isOptional && whole.knowsItsCells() {
			whole.note("%s is not used, as each cell's own values say more than a fixed map; name it in %s to use it", series.Quote(h.names), advice.Setting("variables"))
			continue
		}
		err := whole.addHelper(r.forPart(h, h.pieces), r.shapeOf(h.first))
		if err != nil && !h.isOptional {
			return nil, err
		} else if err != nil {
			whole.Notes = append(whole.Notes, fmt.Sprintf("%v; it is not used", err))
		}
	}
	return whole, nil
}

// cast chooses the subject and its helpers. The subject is nil if the files hold no maps.
func (r *Record) cast() (subject *part, helpers []*part, err error) {
	parts := r.findParts()
	if known := r.options.Known; known != nil {
		subject, helpers = castKnown(parts, known.Source.Files)
		return subject, helpers, nil
	}
	timed := slices.DeleteFunc(slices.Clone(parts), func(p *part) bool { return p.isFixed })
	if len(timed) == 0 || len(parts) == 1 {
		return nil, nil, nil
	}
	subject, hasGaps, err := r.chooseSubject(timed)
	if err != nil {
		return nil, nil, err
	}
	var unused []string
	for _, p := range parts {
		isAlone := !slices.ContainsFunc(parts, func(other *part) bool { return other != p && other.sharesFile(p) })
		switch {
		case p == subject:
		case len(r.options.Variables) > 0 || isAlone && (!p.isFixed || p.first.isScene()) || !p.isFixed && !p.sharesFile(subject):
			helpers = append(helpers, p)
		case r.options.OneRun && (p.isFixed && p.first.isScene() && isTerrain(p.first) || !p.isFixed && hasGaps):
			p.isOptional = true
			helpers = append(helpers, p)
		case p.isFixed:
			unused = append(unused, p.names...)
		}
	}
	if len(unused) > 0 {
		r.note("maps without the record's times, which inform nothing: %s; name one in %s, after the variables to learn, to use it", series.Quote(unused), advice.Setting("variables"))
	}
	return subject, helpers, nil
}

// castKnown takes as helpers the variables that were the model's.
func castKnown(parts []*part, files *grid.Files) (subject *part, helpers []*part) {
	if files == nil || len(files.Helpers) == 0 {
		return nil, nil
	}
	for _, p := range parts {
		isHelper := func(name string) bool { return slices.Contains(files.Helpers, name) }
		if slices.ContainsFunc(p.names, func(name string) bool { _, _, ok := files.Find(name); return ok }) && subject == nil {
			own := *p
			own.names, subject = slices.DeleteFunc(slices.Clone(p.names), isHelper), &own
		}
		p.names = slices.DeleteFunc(p.names, func(name string) bool { return !isHelper(name) })
		if len(p.names) > 0 {
			helpers = append(helpers, p)
		}
	}
	if subject == nil {
		return nil, nil
	}
	return subject, helpers
}

// isTerrain reports whether a fixed map is one of height or depth, which most fields follow.
func isTerrain(v *variable) bool {
	names := v.Name + " " + textOf(v.Variable, "standard_name") + " " + textOf(v.Variable, "long_name")
	return hasWord(names, "elevation elev altitude height hgt orography orog topography topo terrain dem bathymetry bathy floor deptho")
}

// knowsItsCells reports whether the record has more than a few steps, and few cells to fill that never have a value.
func (r *Record) knowsItsCells() bool {
	const fewSteps, fewUnseen = 4, 0.02
	unseen := 0.0
	for place, v := range r.verdicts {
		if !r.isSeen[place] && r.wantsUnseen(v) {
			unseen++
		}
	}
	return len(slices.Concat(r.steps...)) > fewSteps && unseen < fewUnseen*float64(len(r.verdicts))
}

// ground returns where the cells of the layout lie.
func (r *Record) ground() grid.Plane {
	p := grid.Plane{Sides: [2]int(r.Layout.Grid), Wraps: r.Layout.Periodic[0]}
	copy(p.Axes[:], r.Source.Axes)
	if r.Source.Files != nil {
		p.Mesh = r.Source.Files.Mesh
	}
	return p
}

// addHelper reads what a helper has around the record's cells and times, and adds its variables to the states.
func (r *Record) addHelper(h *Record, s shape) error {
	names := series.Quote(h.part.names)
	fail := func(err error) error {
		return fmt.Errorf("%s: %s cannot be brought to the grid and steps of %q: %w", h.paths[0], names, r.fields[0].Name, err)
	}
	if len(r.runs) > 0 || len(r.plane) != 2 {
		return fail(errors.New("that is not one run on a plane"))
	}
	if err := h.aimAt(r, s); err != nil {
		return fail(err)
	}
	if err := h.read(); err != nil {
		return fail(err)
	}
	if len(h.plane) != 2 || h.part.isOptional && len(h.Layout.Variables) > mostOptional {
		return fail(fmt.Errorf("its levels make %d variables on a grid of %v", len(h.Layout.Variables), h.Layout.Grid))
	}
	regridder, err := grid.NewRegridder(h.ground(), r.ground())
	if err != nil {
		return fail(err)
	}
	weights, err := h.weightsFor(r)
	if err == nil {
		err = r.extend(h, regridder, weights)
	}
	if err != nil {
		return fail(err)
	}
	how := fmt.Sprintf("brought from a grid of %d by %d and steps of %s", h.Layout.Grid[0], h.Layout.Grid[1], h.Timeline.Interval)
	switch {
	case len(h.steps) > 1:
	case h.Timeline.Dated():
		how = "taken from its one map, of " + h.Timeline.Label(0)
	default:
		how = "a fixed map"
	}
	r.Notes = append(r.Notes, fmt.Sprintf("%s: %s, %s, informs %q and is not itself filled; %s fills the one that it names first",
		h.name(), names, how, r.fields[0].Name, advice.Setting("variables")))
	return nil
}

// aimAt chooses the region and the period of a helper that cover a record, with a margin to interpolate from.
func (r *Record) aimAt(subject *Record, s shape) error {
	const margin = 2 // In the helper's cells or steps, or in the subject's if those are larger.
	o := &r.options
	o.Known, o.OneRun, o.Variables, o.Spacing = nil, true, r.part.names, calendar.Spacing{}
	o.Selection = Selection{Level: o.Level}
	if cellsOf(s.layers) == 1 || r.part.time != "" && len(s.layers) == 1 {
		o.Level = ""
	}
	if times, t := r.part.times(), subject.Timeline; len(times) > 1 && t.Dated() && !r.part.isFixed {
		reach := margin * max(typicalGap(times), t.At(1)-t.At(0))
		r.between = &[2]float64{t.At(0) - reach, t.At(len(subject.steps)-1) + reach}
	}
	own := grid.Plane{Axes: [2]grid.Axis{s.plane[0].Axis, s.plane[1].Axis}, Mesh: r.part.first.mesh}
	wanted, err := subject.ground().In(own)
	if err != nil || own.Mesh != nil {
		return err
	}
	box := wanted.Box()
	for side, a := range own.Axes {
		reach := margin * max(a.Spacing(), (box[2*side+1]-box[2*side])/float64(wanted.Sides[side]))
		box[2*side], box[2*side+1] = box[2*side]-reach, box[2*side+1]+reach
	}
	o.Region = fmt.Sprintf("%.9g,%.9g,%.9g,%.9g", box[0], box[1], box[2], box[3])
	return nil
}

// middle returns the time in the middle of the stretch that a step stands for.
func (r *Record) middle(step int) float64 {
	if r.Span == nil {
		return r.Timeline.At(step)
	}
	return (r.Span.Start(r.Timeline, step) + r.Span.Start(r.Timeline, step+1)) / 2
}

// holds reports whether a time falls in one of the steps.
func (r *Record) holds(time float64) bool {
	step := r.Span.StepOf(r.Timeline, time)
	return step >= 0 && step < len(r.steps)
}

// A share is the weight of one of a helper's steps.
type share struct {
	step   int
	weight float64
}

// weightsFor returns the helper's steps that make each of a record's: the mean of those that
// fall in it, or else the two around it. A lone map from outside the record holds throughout.
func (r *Record) weightsFor(subject *Record) ([][]share, error) {
	own, t, n := r.Timeline, subject.Timeline, len(subject.steps)
	weights := make([][]share, n)
	if len(r.steps) == 1 && r.between == nil && (!own.Dated() || !t.Dated() || !subject.holds(r.middle(0))) {
		return slices.Repeat([][]share{{{0, 1}}}, n), nil
	}
	if own.Dated() != t.Dated() || own.Calendar != t.Calendar || !t.Dated() && r.firstPiece().times == nil && len(r.steps) != n {
		return nil, errors.New("their times cannot be compared, as they lack dates or are in different calendars")
	}
	if len(r.steps) == 1 || own.At(1)-own.At(0) < 0.75*(t.At(1)-t.At(0)) {
		for step := range r.steps {
			if at := subject.Span.StepOf(t, r.middle(step)); at >= 0 && at < n {
				weights[at] = append(weights[at], share{step, 1})
			}
		}
		return weights, nil
	}
	for at := range weights {
		time := subject.middle(at)
		before := own.Nearest(time) + 1
		for r.middle(before) > time {
			before--
		}
		later := (time - r.middle(before)) / (r.middle(before+1) - r.middle(before))
		weights[at] = slices.DeleteFunc([]share{{before, 1 - later}, {before + 1, later}}, func(s share) bool { return s.step < 0 || s.step >= len(r.steps) || s.weight <= 0 })
	}
	return weights, nil
}

// blend sets a map to the weighted mean of one variable at some steps, over those that have a value.
func (r *Record) blend(to []float64, variable int, shares []share) {
	for cell := range to {
		var sum, total float64
		for _, s := range shares {
			if v := float64(r.States.Data[(s.step*len(r.Layout.Variables)+variable)*len(to)+cell]); !math.IsNaN(v) {
				sum, total = sum+s.weight*v, total+s.weight
			}
		}
		to[cell] = sum / total
	}
}

// A target is the variable of the record that one of a helper's becomes, and the change of its units.
type target struct {
	variable int
	unit.Conversion
}

// targetsOf returns the layout with a helper's variables, and where each of them goes. Those that a model lacks go nowhere.
func (r *Record) targetsOf(h *Record) (variables, units []string, targets []target, err error) {
	variables, units = slices.Clone(r.Layout.Variables), slices.Clone(r.Layout.Units)
	for v, name := range h.Layout.Variables {
		to := target{slices.Index(variables, name), unit.Same()}
		switch {
		case r.options.Known == nil:
			to.variable, variables, units = len(variables), append(variables, name), append(units, h.Layout.Units[v])
		case to.variable >= 0 && len(units) > 0:
			var ok bool
			if to.Conversion, ok = convertUnits(h.Layout.Units[v], units[to.variable], name); !ok {
				return nil, nil, nil, fmt.Errorf("it is in %q, and the model's in %q", h.Layout.Units[v], units[to.variable])
			}
		}
		targets = append(targets, to)
	}
	return variables, units, targets, errors.Join(limits.Range("the number of variables", len(variables), limits.Variables),
		limits.Array("the record", len(r.steps), len(variables), r.Layout.Cells()))
}

// extend makes the states anew, with a helper's variables.
func (r *Record) extend(h *Record, regridder *grid.Regridder, weights [][]share) error {
	variables, units, targets, err := r.targetsOf(h)
	if err != nil {
		return err
	}
	cells, size := r.Layout.Cells(), len(variables)*r.Layout.Cells()
	own, isSeen := make([]float64, h.Layout.Cells()), make([]bool, len(targets))
	states, err := widened(r.States, size, func(step int, state []float64) {
		for v, to := range targets {
			if to.variable < 0 || slices.ContainsFunc(r.Skipped, func(s [2]int) bool { return step >= s[0] && step < s[1] }) {
				continue
			}
			brought := state[to.variable*cells:][:cells]
			h.blend(own, v, weights[step])
			regridder.Apply(brought, own)
			for i, value := range brought {
				brought[i], isSeen[v] = to.Apply(value), isSeen[v] || !math.IsNaN(value)
			}
		}
	})
	if empty := slices.Index(isSeen, false); err == nil && empty >= 0 && r.options.Known == nil {
		err = fmt.Errorf("%q has no value at those places and times", h.Layout.Variables[empty])
	}
	if err == nil && r.Noise.Data != nil {
		r.Noise, err = widened(r.Noise, size, func(int, []float64) {})
	}
	if err != nil {
		return err
	}
	if r.options.Known == nil {
		r.Source.Files.Helpers = append(r.Source.Files.Helpers, h.part.names...)
	}
	r.States, r.Layout.Variables, r.Layout.Units = states, variables, units
	return nil
}

// widened returns one run whose states have grown to a size, by gaps that change may then set.
func widened(run tensor.Dense, size int, change func(step int, state []float64)) (tensor.Dense, error) {
	steps := run.Shape[1]
	s, err := newStore(steps * size)
	for step := 0; err == nil && step < steps; step++ {
		state := gaps(size)
		for i, v := range run.At(0).At(step).Data {
			state[i] = float64(v)
		}
		change(step, state)
		err = s.put(step*size, state)
	}
	if err != nil {
		s.discard()
		return run, err
	}
	values, err := s.values()
	if err != nil {
		return run, err
	}
	return tensor.Of(values, 1, steps, size), nil
}

// isHelping reports whether a variable of the layout will come from a helper.
func (r *Record) isHelping(variable string) bool {
	return slices.ContainsFunc(r.helping, func(name string) bool { return variable == name || strings.HasPrefix(variable, name+"_") })
}
