package main

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/stat"
)

// contest is every method's scores on one task, by hiding.
type contest struct {
	entry
	scores map[string]map[int]score
}

func (c contest) add(method string, hiding int, s score) {
	if c.scores[method] == nil {
		c.scores[method] = map[int]score{}
	}
	c.scores[method][hiding] = s
}

// values returns a method's figure on each hiding that has it. Unless over is empty, it is divided by that method's on the same hiding.
func (c contest) values(method, over string, f figure) (values []float64) {
	for _, hiding := range slices.Sorted(maps.Keys(c.scores[method])) {
		value, ok := c.scores[method][hiding][f]
		if over != "" {
			value /= c.scores[over][hiding][f]
		}
		if ok && !math.IsNaN(value) && !math.IsInf(value, 0) {
			values = append(values, value)
		}
	}
	return values
}

var (
	reported = []figure{
		rmse, logError, absolute, crps, covered, lively, highest, spread, stated, sums, total, dryTotal, dryExcess, disordered, learning, seconds, megabytes,
	}
	compared = []figure{rmse, logError, absolute, crps, seconds}
)

// report returns two tables of Markdown for each group: every method's figures, and sda's over each other's.
func report(contests []contest) string {
	var w strings.Builder
	var figures, ratios [][]string
	for i, c := range contests {
		for _, method := range c.methods {
			if c.scores[method] == nil {
				continue
			}
			figures = append(figures, c.row(method, method, "", reported))
			if method != ours && c.scores[ours] != nil {
				ratios = append(ratios, c.row(method, ours, method, compared))
			}
		}
		if i+1 == len(contests) || contests[i+1].group != c.group {
			writeTable(&w, c.group, reported, figures)
			writeTable(&w, c.group+": sda over each method, on the same hidings", compared, ratios)
			figures, ratios = nil, nil
		}
	}
	return w.String()
}

func (c contest) row(label, method, over string, figures []figure) []string {
	cells := []string{c.name, label, fmt.Sprint(len(c.values(method, over, rmse)))}
	for _, f := range figures {
		cells = append(cells, format(c.values(method, over, f), strings.HasSuffix(string(f), "%")))
	}
	return cells
}

// format writes a mean to three digits, or a percentage to one decimal, and its standard error to as many decimals.
func format(values []float64, isPercentage bool) string {
	if len(values) == 0 {
		return ""
	}
	mean, deviation := stat.MeanStdDev(values, nil)
	decimals := 1
	if !isPercentage && mean != 0 {
		decimals = min(max(2-int(math.Floor(math.Log10(math.Abs(mean)))), 0), 4)
	}
	if len(values) == 1 {
		return fmt.Sprintf("%.*f", decimals, mean)
	}
	return fmt.Sprintf("%.*f ± %.*f", decimals, mean, decimals, stat.StdErr(deviation, float64(len(values))))
}

// writeTable leaves out the columns that are empty.
func writeTable(w *strings.Builder, title string, figures []figure, rows [][]string) {
	if len(rows) == 0 {
		return
	}
	headings := []string{"Task", "Method", "Hidings"}
	for _, f := range figures {
		headings = append(headings, string(f))
	}
	fmt.Fprintf(w, "\n## %s\n\n", title)
	for _, row := range append([][]string{headings, slices.Repeat([]string{"---"}, len(headings))}, rows...) {
		for column, cell := range row {
			if slices.ContainsFunc(rows, func(r []string) bool { return r[column] != "" }) {
				fmt.Fprintf(w, "| %s ", cell)
			}
		}
		fmt.Fprintln(w, "|")
	}
}
