package randomfield

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"sda/engine/tensor"
)

// The preconditioner is Vecchia's approximation. The readings are put in an order from
// coarse to fine, and each is predicted from the nearest of those before it. What the
// predictions leave, over its deviation, is nearly white. Early readings lie far apart
// and late ones close together, so this holds at all scales and for any shape of gap.
// It decides only how many iterations a solve takes, and not the result.
const (
	ownNeighbours   = 18
	crossNeighbours = 8
	// The first readings carry the large scales, which converge last, and so get more.
	earlyNeighbours, earlyOneIn = 36, 8
	mostNeighbours              = earlyNeighbours + crossNeighbours
	// mostTerms is how many of a reading's entries stand for it.
	mostTerms = 4
)

// site is where a reading was taken.
type site struct {
	step, variable, x, y int16
	// rank is its place in the order, among the readings of its variable.
	rank int32
}

// term is one of a reading's entries, with the local scale in its weight.
type term struct {
	position int32
	weight   float32
}

// vecchia is the work of building one whitener.
type vecchia struct {
	*lagTable
	size  [3]int
	wraps [2]bool
	// unshared is the variance that each reading shares with no other.
	unshared []float32
	sites    []site
	// terms has width entries for each reading.
	terms []term
	width int
	// order lists each variable's readings by rank.
	order [][]int32
	// earliest, [variable, step, x, y], is the lowest rank of a reading at each place.
	earliest []int32
}

func (l *lagTable) whitener(ctx context.Context, g *Gaussian, b Box, r *Readings) (*tensor.Sparse, error) {
	v := l.newVecchia(g, b, r)
	w := tensor.NewSparse(len(v.sites))
	w.Entries = make([]tensor.Entry, 0, len(v.sites)*(2+ownNeighbours+(earlyNeighbours-ownNeighbours)/earlyOneIn+min(g.Variables-1, 1)*crossNeighbours))
	group, row := make([]int32, 0, mostNeighbours+1), make([]tensor.Entry, 0, mostNeighbours+1)
	var factor [mostNeighbours + 1][mostNeighbours + 1]float64
	for i, s := range v.sites {
		if i%4096 == 0 && ctx.Err() != nil {
			return nil, ctx.Err()
		}
		count := ownNeighbours
		if earlyOneIn*int(s.rank) < len(v.order[s.variable]) {
			count = earlyNeighbours
		}
		group = v.nearest(group[:0], s, int(s.variable), s.rank, count)
		if s.variable > 0 {
			group = v.nearest(group, s, int(s.variable)-1, int32(len(v.order[s.variable-1])), crossNeighbours)
		}
		group = append(group, int32(i))
		v.covariances(&factor, group)
		w.Append(lastInverseRow(row[:0], &factor, group)...)
	}
	return w, nil
}

func (l *lagTable) newVecchia(g *Gaussian, b Box, r *Readings) *vecchia {
	n, cells := len(r.Value), b.Size[1]*b.Size[2]
	v := &vecchia{lagTable: l, size: b.Size, wraps: g.Wraps(b.Size), unshared: make([]float32, n), sites: make([]site, n), order: make([][]int32, g.Variables)}
	for i := range n {
		v.width = max(v.width, termsOf(r.Operator.Row(i)))
	}
	v.terms = make([]term, n*v.width)
	scale, nugget := Crop(g.Grid, b, g.Scale.Data), g.nuggetIn(b)
	for i := range n {
		row := r.Operator.Row(i)
		v.unshared[i] = r.Std[i]*r.Std[i] + nuggetOf(nugget, row)
		step, variable, x, y := g.locate(b, int(row[0].Column))
		v.sites[i] = site{step: int16(step), variable: int16(variable), x: int16(x), y: int16(y)}
		v.order[variable] = append(v.order[variable], int32(i))
		kept := min(len(row), v.width)
		for j := range kept {
			// An entry in the middle of each share of the row carries that share's weight.
			share := row[j*len(row)/kept : (j+1)*len(row)/kept]
			at := int(share[(2*j+1)*len(share)/(2*kept)].Column)
			step, _, x, y := g.locate(b, at)
			t := &v.terms[i*v.width+j]
			t.position = l.position(step, x, y)
			for _, e := range share {
				t.weight += e.Weight * scale[at%(g.Variables*cells)]
			}
		}
	}
	v.earliest = slices.Repeat([]int32{math.MaxInt32}, g.Values(b))
	random := rand.New(rand.NewPCG(1, 2))
	for variable, order := range v.order {
		random.Shuffle(len(order), func(i, j int) { order[i], order[j] = order[j], order[i] })
		v.spreadOut(order)
		for rank, i := range order {
			s := &v.sites[i]
			at := v.place(variable, int(s.step), int(s.x), int(s.y))
			s.rank, v.earliest[at] = int32(rank), min(v.earliest[at], int32(rank))
		}
	}
	return v
}

// termsOf returns how many entries stand for a reading. Opposite corners will do for the mean of four cells.
func termsOf(row []tensor.Entry) int {
	if len(row) == mostTerms && !slices.ContainsFunc(row, func(e tensor.Entry) bool { return e.Weight != row[0].Weight }) {
		return 2
	}
	return min(len(row), mostTerms)
}

func (v *vecchia) place(variable, step, x, y int) int {
	return ((variable*v.size[0]+step)*v.size[1]+x)*v.size[2] + y
}

// nearest appends up to count readings of a variable that are near s and whose ranks
// are below a limit.
func (v *vecchia) nearest(group []int32, s site, variable int, limit int32, count int) []int32 {
	order := v.order[variable]
	// Comparing a few readings is quicker than searching the wide space between them.
	if int(limit)*int(limit) < 8*tensor.Size(v.size[:]) {
		return v.nearestOf(group, s, order[:limit], count)
	}
	count += len(group)
	for _, lag := range v.nearby {
		step, x, y := int(s.step+lag[0]), int(s.x+lag[1]), int(s.y+lag[2])
		if v.wraps[0] {
			x = (x + v.size[1]) % v.size[1]
		}
		if v.wraps[1] {
			y = (y + v.size[2]) % v.size[2]
		}
		if uint(step) >= uint(v.size[0]) || uint(x) >= uint(v.size[1]) || uint(y) >= uint(v.size[2]) {
			continue
		}
		if rank := v.earliest[v.place(variable, step, x, y)]; rank < limit {
			if group = append(group, order[rank]); len(group) == count {
				break
			}
		}
	}
	return group
}

// nearestOf appends the count candidates that are nearest to s.
func (v *vecchia) nearestOf(group []int32, s site, candidates []int32, count int) []int32 {
	var distances [earlyNeighbours + 1]float32
	var best [earlyNeighbours + 1]int32
	found := 0
	for _, i := range candidates {
		o := v.sites[i]
		d, at := v.squaredDistance(int(o.step-s.step), int(o.x-s.x), int(o.y-s.y)), found
		for ; at > 0 && distances[at-1] > d; at-- {
			distances[at], best[at] = distances[at-1], best[at-1]
		}
		distances[at], best[at], found = d, i, min(found+1, count)
	}
	return append(group, best[:found]...)
}

// covariances sets the lower triangle of c to the covariance of a group of readings.
func (v *vecchia) covariances(c *[mostNeighbours + 1][mostNeighbours + 1]float64, group []int32) {
	var terms [(mostNeighbours + 1) * mostTerms]term
	var variables [mostNeighbours + 1]int16
	for i, reading := range group {
		copy(terms[i*v.width:][:v.width], v.terms[int(reading)*v.width:])
		variables[i] = v.sites[reading].variable
	}
	for i, reading := range group {
		own, row := v.own[variables[i]], c[i][:i+1]
		for j := range row {
			table, later, earlier := own, i, j
			if variables[i] != variables[j] {
				if variables[j] > variables[i] {
					later, earlier = j, i
				}
				table = v.cross[variables[later]]
			}
			if v.width == 1 {
				a, b := terms[later], terms[earlier]
				row[j] = float64(a.weight) * float64(b.weight) * float64(table[v.centre+int(a.position-b.position)])
				continue
			}
			row[j] = 0
			for _, a := range terms[later*v.width:][:v.width] {
				for _, b := range terms[earlier*v.width:][:v.width] {
					row[j] += float64(a.weight) * float64(b.weight) * float64(table[v.centre+int(a.position-b.position)])
				}
			}
		}
		// The last term outweighs the table's rounding errors.
		row[i] += float64(v.unshared[reading]) + 2e-6*row[i]
	}
}

// lastInverseRow factors c = L Lᵀ in place, and appends the last row of L⁻¹ to row:
// the last reading less its prediction from the others, over that difference's deviation.
func lastInverseRow(row []tensor.Entry, c *[mostNeighbours + 1][mostNeighbours + 1]float64, group []int32) []tensor.Entry {
	n := len(group)
	var inverse, solution [mostNeighbours + 1]float64
	// Going by columns makes neighbouring sums independent, so that they overlap in the processor.
	for j := range n {
		pivot := c[j][:j]
		left := c[j][j]
		for _, l := range pivot {
			left -= l * l
		}
		inverse[j] = 1 / math.Sqrt(max(left, 1e-7*c[j][j]))
		for i := j + 1; i < n; i += 2 {
			a, b := &c[i], &c[min(i+1, n-1)]
			sumA, sumB := a[j], b[j]
			for k, l := range pivot {
				sumA, sumB = sumA-a[k]*l, sumB-b[k]*l
			}
			a[j], b[j] = sumA*inverse[j], sumB*inverse[j]
		}
	}
	solution[n-1] = 1
	for i := n - 1; i >= 0; i-- {
		weight := solution[i] * inverse[i]
		for k, l := range c[i][:i] {
			solution[k] -= l * weight
		}
		row = append(row, tensor.Entry{Column: group[i], Weight: float32(weight)})
	}
	return row
}

// spreadOut reorders shuffled readings from coarse to fine: first one from each large square
// of a step, then one from each smaller square that still has none, and so on.
func (v *vecchia) spreadOut(order []int32) {
	placed := 0
	const widestShift = 5 // Squares have sides of 1<<shift cells.
	for shift := widestShift; shift > 0; shift-- {
		nx, ny := v.size[1]>>shift+1, v.size[2]>>shift+1
		isTaken := make([]bool, v.size[0]*nx*ny)
		for rank, i := range order {
			s := v.sites[i]
			square := (int(s.step)*nx+int(s.x)>>shift)*ny + int(s.y)>>shift
			if !isTaken[square] && rank >= placed {
				order[rank], order[placed], placed = order[placed], i, placed+1
			}
			isTaken[square] = true
		}
	}
}
