package vector

// Dot returns the inner product of a and b.
func Dot(a, b []float64) (sum float64) {
	b = b[:len(a)]
	for ; len(a) >= 16; a, b = a[16:], b[16:] {
		x, y := (*[16]float64)(a), (*[16]float64)(b)
		sum += (x[0]*y[0] + x[1]*y[1] + x[2]*y[2] + x[3]*y[3]) + (x[4]*y[4] + x[5]*y[5] + x[6]*y[6] + x[7]*y[7]) +
			((x[8]*y[8] + x[9]*y[9] + x[10]*y[10] + x[11]*y[11]) + (x[12]*y[12] + x[13]*y[13] + x[14]*y[14] + x[15]*y[15]))
	}
	for ; len(a) >= 4; a, b = a[4:], b[4:] {
		x, y := (*[4]float64)(a), (*[4]float64)(b)
		sum += x[0]*y[0] + x[1]*y[1] + x[2]*y[2] + x[3]*y[3]
	}
	for i, x := range a {
		sum += x * b[i]
	}
	return sum
}

// AddScaled adds c x to dst.
func AddScaled(dst []float64, c float64, x []float64) {
	x = x[:len(dst)]
	for ; len(dst) >= 8; dst, x = dst[8:], x[8:] {
		d, v := (*[8]float64)(dst), (*[8]float64)(x)
		d[0], d[1], d[2], d[3] = d[0]+c*v[0], d[1]+c*v[1], d[2]+c*v[2], d[3]+c*v[3]
		d[4], d[5], d[6], d[7] = d[4]+c*v[4], d[5]+c*v[5], d[6]+c*v[6], d[7]+c*v[7]
	}
	for i, v := range x {
		dst[i] += c * v
	}
}

// AddScaledAndDot adds c x to dst, and returns the inner product of x and y.
func AddScaledAndDot(dst []float64, c float64, x, y []float64) (sum float64) {
	x, y = x[:len(dst)], y[:len(dst)]
	for ; len(dst) >= 8; dst, x, y = dst[8:], x[8:], y[8:] {
		d, v, w := (*[8]float64)(dst), (*[8]float64)(x), (*[8]float64)(y)
		v0, v1, v2, v3, v4, v5, v6, v7 := v[0], v[1], v[2], v[3], v[4], v[5], v[6], v[7]
		sum += (v0*w[0] + v1*w[1] + v2*w[2] + v3*w[3]) + (v4*w[4] + v5*w[5] + v6*w[6] + v7*w[7])
		d[0], d[1], d[2], d[3] = d[0]+c*v0, d[1]+c*v1, d[2]+c*v2, d[3]+c*v3
		d[4], d[5], d[6], d[7] = d[4]+c*v4, d[5]+c*v5, d[6]+c*v6, d[7]+c*v7
	}
	for i, v := range x {
		dst[i] += c * v
		sum += v * y[i]
	}
	return sum
}
