package kernel

import "math"

// exponentials sets out to exp(sign x), with the argument clamped to ±limit. It
// splits the power of two into a whole part, which it writes into the exponent's
// bits, and a rest within ±½, for which a polynomial is good to 1e-7.
func exponentials(out, x []float32, sign, limit float32) {
	const round = 3<<22 + 127 // leaves the biased whole part in the lowest bits
	for i, v := range x {
		if v > limit {
			v = limit
		} else if v < -limit {
			v = -limit
		}
		v *= sign * math.Log2E
		shifted := v + round
		f := v - (shifted - round)
		rest := 1 + f*(0.693146978+f*(0.240222421+f*(0.0555073374+f*(0.00967151266+f*0.00132647269))))
		out[i] = rest * math.Float32frombits(math.Float32bits(shifted)<<23)
	}
}

func expLine(out, x []float32) { exponentials(out, x, 1, 87) }

// sigmoidLine stops at e⁻⁴⁰, so that products with it do not become denormal.
func sigmoidLine(out, x []float32) {
	exponentials(out, x, -1, 40)
	for i, e := range out {
		out[i] = 1 / (1 + e)
	}
}

func siluLine(out, x []float32) {
	sigmoidLine(out, x)
	mulLine(out, out, x)
}

func siluSlopeLine(out, x []float32) {
	sigmoidLine(out, x)
	for i, s := range out {
		out[i] = s * (1 + x[i]*(1-s))
	}
}

func gateRows(b *Block) {
	for r := range b.Rows {
		out, x := b.Out.row(r, b.Width), b.A.row(r, 2*b.Width)
		p, q := x[:len(out)], x[len(out):]
		exponentials(out, p, -1, 40)
		for i, e := range out {
			out[i] = p[i] * q[i] / (1 + e)
		}
	}
}

func gateGradRows(b *Block) {
	for r := range b.Rows {
		out, x, g := b.Out.row(r, 2*b.Width), b.A.row(r, 2*b.Width), b.B.row(r, b.Width)
		p, q, dp, dq := x[:len(g)], x[len(g):], out[:len(g)], out[len(g):]
		exponentials(dp, p, -1, 40)
		for i, e := range dp {
			s := 1 / (1 + e)
			dp[i], dq[i] = g[i]*s*q[i]*(1+p[i]*(1-s)), g[i]*s*p[i]
		}
	}
}
