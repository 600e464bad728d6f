package randomfield

import "sda/engine/graph"

// A member's noise is keyed on the record's own steps and cells. Boxes that overlap
// therefore draw nearly the same field where they do.

// The uses of noise.
const (
	forStationary = iota
	forPatterns
	forReadings
	uses
)

// margin is added to a position, which may lie a little before the record or the grid.
const margin = 1 << 12

// noiseKey names the noise of one row of values at one step.
func noiseKey(d Draw, use, step, row int) [graph.KeySize]float32 {
	return graph.NoiseKey(d.Seed+uint64(row*uses+use)*0x9e3779b97f4a7c15, d.Member, step+margin)
}

// normals fills out with a key's noise from element first on.
func normals(out []float32, key [graph.KeySize]float32, first int) {
	for i := -(first & 1); i < len(out); i += 2 {
		even, odd := graph.Normal(key, (first+i)/2)
		if i >= 0 {
			out[i] = even
		}
		if i+1 < len(out) {
			out[i+1] = odd
		}
	}
}

// torusNoise fills out, [step, variable, x, y] over a box's torus. Half of the
// padding continues the box's far edge, and half comes before its near one.
func (g Grid) torusNoise(out []float32, b Box, d Draw) {
	t := g.torus(b.Size)
	var places [3][]int
	for axis := range places {
		for i := range t[axis] {
			if 2*i >= b.Size[axis]+t[axis] {
				i -= t[axis]
			}
			places[axis] = append(places[axis], b.From[axis]+i)
		}
	}
	// On a periodic axis a cell has one name, unless the torus would then meet it twice.
	for axis, side := range [2]int{g.X, g.Y} {
		for i, place := range places[1+axis] {
			if g.Periodic[axis] && t[1+axis] <= side {
				places[1+axis][i] = (place + side) % side
			}
		}
	}
	for _, step := range places[0] {
		for v := range g.Variables {
			for _, x := range places[1] {
				key := noiseKey(d, forStationary, step, (x+margin)*g.Variables+v)
				for ys := places[2]; len(ys) > 0; {
					run := 1
					for run < len(ys) && ys[run] == ys[0]+run {
						run++
					}
					normals(out[:run], key, ys[0]+margin)
					out, ys = out[run:], ys[run:]
				}
			}
		}
	}
}

// patternNoise returns the white noise of the patterns' amplitudes, [step, pattern].
func (l local) patternNoise(d Draw) []float32 {
	k := l.patterns.Count()
	noise := make([]float32, l.patternSteps()*k)
	for t := range l.patternSteps() {
		normals(noise[t*k:][:k], noiseKey(d, forPatterns, l.box.From[0]+t, 0), 0)
	}
	return noise
}

// readingNoise returns a standard normal for the reading whose first entry is a box's
// value. Repeat counts the earlier readings of which that is true.
func (g Grid) readingNoise(b Box, d Draw, value, repeat int) float32 {
	step, v, x, y := g.locate(b, value)
	cell := (b.From[1]+x)%g.X*g.Y + (b.From[2]+y)%g.Y
	noise, _ := graph.Normal(noiseKey(d, forReadings, b.From[0]+step, repeat*g.Variables+v), cell)
	return noise
}

// locate returns where in a box its value of a given index lies.
func (g Grid) locate(b Box, index int) (step, variable, x, y int) {
	index, y = index/b.Size[2], index%b.Size[2]
	index, x = index/b.Size[1], index%b.Size[1]
	return index / g.Variables, index % g.Variables, x, y
}
