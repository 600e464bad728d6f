package trial

import (
	"math"
	"slices"

	"sda/internal/fill/gaps"
)

// hiding marks hidden values, by record, step and place. A step with none has no marks.
type hiding [][][]bool

func (h hiding) has(record, step, place int) bool {
	return h[record][step] != nil && h[record][step][place]
}

// designer lays copies of a record's gaps over its stretches, one fold after another.
type designer struct {
	census
	Plan
	spacing int
	// share is each class of length's share of a variable's missing values, on average,
	// and spent is the steps given to it. Tested counts each variable's hidden values in all folds.
	share, spent [classes]float64
	tested       []int
	// folds ends with the one that is being laid, in which each variable may lose so many more values.
	// Of those, a reserve is for when it goes missing together with another.
	folds          []hiding
	spare, reserve []int
}

// begin starts a fold that hides about a share of the values that a census counted.
func (d *designer) begin(own census, share float64) {
	// Gaps come whole, so a fold needs some slack. It always leaves most values to learn from.
	const slack, most = 2, 0.4
	h := make(hiding, len(d.Records))
	for i, r := range d.Records {
		h[i] = make([][]bool, r.Steps)
	}
	d.folds, d.spare, d.reserve = append(d.folds, h), nil, nil
	for _, v := range own.variables {
		all := int(min(slack*share, most) * float64(v.measured))
		d.spare, d.reserve = append(d.spare, all), append(d.reserve, all/4)
	}
}

// records returns the records without the fold's hidden values.
func (d *designer) records() (records []*gaps.Record) {
	h := d.folds[len(d.folds)-1]
	for i, r := range d.Records {
		hidden := *r
		hidden.Hidden = slices.Clone(h[i])
		for step, before := range r.Hidden {
			if hidden.Hidden[step] == nil {
				hidden.Hidden[step] = before
				continue
			}
			hidden.Hidden[step] = slices.Clone(hidden.Hidden[step])
			for place, wasHidden := range before {
				hidden.Hidden[step][place] = hidden.Hidden[step][place] || wasHidden
			}
		}
		records = append(records, &hidden)
	}
	return records
}

// lay hides about a share of a stretch's values under copies of real gaps, each with whatever else
// was missing at the time. Where that is little, as in a wide table whose columns fail one
// by one, several rows of copies are laid over each other.
func (d *designer) lay(s Stretch, share float64) (cells []gaps.Cell) {
	// Copies take at most busiest of a row's steps, and all rows hide at most about overlap of a state.
	const busiest, overlap = 0.7, 0.1
	occupied := min(share/d.company, busiest)
	present := presentIn(d.Records[s.Record], s)
	for range max(1, int(min(share/busiest, overlap)/d.company)) {
		for at, isFirst := s.From, true; at < s.To; isFirst = false {
			g, class, ok := d.pick(present)
			if !ok {
				break
			}
			length := d.affordable(g)
			pause := max(int(float64(length)*(1/occupied-1)*(0.5+d.Random.Float64())), d.spacing)
			if isFirst {
				// A stretch that is shorter than a copy and its pause gets one by chance, unless it is the only hope.
				room := length + pause
				if len(d.Stretches) == 1 && d.Stretches[0] == s {
					room = min(room, max(s.Len()-length+1, 1))
				}
				at += d.Random.IntN(room)
			}
			if at < s.To {
				at = d.untested(s, at, length, g.place)
				cells = append(cells, d.copyGap(g, s.Record, at, min(length, d.end(s)-at))...)
				d.spent[class] += float64(length + d.spacing)
			}
			at += length + pause
		}
	}
	slices.SortFunc(cells, gaps.Cell.Compare)
	return cells
}

// end returns the step up to which a stretch's last copy may reach.
func (d *designer) end(s Stretch) int {
	for _, whole := range d.Stretches {
		if whole.Record == s.Record && whole.Has(s.From) {
			return whole.To
		}
	}
	return s.To
}

// affordable returns as much of a gap's length as the fold can spare.
func (d *designer) affordable(g gap) int {
	const longestCloud = 4
	if cells := g.record.Kinds.Layout.Cells(); cells > 1 {
		return min(g.size, max(longestCloud*totalSteps(d.Stretches)/32, 1), longestCloud*longestCloud)
	}
	return max(min(g.size, d.spare[g.place]-d.reserve[g.place]), 1)
}

// untested returns the first step, from one on and within a stretch, at which a copy would hide
// no value of a place that a fold has hidden already. If there is none, it returns that step.
func (d *designer) untested(s Stretch, from, length, place int) int {
	at := from
	for step := from; step < min(at+length, d.end(s)); step++ {
		if slices.ContainsFunc(d.folds, func(h hiding) bool { return h.has(s.Record, step, place) }) {
			at = step + 1
		}
		if at >= s.To || at > from+4*length {
			return from
		}
	}
	return at
}

// copyGap hides, for so many steps from one on, what was missing or suspect during a gap. On a grid, a copy that
// would hide next to nothing, as a single map's own clouds would, is moved elsewhere.
func (d *designer) copyGap(g gap, record, at, length int) (cells []gaps.Cell) {
	r, h := d.Records[record], d.folds[len(d.folds)-1]
	layout := r.Kinds.Layout
	nx, ny := layout.Extent()
	dx, dy := 0, 0
	donor := func(place int) int {
		cell := place % (nx * ny)
		return place - cell + (cell/ny+dx)%nx*ny + (cell%ny+dy)%ny
	}
	under := func(i int) (places []int, missing int) {
		for place := range r.Size() {
			if from := donor(place); !d.Masked[from] && (g.record.IsGap(g.first+i, from) || g.record.IsSuspect(g.first+i, from)) {
				missing++
				if !d.Masked[place] && !h.has(record, at+i, place) && !math.IsNaN(r.Value(at+i, place)) {
					places = append(places, place)
				}
			}
		}
		return places, missing
	}
	const little = 0.1
	if places, missing := under(0); nx*ny > 1 && float64(len(places)) < little*float64(missing) {
		dx, dy = nx/4+d.Random.IntN(nx/2+1), ny/4+d.Random.IntN(ny/2+1)
	}
	for i := range length {
		places, _ := under(i)
		// With a part of its company left in place, a table's gap would be easier than the real one.
		if nx*ny == 1 && slices.ContainsFunc(places, func(v int) bool { return d.spare[v] == 0 && d.reserve[v] > 0 }) {
			break
		}
		for _, place := range places {
			if v := place / (nx * ny); d.spare[v] > 0 {
				if h[record][at+i] == nil {
					h[record][at+i] = make([]bool, r.Size())
				}
				h[record][at+i][place], cells = true, append(cells, gaps.Cell{Step: at + i, Place: place})
				d.spare[v]--
				d.tested[v]++
			}
		}
	}
	return cells
}

// presentIn marks the variables that have a value in a stretch.
func presentIn(r *gaps.Record, s Stretch) []bool {
	present := make([]bool, len(r.Kinds.Kinds))
	for v := range present {
		for step := s.From; step < s.To && !present[v]; step++ {
			present[v] = !r.IsOut(step, v)
		}
	}
	return present
}

// pick returns a gap of the length that has had the least room for its share, and of
// the variable that has been tested least.
func (d *designer) pick(present []bool) (g gap, class int, ok bool) {
	chosen, leastRoom := 0, math.Inf(1)
	for c, share := range d.share {
		best := -1
		for v := range d.variables {
			if present[v] && d.spare[v] > d.reserve[v] && len(d.variables[v].examples[c]) > 0 && (best < 0 || d.tested[v] < d.tested[best]) {
				best = v
			}
		}
		// Chance keeps a class from always falling in the same fold.
		if room := (d.spent[c] + d.Random.Float64()*math.Pow(3, float64(c))) / math.Sqrt(share); best >= 0 && room < leastRoom {
			chosen, class, leastRoom, ok = best, c, room, true
		}
	}
	if !ok {
		return g, 0, false
	}
	examples := d.variables[chosen].examples[class]
	// This counts at once, so that the next pick turns to another variable even if this one hides nothing.
	d.tested[chosen]++
	return examples[d.Random.IntN(len(examples))], class, true
}
