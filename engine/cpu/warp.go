package cpu

import (
	"math"
	"slices"

	"sda/engine/graph"
	"sda/engine/internal/kernel"
	"sda/engine/tensor"
)

// corners is the number of cells that a bilinear look-up reads.
const corners = 4

// warping is a Warp as a sparse matrix, which it builds for one line of a frame at a time.
type warping struct {
	nx, ny, channels, reach int
	limit                   float32 // reach
	// wrapX and wrapY map a coordinate plus reach to its share of a cell's number.
	wrapX, wrapY []int32
	start        []int32
}

// warp lowers Warp and its two gradients. A unit is a frame.
func (l *lowering) warp(n *graph.Node) *step {
	field := n.In[0]
	p := &warping{nx: field.Dim(2), ny: field.Dim(3), channels: field.Dim(4), reach: n.Reach, limit: float32(n.Reach)}
	p.wrapX, p.wrapY = wrapping(p.nx, p.reach, p.ny), wrapping(p.ny, p.reach, 1)
	for y := range p.ny + 1 {
		p.start = append(p.start, int32(corners*y))
	}
	l.needs.entries, l.needs.scratch = max(l.needs.entries, corners*p.ny), max(l.needs.scratch, corners*p.ny)
	frames, op := field.Dim(0)*field.Dim(1), n.Op
	cost := elementCost * float64(frames*p.nx*p.ny) * float64(2*p.channels+30)
	return &step{units: frames, grains: slices.Repeat([]int{frames}, len(n.In)), cost: cost, run: func(w *worker, from, to int) {
		for frame := from; frame < to; frame++ {
			p.frame(w, op, frame)
		}
	}}
}

func wrapping(length, reach, stride int) []int32 {
	table := make([]int32, length+2*reach+1)
	for i := range table {
		table[i] = int32(wrap(i-reach, length) * stride)
	}
	return table
}

func wrap(i, length int) int { return (i%length + length) % length }

func (p *warping) frame(w *worker, op graph.Op, frame int) {
	first, c := frame*p.nx*p.ny, p.channels
	if op == graph.OpWarpFieldGrad {
		clear(w.out.at(first * c)[:p.nx*p.ny*c])
	}
	w.block.Start, w.block.Entries = p.start, w.entries
	for x := range p.nx {
		line := first + x*p.ny
		shifts := w.in[1].at(2 * line)[:2*p.ny]
		if c == 2 {
			p.pairs(w, op, first, x, shifts)
			continue
		}
		p.locate(w.entries, x, shifts)
		switch op {
		case graph.OpWarp:
			w.apply(w.kernels.Gather, p.ny, c, w.out.rows(line*c, c), w.in[0].rows(first*c, c))
		case graph.OpWarpFieldGrad:
			w.apply(w.kernels.Scatter, p.ny, c, w.out.rows(first*c, c), w.in[0].rows(line*c, c))
		default:
			w.combine(w.kernels.Dots, p.ny, c, kernel.Operand{Data: w.scratch}, w.in[0].rows(first*c, c), w.in[2].rows(line*c, c))
			p.slopes(w.out.at(2*line), w.scratch, shifts)
		}
	}
}

// split clamps a shift, and returns its floor plus reach and what is left. NaN
// gives a valid cell and stays NaN.
func (p *warping) split(shift float32) (cell int, rest float32) {
	if shift > p.limit {
		shift = p.limit
	} else if shift < -p.limit {
		shift = -p.limit
	}
	whole := int(shift)
	// The sign bit of what truncation leaves says whether it rounded up. A branch
	// on that would be mispredicted half the time. Adding 0 clears the sign of -0.
	whole -= int(math.Float32bits(shift-float32(whole)+0) >> 31)
	return int(min(uint(whole+p.reach), uint(2*p.reach))), shift - float32(whole)
}

// around returns the four cells that (x, y) reads, in row-major order, when its
// shifts split into i and j.
func (p *warping) around(x, y, i, j int) (a, b, c, d int32) {
	x0, x1, y0, y1 := p.wrapX[x+i], p.wrapX[x+i+1], p.wrapY[y+j], p.wrapY[y+j+1]
	return x0 + y0, x0 + y1, x1 + y0, x1 + y1
}

func (p *warping) locate(entries []tensor.Entry, x int, shifts []float32) {
	for y := range p.ny {
		i, u := p.split(shifts[2*y])
		j, v := p.split(shifts[2*y+1])
		e := (*[corners]tensor.Entry)(entries[corners*y:])
		e[0].Column, e[1].Column, e[2].Column, e[3].Column = p.around(x, y, i, j)
		e[0].Weight, e[1].Weight, e[2].Weight, e[3].Weight = (1-u)*(1-v), (1-u)*v, u*(1-v), u*v
	}
}

// slopes turns each corner's product with the cotangent into the shifts' gradient.
func (p *warping) slopes(out, dots, shifts []float32) {
	for y := range p.ny {
		_, u := p.split(shifts[2*y])
		_, v := p.split(shifts[2*y+1])
		d := (*[corners]float32)(dots[corners*y:])
		out[2*y] = p.unlessClamped(shifts[2*y], (1-v)*(d[2]-d[0])+v*(d[3]-d[1]))
		out[2*y+1] = p.unlessClamped(shifts[2*y+1], (1-u)*(d[1]-d[0])+u*(d[3]-d[2]))
	}
}

func (p *warping) unlessClamped(shift, slope float32) float32 {
	if shift >= p.limit || shift <= -p.limit {
		return 0
	}
	return slope
}

// pairs does a line of a field of two channels, such as a velocity. Vectors gain
// nothing there, and building the matrix would cost more than using it.
func (p *warping) pairs(w *worker, op graph.Op, first, x int, shifts []float32) {
	line := 2 * (first + x*p.ny)
	in, out, g := w.in[0].at(2*first), w.out.at(2*first), w.in[0].at(line)
	if op == graph.OpWarpShiftGrad {
		g = w.in[2].at(line)
	}
	result := w.out.at(line)
	pair := func(field []float32, cell int32) *[2]float32 { return (*[2]float32)(field[2*cell:][:2]) }
	for y := range int32(p.ny) {
		shift := pair(shifts, y)
		i, u := p.split(shift[0])
		j, v := p.split(shift[1])
		ia, ib, ic, id := p.around(x, int(y), i, j)
		wa, wb, wc, wd := (1-u)*(1-v), (1-u)*v, u*(1-v), u*v
		switch op {
		case graph.OpWarp:
			a, b, c, d, r := pair(in, ia), pair(in, ib), pair(in, ic), pair(in, id), pair(result, y)
			r[0], r[1] = wa*a[0]+wb*b[0]+wc*c[0]+wd*d[0], wa*a[1]+wb*b[1]+wc*c[1]+wd*d[1]
		case graph.OpWarpFieldGrad:
			h := *pair(g, y)
			add := func(to *[2]float32, weight float32) { to[0], to[1] = to[0]+weight*h[0], to[1]+weight*h[1] }
			add(pair(out, ia), wa)
			add(pair(out, ib), wb)
			add(pair(out, ic), wc)
			add(pair(out, id), wd)
		default:
			h, r := pair(g, y), pair(result, y)
			dot := func(f *[2]float32) float32 { return f[0]*h[0] + f[1]*h[1] }
			a, b, c, d := dot(pair(in, ia)), dot(pair(in, ib)), dot(pair(in, ic)), dot(pair(in, id))
			r[0], r[1] = p.unlessClamped(shift[0], (1-v)*(c-a)+v*(d-b)), p.unlessClamped(shift[1], (1-u)*(b-a)+u*(d-c))
		}
	}
}
