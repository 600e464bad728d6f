package observe

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"

	"sda/engine/graph"
	"sda/engine/state"
	"sda/engine/tensor"
	"sda/internal/formula"
	"sda/internal/seeded"
)

// A formulaReading is an observation of a formula g, summed over its sites: each cell of
// its block, at each of its steps.
//
//	response(Σ weight · g(a₁ · x, a₂ · x, ...))
//
// The observation's row of the operator lists the combinations a, site by site.
type formulaReading struct {
	*formula.Formula
	response Response
	weights  []float64
	// counts has the number of entries in each argument's combination, at any one site.
	counts []int
}

func isVorticity(layout state.Layout, name string) bool {
	return layout.IsFlow() && strings.EqualFold(name, "vorticity")
}

// checkName says whether a name is that of something which can be observed.
func checkName(layout state.Layout, name string) error {
	if _, _, known := layout.Find(name); !known && !isVorticity(layout, name) {
		return fmt.Errorf("unknown variable %q; the model has %s", name, layout.Names())
	}
	return nil
}

// Formula returns the formula that a row observes, or nil if it names a variable. A variable's
// own name comes first, even if it could be read as a formula.
//
// Deprecated: it is plumbing between sda's own packages.
func (r Row) Formula(layout state.Layout) (*formula.Formula, error) {
	unknown := checkName(layout, r.Variable)
	if unknown == nil || !formula.Resembles(r.Variable) {
		return nil, unknown
	}
	f, err := formula.Parse(r.Variable, func(name string) error { return checkName(layout, name) })
	if err != nil && !strings.Contains(err.Error(), layout.Names()) {
		// The text may as well be a mistyped name, such as "depth (m)".
		err = fmt.Errorf("%w. Nor is it a variable: the model has %s", err, layout.Names())
	}
	return f, err
}

// compileFormula returns the entries and the reading of a row that observes f.
func (r Row) compileFormula(f *formula.Formula, layout state.Layout) ([]tensor.Entry, *formulaReading, error) {
	if r.Coarse {
		return nil, nil, errors.New("only vorticity itself can be coarse, and no formula")
	}
	// Each is [cell of the block][entry].
	stencils := make([][][]tensor.Entry, len(f.Names))
	reading := &formulaReading{Formula: f, response: r.Response}
	for i, name := range f.Names {
		var err error
		if stencils[i], err = r.stencilsByCell(name, layout); err != nil {
			return nil, nil, err
		}
		reading.counts = append(reading.counts, len(r.appendAt(nil, stencils[i][0], instant{}, layout)))
	}
	var entries []tensor.Entry
	for _, at := range r.instants() {
		for cell := range stencils[0] {
			reading.weights = append(reading.weights, at.weight/float64(len(stencils[0])))
			for _, argument := range stencils {
				entries = r.appendAt(entries, argument[cell], instant{at.step, 1}, layout)
			}
		}
	}
	return entries, reading, nil
}

// read returns the reading, given the trajectory's value for each entry of the observation's
// row. If slopes is not nil, it receives the derivative by each of those values.
func (f *formulaReading) read(row []tensor.Entry, values, slopes []float64) float64 {
	var room [8]float64 // Most formulas then allocate nothing.
	work := append(room[:0], make([]float64, 2*len(f.counts))...)
	arguments, bySite := work[:len(f.counts)], work[len(f.counts):]
	sum, k := 0.0, 0
	for _, weight := range f.weights {
		site := k
		for i, count := range f.counts {
			arguments[i], k = combine(row[k:k+count], values[k:]), k+count
		}
		if slopes == nil {
			sum += weight * f.At(arguments, nil)
			continue
		}
		sum += weight * f.At(arguments, bySite)
		for i, count := range f.counts {
			for end := site + count; site < end; site++ {
				slopes[site] = weight * bySite[i] * float64(row[site].Weight)
			}
		}
	}
	y, slope := f.response.At(sum)
	for k := range slopes {
		slopes[k] *= slope
	}
	return y
}

// deviation returns the spread of the reading, less its response, where each argument has one
// standard normal score at all the sites. At gives the value of an entry with such a score.
func (f *formulaReading) deviation(row []tensor.Entry, at func(e tensor.Entry, score float64) float64) float64 {
	const draws = 32
	rng, arguments, values := seeded.New("deviation", 0, 0), make([]float64, len(f.counts)), make([]float64, draws)
	for draw := range values {
		k := 0
		for i, count := range f.counts {
			arguments[i], k = at(row[k], rng.NormFloat64()), k+count
		}
		values[draw] = f.At(arguments, nil)
	}
	slices.Sort(values)
	// Quantiles pass over the draws that leave the formula's domain.
	const quartilesApart = 1.349
	spread := cmp.Or((values[3*draws/4]-values[draws/4])/quartilesApart, values[draws-1]-values[0], 1)
	return spread * max(1, floats.Sum(f.weights))
}

// A formulaBatch is all the sites at which formulas of one pattern are evaluated.
type formulaBatch struct {
	*formula.Formula
	// arguments gives each argument at each site, from the flat trajectory.
	arguments []*tensor.Sparse
	// shares has a row for each site, with its weight in the observation that it belongs to.
	shares *tensor.Sparse
}

// applyFormulas puts the formulas' sums in their places among the combinations y. Both
// y and the flat trajectories x are [member, value, 1].
func (s *Set) applyFormulas(x, y *graph.Node) *graph.Node {
	isLinear := s.column(func(i int) bool { return s.Response[i] != OfFormula })
	y = graph.Mul(y, graph.Reshape(isLinear, -1, 1))
	for _, batch := range s.formulaBatches() {
		var arguments []*graph.Node
		for _, matrix := range batch.arguments {
			arguments = append(arguments, graph.Sparse(matrix, x))
		}
		y = graph.Add(y, graph.Sparse(batch.shares.Transpose(), batch.Graph(arguments)))
	}
	return y
}

func (s *Set) formulaBatches() (batches []*formulaBatch) {
	byPattern := map[string]*formulaBatch{}
	for i, f := range s.formulas {
		if f == nil {
			continue
		}
		pattern := f.Pattern()
		if byPattern[pattern] == nil {
			batch := &formulaBatch{Formula: f.Formula, shares: tensor.NewSparse(s.Len())}
			for range f.counts {
				batch.arguments = append(batch.arguments, tensor.NewSparse(s.Operator.Columns))
			}
			byPattern[pattern], batches = batch, append(batches, batch)
		}
		batch, row := byPattern[pattern], s.Operator.Row(i)
		for _, weight := range f.weights {
			batch.shares.Append(tensor.Entry{Column: int32(i), Weight: float32(weight)})
			for argument, count := range f.counts {
				batch.arguments[argument].Append(row[:count]...)
				row = row[count:]
			}
		}
	}
	return batches
}
