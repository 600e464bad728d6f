package evidence

import (
	"fmt"
	"math"
	"strconv"

	"sda/internal/data/series"
)

// Caption says what [Evidence.Table] shows.
func (e *Evidence) Caption() string {
	shapes := "the shapes of the record's own gaps"
	if e.Invented {
		shapes = "gaps of usual shapes"
	}
	return "Measured values were hidden in " + shapes + ", in stretches that the model never saw, and then filled.\n" +
		"Errors are root mean squares in each variable's units, ± one standard error."
}

// Table returns a header, and a row for each variable that has gaps or was tested.
func (e *Evidence) Table() [][]string {
	rows := [][]string{{"variable", "gaps", "tested", "filled by", "error", "Gaussian alone", "interpolation", "90% band covers"}}
	for _, v := range e.Variables {
		if v.Gaps == 0 && v.Tested == 0 {
			continue
		}
		name := v.Name
		if quoted := strconv.Quote(name); quoted != `"`+name+`"` {
			name = quoted
		}
		row := []string{name, strconv.Itoa(v.Gaps), strconv.Itoa(v.Tested), v.Method.String(), "-", "-", "-", "not tested"}
		if own, ok := v.Scores[v.Method]; ok {
			row[4], row[5], row[6] = own.RMSE.String(), v.Scores[Gaussian].RMSE.String(), v.Scores[Interpolation].RMSE.String()
			row[7] = fmt.Sprintf("%.0f%% ± %.0f", 100*own.Coverage.Value, max(100*own.Coverage.Error, 1))
			if own.Widening >= 1.005 {
				row[7] += fmt.Sprintf(", so widened %.2f times", own.Widening)
			}
		}
		rows = append(rows, row)
	}
	return rows
}

func (m Method) String() string {
	if m == Gaussian {
		return "Gaussian"
	}
	return string(m)
}

// String gives the value to about three digits, or to fewer if its error is large.
func (e Estimate) String() string {
	if !(e.Value > 0) {
		return "0"
	}
	decimals := max(1-int(math.Floor(math.Log10(max(e.Error, e.Value/10)))), 0)
	return fmt.Sprintf("%.*f ± %.*f", decimals, e.Value, decimals, e.Error)
}

// Verdict compares the network with its Gaussian in a sentence, or is empty if it was not tested.
func (e *Evidence) Verdict() string {
	if e.Gain == nil {
		return ""
	}
	change := fmt.Sprintf("it changes the ensemble's error (CRPS) by %+.1f%% ± %.1f", -100*e.Gain.Value, 100*e.Gain.Error)
	switch {
	case e.Gain.Value > 2*e.Gain.Error && e.Gain.Value >= 0.005:
		return "the network beat its Gaussian: " + change
	case e.NetworkWon():
		return "the network did about as well as its Gaussian: " + change
	}
	return "the network did not beat its Gaussian, so it is not used: " + change
}

// Warnings says where the fills deserve less trust.
func (e *Evidence) Warnings() (warnings []string) {
	if e.Borrowed {
		warnings = append(warnings, "this record's own gaps could not be tested, as it has too few values outside the period that the model learned; the scores are those of the record that it learned")
	}
	var untested, noBetter, deeper, shallower []string
	for _, v := range e.Variables {
		own, isTested := v.Scores[v.Method]
		if !isTested {
			if v.Gaps > 0 {
				untested = append(untested, v.Name)
			}
			continue
		}
		if !v.BeatsInterpolation {
			noBetter = append(noBetter, v.Name)
		}
		if v.Deeper > 0.2 {
			deeper = append(deeper, v.Name)
		}
		if v.Shallower > 0.5 {
			shallower = append(shallower, v.Name)
		}
		if own.Widening > 1.5 && own.Coverage.Value < 0.75 {
			warnings = append(warnings, fmt.Sprintf("%q is fitted poorly, worst at %s: its band held only %.0f%% of the hidden values, and has been widened",
				v.Name, own.Worst, 100*own.Coverage.Value))
		}
	}
	for _, w := range []struct {
		what  string
		names []string
	}{
		{"filled no better than by linear interpolation, as far as the test can tell", noBetter},
		{"the gaps could not be tested, so nothing vouches for the fills or their band", untested},
		{"many gaps are longer than any that could be tested, so their errors may be larger and their band too narrow", deeper},
		{"the gaps could not be tested in their own shape, only as longer ones", shallower},
	} {
		if len(w.names) > 0 {
			warnings = append(warnings, series.Quote(w.names)+": "+w.what)
		}
	}
	return warnings
}
