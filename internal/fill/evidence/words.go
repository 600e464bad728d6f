package evidence

import (
	"fmt"
	"math"
	"strconv"
)

// Caption says what [Evidence.Table] shows.
func (e *Evidence) Caption() string {
	shapes := "the shapes of the record's own gaps"
	if e.Invented {
		shapes = "gaps of usual shapes"
	}
	unseen := ", kept from the model that filled them"
	if e.MaybeSeen {
		unseen = ""
	}
	return "Measured values were hidden in " + shapes + unseen + ".\n" +
		"Errors are root mean squares in each variable's units, ± one standard error. The same values choose the method and score it."
}

// Table returns a header, and a row for each variable that has gaps or was tested.
func (e *Evidence) Table() [][]string {
	rows := [][]string{{"variable", "gaps", "tested", "filled by", "error", "Gaussian alone", "interpolation", "90% band covers", "long gaps, high fills, sums"}}
	for _, v := range e.Variables {
		if v.Gaps == 0 && v.Tested == 0 {
			continue
		}
		name := v.Name
		if quoted := strconv.Quote(name); quoted != `"`+name+`"` {
			name = quoted
		}
		row := []string{name, strconv.Itoa(v.Gaps), strconv.Itoa(v.Tested), v.Method.String(), "-", "-", "-", "not tested", ""}
		if own, ok := v.Scores[v.Method]; ok {
			row[4], row[5] = own.RMSE.String(), v.Scores[Gaussian].RMSE.String()
			if line, ok := v.Scores[Interpolation]; ok {
				row[6] = line.RMSE.String()
			}
			row[7] = fmt.Sprintf("%.0f%% ± %.0f", 100*own.Coverage.Value, max(100*own.Coverage.Error, 1))
			if own.Widening >= 1.005 {
				row[7] += fmt.Sprintf(", so widened %.2f times", own.Widening)
			}
			row[8] = own.Longest.percent() + ", " + own.Highest.percent() + ", " + own.Sums.Coverage.percent()
			if own.Sums.Widening >= own.Widening+0.005 {
				row[8] += fmt.Sprintf("; sums widened %.2f times", own.Sums.Widening)
			}
		}
		if v.Independent > 0 {
			row[2] += fmt.Sprintf(" in %d groups", v.Independent)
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

// percent is "-" for a share that was not measured.
func (e Estimate) percent() string {
	if e == (Estimate{}) {
		return "-"
	}
	return fmt.Sprintf("%.0f%%", 100*e.Value)
}

// Verdict compares the network with its Gaussian in a sentence, or is empty if it was not tested.
func (e *Evidence) Verdict() string {
	if e.StoppedAt > 0 {
		return fmt.Sprintf("the network could not catch its Gaussian on validation data, so its training stopped at step %d and it is not used", e.StoppedAt)
	}
	if e.Gain == nil {
		return ""
	}
	change := fmt.Sprintf("it changes the ensemble's error (CRPS) by %+.1f%% ± %.1f", -100*e.Gain.Value, 100*e.Gain.Error)
	if e.NetworkWon() {
		return "the network beat its Gaussian: " + change
	}
	return "the network did not clearly beat its Gaussian, so it is not used: " + change
}

// Rough writes a number to two significant digits, without an exponent.
func Rough(value float64) string {
	rounded, _ := strconv.ParseFloat(strconv.FormatFloat(value, 'e', 1, 64), 64)
	return strconv.FormatFloat(rounded, 'f', -1, 64)
}
