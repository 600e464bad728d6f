package kernel

// tile2x4 is the portable product. Its eight sums and six operands are as many
// as the compiler keeps in registers.
func tile2x4(p *Product) {
	step, stride := p.Step, p.B.Stride
	for r := 0; r < p.Rows; r += 2 {
		var s0, s1, s2, s3, t0, t1, t2, t3 float32
		second, at := min(r+1, p.Rows-1), 0
		for tap := range p.Taps {
			x, y := p.source(tap, r), p.source(tap, second)
			y = y[:(p.Depth-1)*step+1]
			x = x[:len(y)]
			weights := p.B.Data
			for k := uint(0); k < uint(len(x)); k += uint(step) {
				w, u, v := weights[at:at+4:at+4], x[k], y[k]
				s0, t0 = s0+u*w[0], t0+v*w[0]
				s1, t1 = s1+u*w[1], t1+v*w[1]
				s2, t2 = s2+u*w[2], t2+v*w[2]
				s3, t3 = s3+u*w[3], t3+v*w[3]
				at += stride
			}
		}
		out, add := p.Out.row(r, 4), p.Addend.row(r, 4)
		out[0], out[1], out[2], out[3] = s0+add[0], s1+add[1], s2+add[2], s3+add[3]
		if second > r {
			out, add = p.Out.row(second, 4), p.Addend.row(second, 4)
			out[0], out[1], out[2], out[3] = t0+add[0], t1+add[1], t2+add[2], t3+add[3]
		}
	}
}

func (p *Product) source(tap, row int) []float32 {
	if offset := p.Offsets[tap*p.TapStride+row]; uint(offset) < uint(len(p.A)) {
		return p.A[offset:]
	}
	return p.Zeros
}
