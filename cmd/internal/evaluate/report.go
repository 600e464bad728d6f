package evaluate

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"sda/internal/learn/simulation"
)

// Version is that of reports, and of the records in stores and shards.
const Version = 1

// spectrumReach is the last wavenumber that counts towards spectrum_error.
const spectrumReach = 16

// A Report sums up an evaluation.
type Report struct {
	Version  int               `json:"version"`
	Settings map[string]string `json:"settings"`
	Methods  []Summary         `json:"methods"`
}

// A Summary is how one method did over the cases.
type Summary struct {
	Method string              `json:"method"`
	Scores map[string]Estimate `json:"scores"`
	// ByVariable, for a simulation, sums up each variable and parameter.
	ByVariable *simulation.Twins `json:"by_variable,omitempty"`
	Cases      []Record          `json:"cases"`
}

// An Estimate is a score over all cases, and its range among them.
type Estimate struct {
	Mean float64 `json:"mean"`
	// Error is the standard error, which one case does not give.
	Error   float64 `json:"error,omitempty"`
	Lowest  float64 `json:"lowest"`
	Highest float64 `json:"highest"`
}

// CheckAlike reports whether records [case][method] that were read from files
// can make one report.
func CheckAlike(cases [][]Record) error {
	if len(cases) == 0 || len(cases[0]) == 0 {
		return errors.New("there are no records of any method")
	}
	outline := func(r Record) string {
		return fmt.Sprint(r.Method, r.Settings, len(r.Ranks), len(r.Errors), len(r.Variables), len(r.Spectrum), len(r.Spectrum)-len(r.TrueSpectrum))
	}
	for i, records := range cases {
		if !slices.Equal(each(records, outline), each(cases[0], outline)) {
			return fmt.Errorf("case %d was not run with the methods and settings of case 0", i)
		}
	}
	return nil
}

// NewReport sums up records [case][method].
func NewReport(settings map[string]string, cases [][]Record) Report {
	report := Report{Version: Version, Settings: settings}
	for m, first := range cases[0] {
		s := Summary{Method: first.Method, Scores: map[string]Estimate{}}
		for _, records := range cases {
			s.Cases = append(s.Cases, records[m])
		}
		for name := range first.Scores {
			having := slices.DeleteFunc(slices.Clone(s.Cases), func(r Record) bool { _, ok := r.Scores[name]; return !ok })
			s.Scores[name] = estimate(having, statistic(name))
		}
		if settings["scenario"] == "prior" && len(first.Spectrum) > 0 && len(first.Spectrum) == len(first.TrueSpectrum) {
			s.Scores[spectrumError] = estimate(s.Cases, worstSpectrumError)
		}
		if len(first.Variables) > 0 {
			s.ByVariable = new(simulation.Summarise(s.Method+", by variable", each(s.Cases, func(r Record) []simulation.Scored { return r.Variables })))
		}
		report.Methods = append(report.Methods, s)
	}
	return report
}

// Save writes the report as JSON.
func (r Report) Save(path string) error { return writeJSON(path, r) }

// statistic returns how a score is taken over several cases.
func statistic(name string) func([]Record) float64 {
	if name == spreadOverError {
		return pooledSpreadOverError
	}
	return func(records []Record) float64 {
		return meanOf(records, func(r Record) []float64 { return []float64{r.Scores[name]} })[0]
	}
}

// pooledSpreadOverError weighs the cases' squared ratios by their squared
// errors. A plain mean of ratios would flatter a narrow ensemble.
func pooledSpreadOverError(records []Record) float64 {
	squares := meanOf(records, func(r Record) []float64 {
		ratio, weight := r.Scores[spreadOverError], r.Scores[rmse]*r.Scores[rmse]
		return []float64{weight * ratio * ratio, weight}
	})
	return math.Sqrt(squares[0] / squares[1])
}

func worstSpectrumError(records []Record) (worst float64) {
	got := meanOf(records, func(r Record) []float64 { return r.Spectrum })
	want := meanOf(records, func(r Record) []float64 { return r.TrueSpectrum })
	for k := 1; k < min(len(got), spectrumReach+1); k++ {
		if want[k] > 0 {
			worst = max(worst, math.Abs(got[k]/want[k]-1))
		}
	}
	return worst
}

// estimate takes its error from the jackknife, which for a mean is the usual s/√n.
func estimate(records []Record, of func([]Record) float64) Estimate {
	n := float64(len(records))
	var alone, without []float64
	for i := range records {
		alone = append(alone, of(records[i:i+1]))
		if n > 1 {
			without = append(without, of(slices.Concat(records[:i], records[i+1:])))
		}
	}
	e := Estimate{Mean: of(records), Lowest: slices.Min(alone), Highest: slices.Max(alone)}
	if e.Lowest < e.Highest {
		e.Error = math.Sqrt((n - 1) * max(0, stat.PopVariance(without, nil)))
	}
	return e
}

// meanOf averages a list of numbers over records.
func meanOf(records []Record, list func(Record) []float64) []float64 {
	sum := make([]float64, len(list(records[0])))
	for _, r := range records {
		floats.Add(sum, list(r))
	}
	for i := range sum {
		sum[i] /= float64(len(records))
	}
	return sum
}
