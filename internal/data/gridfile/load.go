package gridfile

import (
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"

	"sda/engine/tensor"
	"sda/internal/data/grid"
	"sda/internal/data/series"
	"sda/internal/limits"
)

// A census is what one pass finds out about a field, in its own units.
type census struct {
	tally
	// others spans the values that do not look like markers, and suspects counts those that do.
	others   grid.Spread
	suspects map[float64]int
	decimals int
}

func newCensus() *census {
	return &census{others: grid.Spread{Low: math.Inf(1), High: math.Inf(-1)}, suspects: map[float64]int{}}
}

// mostDecimals is the most that a value can have and still count as rounded.
const mostDecimals = 5

func (c *census) add(values []float64) {
	scale := math.Pow10(c.decimals)
	for _, v := range values {
		if math.IsNaN(v) {
			continue
		}
		if math.Abs(v) >= 99 && grid.IsMarker(v) {
			c.suspects[v]++
			continue
		}
		c.others.Low, c.others.High = min(c.others.Low, v), max(c.others.High, v)
		for c.decimals <= mostDecimals && math.Abs(v*scale-math.Round(v*scale)) > min(0.05, 2e-7*math.Abs(v*scale)) {
			c.decimals, scale = c.decimals+1, 10*scale
		}
	}
}

// measured returns a field at a step, in its own units, with NaN for gaps. If
// deviations is not nil, it gets the noise. The census, if any, counts what was read.
func (r *reader) measured(f *field, step int, asOthers bool, deviations []float64, c *census) ([]float64, error) {
	if moments := r.steps[step]; len(moments) == 1 && !r.isSummed(f) {
		return r.screened(f, moments[0], asOthers, deviations, c)
	}
	return r.combined(f, step, asOthers, deviations, c)
}

func (r *reader) screened(f *field, m *moment, asOthers bool, deviations []float64, c *census) ([]float64, error) {
	var count *tally
	if c != nil {
		count = &c.tally
	}
	values, err := r.numbers(f.column, m, asOthers, count)
	if err != nil {
		return nil, err
	}
	for i := 0; f.markers != nil && i < len(values); i++ {
		if isMarked(values[i], f.markers) {
			values[i] = math.NaN()
		}
	}
	for _, s := range f.screens {
		codes, err := r.numbers(s.column, m, false, nil)
		if err != nil {
			return nil, err
		}
		for i, v := range values {
			if !math.IsNaN(v) && s.rejects(codes[s.index[i]]) {
				values[i], s.rejected = math.NaN(), s.rejected+1
			}
		}
	}
	if c != nil {
		c.add(values)
	}
	if f.noise == nil || deviations == nil {
		return values, nil
	}
	errs, err := r.numbers(f.noise.column, m, false, nil)
	for i := 0; err == nil && i < len(values); i++ {
		if d := f.noise.deviation(errs[f.noise.index[i]], values[i]); d > 0 && !math.IsNaN(values[i]) {
			deviations[i] = d
		}
	}
	return values, err
}

// markersOf returns the values that the user says mark a variable's gaps.
func (r *Record) markersOf(name string) (markers []float64) {
	for _, entry := range r.options.Missing {
		cut := strings.LastIndexByte(entry, '=')
		if marker, err := strconv.ParseFloat(strings.TrimSpace(entry[cut+1:]), 64); err == nil && (cut < 0 || strings.EqualFold(entry[:cut], name)) {
			markers = append(markers, marker)
		}
	}
	return markers
}

func isMarked(value float64, markers []float64) bool {
	return slices.ContainsFunc(markers, func(marker float64) bool { return float32(value) == float32(marker) })
}

// load reads the states. If that shows a marker of gaps, a valid range that is wrong or an empty level, it reads them again.
func (r *Record) load() error {
	if err := r.findCompanions(); err != nil {
		return err
	}
	for _, f := range r.fields {
		f.markers = r.markersOf(f.Name)
	}
	for pass := 0; ; pass++ {
		l, err := r.newLoader()
		if err == nil {
			err = l.run()
		}
		if err != nil {
			l.discard()
			return err
		}
		if pass < 2 && r.revise(l.censuses) {
			l.discard()
			continue
		}
		if !l.leaveOutEmpty() {
			return l.finish()
		}
		l.discard()
		if err := r.layOut(); err != nil {
			return err
		}
	}
}

// leaveOutEmpty takes the levels and variables that have no value out of the fields, and reports whether there were any.
func (l *loader) leaveOutEmpty() bool {
	empty := cellsWhere(len(l.Layout.Variables), func(v int) bool { return !l.spreads.isSeen(v) })
	if l.options.Known != nil || l.options.KeepEmpty || len(empty) == 0 || len(empty) == len(l.Layout.Variables) {
		return false
	}
	first := 0
	for _, f := range l.fields {
		described := l.describe(f)
		variables := described.Variables(first)
		f.empty = cellsWhere(len(variables), func(i int) bool { return variables[i] < 0 || !l.spreads.isSeen(variables[i]) })
		first += described.Len()
	}
	l.note("levels and variables that never have a value, and stay empty: %s", series.Quote(grid.Pick(l.Layout.Variables, empty)))
	return true
}

// revise reports whether it found that some field should be read otherwise.
func (r *Record) revise(censuses []*census) (isRevised bool) {
	for i, f := range r.fields {
		c := censuses[i]
		if c.invalid > 0 && (c.valid == 0 || c.unpacked > c.valid) {
			for _, s := range f.sources {
				if low, high, _ := validRange(s.Variable); c.unpacked > c.valid {
					s.packing.setUnpackedRange(low, high)
				} else {
					s.packing.low, s.packing.high = math.Inf(-1), math.Inf(1)
				}
			}
			r.note("the valid range of %q would exclude most of its values, so it is not applied to the stored numbers", f.Name)
			f.hasWrongRange, isRevised = true, true
			continue
		}
		for _, marker := range slices.Sorted(maps.Keys(c.suspects)) {
			if c.others.Low <= c.others.High && c.others.Rejects(marker) {
				r.note("%.6g is far from the other values of %q, so it is taken to mark a gap, %d times", marker, f.Name, c.suspects[marker])
				f.markers, isRevised = append(f.markers, marker), true
			}
		}
	}
	return isRevised
}

// A loader makes one pass over the steps.
type loader struct {
	*reader
	runs          int
	states, noise *store
	exact         []float64
	censuses      []*census
	spreads       *spreads
}

func (r *Record) newLoader() (l *loader, err error) {
	r.isSeen = make([]bool, r.Layout.Size())
	l = &loader{reader: r.reader(), runs: 1, spreads: newSpreads(r.Layout)}
	for _, a := range r.runs {
		l.runs *= a.length
	}
	total := l.runs * len(r.steps) * r.Layout.Size()
	for _, f := range r.fields {
		l.censuses = append(l.censuses, newCensus())
		for _, s := range f.screens {
			s.rejected = 0
		}
		if f.noise != nil && l.noise == nil && err == nil {
			l.noise, err = newStore(total)
		}
	}
	if len(r.Layout.Grid) == 0 && l.runs == 1 && total <= limits.Cells {
		l.exact = make([]float64, total)
	}
	if err == nil {
		l.states, err = newStore(total)
	}
	return l, err
}

func (l *loader) run() error {
	defer l.close()
	size := l.Layout.Size()
	values, deviations := make([]float64, l.runs*size), make([]float64, l.runs*size)
	for step := range l.steps {
		l.moveTo(step)
		for i := range values {
			values[i], deviations[i] = math.NaN(), math.NaN()
		}
		for i, f := range l.fields {
			if err := l.put(f, step, values, deviations, l.censuses[i]); err != nil {
				return err
			}
		}
		for run := range l.runs {
			state, at := values[run*size:][:size], (run*len(l.steps)+step)*size
			l.spreads.add(state, step)
			for i, v := range state {
				l.isSeen[i] = l.isSeen[i] || !math.IsNaN(v)
			}
			if err := l.states.put(at, state); err != nil {
				return err
			}
			if err := l.noise.put(at, deviations[run*size:][:size]); err != nil {
				return err
			}
		}
		if l.exact != nil {
			copy(l.exact[step*size:], values)
		}
	}
	return nil
}

// put lays a field's values and noise into a step's states.
func (l *loader) put(f *field, step int, values, deviations []float64, c *census) error {
	if len(l.steps[step]) == 0 {
		return nil
	}
	var noise []float64
	if f.noise != nil {
		noise = gaps(len(f.places))
	}
	own, err := l.measured(f, step, false, noise, c)
	for i, v := range own {
		if place := f.places[i]; place >= 0 && !math.IsNaN(v) && math.IsNaN(values[place]) {
			if values[place] = f.toModel.Apply(v); noise != nil {
				deviations[place] = noise[i] * f.toModel.Scale
			}
		}
	}
	return err
}

func (l *loader) discard() {
	l.states.discard()
	l.noise.discard()
}

func (l *loader) finish() error {
	shape := []int{l.runs, len(l.steps), l.Layout.Size()}
	states, err := l.states.values()
	if err != nil {
		l.noise.discard()
		return err
	}
	if l.States, l.Exact = tensor.Of(states, shape...), l.exact; l.noise != nil {
		noise, err := l.noise.values()
		if err != nil {
			return err
		}
		l.Noise = tensor.Of(noise, shape...)
	}
	for i, f := range l.fields {
		c := l.censuses[i]
		f.extremes = c.others
		for v := range c.suspects {
			f.extremes.Low, f.extremes.High = min(f.extremes.Low, v), max(f.extremes.High, v)
		}
		// In single precision, large numbers cannot help but look rounded.
		if f.decimals = c.decimals; c.decimals > mostDecimals || max(-c.others.Low, c.others.High)*math.Pow10(c.decimals) > 1e6 || c.others.Low >= c.others.High || l.isAveraged {
			f.decimals = -1
		}
		if l.isSummed(f) {
			l.note("%q holds totals, so they are added up; a step that lacks one of its parts is a gap", f.Name)
		}
		if c.invalid > 0 {
			l.note("values of %q outside its valid range, which count as gaps: %d", f.Name, c.invalid)
		}
		for _, s := range f.screens {
			l.noteRejected(f.Name, s)
		}
	}
	if l.Spreads = l.spreads.result(); l.options.Known == nil {
		l.Source.Files.Spreads = l.Spreads
	} else if err := l.checkSpreads(); err != nil {
		return err
	}
	return l.findDomain()
}

// checkSpreads refuses a variable whose values are all far from the model's, which is how units that are not stated show.
func (l *loader) checkSpreads() error {
	if l.Source.Files == nil {
		return nil
	}
	own := l.Spreads
	for v, known := range l.Source.Files.Spreads {
		if l.spreads.isSeen(v) && known.Rejects(min(max(known.Low, own[v].Low), own[v].High)) {
			return l.errorf("its %q lies from %.6g to %.6g, but the model's from %.6g to %.6g; check the attribute \"units\"",
				l.Layout.Variables[v], own[v].Low, own[v].High, known.Low, known.High)
		}
	}
	return nil
}
