package main

import "sda/engine/graph"

// The vectors of layer normalisation. It sums in one pass, over d = x - x[0]:
// that shift keeps the variance from cancelling when the mean is large.
const (
	first, mean, scale vector = 3, 4, 5
	level, tilt        vector = 7, 8 // the means of h and of h d
	share, epsilon     vector = 9, 10
)

func (p *program) prepareNorm() {
	p.constant(one, 1)
	p.constant(epsilon, graph.NormEpsilon)
	p.convert(share, field("Block_Width"))
	p.apply(over, share, one, share)
}

// moments sets mean to that of d, and scale to 1 / sqrt(variance + ε). Its pass
// also runs more, with d in vector 0.
func (p *program) moments(more func(lanes int)) {
	p.broadcast(first, address{base: a})
	p.zero(mean)
	p.zero(scale)
	p.across(func(lanes int) {
		p.load(0, here(a), lanes)
		p.apply(minus, 0, 0, first)
		if lanes == 1 {
			p.keepFirst(0)
		}
		p.apply(plus, mean, mean, 0)
		p.fused(scale, 0, 0, scale)
		more(lanes)
	})
	p.average(mean)
	p.total(scale, 1)
	p.fused(scale, scale, share, epsilon)
	p.apply(times, 0, mean, mean)
	p.apply(minus, scale, scale, 0)
	p.sqrt(scale, scale)
	p.apply(over, scale, one, scale)
	p.apply(plus, first, first, mean) // now the mean of x
}

func (p *program) average(v vector) {
	p.total(v, 0)
	p.apply(times, v, v, share)
}

func (p *program) norms() {
	p.function("normVector", "Block", true, func() {
		p.prepareNorm()
		p.eachRow(func() {
			p.moments(func(int) {})
			p.across(func(lanes int) {
				p.load(0, here(a), lanes)
				p.load(1, here(b), lanes)
				p.apply(minus, 0, 0, first)
				p.apply(times, 0, 0, 1)
				p.apply(times, 0, 0, scale)
				p.store(here(out), 0, lanes)
			})
		}, out, a, b)
	})
	p.function("normGradVector", "Block", true, func() {
		p.prepareNorm()
		p.eachRow(p.normGradRow, out, a, b, c)
	})
}

func (p *program) normGradRow() {
	const h vector = 1
	loadH := func(lanes int) {
		p.load(h, here(b), lanes)
		p.load(2, here(c), lanes)
		p.apply(times, h, h, 2)
	}
	p.zero(level)
	p.zero(tilt)
	p.moments(func(lanes int) {
		loadH(lanes)
		p.apply(plus, level, level, h)
		p.fused(tilt, h, 0, tilt)
	})
	p.average(level)
	p.average(tilt)
	// The factor of x - mean x is -r² mean(h (x - mean x)).
	p.apply(times, 0, level, mean)
	p.apply(minus, tilt, 0, tilt)
	p.apply(times, 0, scale, scale)
	p.apply(times, tilt, tilt, 0)
	p.across(func(lanes int) {
		loadH(lanes)
		p.load(0, here(a), lanes)
		p.apply(minus, 0, 0, first)
		p.apply(minus, h, h, level)
		p.fused(h, 0, tilt, h)
		p.apply(times, h, h, scale)
		p.store(here(out), h, lanes)
	})
}
