package relation

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"sda/engine/tensor"
	"sda/internal/vector"
)

const (
	// leastRows must show a relation. It is looked for in searchedRows, and its bounds are set by checkedRows.
	leastRows, searchedRows, checkedRows = 100, 400, 20_000
	// Wider tables than these are not searched for products, or at all.
	widestForProducts, widest = 32, 64
	// mostTerms bounds the columns and products that explain a column.
	mostTerms = 12
	// tightest is how far a formula may miss, in deviations of the column that it explains.
	tightest = 0.15
	// strays is the share of the rows to each side that may break a relation, as faulty readings do.
	strays = 0.002
)

// Find returns the relations that hold in some runs, [step, state...] with NaN for gaps.
func Find(runs []tensor.Dense) (relations []Relation) {
	if variables := runs[0].Shape[1]; variables < 2 || variables > widest {
		return nil
	}
	rows := sampleRows(runs)
	columns, complete := completeRows(rows)
	for _, target := range columns {
		r, ok := explain(target, columns, complete)
		isKnown := slices.ContainsFunc(relations, func(other Relation) bool { return slices.Equal(other.columns(), r.columns()) })
		if ok && !isKnown && r.bound(rows) && r.high-r.low <= 2*tightest*stat.StdDev(column(complete, term{target, -1, 1}), nil) {
			relations = append(relations, r)
		}
	}
	return append(relations, orderings(rows)...)
}

// sampleRows returns the variables at some steps and cells.
func sampleRows(runs []tensor.Dense) (rows [][]float64) {
	variables, sites := runs[0].Shape[1], 0
	cells := tensor.Size(runs[0].Shape[2:])
	for _, run := range runs {
		sites += run.Shape[0] * cells
	}
	for _, run := range runs {
		// An odd stride seldom falls in step with a day or a row.
		for site := 0; site < run.Shape[0]*cells; site += sites/checkedRows | 1 {
			row := make([]float64, variables)
			for v := range row {
				row[v] = float64(run.Data[(site/cells*variables+v)*cells+site%cells])
			}
			rows = append(rows, row)
		}
	}
	return rows
}

// completeRows returns as many columns as leave enough rows that have them all, and some of those rows.
func completeRows(rows [][]float64) (columns []int, complete [][]float64) {
	for v := range rows[0] {
		having := slices.DeleteFunc(slices.Clone(rows), func(row []float64) bool { return vector.IsGap(row[v]) })
		if len(having) >= leastRows {
			columns, rows = append(columns, v), having
		}
	}
	for i := 0; i < len(rows); i += 1 + len(rows)/searchedRows {
		complete = append(complete, rows[i])
	}
	return columns, complete
}

func column(rows [][]float64, t term) []float64 {
	values := make([]float64, len(rows))
	for i, row := range rows {
		values[i] = t.at(row)
	}
	return values
}

// candidate is a term, with what is left of its values once the chosen ones are taken out.
type candidate struct {
	term
	left []float64
	// taken is how much of each chosen term that took, and size the length that it had at first.
	taken []float64
	size  float64
}

func newCandidate(rows [][]float64, t term) *candidate {
	values := column(rows, t)
	floats.AddConst(-stat.Mean(values, nil), values)
	return &candidate{term: t, left: values, size: floats.Norm(values, 2)}
}

// takeOut removes from a candidate what the latest chosen term explains of it.
func (c *candidate) takeOut(chosen *candidate) {
	share := floats.Dot(c.left, chosen.left) / floats.Dot(chosen.left, chosen.left)
	floats.AddScaled(c.left, -share, chosen.left)
	c.taken = append(c.taken, 0)
	floats.AddScaled(c.taken[:len(chosen.taken)], -share, chosen.taken)
	c.taken[len(c.taken)-1] = share
}

// explain looks for the target as a sum of the other columns and then, failing that, of their products too.
func explain(target int, columns []int, rows [][]float64) (Relation, bool) {
	var plain, products []term
	for _, i := range columns {
		if i == target {
			continue
		}
		plain = append(plain, term{i, -1, 1})
		for _, j := range columns {
			if j > i && j != target && len(columns) <= widestForProducts {
				products = append(products, term{i, j, 1})
			}
		}
	}
	sum, sumMiss := regress(target, plain, rows)
	product, productMiss := regress(target, append(plain, products...), rows)
	if productMiss < sumMiss/2 {
		return product, productMiss < tightest
	}
	return sum, sumMiss < tightest
}

// regress is forward selection by least squares. It returns the target less the chosen terms,
// and the deviation of that over the target's.
func regress(target int, terms []term, rows [][]float64) (r Relation, miss float64) {
	// A term must take away this share of the squares that are left, and be no near copy of the chosen ones.
	const leastGain, leastNew, exact = 0.1, 1e-4, 1e-5
	y := newCandidate(rows, term{target, -1, 1})
	candidates := make([]*candidate, len(terms))
	for i, t := range terms {
		candidates[i] = newCandidate(rows, t)
	}
	gain := func(c *candidate) float64 {
		return math.Pow(floats.Dot(c.left, y.left), 2) / floats.Dot(c.left, c.left) / floats.Dot(y.left, y.left)
	}
	r.terms = []term{y.term}
	for len(r.terms) <= mostTerms && floats.Norm(y.left, 2) > exact*y.size {
		candidates = slices.DeleteFunc(candidates, func(c *candidate) bool { return floats.Norm(c.left, 2) <= leastNew*c.size })
		if len(candidates) == 0 {
			break
		}
		best := *slices.MaxFunc(candidates, func(a, b *candidate) int { return cmp.Compare(gain(a), gain(b)) })
		if gain(&best) < leastGain {
			break
		}
		best.left, best.taken, r.terms = slices.Clone(best.left), slices.Clone(best.taken), append(r.terms, best.term)
		for _, c := range append(candidates, y) {
			c.takeOut(&best)
		}
	}
	for k, weight := range y.taken {
		r.terms[1+k].weight = float64(float32(-weight))
	}
	return r, floats.Norm(y.left, 2) / y.size
}

// bound sets the bounds within which all but the stray rows lie, and reports whether enough rows have the columns.
func (r *Relation) bound(rows [][]float64) bool {
	sums := r.sums(rows)
	if len(sums) < leastRows {
		return false
	}
	stray := int(strays * float64(len(sums)))
	r.low, r.high = sums[stray], sums[len(sums)-1-stray]
	return true
}

// sums returns the relation's values in the rows that have its columns, in order.
func (r Relation) sums(rows [][]float64) (sums []float64) {
	for _, row := range rows {
		if sum := r.at(row); !math.IsNaN(sum) {
			sums = append(sums, sum)
		}
	}
	slices.Sort(sums)
	return sums
}

// orderings finds the pairs of columns that move together and of which one is never below the
// other, though it comes close enough that a Gaussian would often put it there.
func orderings(rows [][]float64) (relations []Relation) {
	const leastCorrelation, farthest = 0.5, 5
	for i := range rows[0] {
		for j := range i {
			var a, b, differences []float64
			for _, row := range rows {
				if d := row[i] - row[j]; !math.IsNaN(d) {
					a, b, differences = append(a, row[i]), append(b, row[j]), append(differences, d)
				}
			}
			if len(a) < leastRows {
				continue
			}
			mean, deviation := stat.MeanStdDev(differences, nil)
			sign := math.Copysign(1, mean)
			against := floats.Count(func(d float64) bool { return sign*d < 0 }, differences)
			if float64(against) <= strays*float64(len(a)) && sign*mean < farthest*deviation && stat.Correlation(a, b, nil) > leastCorrelation {
				relations = append(relations, Relation{terms: []term{{i, -1, sign}, {j, -1, -sign}}, high: math.Inf(1)})
			}
		}
	}
	return relations
}
