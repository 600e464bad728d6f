package series

import (
	"math"
	"slices"
	"sort"
	"time"

	"sda/internal/data/calendar"
)

const hour = 3600

// clockChange is a moment at which the clocks went forward or back by an hour.
type clockChange struct {
	// from is the first time on the clock that was skipped, or repeated, and to the last that was repeated.
	from, to float64
	isBack   bool
}

// mayChange reports whether clocks are ever changed at such a time: in the small hours of a Sunday in spring or autumn.
func mayChange(local float64) bool {
	t := time.Unix(int64(local), 0).UTC()
	return t.Weekday() == time.Sunday && t.Hour() <= 3 && slices.Contains([]time.Month{3, 4, 9, 10, 11}, t.Month())
}

// repeatedTimes lists the times that a track has more than once. Where rows are also
// copied at times when no clock is changed, as at the seams of downloads, copies do not count.
func (r *reader) repeatedTimes() []float64 {
	last := slices.Repeat([]int32{-1}, len(r.tracks))
	var all, differing []float64
	hasSeams := false
	for _, row := range r.byTime {
		if t, before := r.times[row], last[r.trackOf[row]]; before >= 0 && t == r.times[before] {
			all = append(all, t)
			if r.agree(before, row) {
				hasSeams = hasSeams || !mayChange(t)
			} else {
				differing = append(differing, t)
			}
		}
		last[r.trackOf[row]] = row
	}
	if hasSeams {
		return differing
	}
	return all
}

// findClockChanges looks for an hour that occurs twice, or not at all, where the hours around it occur once.
func (r *reader) findClockChanges() (changes []clockChange) {
	repeated := r.repeatedTimes()
	times := distinct(r.times, 0)
	if len(repeated) == 0 || len(times) < 3 {
		return nil
	}
	step := calendar.Times{Values: times}.Usual().Step
	for i := 0; i < len(repeated) && step <= hour; {
		end := i + 1
		for end < len(repeated) && repeated[end]-repeated[end-1] < 6*hour {
			end++
		}
		if from, to := repeated[i], repeated[end-1]; to-from < hour && to-from >= hour/2-step && mayChange(from) {
			changes = append(changes, clockChange{from, to, true})
		}
		i = end
	}
	if len(changes) == 0 {
		return nil
	}
	for i := 1; i < len(times); i++ {
		// Spring is about half a year from autumn.
		months := math.Abs(math.Remainder(times[i]-changes[0].from, 365.25*calendar.Day)) / (30 * calendar.Day)
		if from := times[i-1] + step; math.Abs(times[i]-from-hour) < step/2 && mayChange(from) && months > 3 {
			changes = append(changes, clockChange{from: from})
		}
	}
	slices.SortFunc(changes, func(a, b clockChange) int { return int(a.from - b.from) })
	// Changes must take turns, or the hours would add up over the years.
	return slices.CompactFunc(changes, func(a, b clockChange) bool { return a.isBack == b.isBack })
}

// moment is a time of a track.
type moment struct {
	track int32
	time  float64
}

// rowsAsTaken lists the rows so that, of two with one time, the one that was taken first comes first.
func (r *reader) rowsAsTaken() []int32 {
	rows := slices.Clone(r.byTime)
	if r.isBackwards() {
		slices.Reverse(rows)
	}
	return rows
}

// restoreSkippedHours deals with an hour that occurs twice just after one that is missing. A program that knew the
// earlier hour not to exist, as summer time starts, moved its rows to the later. It reports whether it moved any back.
func (r *reader) restoreSkippedHours(changes []clockChange) (isMoved bool) {
	times := distinct(r.times, 0)
	for _, c := range changes {
		i, _ := slices.BinarySearch(times, c.from)
		if !c.isBack || i < 2 || times[i]-times[i-1] != hour+times[i-1]-times[i-2] {
			continue
		}
		seen := map[moment]bool{}
		for _, row := range r.rowsAsTaken() {
			if m := (moment{r.trackOf[row], r.times[row]}); m.time >= c.from && m.time <= c.to && !seen[m] {
				r.times[row], r.offsets[row], seen[m] = m.time-hour, hour, true
			}
		}
		if !isMoved {
			r.note("the hour from %s occurs twice and the one before it never, as when summer time starts; the first is taken for that earlier hour", calendar.Gregorian.Date(c.from).Format(true))
		}
		r.sortRows()
		isMoved = true
	}
	return isMoved
}

// undoSummerTime brings times without a zone to standard time, if the clocks were put back during the record.
func (r *reader) undoSummerTime() {
	if r.clocks[0].isPlain || r.o.Calendar != calendar.Gregorian || slices.ContainsFunc(r.offsets, func(o float32) bool { return o != 0 }) {
		return
	}
	changes := r.findClockChanges()
	if r.restoreSkippedHours(changes) {
		changes = r.findClockChanges()
	}
	if len(changes) == 0 {
		return
	}
	seen := map[moment]bool{}
	for _, row := range r.rowsAsTaken() {
		t := r.times[row]
		passed := sort.Search(len(changes), func(i int) bool { return changes[i].from > t })
		isSummer := changes[0].isBack
		if passed > 0 {
			c := changes[passed-1]
			m := moment{r.trackOf[row], t}
			if isSummer = !c.isBack; c.isBack && t <= c.to {
				isSummer, seen[m] = !seen[m], true
			}
		}
		if isSummer {
			r.times[row], r.offsets[row] = t-hour, hour
		}
	}
	r.sortRows()
	back := changes[slices.IndexFunc(changes, func(c clockChange) bool { return c.isBack })]
	r.note("the hour from %s occurs twice, as when summer time ends; the times are read as those of a clock that was changed", calendar.Gregorian.Date(back.from).Format(true))
}
