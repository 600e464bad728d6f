package simulation

import (
	"fmt"
	"math"
	"strings"
	"text/tabwriter"
)

// mostListed is how many variables, parameters apart, a table lists.
const mostListed = 12

// Table lays out twin experiments for reading.
func Table(evidence []Twins) string {
	var text strings.Builder
	for _, t := range evidence {
		if t.Cases == 0 {
			continue
		}
		fmt.Fprintf(&text, "\n%s (%d cases)\n", t.Title, t.Cases)
		w := tabwriter.NewWriter(&text, 0, 0, 2, ' ', 0)
		fmt.Fprintln(w, "  variable\tprior\terror\tspread/error\t90% band\tGaussian: error\tspread/error\t90% band")
		states := 0
		for _, v := range t.Variables {
			name := v.Name
			switch {
			case v.IsParameter:
				name += " (parameter)"
			case states >= mostListed:
				states++
				continue
			case !v.IsRead:
				name += " (never read)"
				fallthrough
			default:
				states++
			}
			fmt.Fprintf(w, "  %s\t%.3g\t%s\t%s\n", name, v.Prior, v.Method.cells(), v.Gaussian.cells())
		}
		_ = w.Flush() // A strings.Builder takes everything.
		if states > mostListed {
			fmt.Fprintf(&text, "  and %d more variables\n", states-mostListed)
		}
	}
	return text.String()
}

func (s Score) cells() string {
	return fmt.Sprintf("%.3g ± %.2g\t%.2f\t%.0f%%", s.Error, s.StandardError, s.SpreadOverError, 100*s.Coverage)
}

// leastToJudge is the fewest cases whose scatter tells their standard error.
const leastToJudge = 8

// Warnings returns the reasons, beyond chance, not to trust a model that gave this evidence.
func Warnings(evidence []Twins) (warnings []string) {
	const (
		// A fault must stand out by so many standard errors.
		beyondChance = 2.5
		// Less than these is no fault, even if it is sure.
		narrowest, worstRatio = 0.75, 1.15
	)
	if len(evidence) == 0 {
		return []string{"the runs are too few to test the model on"}
	}
	var narrow, beaten []string
	for _, t := range evidence {
		if t.Cases == 0 {
			return []string{fmt.Sprintf("the sampler diverged in the test %q; train for longer", t.Title)}
		}
		if t.Cases < leastToJudge {
			return []string{fmt.Sprintf("the twin experiments, %d of each kind, are too few to judge the model by", t.Cases)}
		}
		kind, _, _ := strings.Cut(t.Title, ":")
		for _, v := range t.Variables {
			n, g := v.Method, v.Gaussian
			where := fmt.Sprintf("%s (%s)", v.Name, kind)
			if n.SpreadOverError*n.Error < narrowest*(n.Error-beyondChance*n.StandardError) {
				narrow = append(narrow, where)
			}
			if n.Error > worstRatio*g.Error+beyondChance*math.Hypot(n.StandardError, g.StandardError) && g.Error > 0 {
				beaten = append(beaten, where)
			}
		}
	}
	const remedy = "more runs, or longer training, should help"
	if len(narrow) > 0 {
		warnings = append(warnings, fmt.Sprintf("the posteriors are too sure of %s; %s", firstFew(narrow), remedy))
	}
	if len(beaten) > 0 {
		warnings = append(warnings, fmt.Sprintf("a Gaussian finds %s better than the network does; %s", firstFew(beaten), remedy))
	}
	return warnings
}

func firstFew(items []string) string {
	const few = 4
	if len(items) > few {
		return fmt.Sprintf("%s and %d more", strings.Join(items[:few], ", "), len(items)-few)
	}
	return strings.Join(items, ", ")
}
