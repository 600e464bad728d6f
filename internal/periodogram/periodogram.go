// Package periodogram finds the waves in a series with gaps, whatever their periods.
//
// Waves are taken from the periodogram of what the others leave, the strongest first. Each is
// refined in frequency by least squares, and kept if it stands far above the frequencies
// near it. Unlike a regression's F test, that is not fooled by autocorrelation.
package periodogram

import (
	"cmp"
	"math"
	"math/bits"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/dsp/fourier"
)

const (
	// falseAlarms is about the chance of finding a wave in noise.
	falseAlarms = 0.0005
	// nearby is how far to either side of a wave the median power is taken, in turns over the whole series.
	nearby = 32
	// leastTurns is how often a wave must go round.
	leastTurns = 6
	// resolution is the least distance between two waves, in turns over the whole series.
	resolution = 0.7
	// leastShare is the least share of the remaining variance that a wave must explain.
	leastShare = 0.001
)

// Wave is a sinusoid.
type Wave struct {
	// Frequency is in turns a step.
	Frequency float64
	// cos and sin are its weights, about the middle of the series.
	cos, sin float64
	isKnown  bool
}

// Amplitude is half the distance from trough to crest.
func (w Wave) Amplitude() float64 { return math.Hypot(w.cos, w.sin) }

// search is a series, less the waves found so far.
type search struct {
	// left has 0 in the gaps.
	left    []float64
	present []bool
	count   float64
	waves   []Wave
}

// Find returns at most so many waves of a series with NaN for gaps, the strongest first.
// Waves of the known frequencies are fitted along with them, and not returned.
func Find(series, known []float64, most int) []Wave {
	s := &search{left: make([]float64, len(series)), present: make([]bool, len(series))}
	for step, value := range series {
		if !math.IsNaN(value) {
			s.left[step], s.present[step] = value, true
			s.count++
		}
	}
	if s.count < 4*nearby {
		return nil
	}
	for _, frequency := range known {
		s.waves = append(s.waves, Wave{Frequency: frequency, isKnown: true})
	}
	for s.centre(); len(s.waves) < len(known)+most; {
		peaks := s.peaks()
		if len(peaks) == 0 {
			break
		}
		for _, frequency := range peaks[:min(len(peaks), len(known)+most-len(s.waves))] {
			s.waves = append(s.waves, Wave{Frequency: frequency})
			s.refit(&s.waves[len(s.waves)-1])
			s.refit(&s.waves[len(s.waves)-1])
		}
		// Gaps make each wave's fit depend on the others'.
		for range 2 {
			for k := range s.waves {
				s.refit(&s.waves[k])
			}
			s.centre()
		}
	}
	found := s.waves[len(known):]
	slices.SortStableFunc(found, func(a, b Wave) int { return cmp.Compare(b.Amplitude(), a.Amplitude()) })
	return found
}

func (s *search) centre() {
	sum := 0.0
	for _, value := range s.left {
		sum += value
	}
	for step, isPresent := range s.present {
		if isPresent {
			s.left[step] -= sum / s.count
		}
	}
}

// peaks returns the frequencies that stand out and are not the side lobes of stronger ones, the strongest first.
func (s *search) peaks() (frequencies []float64) {
	// Gaps spread a wave's power over other frequencies, none of which gets this share of it.
	const sideLobe = 0.3
	padded := make([]complex128, 1<<bits.Len(uint(2*len(s.left)-1)))
	squares := 0.0
	for step, value := range s.left {
		padded[step], squares = complex(value, 0), squares+value*value
	}
	power := make([]float64, len(padded)/2)
	for k, c := range fourier.CoefficientsRadix2(padded)[:len(power)] {
		power[k] = real(c)*real(c) + imag(c)*imag(c)
	}
	perTurn := float64(len(padded)) / float64(len(s.left))
	var candidates []int
	for k := int(leastTurns * perTurn); k < len(power)-int(perTurn); k++ {
		if power[k] > power[k-1] && power[k] >= power[k+1] && 2*power[k]/s.count > leastShare*squares {
			candidates = append(candidates, k)
		}
	}
	slices.SortStableFunc(candidates, func(a, b int) int { return cmp.Compare(power[b], power[a]) })
	strongest := 0.0
	for _, k := range candidates {
		frequency, reach := float64(k)/float64(len(padded)), min(int(nearby*perTurn), k*2/3)
		if power[k] < sideLobe*strongest {
			break
		}
		near := slices.Sorted(slices.Values(power[k-reach : min(k+reach+1, len(power))]))
		if power[k] > s.prominence(float64(reach)/perTurn)*near[len(near)/2] && s.isResolved(frequency, frequencies) {
			frequencies, strongest = append(frequencies, frequency), max(strongest, power[k])
		}
	}
	return frequencies
}

// prominence returns how many times a wave's power must exceed the median over so many turns
// to either side: some 25 to 35. The powers of noise are exponential, and that median is itself uncertain.
func (s *search) prominence(turns float64) float64 {
	return turns / math.Ln2 * (math.Pow(float64(len(s.left))/falseAlarms, 1/turns) - 1)
}

// isResolved reports whether the series can tell a frequency from its waves, and from some others that are to join them.
func (s *search) isResolved(frequency float64, others []float64) bool {
	turnsFrom := func(other float64) float64 { return math.Abs(other-frequency) * float64(len(s.left)) }
	return !slices.ContainsFunc(s.waves, func(w Wave) bool { return turnsFrom(w.Frequency) < resolution }) &&
		!slices.ContainsFunc(others, func(other float64) bool { return turnsFrom(other) < 3*resolution })
}

// each visits the steps that have a value, with their distance from the middle and a wave's phase there.
func (s *search) each(frequency float64, visit func(step int, time, cos, sin float64)) {
	middle := float64(len(s.left)) / 2
	phase, turn := cmplx.Rect(1, -2*math.Pi*frequency*middle), cmplx.Rect(1, 2*math.Pi*frequency)
	for step, isPresent := range s.present {
		if isPresent {
			visit(step, float64(step)-middle, real(phase), imag(phase))
		}
		phase *= turn
	}
}

// refit moves a wave's frequency by one step of Gauss-Newton, unless it is known, and fits its weights again.
func (s *search) refit(w *Wave) {
	const longestStep = 0.25
	var pull, moments [3]float64
	s.each(w.Frequency, func(step int, time, cos, sin float64) {
		// A quarter turn ahead of the wave, times the time, is its derivative by the frequency.
		ahead := w.sin*cos - w.cos*sin
		pull[0], pull[1] = pull[0]+ahead*s.left[step], pull[1]+time*ahead*s.left[step]
		moments[0], moments[1], moments[2] = moments[0]+ahead*ahead, moments[1]+time*ahead*ahead, moments[2]+time*time*ahead*ahead
		s.left[step] += w.cos*cos + w.sin*sin
	})
	if determinant := moments[0]*moments[2] - moments[1]*moments[1]; !w.isKnown && determinant > 0 {
		change, most := (moments[0]*pull[1]-moments[1]*pull[0])/determinant/(2*math.Pi), longestStep/float64(len(s.left))
		w.Frequency += min(max(change, -most), most)
	}
	var cc, cs, ss, yc, ys float64
	s.each(w.Frequency, func(step int, _, cos, sin float64) {
		cc, cs, ss, yc, ys = cc+cos*cos, cs+cos*sin, ss+sin*sin, yc+s.left[step]*cos, ys+s.left[step]*sin
	})
	// Readings at one time of day only cannot tell a daily wave's two weights apart.
	const ridge = 1e-6
	cc, ss = cc+ridge*s.count, ss+ridge*s.count
	w.cos, w.sin = (yc*ss-ys*cs)/(cc*ss-cs*cs), (ys*cc-yc*cs)/(cc*ss-cs*cs)
	s.each(w.Frequency, func(step int, _, cos, sin float64) { s.left[step] -= w.cos*cos + w.sin*sin })
}
