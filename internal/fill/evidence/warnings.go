package evidence

import (
	"fmt"
	"math"
	"strings"

	"sda/internal/data/series"
)

// Misleading is the factor between a stated and a real error that deserves a warning.
const Misleading = 1.6

// fewGroups is too few independent gaps for a standard error to be believed.
const fewGroups = 8

// Warnings says where the fills deserve less trust.
func (e *Evidence) Warnings() (warnings []string) {
	if e.Borrowed {
		warnings = append(warnings, "this record's own gaps could not be tested, as it has too few values that the model did not learn; the scores are those of the record that it learned")
	}
	if e.MaybeSeen {
		warnings = append(warnings, "the model may have learned from the values that were hidden; if it did, the real errors are larger than these")
	}
	for _, w := range []struct {
		what    string
		applies func(Variable) bool
	}{
		{"filled no better than by linear interpolation, as far as the test can tell", func(v Variable) bool {
			_, canInterpolate := v.Scores[Interpolation]
			return canInterpolate && !v.BeatsInterpolation
		}},
		{"the gaps could not be tested, so nothing vouches for the fills or their band", func(v Variable) bool { return len(v.Scores) == 0 && v.Gaps > 0 }},
		{"many gaps are longer than any that could be tested, so their errors may be larger and their band too narrow", func(v Variable) bool { return v.Deeper > 0.2 }},
		{"the gaps could not be tested in their own shape, only as longer ones", func(v Variable) bool { return v.Shallower > 0.5 }},
		{fmt.Sprintf("the test holds fewer than %d independent gaps, so its errors and their ± are rough", fewGroups), func(v Variable) bool {
			return v.Independent > 0 && v.Independent < fewGroups
		}},
	} {
		var names []string
		for _, v := range e.Variables {
			if w.applies(v) {
				names = append(names, v.Name)
			}
		}
		if len(names) > 0 {
			warnings = append(warnings, series.Quote(names)+": "+w.what)
		}
	}
	for _, warn := range []func(Variable, Score) string{poorFit, failingBand, fewExtremes} {
		warnings = append(warnings, e.ofEach(warn)...)
	}
	return warnings
}

// ofEach returns a warning for the first few tested variables that have one, and names the rest.
func (e *Evidence) ofEach(warn func(Variable, Score) string) (warnings []string) {
	const mostSpelled = 3
	var rest []string
	for _, v := range e.Variables {
		own, isTested := v.Scores[v.Method]
		switch text := warn(v, own); {
		case !isTested || text == "":
		case len(warnings) < mostSpelled:
			warnings = append(warnings, text)
		default:
			rest = append(rest, v.Name)
		}
	}
	if len(rest) > 0 {
		warnings[len(warnings)-1] += "; likewise " + series.Quote(rest)
	}
	return warnings
}

func poorFit(v Variable, own Score) string {
	if own.Widening <= 1.5 || own.Coverage.Value >= 0.75 {
		return ""
	}
	return fmt.Sprintf("%q is fitted poorly, worst at %s: its band held only %s of the hidden values, and has been widened", v.Name, own.Worst, own.Coverage.percent())
}

func failingBand(v Variable, own Score) string {
	// A band fails where it holds less than the first, and clearly less than the second.
	const poor, fair = 0.8, 0.87
	var places []string
	for i, held := range []Estimate{own.Longest, own.Highest, own.Liveliest} {
		if held != (Estimate{}) && held.Value < poor && held.Value+2*held.Error < fair {
			places = append(places, held.percent()+" "+[]string{"in the longest gaps", "where the fill is highest", "where it is least certain"}[i])
		}
	}
	if len(places) == 0 {
		return ""
	}
	return fmt.Sprintf("%q: its 90%% band is too narrow in places; of the hidden values it held only %s", v.Name, strings.Join(places, ", and "))
}

// fewExtremes warns that the error in the real gaps, which are a sample too, may be far from the tested one.
func fewExtremes(v Variable, own Score) string {
	const fewTelling, normalBand = 6, 1.645
	sampled := v.Scores[Gaussian].RMSE
	doubt := math.Hypot(own.RMSE.Error/own.RMSE.Value, sampled.Error/sampled.Value*math.Sqrt(float64(v.Tested)/float64(max(v.Gaps, 1))))
	factor := min(math.Exp(normalBand*doubt), 10)
	// Nobody expects a handful of values to have the usual error.
	if v.Gaps < fewGroups || v.Independent < fewGroups || !(v.Telling < fewTelling || factor > Misleading) {
		return ""
	}
	cause := "it has few gaps of its own"
	if v.Telling < max(fewTelling, float64(v.Independent)/5) {
		cause = "a few extremes make most of its tested error"
	}
	factor = max(factor, Misleading)
	return fmt.Sprintf("%q: %s, so in its own gaps the error may be anything from about %s to %s", v.Name, cause, Rough(own.RMSE.Value/factor), Rough(own.RMSE.Value*factor))
}
