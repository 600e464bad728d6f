package series

import (
	"cmp"
	"math"
	"slices"

	"sda/engine/state"
	"sda/internal/advice"
	"sda/internal/data/calendar"
	"sda/internal/data/kind"
	"sda/internal/data/record"
)

// This file combines the rows of each step, when the user sets an interval. See [Level], [Amount] and [State].

const (
	// wholeShare is the share of its readings that a step must have for their sum to stand for all.
	wholeShare = 0.9
	// silence is how many times longer than the usual time between rows a silence is.
	silence = 20
)

// samples is the rows of a track in order of time, with their times and their values in a column.
type samples struct {
	rows          []int32
	times, values []float64
}

// samplesOf returns a column's samples. A row that only has other measurements says nothing of it.
func (r *reader) samplesOf(k *track, column int) (s samples) {
	n := r.Columns[column].numbers
	s.rows = slices.DeleteFunc(slices.Clone(k.rows), func(row int32) bool { return r.Table.Cell(int(row), column) == "" && r.isLive(row) })
	slices.SortStableFunc(s.rows, func(a, b int32) int { return cmp.Compare(r.times[a], r.times[b]) })
	s.times, s.values = pick(r.times, s.rows), pick(n.values, s.rows)
	return s
}

// spacing returns the median time between samples, and whether most are a whole number of those apart.
func (s samples) spacing() (usual float64, isRegular bool) {
	var waits []float64
	for i := 1; i < len(s.times); i++ {
		if wait := s.times[i] - s.times[i-1]; wait > 0 {
			waits = append(waits, wait)
		}
	}
	if len(waits) == 0 {
		return 0, true
	}
	slices.Sort(waits)
	usual, even := waits[len(waits)/2], 0
	for _, wait := range waits {
		if wait > usual/2 && calendar.OnStep(wait/usual) {
			even++
		}
	}
	return usual, 4*even >= 3*len(waits)
}

// logsChanges reports whether a row is only written when the value changes. The times are then irregular, and no
// value is repeated, although it moves by its last digit or falls silent at one level, as a machine does that is off.
func (s samples) logsChanges() bool {
	usual, isRegular := s.spacing()
	levels := distinct(s.values, 0)
	if isRegular || len(levels) < 2 || len(s.values) < 2*fewRows {
		return false
	}
	digit := math.Inf(1)
	for i := 1; i < len(levels); i++ {
		digit = min(digit, levels[i]-levels[i-1])
	}
	repeats, nudges, silences, silencesAt := 0, 0, 0, map[float64]int{}
	for i := 1; i < len(s.values); i++ {
		if move := math.Abs(s.values[i] - s.values[i-1]); move == 0 {
			repeats++
		} else if move < 1.5*digit {
			nudges++
		}
		if s.times[i]-s.times[i-1] > silence*usual {
			silences++
			silencesAt[s.values[i-1]]++
		}
	}
	restsAt := func(level float64) bool { return silencesAt[level] >= 3 && 2*silencesAt[level] > silences }
	return 20*repeats < len(s.values) && (3*nudges > len(s.values) && 10*repeats < nudges || slices.ContainsFunc(levels, restsAt))
}

// comesInShowers reports whether values are mostly zero, and otherwise come in short bursts of which a few make up most.
func (s samples) comesInShowers() bool {
	const longestShower = 12
	var wet []float64
	var size mean
	showers := 0
	for i, v := range s.values {
		if v > 0 {
			wet = append(wet, v)
			size.add(v)
		}
		if v > 0 && (i == 0 || s.values[i-1] == 0) {
			showers++
		}
	}
	dry := len(s.values) - len(wet) - countNaN(s.values)
	slices.Sort(wet)
	return showers >= fewRows && dry > 2*len(wet) && len(wet) < longestShower*showers && wet[len(wet)/2] < 0.8*size.value
}

func countNaN(values []float64) (count int) {
	for _, v := range values {
		if math.IsNaN(v) {
			count++
		}
	}
	return count
}

// kindOf returns the kind of a measurement's values.
func kindOf(values []float64, name, unit string) kind.Kind {
	layout := state.Layout{Variables: []string{name}, Units: []string{unit}}
	set, err := kind.Find([]kind.Series{{Exact: values, Timeline: calendar.Counting()}}, layout, nil)
	if err != nil {
		return kind.Kind{}
	}
	return set.Kinds[0]
}

// quantityName is the name under which the user and a model know how a track's column is combined.
func (r *reader) quantityName(k *track, column int) string {
	return cmp.Or(r.quantityOf(k), r.uniqueNames()[column])
}

// natureOf returns whether a track's column is a [Level], an [Amount] or a [State].
func (r *reader) natureOf(k *track, column int) Role {
	name, unit := r.quantityName(k, column), r.unitOf(k, column)
	if given := r.Columns[column].nature; given != undecided {
		return given
	}
	if e := r.o.Earlier; e != nil && e.Averaged {
		return cmp.Or(e.Natures[name], Level)
	}
	s := r.samplesOf(k, column)
	isSum, isKnown := namesSum(name, unit)
	switch {
	case len(s.rows) == 0 || namesPeriod(name):
		return Level
	case slices.ContainsFunc(r.names(r.clocks[0].columns()), func(name string) bool { return hasWord(name, "changed") }):
		return State
	case (isSum || !isKnown && s.comesInShowers()) && !slices.ContainsFunc(s.values, func(v float64) bool { return v < 0 }) && kindOf(s.values, name, unit).Form == kind.Plain:
		return Amount
	case s.logsChanges():
		return State
	}
	return Level
}

// findNatures decides how each measurement's rows are combined, and tells the user of those that are not averaged.
func (r *reader) findNatures() {
	names := map[Role][]string{}
	for _, k := range r.tracks {
		k.natures = make([]Role, len(r.Columns))
		for _, column := range r.columns(Variable) {
			name := r.quantityName(k, column)
			nature := cmp.Or(r.Reading.Natures[name], r.natureOf(k, column))
			if nature != Level && r.Reading.Natures[name] == undecided {
				names[nature] = append(names[nature], name)
				r.Reading.setNature(name, nature)
			}
		}
	}
	// One site that shows a quantity's nature settles it for all.
	for _, k := range r.tracks {
		for _, column := range r.columns(Variable) {
			k.natures[column] = cmp.Or(r.Reading.Natures[r.quantityName(k, column)], Level)
		}
	}
	for _, say := range []struct {
		nature Role
		text   string
	}{{Amount, "amounts, so summed over each step"}, {State, "logged on change, so each value holds until the next row, and is averaged over time"}} {
		if found := names[say.nature]; len(found) > 0 {
			r.note("%s: %s; to average the rows instead, use for example %s", say.text, Quote(found), advice.Setting("role", r.columnFor(found[0])+"="+string(Level)))
		}
	}
}

// columnFor returns the name of the column that holds a quantity.
func (r *reader) columnFor(quantity string) string {
	if slices.Contains(r.uniqueNames(), quantity) {
		return quantity
	}
	return r.uniqueNames()[r.columns(Variable)[0]]
}

// stepFinder returns the rule that gives each row its step. That is the nearest, but amounts and states
// belong to a stretch of time, so a table with those has steps that start at their times.
func (r *reader) stepFinder(timeline calendar.Timeline) func(row int32) float64 {
	if len(r.Reading.Natures) == 0 || timeline.Days() >= 1 {
		return func(row int32) float64 { return timeline.StepOf(r.times[row], r.o.Snap) }
	}
	// A row that is a little early, as a logger's often is, still starts its step.
	const earliness = 0.45
	early := 0.0
	if usual, isRegular := (samples{times: pick(r.times, r.byTime)}).spacing(); isRegular {
		early = earliness * min(usual, timeline.Step)
	}
	return func(row int32) float64 { return math.Floor(timeline.Position(r.times[row] + early)) }
}

// bounds returns the times at which a step starts and ends.
func (f *Frame) bounds(step int) (from, to float64) {
	t := f.Timeline
	if t.Unit == calendar.Months {
		d := t.Calendar.Date(t.Start)
		t.Start, t.MonthEnd = t.Calendar.Instant(calendar.Date{Year: d.Year, Month: d.Month, Day: 1}), false
	}
	return t.At(step), t.At(step + 1)
}

// rowsAt returns all the rows of a step.
func (k *track) rowsAt(step int) []int32 {
	if k.at[step] < 0 {
		return nil
	}
	return append([]int32{k.at[step]}, k.merged[step]...)
}

// stepValues returns a variable's value at each step.
func (r *reader) stepValues(s source, variable int) []float64 {
	n, k := r.Columns[s.column].numbers, s.track
	var circle [2]float64
	if r.isAveraged {
		switch k.natures[s.column] {
		case Amount:
			return r.sums(s, variable)
		case State:
			return r.heldMeans(r.samplesOf(k, s.column))
		}
		if own := kindOf(pick(n.values, k.rows), cmp.Or(s.quantity, s.name), r.Units[variable]); own.Form == kind.Direction {
			circle = [2]float64{*own.Floor, *own.Ceiling}
		}
	}
	values := slices.Repeat([]float64{math.NaN()}, r.steps)
	for step, row := range k.at {
		switch {
		case row < 0:
		case len(k.merged) > 0 && k.merged[step] != nil:
			values[step] = average(pick(n.values, k.rowsAt(step)), circle)
		default:
			values[step] = n.values[row]
		}
	}
	return values
}

// average returns the mean of the values that are not NaN, on a circle if its ends differ.
func average(values []float64, circle [2]float64) float64 {
	var plain, sin, cos mean
	turn := (circle[1] - circle[0]) / (2 * math.Pi)
	for _, v := range values {
		if plain.add(v); turn > 0 {
			sin.add(math.Sin((v - circle[0]) / turn))
			cos.add(math.Cos((v - circle[0]) / turn))
		}
	}
	switch {
	case plain.count == 0:
		return math.NaN()
	case turn > 0 && plain.count > 1:
		return circle[0] + turn*math.Mod(math.Atan2(sin.value, cos.value)+2*math.Pi, 2*math.Pi)
	}
	return plain.value
}

// sums returns an amount's sum at each step. A step that lacks many of its readings is a gap, which is at least their sum.
func (r *reader) sums(s source, variable int) []float64 {
	all := r.samplesOf(s.track, s.column)
	usual, isRegular := all.spacing()
	// A gauge that only writes a row when it tips is silent for most of the time, and then nothing fell.
	logsEvents := !slices.Contains(all.values, 0) && 4*usual*float64(len(all.times)) < all.times[len(all.times)-1]-all.times[0]
	sums, scaled, partial := make([]float64, r.steps), 0, 0
	for step := range sums {
		rows := s.track.rowsAt(step)
		sum, count := r.sumOf(s.column, rows, logsEvents)
		due := count
		if from, to := r.bounds(step); isRegular && !logsEvents && usual > 0 {
			due = max(count, math.Floor((to-from)/usual+0.1))
		}
		switch sums[step] = sum; {
		case count == 0 && (!logsEvents || len(rows) > 0):
			sums[step] = math.NaN()
		case count < wholeShare*due:
			sums[step] = math.NaN()
			partial++
			if sum > 0 {
				r.Censored = append(r.Censored, record.Censored{Step: step, Place: variable, Limit: sum, Above: true})
			}
		case count < due:
			sums[step] *= due / count
			scaled++
		}
	}
	if logsEvents {
		r.note("%q only has rows when something was counted, so steps without one are 0", s.name)
	}
	if scaled+partial > 0 {
		r.note("steps that lack readings of %q: %d with nine in ten, whose sum is scaled up, and %d with fewer, which are filled to at least their sum", s.name, scaled, partial)
	}
	return sums
}

// sumOf adds up the readings of rows in order of time. Unless they are events, those of one time count once.
// A total of several periods counts as that many readings.
func (r *reader) sumOf(column int, rows []int32, areEvents bool) (sum, count float64) {
	last := math.NaN()
	for _, row := range rows {
		v := r.Columns[column].numbers.values[row]
		if math.IsNaN(v) || !areEvents && r.times[row] == last {
			continue
		}
		sum, count, last = sum+v, count+1, r.times[row]
		if periods, ok := r.periods[column]; ok && r.Columns[periods].numbers.values[row] > 1 {
			count += r.Columns[periods].numbers.values[row] - 1
		}
	}
	return sum, count
}

// heldMeans returns the mean over each step of a value that holds until the next sample. A step is a gap unless it is known for half of it.
func (r *reader) heldMeans(s samples) []float64 {
	means, i := make([]float64, r.steps), 0
	for step := range means {
		from, to := r.bounds(step)
		for i+1 < len(s.times) && s.times[i+1] <= from {
			i++
		}
		held, known := 0.0, 0.0
		for j := i; j < len(s.times) && s.times[j] < to; j++ {
			end := to
			if j+1 < len(s.times) {
				end = min(end, s.times[j+1])
			}
			if length := end - max(from, s.times[j]); length > 0 && !math.IsNaN(s.values[j]) {
				known += length
				held += (s.values[j] - held) * (length / known)
			}
		}
		if means[step] = held; 2*known < to-from {
			means[step] = math.NaN()
		}
	}
	return means
}

// logsChanges reports whether any measurement is only written when it changes.
func (r *reader) logsChanges() bool {
	return slices.ContainsFunc(r.columns(Variable), func(column int) bool { return r.natureOf(r.tracks[0], column) == State })
}
