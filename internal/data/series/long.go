package series

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"sda/internal/advice"
)

// mostTracks bounds the sites times the quantities of a long table.
const mostTracks = 1 << 13

// grouping sorts the rows into groups that are numbered from 0, in order of their first rows.
type grouping struct {
	of    []int32
	count int
}

// label returns a cell as the name of a site, so that 41.80 and 41.8 are one.
func (r *reader) label(row, column int) string {
	cell := r.Table.Cell(row, column)
	if n := r.Columns[column].numbers; n != nil && strings.ContainsAny(cell, ".,") {
		if v, ok := n.parse(cell); ok {
			return strconv.FormatFloat(v, 'f', -1, 64)
		}
	}
	return withPlainBlanks(cell)
}

// withPlainBlanks replaces the blanks that only look like the ordinary one, such as a no-break space.
func withPlainBlanks(text string) string {
	return strings.Map(func(r rune) rune {
		if unicode.Is(unicode.Zs, r) {
			return ' '
		}
		return r
	}, text)
}

// refine splits groups by a column. It fails if that makes too many.
func (r *reader) refine(g grouping, column int) (finer grouping, ok bool) {
	type key struct {
		group int32
		label string
	}
	finer.of = make([]int32, r.Table.Len())
	groups, labels := map[key]int32{}, map[string]string{}
	for row := range finer.of {
		cell := r.Table.Cell(row, column)
		if row > 0 && g.of[row] == g.of[row-1] && cell == r.Table.Cell(row-1, column) {
			finer.of[row] = finer.of[row-1]
			continue
		}
		label, known := labels[cell]
		if !known {
			label = r.label(row, column)
			labels[cell] = label
		}
		k := key{g.of[row], label}
		group, known := groups[k]
		if !known {
			if group = int32(len(groups)); group == mostTracks {
				return finer, false
			}
			groups[k] = group
		}
		finer.of[row] = group
	}
	finer.count = len(groups)
	return finer, true
}

// agree reports whether two rows could be one: no column but a counter has different values in them.
func (r *reader) agree(a, b int32) bool {
	for column, c := range r.Columns {
		if c.Role == Counter || c.Role.isTime() || c.Role == Band {
			continue
		}
		one, other := r.Table.Cell(int(a), column), r.Table.Cell(int(b), column)
		if one == other || r.Table.IsGap(one) || r.Table.IsGap(other) {
			continue
		}
		if n := c.numbers; c.Role != Variable || n.values[a] != n.values[b] && !r.isBlank(a, column) && !r.isBlank(b, column) {
			return false
		}
	}
	return true
}

// isBlank reports whether a row says nothing of a measurement.
func (r *reader) isBlank(row int32, column int) bool {
	n := r.Columns[column].numbers
	if !math.IsNaN(n.values[row]) {
		return false
	}
	_, isBound := n.boundAt(int(row))
	return !isBound
}

// clashes counts the rows that have the time and the group of an earlier one, but other values.
// It also returns the most rows that one time has.
func (r *reader) clashes(g grouping) (count, depth int) {
	first, from := slices.Repeat([]int32{-1}, g.count), 0
	for i, row := range r.byTime {
		if r.times[row] != r.times[r.byTime[from]] {
			from = i
		}
		depth = max(depth, i-from+1)
		if other := first[g.of[row]]; other < 0 || r.times[other] != r.times[row] {
			first[g.of[row]] = row
		} else if !r.agree(other, row) {
			count++
		}
	}
	return count, depth
}

// interleaves reports whether the finer groups take turns within the coarser, rather than follow one another.
func (r *reader) interleaves(coarse, fine grouping) bool {
	last, turns := slices.Repeat([]int32{-1}, coarse.count), 0
	for _, row := range r.byTime {
		if last[coarse.of[row]] != fine.of[row] {
			last[coarse.of[row]] = fine.of[row]
			turns++
		}
	}
	return turns > 3*fine.count && len(r.byTime) >= max(2*fewRows, 5*fine.count)
}

// findKeys finds the columns that tell apart the rows of one time, and returns the groups that they make.
// Columns that are named as a quantity or a site come first. Others count only if they leave nearly no clash.
func (r *reader) findKeys() grouping {
	g := grouping{make([]int32, r.Table.Len()), 1}
	for _, key := range r.keys {
		if finer, ok := r.refine(g, key); ok {
			g = finer
		} else {
			return grouping{}
		}
	}
	if !r.HasTime() || r.o.Earlier != nil {
		return g
	}
	isSite := func(name string) bool { surely, _ := namesSite(name); return surely }
	g = r.addKeys(g, Quantity, namesQuantity)
	g = r.addKeys(g, Site, isSite)
	named, before := len(r.keys), slices.Clone(r.Columns)
	guessed := g
	for _, isCandidate := range []func(column int) bool{
		func(column int) bool { return namesPosition(r.Table.Header[column]) || r.Columns[column].Role == Text },
		func(int) bool { return true },
	} {
		guessed = r.guessKeys(guessed, isCandidate)
	}
	if left, _ := r.clashes(guessed); 20*left > len(r.byTime) || len(r.keys) > named && !r.areSideBySide(guessed) {
		r.keys, r.Columns = r.keys[:named], before
		return g
	}
	return r.completeKeys(guessed)
}

// areSideBySide reports whether most groups have a row at most times, as sites do and kinds of weather do not.
// Rare groups count for little.
func (r *reader) areSideBySide(g grouping) bool {
	sizes, squares := make([]float64, g.count), 0.0
	for _, row := range r.byTime {
		sizes[g.of[row]]++
	}
	for _, size := range sizes {
		squares += size * size
	}
	rows, times := float64(len(r.byTime)), float64(len(distinct(r.times, 0)))
	return rows/times >= 0.5*rows*rows/squares
}

func (r *reader) mayBeKey(column int) bool {
	c := r.Columns[column]
	return !r.isGiven[column] && !c.Role.isTime() && !c.Role.isKey() && c.Role != Band && c.Role != Run && c.Role != Empty && !namesUnit(r.Table.Header[column])
}

func (r *reader) addKey(column int, role Role) {
	r.Columns[column].Role, r.keys = role, append(r.keys, column)
}

// addKeys takes the columns of certain names that settle clashes, or whose groups take turns.
func (r *reader) addKeys(g grouping, role Role, isNamed func(string) bool) grouping {
	for column, name := range r.Table.Header {
		if !r.mayBeKey(column) || !isNamed(name) || r.Columns[column].Role == Variable && (role == Quantity || !isWhole(r.Columns[column].numbers.values)) && len(distinct(r.Columns[column].numbers.values, 50)) > 50 {
			continue
		}
		finer, ok := r.refine(g, column)
		if !ok || finer.count == g.count || 2*finer.count > len(r.byTime) {
			continue
		}
		before, _ := r.clashes(g)
		if after, _ := r.clashes(finer); before-after >= min(3, max(1, len(r.byTime)/fewRows)) || r.interleaves(g, finer) {
			g = finer
			r.addKey(column, role)
		}
	}
	return g
}

// guessKeys adds the candidate that settles most clashes, again and again while many are left.
// A key has hardly more values than a time has rows, unlike a measurement.
func (r *reader) guessKeys(g grouping, isCandidate func(column int) bool) grouping {
	rows := len(r.byTime)
	for {
		left, depth := r.clashes(g)
		if left == 0 || 50*left <= rows || len(r.keys) == 0 && 10*left <= rows {
			return g
		}
		best, bestGroups, fewest := -1, g, left
		for column, c := range r.Columns {
			if !r.mayBeKey(column) || !isCandidate(column) || c.Role == Variable && (c.numbers.counts[number] < rows || len(distinct(c.numbers.values, 4*depth)) > 4*depth) {
				continue
			}
			finer, ok := r.refine(g, column)
			if !ok || finer.count == g.count || finer.count > 4*depth*g.count || 2*finer.count > rows {
				continue
			}
			if after, _ := r.clashes(finer); after < fewest {
				best, bestGroups, fewest = column, finer, after
			}
		}
		if best < 0 || 4*fewest > left && 10*(rows-fewest) < 13*(rows-left) {
			return g
		}
		g = bestGroups
		r.addKey(best, Site)
	}
}

// completeKeys adds, to a long table, what makes its variables' names whole: the one quantity that it has, and the other coordinate.
func (r *reader) completeKeys(g grouping) grouping {
	hasCoordinate := slices.ContainsFunc(r.names(r.keys), namesCoordinate)
	for column, name := range r.Table.Header {
		isQuantity := namesQuantity(name) && len(r.keys) > 0 && len(r.columns(Quantity)) == 0
		if !r.mayBeKey(column) || !isQuantity && (!hasCoordinate || !namesCoordinate(name)) {
			continue
		}
		if finer, ok := r.refine(g, column); ok && finer.count == g.count && isQuantity {
			r.addKey(column, Quantity)
		} else if ok && finer.count == g.count {
			r.addKey(column, Site)
		}
	}
	return g
}

// findTracks sorts the rows into tracks: one for a wide table, and one for each site and quantity of a long one.
func (r *reader) findTracks() error {
	g := r.findKeys()
	if g.count == 0 {
		return fmt.Errorf("%s: the columns %s make more than %d series", r.Table.Name, Quote(r.names(r.keys)), mostTracks)
	} else if len(r.keys) > 0 && !r.HasTime() {
		return fmt.Errorf("%s has no column of times, which the rows of different sites need; name it with %s", r.Table.Name, advice.Setting("time"))
	}
	// Sites come before quantities in a variable's name.
	r.keys = slices.Concat(r.columns(Site), r.columns(Quantity))
	if r.o.Earlier.IsLong(r.Table) {
		r.keys = r.keys[:0]
		for _, a := range r.o.Earlier.Roles {
			if a.Role.isKey() {
				r.keys = append(r.keys, r.Table.Find(a.Column))
			}
		}
	}
	r.trackOf = slices.Repeat([]int32{-1}, r.Table.Len())
	tracks := slices.Repeat([]int32{-1}, g.count)
	for row, t := range r.times {
		if math.IsNaN(t) {
			continue
		}
		if tracks[g.of[row]] < 0 {
			k := &track{merged: map[int][]int32{}, aside: map[int][]int32{}}
			for _, key := range r.keys {
				k.labels = append(k.labels, r.label(row, key))
			}
			tracks[g.of[row]], r.tracks = int32(len(r.tracks)), append(r.tracks, k)
		}
		r.trackOf[row] = tracks[g.of[row]]
		k := r.tracks[r.trackOf[row]]
		k.rows = append(k.rows, int32(row))
	}
	if r.IsLong() {
		r.reviewColumns()
	}
	return nil
}

// reviewColumns finds the columns of a long table that describe each site, or count its rows.
func (r *reader) reviewColumns() {
	for column := range r.Columns {
		c := &r.Columns[column]
		if c.isCopied = c.isCopied || c.Role.isKey(); r.isGiven[column] || c.Role != Variable && c.Role != Text && c.Role != Flag {
			continue
		}
		changed, counted := 0, 0
		for _, k := range r.tracks {
			for _, row := range k.rows[1:] {
				if r.Table.Cell(int(row), column) != r.Table.Cell(int(k.rows[0]), column) {
					changed++
					break
				}
			}
			if c.Role == Variable && rises(pick(c.numbers.values, k.rows), true) {
				counted++
			}
		}
		switch {
		case changed == 0 && !namesGrade(r.Table.Header[column]) && (c.Role != Variable || len(r.byTime) >= len(r.tracks)*fewRows/2):
			c.Role, c.isCopied = Constant, r.isLabel(column)
		case counted == len(r.tracks):
			c.Role = Counter
		}
	}
}
