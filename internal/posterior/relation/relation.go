// Package relation keeps, within each member, what always holds between a record's columns, or a
// grid's variables, at one step and cell: that one is a sum or a product of others, or that it never lies below another.
//
// A Gaussian knows a linear relation, but transforms, corrections and calibration act on each column
// apart and would break it. So relations are found in the record, and kept last of all.
package relation

import (
	"context"
	"errors"
	"math"
	"slices"

	"sda/engine/model"
	"sda/engine/tensor"
	"sda/internal/posterior"
	"sda/internal/vector"
)

// A Relation says that the sum of some terms lies between two bounds, which may be infinite.
type Relation struct {
	terms     []term
	low, high float64
}

// term is weight · x[i] · x[j] or, if j is negative, weight · x[i].
type term struct {
	i, j   int
	weight float64
}

func (t term) at(x []float64) float64 {
	if t.j < 0 {
		return t.weight * x[t.i]
	}
	return t.weight * x[t.i] * x[t.j]
}

func (r Relation) at(x []float64) (sum float64) {
	for _, t := range r.terms {
		sum += t.at(x)
	}
	return sum
}

// columns returns those that the relation reads, in order.
func (r Relation) columns() (columns []int) {
	for _, t := range r.terms {
		columns = append(columns, t.i, max(t.j, t.i))
	}
	slices.Sort(columns)
	return slices.Compact(columns)
}

// restore takes a Gauss-Newton step towards the nearest state that obeys the relation. Each
// column moves in proportion to a variance, which is 0 if it was measured. It reports whether it moved any.
func (r Relation) restore(x, variances, slopes []float64) bool {
	sum := r.at(x)
	excess := sum - min(max(sum, r.low), r.high)
	if excess == 0 || math.IsNaN(excess) {
		return false
	}
	clear(slopes)
	for _, t := range r.terms {
		if t.j < 0 {
			slopes[t.i] += t.weight
		} else {
			slopes[t.i] += t.weight * x[t.j]
			slopes[t.j] += t.weight * x[t.i]
		}
	}
	reach := 0.0
	for v, slope := range slopes {
		reach += variances[v] * slope * slope
	}
	// A step of many deviations means that the missing columns hardly matter here, as volts do at no current.
	const farthest = 6
	if excess*excess > farthest*farthest*reach {
		return false
	}
	for v, slope := range slopes {
		x[v] -= excess * variances[v] * slope / reach
	}
	return true
}

// The tensors that hold a model's relations: [term, 4] with the relation's number, i, j and the weight, and [relation, 2].
const termsTensor, boundsTensor = "relations.terms", "relations.bounds"

// Store adds relations to a model's tensors.
func Store(tensors map[string]tensor.Dense, relations []Relation) {
	var terms, bounds []float32
	for n, r := range relations {
		for _, t := range r.terms {
			terms = append(terms, float32(n), float32(t.i), float32(t.j), float32(t.weight))
		}
		bounds = append(bounds, float32(max(r.low, -math.MaxFloat32)), float32(min(r.high, math.MaxFloat32)))
	}
	if len(relations) > 0 {
		tensors[termsTensor], tensors[boundsTensor] = tensor.Of(terms, len(terms)/4, 4), tensor.Of(bounds, len(relations), 2)
	}
}

// Keeping returns a drawer whose members obey the model's relations.
func Keeping(d posterior.Drawer, m *model.Model) (posterior.Drawer, error) {
	terms, bounds, columns := m.Tensors[termsTensor], m.Tensors[boundsTensor], float32(len(m.Mean))
	damaged := errors.New("the model's relations between its variables are damaged")
	if len(terms.Data)%4 != 0 || len(bounds.Data)%2 != 0 || !terms.Finite() || !bounds.Finite() {
		return nil, damaged
	}
	k := keeper{Drawer: d, model: m}
	for b := range slices.Chunk(bounds.Data, 2) {
		k.relations = append(k.relations, Relation{low: float64(b[0]), high: float64(b[1])})
	}
	for t := range slices.Chunk(terms.Data, 4) {
		if t[0] < 0 || t[0] >= float32(len(k.relations)) || t[1] < 0 || max(t[1], t[2]) >= columns || t[2] < -1 {
			return nil, damaged
		}
		r := &k.relations[int(t[0])]
		r.terms = append(r.terms, term{int(t[1]), int(t[2]), float64(t[3])})
	}
	if len(k.relations) == 0 {
		return d, nil
	}
	return k, nil
}

type keeper struct {
	posterior.Drawer
	model     *model.Model
	relations []Relation
}

// Draw also draws the missing values that are related to wanted ones, and then leaves those out.
func (k keeper) Draw(ctx context.Context, p posterior.Problem, s posterior.Settings) (posterior.Members, error) {
	size, cells, asked := k.model.Layout.Size(), k.model.Layout.Cells(), p.Wanted
	p.Wanted = k.withRelated(p)
	drawn, err := k.Drawer.Draw(ctx, p, s)
	if err != nil {
		return drawn, err
	}
	// A site is a cell at a step, named by the flat index of its first variable.
	indices, bySite := p.Indices(size), make([][]int, cells)
	for slot, i := range indices {
		bySite[i%cells] = append(bySite[i%cells], slot)
		if slot+1 < len(indices) && indices[slot+1]/size == i/size {
			continue
		}
		for cell, slots := range bySite {
			if len(slots) > 0 {
				k.keepAt(p, i-i%size+cell, indices, slots, drawn.Values)
			}
			bySite[cell] = slots[:0]
		}
	}
	kept := drawn.Values.Data[:0]
	for n, value := range drawn.Values.Data {
		if asked == nil || asked[indices[n%len(indices)]] {
			kept = append(kept, value)
		}
	}
	drawn.Values = tensor.Of(kept, s.Members, len(kept)/s.Members)
	return drawn, nil
}

func (k keeper) withRelated(p posterior.Problem) []bool {
	size, cells, wanted := k.model.Layout.Size(), k.model.Layout.Cells(), slices.Clone(p.Wanted)
	isRelated := make([]bool, size/cells)
	for _, r := range k.relations {
		for _, v := range r.columns() {
			isRelated[v] = true
		}
	}
	for i, isWanted := range p.Wanted {
		for v := 0; isWanted && isRelated[i%size/cells] && v < len(isRelated); v++ {
			if other := i - i%size + v*cells + i%cells; isRelated[v] && (p.Values.Data == nil || vector.IsGap(p.Values.Data[other])) {
				wanted[other] = true
			}
		}
	}
	return wanted
}

// keepAt restores the relations at a site, whose drawn values have some slots in each member.
func (k keeper) keepAt(p posterior.Problem, site int, indices, slots []int, members tensor.Dense) {
	const mostSweeps = 16
	m, variables, cells := k.model, len(k.model.Mean), k.model.Layout.Cells()
	x, variances, slopes := make([]float64, variables), make([]float64, variables), make([]float64, variables)
	for v := 0; p.Values.Data != nil && v < variables; v++ {
		x[v] = float64(p.Values.Data[site+v*cells])
	}
	variableOf := func(slot int) int { return (indices[slot] - site) / cells }
	for _, slot := range slots {
		if !p.IsExact(indices[slot]) {
			variances[variableOf(slot)] = math.Pow(m.Deviation(variableOf(slot)), 2)
		}
	}
	for values := range slices.Chunk(members.Data, members.Shape[1]) {
		for _, slot := range slots {
			x[variableOf(slot)] = float64(values[slot])
		}
		for sweep, moved := 0, true; moved && sweep < mostSweeps; sweep++ {
			moved = false
			for _, r := range k.relations {
				moved = r.restore(x, variances, slopes) || moved
			}
			for _, slot := range slots {
				if v := variableOf(slot); moved && variances[v] > 0 {
					values[slot] = float32(m.Link(v, m.Unlink(v, x[v])))
					x[v] = float64(values[slot])
				}
			}
		}
	}
}
