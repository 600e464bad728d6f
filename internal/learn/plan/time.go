package plan

import (
	"math"
	"math/cmplx"
	"slices"
	"strings"

	"sda/internal/data/calendar"
	"sda/internal/data/dataset"
	"sda/internal/vector"
)

// fitWindow shortens a window to what the record can train and validate.
func fitWindow(window int, runs []dataset.Run, steps int) int {
	lengths := make([]int, len(runs))
	for i, run := range runs {
		lengths[i] = run.States.Shape[0]
	}
	slices.Sort(lengths)
	// Half of the steps lie in runs of this length or longer.
	typical, below := 0, 0
	for _, typical = range lengths {
		if below += typical; 2*below >= steps {
			break
		}
	}
	return max(min(window, max(steps/20, 4), max(typical/2, min(typical, 4))), 2)
}

// chooseCycles takes the year and the day wherever the record resolves them, and
// their overtones, the week and a table's changing day where the data shows them.
func (p *Plan) chooseCycles(runs []dataset.Run, c Census) {
	t := runs[0].Timeline
	candidates := []struct {
		period calendar.Period
		count  int
		name   string
	}{
		{calendar.Yearly, harmonics(t, c.Steps, calendar.Yearly, 5, 0.95), "the season"},
		{calendar.Weekly, harmonics(t, c.Steps, calendar.Weekly, 6, 8), "the day of the week"},
		{calendar.Daily, harmonics(t, c.Steps, calendar.Daily, 8, 4), "the time of day"},
	}
	var names []string
	for _, candidate := range candidates {
		for harmonic := 1; harmonic <= candidate.count; harmonic++ {
			cycle := calendar.Cycle{Period: candidate.period, Harmonic: harmonic}
			if harmonic == 1 && cycle.Period != calendar.Weekly || p.standsOut(cycle, runs, c) {
				p.Source.Cycles, names = append(p.Source.Cycles, cycle), append(names, candidate.name)
			}
		}
	}
	hasSeasons := candidates[0].count > 0 && p.Model.Layout.Cells() == 1
	for harmonic := 1; hasSeasons && harmonic <= min(candidates[2].count, 3); harmonic++ {
		for _, seasons := range []int{-1, 1, -2, 2} {
			if cycle := (calendar.Cycle{Period: calendar.Daily, Harmonic: harmonic, Seasons: seasons}); p.standsOut(cycle, runs, c) {
				p.Source.Cycles = append(p.Source.Cycles, cycle)
			}
		}
	}
	if p.Model.Context = 2 * len(p.Source.Cycles); len(names) > 0 {
		p.Notef("known inputs: %s", strings.Join(slices.Compact(names), ", "))
	}
}

// standsOut reports whether, at some place, the periodogram is far higher at a
// cycle than at the frequencies beside it. Unlike a regression's F test, that
// is not fooled by autocorrelation.
func (p *Plan) standsOut(cycle calendar.Cycle, runs []dataset.Run, c Census) bool {
	const mostPlaces, mostSteps, reach = 16, 30_000, 8
	m, t := p.Model, runs[0].Timeline
	last := runs[len(runs)-1]
	span := (last.Timeline.At(last.States.Shape[0]) - t.Start) / calendar.Day
	centre := cycle.Frequency(t.Calendar)
	spacing, size, cells := 1/span, m.Layout.Size(), m.Layout.Cells()
	var places []int
	for i := 0; i < len(c.Open); i += 1 + len(c.Open)/mostPlaces {
		places = append(places, c.Open[i])
	}
	// Each frequency has a real and an imaginary part.
	var waves [2 * (2*reach + 1)]float64
	sums := make([][len(waves)]float64, len(places))
	for _, run := range runs {
		for step := range run.States.Shape[0] {
			if !IsSampled(step, mostSteps, c.Steps) {
				continue
			}
			days := (run.Timeline.At(step) - t.Start) / calendar.Day
			wave, turn := cmplx.Rect(1, 2*math.Pi*days*(centre-reach*spacing)), cmplx.Rect(1, 2*math.Pi*days*spacing)
			for k := 0; k < len(waves); k += 2 {
				waves[k], waves[k+1], wave = real(wave), imag(wave), wave*turn
			}
			state := run.States.Data[step*size:]
			for i, place := range places {
				if v := place / cells; !vector.IsGap(state[place]) {
					vector.AddScaled(sums[i][:], m.Unlink(v, float64(state[place]))-m.Mean[v], waves[:])
				}
			}
		}
	}
	return slices.ContainsFunc(sums, func(amplitudes [len(waves)]float64) bool {
		var sizes []float64
		for a := range slices.Chunk(amplitudes[:], 2) {
			sizes = append(sizes, math.Hypot(a[0], a[1]))
		}
		own := sizes[reach]
		slices.Sort(sizes)
		return own > 3.5*sizes[reach]
	})
}

// IsSampled picks about most of so many steps. Multiples of the golden ratio never
// fall in step with a cycle.
func IsSampled(step, most, steps int) bool {
	turns := float64(step) * math.Phi
	return (turns-math.Floor(turns))*float64(steps) < float64(most)
}
