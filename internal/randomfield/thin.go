package randomfield

import "sda/engine/graph"

// readingsPerMode is how many readings are kept for each mode that rises above their noise.
const readingsPerMode = 4

// thinned leaves out exact pixels that add nothing. A very smooth field has far fewer
// modes than pixels, and the surplus makes a solve many times slower. Only a pixel whose
// four neighbours were read too can go, so the edges of gaps, and stations, all stay.
func (l *lagTable) thinned(g *Gaussian, b Box, r *Readings) *Readings {
	kept := readingsPerMode * l.resolved
	if kept >= 1 {
		return r
	}
	isExact, nugget := make([]bool, g.Values(b)), g.nuggetIn(b)
	for i, std := range r.Std {
		if row := r.Operator.Row(i); len(row) == 1 && std <= LeastNoise && nuggetOf(nugget, row) == 0 {
			isExact[row[0].Column] = true
		}
	}
	out, ny := g.NewReadings(b), b.Size[2]
	for i, std := range r.Std {
		row := r.Operator.Row(i)
		at := int(row[0].Column)
		step, v, x, y := g.locate(b, at)
		isInner := len(row) == 1 && std <= LeastNoise && isExact[at] && x > 0 && y > 0 && x < b.Size[1]-1 && y < ny-1 &&
			isExact[at-1] && isExact[at+1] && isExact[at-ny] && isExact[at+ny]
		// The choice is keyed on the record's own cells, so that neighbouring tiles agree.
		cell := (v*g.X+(b.From[1]+x)%g.X)*g.Y + (b.From[2]+y)%g.Y
		if !isInner || float64(graph.NoiseKey(0, cell, b.From[0]+step)[0]) < kept*(1<<24) {
			out.Add(r.Value[i], std, row...)
		}
	}
	return out
}

// resolvedShare returns the largest share, among the variables, of the modes whose
// variance exceeds the least noise's.
func resolvedShare(power [][]float32) (share float64) {
	for _, modes := range power {
		n := 0
		for _, variance := range modes {
			if variance > LeastNoise*LeastNoise {
				n++
			}
		}
		share = max(share, float64(n)/float64(len(modes)))
	}
	return share
}
