package gridfile

import (
	"math"
	"regexp"
	"slices"

	"sda/internal/data/calendar"
	"sda/internal/format/labelled"
)

// timeMethod finds what cell_methods says was done along time, as in "time: sum" and "area: time: mean".
var timeMethod = regexp.MustCompile(`(?i)\b\w*time\w*:\s*(?:\w+:\s*)*(\w+)`)

// methodInTime returns the last thing that was done to a variable along time, or "".
func methodInTime(v labelled.Variable) string {
	all := timeMethod.FindAllStringSubmatch(textOf(v, "cell_methods"), -1)
	if len(all) == 0 {
		return ""
	}
	return all[len(all)-1][1]
}

// isSummed reports whether a field's values are added up over a longer step, and not averaged.
func (r *Record) isSummed(f *field) bool { return r.isAveraged && methodInTime(f.Variable) == "sum" }

// alignToBounds moves times that have bounds to the start of the step that they are
// averaged into. A total that is dated by its end then counts for the step in which it fell.
func (r *Record) alignToBounds(times []float64, moments []*moment) (isAligned bool) {
	interval := r.options.Spacing.Interval
	lacksBounds := func(m *moment) bool {
		_, ok := m.stretch()
		return !ok
	}
	if !r.options.Spacing.Snap || interval.Unit == calendar.Plain || slices.ContainsFunc(moments, lacksBounds) {
		return false
	}
	first, _ := moments[0].stretch()
	origin := first[0]
	if math.Mod(calendar.Day, interval.Step) == 0 {
		origin = midnight(origin)
	}
	for i, m := range moments {
		bounds, _ := m.stretch()
		times[i] = bounds[0]
		if interval.Unit == calendar.Seconds {
			times[i] = origin + interval.Step*math.Floor(((bounds[0]+bounds[1])/2-origin)/interval.Step)
		}
	}
	return true
}

// combined returns the mean of a field over the moments of a step or, for totals, their
// sum. A sum that lacks one of its parts is a gap.
func (r *reader) combined(f *field, step int, asOthers bool, deviations []float64, c *census) ([]float64, error) {
	means, counts := gaps(len(f.places)), make([]float64, len(f.places))
	for _, m := range r.steps[step] {
		// The errors of one day's overpasses are far from independent, so a mean keeps the noise of one.
		values, err := r.screened(f, m, asOthers, deviations, c)
		if err != nil {
			return nil, err
		}
		for i, v := range values {
			if counts[i] == 0 && !math.IsNaN(v) {
				means[i], counts[i] = v, 1
			} else if !math.IsNaN(v) {
				counts[i]++
				means[i] += (v - means[i]) / counts[i]
			}
		}
	}
	if !r.isSummed(f) {
		return means, nil
	}
	parts := math.Round((r.Timeline.At(step+1) - r.Timeline.At(step)) / r.spacing)
	for i, count := range counts {
		means[i] *= count
		if count < parts {
			means[i] = math.NaN()
		}
		if deviations != nil {
			deviations[i] *= count
		}
	}
	return means, nil
}

// relabelled returns a field's attributes, with cell_methods true of the values that are written.
func (r *Record) relabelled(f *field, attributes labelled.Attributes) labelled.Attributes {
	methods := textOf(f.Variable, "cell_methods")
	switch method := methodInTime(f.Variable); {
	case !r.isAveraged || slices.Contains([]string{"", "mean", "sum"}, method):
		return attributes
	case method == "point":
		methods = timeMethod.ReplaceAllStringFunc(methods, func(entry string) string { return regexp.MustCompile(`point$`).ReplaceAllString(entry, "mean") })
	default:
		methods += " " + r.timeName() + ": mean"
	}
	return attributes.With(labelled.Text("cell_methods", methods))
}
