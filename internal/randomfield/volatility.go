package randomfield

import (
	"math"
	"slices"
)

// A real field is calm at some places and on some days, and rough at others, and often the
// rougher the higher it stands. The readings of a box show that: each differs from what its
// neighbours predict by an innovation, whose variance is 1 where the Gaussian is right.
// Every deviation is multiplied by a smooth factor,
//
//	exp(Σ Volatility[variable, sign] · sign(step, cell))
//
// of these signs. Those made of innovations are logarithms of their root mean square.
const (
	// always is 1.
	always = iota
	// region is of the innovations within some tens of cells and a few steps.
	region
	// day is of those at the same step, and lately of those within a few cells, over region's.
	day
	lately
	// near is of those at the same step and within a few cells, over lately's.
	near
	// place is of those at the cell itself, and coast of those beside it, at every step of
	// the box. Each is over that of the next wider neighbourhood.
	place
	coast
	// scaled is the logarithm of the Gaussian's own scale.
	scaled
	// low and high are the posterior's mean where it is below and above zero.
	low
	high
	// Signs is their number.
	Signs
)

const (
	// The half widths of the neighbourhoods, in cells and in steps. See [smoothed].
	regionCells, nearCells, coastCells, latelySteps = 12, 3, 1, 1
	// doubtedInnovations is how many it takes to move halfway from a wider neighbourhood's variance.
	doubtedInnovations = 6
	// farthestLevel bounds the signs low and high, in deviations of the field.
	farthestLevel = 3
	// widestFactor bounds a factor and its inverse.
	widestFactor = 12
)

// Follow makes the deviations that are drawn from now on follow the readings' roughness and
// the posterior's mean, if the Gaussian has a volatility.
func (p *Posterior) Follow(mean Solution) {
	if p.volatility.Data == nil {
		return
	}
	p.factors = make([]float32, len(mean.Field))
	p.eachSign(mean, func(variable, sign int, values []float32) {
		weight := p.volatility.At(variable).Data[sign]
		for i, value := range values {
			p.factors[p.valueOf(variable, i)] += weight * value
		}
	})
	for i, log := range p.factors {
		p.factors[i] = min(max(float32(math.Exp(float64(log))), 1.0/widestFactor), widestFactor)
	}
}

// valueOf returns the index in the box of a variable's i-th value.
func (p *Posterior) valueOf(variable, i int) int {
	cells := p.local.box.Size[1] * p.local.box.Size[2]
	if p.grid.Variables == 1 {
		return i
	}
	return (i/cells*p.grid.Variables+variable)*cells + i%cells
}

// eachSign hands over each sign of each variable, as [step, x, y].
func (p *Posterior) eachSign(mean Solution, use func(variable, sign int, values []float32)) {
	size := p.local.box.Size
	cells, wraps := size[1]*size[2], p.grid.Wraps(size)
	for v, seen := range p.innovations(mean.misfit) {
		values := make([]float32, size[0]*cells)
		give := func(sign int, at func(i int) float32) {
			for i := range values {
				values[i] = at(i)
			}
			use(v, sign, values)
		}
		ratio := func(sign int, variance, wider []float32) {
			for i := range variance {
				values[i] = float32(math.Log(float64(variance[i]/wider[i]))) / 2
			}
			for i := len(variance); i < len(values); i += cells {
				copy(values[i:], values[:cells])
			}
			use(v, sign, values)
		}
		give(always, func(int) float32 { return 1 })

		ones := slices.Repeat([]float32{1}, len(values))
		wide, nearby := seen.overCells(size, wraps, regionCells), seen.overCells(size, wraps, nearCells)
		ofRegion := wide.overSteps(size, latelySteps).variances(ones)
		ofLately := nearby.overSteps(size, latelySteps).variances(ofRegion)
		ratio(region, ofRegion, ones)
		ratio(day, wide.variances(ofRegion), ofRegion)
		ratio(lately, ofLately, ofRegion)
		ratio(near, nearby.variances(ofLately), ofLately)

		ever := seen.ever(cells)
		ofSea := wide.ever(cells).variances(ones)
		ofCoast := ever.overCells([3]int{1, size[1], size[2]}, wraps, coastCells).variances(ofSea)
		ratio(coast, ofCoast, ofSea)
		ratio(place, ever.variances(ofCoast), ofCoast)

		logScale := make([]float32, cells)
		for i, scale := range p.local.scales[v*cells:][:cells] {
			logScale[i] = float32(math.Log(float64(scale)))
		}
		give(scaled, func(i int) float32 { return logScale[i%cells] })
		give(low, func(i int) float32 { return min(max(mean.Field[p.valueOf(v, i)], -farthestLevel), 0) })
		give(high, func(i int) float32 { return max(min(mean.Field[p.valueOf(v, i)], farthestLevel), 0) })
	}
}

// innovations returns each variable's squared innovations, as [step, x, y]. The share that is
// due to the readings' noise is taken off, and one that is mostly noise does not count.
func (p *Posterior) innovations(misfit []float32) []squares {
	r, size := p.readings, p.local.box.Size
	all := make([]squares, p.grid.Variables)
	for v := range all {
		all[v] = newSquares(size[0] * size[1] * size[2])
	}
	for i := range r.Value {
		innovation, signal := float32(0), float32(1)
		for _, e := range p.whitener.Row(i) {
			noise := e.Weight * r.Std[e.Column]
			innovation, signal = innovation+e.Weight*misfit[e.Column], signal-noise*noise
		}
		if signal > 0.5 {
			step, v, x, y := p.grid.locate(p.local.box, int(r.Operator.Row(i)[0].Column))
			at := (step*size[1]+x)*size[2] + y
			all[v].sum[at] += signal * max(innovation*innovation-(1-signal), 0)
			all[v].count[at] += signal * signal
		}
	}
	return all
}
