package series

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"sda/internal/advice"
	"sda/internal/data/calendar"
	"sda/internal/format/stamp"
	"sda/internal/format/table"
)

// attempt is the times of a clock in one order of day, month and year.
type attempt struct {
	order   calendar.Order
	isRare  bool
	times   []float64
	offsets []float32
}

// readTimes reads each row's time. Where the dates read well in several orders, it takes
// the model's, or else the only one that gives a series without great holes.
func (r *reader) readTimes(c *clock) error {
	usual, rare := []calendar.Order{r.o.Order}, []calendar.Order(nil)
	if p := c.part(Time); p != nil && p.notation == asText && r.o.Order == "" {
		cells := r.sample(p.column)
		if i := slices.IndexFunc(cells, func(cell string) bool { return stamp.IsDate(p.start(cell)) }); i >= 0 {
			usual, rare = stamp.Orders(p.start(cells[i]))
		}
		if usual == nil {
			usual = []calendar.Order{""}
		}
	}
	var attempts []attempt
	fewest := r.Table.Len()
	for i, order := range slices.Concat(usual, rare) {
		c.order = order
		a, bad := attempt{order: order, isRare: i >= len(usual)}, 0
		if a.times, a.offsets, bad = c.readAll(fewest); bad < fewest && (!a.isRare || bad == 0) {
			attempts, fewest = nil, bad
		}
		if bad == fewest {
			attempts = append(attempts, a)
		}
	}
	best, err := r.chooseOrder(c, attempts)
	if err != nil {
		return err
	}
	c.order, r.Reading.Order, r.times, r.offsets = best.order, best.order, best.times, best.offsets
	r.keepLocalDays()
	return nil
}

func (r *reader) chooseOrder(c *clock, attempts []attempt) (attempt, error) {
	if i := slices.IndexFunc(attempts, func(a attempt) bool { return r.o.Earlier != nil && a.order == r.o.Earlier.Order }); i >= 0 || len(attempts) == 1 {
		return attempts[max(0, i)], nil
	}
	holes := map[calendar.Order]float64{}
	for _, a := range attempts {
		holes[a.order] = sparseness(a.times)
	}
	least := slices.MinFunc(attempts, func(a, b attempt) int { return cmp.Compare(holes[a.order], holes[b.order]) })
	left := slices.DeleteFunc(slices.Clone(attempts), func(a attempt) bool { return holes[least.order] <= 3 && holes[a.order] > 5*holes[least.order] })
	best, isSettled := left[0], left[0].isRare
	for _, other := range attempts {
		row := firstDifference(best.times, other.times)
		if row < 0 || other.isRare && !best.isRare {
			continue
		}
		if slices.ContainsFunc(left, func(a attempt) bool { return a.order == other.order }) {
			p, date := c.part(Time), func(a attempt) calendar.Date { return c.calendar.Date(a.times[row] + float64(a.offsets[row])) }
			return best, fmt.Errorf("%s: %w", r.Table.Place(row), calendar.Ambiguous(r.Table.Cell(row, p.column), date(best), date(other), best.order, other.order))
		}
		isSettled = true
	}
	if isSettled {
		r.note("the dates are read in the order %s, as only that gives an even series; %s sets the order", best.order, advice.Setting("dates"))
	}
	return best, nil
}

func firstDifference(a, b []float64) int {
	for i := range a {
		if a[i] != b[i] && !math.IsNaN(a[i]) && !math.IsNaN(b[i]) {
			return i
		}
	}
	return -1
}

// sparseness returns the steps that times span, at their usual interval, for each that they have.
func sparseness(times []float64) float64 {
	sorted := distinct(times, 0)
	if len(sorted) < 3 {
		return 1
	}
	usual := calendar.Times{Values: sorted}.Usual()
	return (1 + (sorted[len(sorted)-1]-sorted[0])/usual.Step) / float64(len(sorted))
}

// keepLocalDays drops the zones of a record with one time of day, so that its days and months stay the file's own.
func (r *reader) keepLocalDays() {
	if v := r.o.Interval; v.Unit == calendar.Seconds && v.Step < calendar.Day || !slices.ContainsFunc(r.offsets, func(o float32) bool { return o != 0 }) {
		return
	}
	first := math.NaN()
	for row, t := range r.times {
		if local := t + float64(r.offsets[row]); math.IsNaN(first) {
			first = local
		} else if math.Abs(math.Remainder(local-first, calendar.Day)) > 0 {
			return
		}
	}
	for row, offset := range r.offsets {
		r.times[row], r.offsets[row] = r.times[row]+float64(offset), 0
	}
}

// keepTimesInStep finds the other columns of times that move with the main one, so that rows that are added can have them too.
func (r *reader) keepTimesInStep() {
	main := r.clocks[0]
	for column, name := range r.Table.Header {
		if !r.isFree(column, nil) || main.isPlain {
			continue
		}
		if r.datePart(column) != nil && !r.echoes(r.datePart(column)) {
			c := r.clockAt(column)
			if c.order = main.order; r.movesWith(c) {
				r.adopt(c)
			}
			continue
		}
		if p := r.newPart(column, Clock, asNumber, 1); r.asClockText(p) && !r.echoes(p) {
			if c := (&clock{table: r.Table, calendar: main.calendar, parts: []*timePart{p}}); !r.isConstant(column) && r.movesWith(c) {
				r.adopt(c)
			}
			continue
		}
		for _, role := range timeRoles()[1:] {
			if !r.isFree(column, nil) || !namesTime(name, role) || role == Zone {
				continue
			}
			if p, fits := r.asPart(column, role); fits {
				r.echoes(p)
			}
		}
	}
}

// probes returns some rows that have a time, from all of the table.
func (r *reader) probes() (rows []int) {
	for row := 0; row < r.Table.Len(); row += r.Table.Len()/1200*6 + 1 {
		if !math.IsNaN(r.times[row]) {
			rows = append(rows, row)
		}
	}
	return rows
}

// echoes adds a part to the main clock, if that spells it as the table does in nearly every row.
func (r *reader) echoes(p *timePart) bool {
	main := r.clocks[0]
	trial := *main
	trial.echoes = []*timePart{p}
	trial.learn()
	rows, agreed := r.probes(), 0
	for _, row := range rows {
		cell := p.start(r.Table.Cell(row, p.column))
		if spelled := trial.spellPart(p, r.times[row]+float64(r.offsets[row]), cell); spelled == cell && (p.notation != asText || cell != "") || p.number(cell) == p.plainNumber(spelled) {
			agreed++
		}
	}
	if main.endsDay = trial.endsDay; 10*agreed < 9*len(rows) {
		return false
	}
	main.echoes = append(main.echoes, p)
	r.claim(p)
	return true
}

func (p *timePart) plainNumber(text string) float64 {
	plain := *p
	plain.mark = '.'
	return plain.number(text)
}

// movesWith reports whether a clock keeps nearly the same distance from the main one, from one row to another.
func (r *reader) movesWith(c *clock) bool {
	rows, agreed, last := r.probes(), 0, math.NaN()
	if len(rows) < 2 {
		return false
	}
	// Months differ in length.
	slack := 0.0
	if span := math.Abs(r.times[rows[len(rows)-1]]-r.times[rows[0]]) / float64(r.Table.Len()); span > 20*calendar.Day {
		slack = 3 * calendar.Day
	}
	for _, row := range rows {
		near := r.o.Calendar.Date(r.times[row]).Year
		local, _ := c.read(row, &near)
		distance := local - r.times[row] - float64(r.offsets[row])
		if change := distance - last; math.Abs(change) <= slack || !c.has(Time) && math.Remainder(change, calendar.Day) == 0 {
			agreed++
		}
		last = distance
	}
	return 10*agreed >= 8*(len(rows)-1)
}

// followsTime reports whether a column of numbers is the time in other units, such as a decimal year. If so it becomes a clock.
func (r *reader) followsTime(column int) bool {
	values, name := r.Columns[column].numbers.values, r.Table.Header[column]
	first, last := int(r.byTime[0]), int(r.byTime[len(r.byTime)-1])
	isYear := r.Timeline.Dated() && math.Abs(values[first]-1970-r.times[first]/(365.2425*calendar.Day)) < 0.1
	scale := (r.times[last] - r.times[first]) / (values[last] - values[first])
	isElapsed := r.Timeline.Dated() && slices.ContainsFunc([]float64{1e-3, 1, 60, hour, calendar.Day}, func(unit float64) bool { return math.Abs(scale/unit-1) < 1e-6 }) &&
		(values[first] == 0 || name == table.Unnamed(column))
	if r.Steps() < fewRows || !isYear && !isElapsed && !mentionsTime(name) && values[first] != r.times[first] {
		return false
	}
	p := r.newPart(column, Time, asNumber, scale)
	p.shift = r.times[first] - values[first]*p.scale
	slack := 0.3 * (r.Timeline.At(1) - r.Timeline.At(0))
	if isYear {
		slack = max(slack, 2*calendar.Day)
	}
	for _, row := range r.byTime {
		if !(math.Abs(values[row]*p.scale+p.shift-r.times[row]) <= slack) {
			return false
		}
	}
	r.adopt(&clock{table: r.Table, calendar: r.o.Calendar, parts: []*timePart{p}})
	return true
}
