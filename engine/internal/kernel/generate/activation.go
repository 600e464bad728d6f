package main

import "math"

// The vectors that hold the exponential's constants.
const (
	one, low, high, toBinary, round vector = 6, 7, 8, 9, 10

	series vector = 11 // and the four after it
)

// prepareExp loads the constants of exp(sign x) for x within ±limit. The method
// is that of the portable kernel.
func (p *program) prepareExp(sign, limit float32) {
	for i, value := range []float32{
		1, -limit, limit, sign * math.Log2E, 3<<22 + 127,
		0.00132647269, 0.00967151266, 0.0555073374, 0.240222421, 0.693146978,
	} {
		p.constant(one+vector(i), value)
	}
}

// exp leaves the exponential of vector 0 as the product of vectors 1 and 2. It
// overwrites vector 3.
func (p *program) exp() {
	const whole, rest, f vector = 1, 2, 3
	p.apply(most, f, low, 0)
	p.apply(least, f, high, f)
	p.fused(whole, f, toBinary, round)
	p.apply(minus, rest, round, whole)
	p.fused(f, f, toBinary, rest)
	p.toExponent(whole)
	p.fused(rest, f, series, series+1)
	for _, term := range []vector{series + 2, series + 3, series + 4, one} {
		p.fused(rest, rest, f, term)
	}
}

// logistic sets vector 1 to top / (1 + exp(-vector 0)).
func (p *program) logistic(top vector) {
	p.exp()
	p.fused(1, 1, 2, one)
	p.apply(over, 1, top, 1)
}

// slopeFactor sets vector 2 to 1 + x (1 - s), of x in vector 0 and s in vector 1.
func (p *program) slopeFactor() {
	p.apply(minus, 2, one, 1)
	p.fused(2, 2, 0, one)
}

func (p *program) activations() {
	// unary makes a kernel of a body that computes vector 1 from vector 0.
	unary := func(name string, prepare, body func()) {
		p.function(name+"Vector", "Block", true, func() {
			prepare()
			p.eachRow(func() {
				p.across(func(lanes int) {
					p.load(0, here(a), lanes)
					body()
					p.store(here(out), 1, lanes)
				})
			}, out, a)
		})
	}
	unary("sqrt", func() {}, func() { p.sqrt(1, 0) })
	unary("exp", func() { p.prepareExp(1, 87) }, func() {
		p.exp()
		p.apply(times, 1, 1, 2)
	})
	unary("sigmoid", p.prepareLogistic, func() { p.logistic(one) })
	unary("silu", p.prepareLogistic, func() { p.logistic(0) })
	unary("siluSlope", p.prepareLogistic, func() {
		p.logistic(one)
		p.slopeFactor()
		p.apply(times, 1, 1, 2)
	})
}

func (p *program) prepareLogistic() { p.prepareExp(-1, 40) }

func (p *program) gates() {
	const secondIn, secondOut register = 7, 8
	secondHalf := func(d, of register) {
		p.set(d, of)
		p.advance(d, field("Block_Width"))
	}
	p.function("gateVector", "Block", true, func() {
		p.prepareLogistic()
		p.eachRow(func() {
			secondHalf(secondIn, a)
			p.across(func(lanes int) {
				p.load(0, here(a), lanes)
				p.load(4, here(secondIn), lanes)
				p.apply(times, 4, 4, 0)
				p.logistic(4)
				p.store(here(out), 1, lanes)
			})
		}, out, a)
	})
	p.function("gateGradVector", "Block", true, func() {
		p.prepareLogistic()
		p.eachRow(func() {
			secondHalf(secondIn, a)
			secondHalf(secondOut, out)
			p.across(func(lanes int) {
				p.load(0, here(a), lanes)
				p.load(4, here(b), lanes)
				p.load(5, here(secondIn), lanes)
				p.apply(times, 5, 5, 4)
				p.apply(times, 4, 4, 0)
				p.logistic(one)
				p.slopeFactor()
				p.apply(times, 4, 4, 1)
				p.apply(times, 5, 5, 1)
				p.apply(times, 5, 5, 2)
				p.store(here(secondOut), 4, lanes)
				p.store(here(out), 5, lanes)
			})
		}, out, a, b)
	})
}
