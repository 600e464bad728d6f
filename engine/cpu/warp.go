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
	// wrapX and wrapY map a coordinate plus reach to its share of a cell's number.
	wrapX, wrapY []int32
	start        []int32
}

// warp lowers Warp and its two gradients. A unit is a frame.
func (l *lowering) warp(n *graph.Node) *step {
	field := n.In[0]
	p := &warping{nx: field.Dim(2), ny: field.Dim(3), channels: field.Dim(4), reach: n.Reach}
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
	if reach := float32(p.reach); shift > reach {
		shift = reach
	} else if shift < -reach {
		shift = -reach
	}
	floor := math.Floor(float64(shift))
	return max(0, min(int(floor)+p.reach, 2*p.reach)), shift - float32(floor)
}

func (p *warping) locate(entries []tensor.Entry, x int, shifts []float32) {
	for y := range p.ny {
		i, u := p.split(shifts[2*y])
		j, v := p.split(shifts[2*y+1])
		x0, x1, y0, y1 := p.wrapX[x+i], p.wrapX[x+i+1], p.wrapY[y+j], p.wrapY[y+j+1]
		e := (*[corners]tensor.Entry)(entries[corners*y:])
		e[0] = tensor.Entry{Column: x0 + y0, Weight: (1 - u) * (1 - v)}
		e[1] = tensor.Entry{Column: x0 + y1, Weight: (1 - u) * v}
		e[2] = tensor.Entry{Column: x1 + y0, Weight: u * (1 - v)}
		e[3] = tensor.Entry{Column: x1 + y1, Weight: u * v}
	}
}

// slopes turns each corner's product with the cotangent into the shifts' gradient.
func (p *warping) slopes(out, dots, shifts []float32) {
	for y := range p.ny {
		_, u := p.split(shifts[2*y])
		_, v := p.split(shifts[2*y+1])
		d := (*[corners]float32)(dots[corners*y:])
		out[2*y], out[2*y+1] = (1-v)*(d[2]-d[0])+v*(d[3]-d[1]), (1-u)*(d[1]-d[0])+u*(d[3]-d[2])
	}
	for i, shift := range shifts {
		if reach := float32(p.reach); shift >= reach || shift <= -reach {
			out[i] = 0
		}
	}
}
