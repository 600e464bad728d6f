package gridfile

import (
	"cmp"
	"errors"
	"math"
	"slices"
	"strings"
)

// A part is some of the files' variables that share a grid and a step. One part is the
// record's subject. The others are helpers: they are brought to its cells and steps, to inform it.
type part struct {
	names []string
	// first is one of its variables, and pieces are the files that have any of them.
	first  *variable
	pieces []*piece
	// time names its dimension of time, if that is not the main one of its files.
	time string
	// isFixed marks maps without time.
	isFixed bool
	// isOptional says that it is used only if it can be, as the user did not ask for it.
	isOptional bool
}

func (p *part) sharesFile(other *part) bool {
	return slices.ContainsFunc(p.pieces, func(own *piece) bool { return slices.Contains(other.pieces, own) })
}

// times returns those of the part's files, in order, or nil if they are not dates.
func (p *part) times() (times []float64) {
	for _, own := range p.pieces {
		if own.isDated {
			times = append(times, own.times...)
		}
	}
	if at := slices.IndexFunc(p.first.dimensions, func(d *dimension) bool { return d.Name == p.time }); at >= 0 {
		times = slices.Clone(p.first.dimensions[at].Values)
		if c, err := parseClock(p.first.dimensions[at].Units, ""); err != nil || c.instants(times) != nil {
			return nil
		}
	}
	return slices.Compact(slices.Sorted(slices.Values(slices.DeleteFunc(times, math.IsNaN))))
}

// findParts sorts the maps that are wanted by their grids and steps.
func (r *Record) findParts() (parts []*part) {
	all, _ := r.distinct()
	roles := newCast(all).roles
	for _, v := range all {
		isWanted := slices.ContainsFunc(r.options.Variables, func(name string) bool { return isNamed(v.Name, name) }) || len(r.options.Variables) == 0 && roles[v] == measurement
		if !isWanted || v.isCoordinate || !v.Type.IsNumeric() || v.Err != nil || !v.isMap() || len(r.shapeOf(v).plane) != 2 {
			continue
		}
		own := &part{names: []string{v.Name}, first: v, pieces: slices.DeleteFunc(slices.Clone(r.pieces), func(p *piece) bool { return p.find(v.Name) == nil })}
		if at := slices.IndexFunc(v.dimensions, func(d *dimension) bool { return hasDates(d.Units) }); at >= 0 && !v.isTimed {
			own.time = v.dimensions[at].Name
		}
		own.isFixed = !v.isTimed && own.time == ""
		at := slices.IndexFunc(parts, func(p *part) bool { return !p.isFixed && !own.isFixed && r.shareGrid(p, own) && shareStep(p, own) })
		if at < 0 {
			parts = append(parts, own)
			continue
		}
		p := parts[at]
		p.names = append(p.names, v.Name)
		p.pieces = append(p.pieces, slices.DeleteFunc(own.pieces, func(other *piece) bool { return slices.Contains(p.pieces, other) })...)
	}
	return parts
}

// isNamed reports whether the user could mean a variable by a name.
func isNamed(variable, name string) bool {
	return variable == name || strings.EqualFold(baseName(variable), name)
}

// shareGrid reports whether the cells of two parts are those of one grid.
func (r *Record) shareGrid(a, b *part) bool {
	mine, theirs := r.shapeOf(a.first).plane, r.shapeOf(b.first).plane
	for side, d := range mine {
		other := theirs[side]
		if a.sharesFile(b) {
			if !slices.ContainsFunc(theirs, func(own *dimension) bool { return own.Name == d.Name }) {
				return false
			}
			continue
		}
		if theirs[1-side].Name == d.Name {
			other = theirs[1-side]
		}
		_, there := d.match(other)
		_, back := other.match(d)
		if there != nil || back != nil {
			return false
		}
	}
	return true
}

// shareStep reports whether the times of two parts belong on one timeline.
func shareStep(a, b *part) bool {
	if a.time != b.time || a.sharesFile(b) {
		return a.time == b.time
	}
	mine, theirs := a.times(), b.times()
	if len(mine) == 0 || len(theirs) == 0 {
		return len(mine) == len(theirs)
	}
	// Months differ in length by less than this, and no other step is so near to another.
	const ratio = 1.4
	short, long := min(leastGap(mine), leastGap(theirs)), max(leastGap(mine), leastGap(theirs))
	meet := slices.ContainsFunc(mine, func(time float64) bool {
		_, found := slices.BinarySearch(theirs, time)
		return found
	})
	return meet && (long < ratio*short || math.IsInf(long, 0))
}

// leastGap returns the shortest time between two of some that are in order, or infinity.
func leastGap(times []float64) float64 {
	least := math.Inf(1)
	for i := 1; i < len(times); i++ {
		least = min(least, times[i]-times[i-1])
	}
	return least
}

// chooseSubject returns the part of the first variable that the user named, or else the one with the most gaps.
// Without gaps it is the largest, which on a staggered grid is the one at the cells' centres.
func (r *Record) chooseSubject(timed []*part) (subject *part, hasGaps bool, err error) {
	for _, name := range r.options.Variables {
		for _, p := range timed {
			if slices.ContainsFunc(p.names, func(own string) bool { return isNamed(own, name) }) {
				return p, true, nil
			}
		}
	}
	bySize := slices.Clone(timed)
	slices.SortStableFunc(bySize, func(a, b *part) int {
		return cmp.Or(len(b.names)-len(a.names), cmp.Compare(cellsOf(r.shapeOf(b.first).plane), cellsOf(r.shapeOf(a.first).plane)), len(b.times())-len(a.times()))
	})
	subject = bySize[0]
	isOneFile := !slices.ContainsFunc(timed, func(p *part) bool { return !p.sharesFile(subject) })
	if len(timed) == 1 || isOneFile && !r.options.OneRun {
		return subject, false, nil
	}
	// Within one scene a cloud cannot be told from land, so there both count.
	areScenes := !isOneFile && !slices.ContainsFunc(timed, func(p *part) bool { return len(p.times()) > 1 || p.pieces[0].records > 1 })
	most := 0.0
	for _, p := range bySize {
		sample := r.forPart(p, p.pieces)
		sample.isSample = true
		if err := sample.read(); errors.Is(err, ErrApart) {
			return nil, false, err
		} else if err != nil { // If it is not merely too large to be read whole, it will fail again.
			continue
		}
		if share := sample.gapShare(areScenes); share > most {
			subject, most = p, share
		}
	}
	return subject, most > 0, nil
}

// sampleSteps is the number of steps from which a part's share of gaps is judged.
const sampleSteps = 32

// thin leaves a sample only a few of the steps that the files have.
func (r *Record) thin() error {
	if !r.isSample {
		return nil
	}
	all := slices.DeleteFunc(r.steps, func(moments []*moment) bool { return len(moments) == 0 })
	n := min(len(all), sampleSteps)
	r.steps = nil
	for i := range n {
		r.steps = append(r.steps, all[i*len(all)/n])
	}
	return nil
}

// gapShare returns the share of gaps among the places that exist, or among all.
func (r *Record) gapShare(ofAll bool) float64 {
	size := r.Layout.Size()
	present := make([]int, size)
	for i, v := range r.States.Data {
		if !math.IsNaN(float64(v)) {
			present[i%size]++
		}
	}
	var values, places int
	for place, n := range present {
		if n > 0 || ofAll || r.verdicts != nil && r.verdicts[place] == inside {
			values, places = values+n, places+1
		}
	}
	return 1 - float64(values)/float64(max(1, places*len(r.States.Data)/size))
}

// forPart returns a record, not yet read, of one part in some of the files.
func (r *Record) forPart(p *part, pieces []*piece) *Record {
	own := &Record{options: r.options, part: p}
	own.options.Time = cmp.Or(p.time, r.options.Time)
	// The user's names for other parts are left to those, and a name that none has is kept, to be refused.
	own.options.Variables = slices.DeleteFunc(slices.Clone(r.options.Variables), func(name string) bool {
		isMeant := func(variable string) bool { return isNamed(variable, name) }
		return !slices.ContainsFunc(p.names, isMeant) && slices.ContainsFunc(r.helping, isMeant)
	})
	own.paths = slices.DeleteFunc(slices.Clone(r.paths), func(path string) bool {
		return !slices.ContainsFunc(pieces, func(own *piece) bool { return own.path == path })
	})
	return own
}

// timeMaps makes one step of maps that have no time: of those of a fixed part, or of all if nothing has a time.
func (r *Record) timeMaps() {
	if r.part != nil && r.part.isFixed {
		for _, p := range r.pieces {
			p.timing = timing{records: 1, times: []float64{0}}
			p.variables = slices.DeleteFunc(p.variables, func(v *variable) bool { return v.timeAt >= 0 })
		}
	}
	files, most := map[string]int{}, 0
	for _, p := range r.pieces {
		for _, v := range p.variables {
			if v.isTimed && !v.isCoordinate && (r.part == nil || !r.part.isFixed) {
				return
			} else if v.isScene() || r.part != nil && r.part.isFixed && slices.Contains(r.part.names, v.Name) {
				files[v.Name]++
				most = max(most, files[v.Name])
			}
		}
	}
	for _, p := range r.pieces {
		for _, v := range p.variables {
			// Beside a map in each of several files, one that occurs once is fixed.
			v.isTimed = v.isTimed || p.dimension == "" && files[v.Name] > 0 && (files[v.Name] > 1 || most == 1)
		}
	}
}

// isScene reports whether a variable is one map, with no other dimension that could be time.
func (v *variable) isScene() bool {
	sides := 0
	for _, d := range v.dimensions {
		if kind := d.Kind(); kind.IsX() || kind.IsY() || d.mesh != nil {
			sides++
		} else if d.length > 1 {
			return false
		}
	}
	return sides == 2 && !v.isCoordinate && v.Type.IsNumeric()
}
