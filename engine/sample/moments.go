package sample

import (
	"os"
	"strconv"

	"sda/engine/graph"
)

// tiny keeps a quotient finite when a residual is exactly zero.
const tiny = 1e-20

func knob(name string, d float64) float64 {
	if v, err := strconv.ParseFloat(os.Getenv(name), 64); err == nil {
		return v
	}
	return d
}

func momentMatching(iterations, inner int) guidance {
	return func(p *posterior, x, denoised, level *graph.Node) *graph.Node {
		misfit := p.misfit(denoised)
		noise := graph.Mul(level, level)
		product := func(cov func(*graph.Node) *graph.Node, z *graph.Node) (u, w *graph.Node) {
			u = cov(graph.VJP(misfit, z, denoised)[0])
			return u, graph.Add(z, graph.JVP(misfit, denoised, u))
		}
		net := func(v *graph.Node) *graph.Node { return graph.Add(graph.Mul(noise, graph.VJP(denoised, v, x)[0]), graph.Scale(p.denoiser.PriorCovariance(v, level), knob("BOTH", 0))) }
		prior := func(v *graph.Node) *graph.Node {
			return graph.Scale(p.denoiser.PriorCovariance(v, level), knob("SHRINK", 0.5))
		}
		cg := func(r *graph.Node) (z, shift *graph.Node) {
			if inner == 0 {
				return r, nil
			}
			d, rr := r, dot(r, r)
			for i := range inner {
				u, w := product(prior, d)
				a := graph.Div(rr, graph.Shift(dot(d, w), tiny))
				if i == 0 {
					z, shift = graph.Mul(a, d), graph.Mul(like(a, u), u)
				} else {
					z, shift = graph.Add(z, graph.Mul(a, d)), graph.Add(shift, graph.Mul(like(a, u), u))
				}
				r = graph.Sub(r, graph.Mul(a, w))
				next := dot(r, r)
				d, rr = graph.Add(r, graph.Mul(graph.Div(next, graph.Shift(rr, tiny)), d)), next
			}
			return z, shift
		}
		r, out := misfit, denoised
		var us, ws, zs []*graph.Node
		mix := knob("MIX", 0)
		for range iterations {
			z, _ := cg(r)
			z = graph.Div(z, graph.Sqrt(graph.Shift(dot(z, z), tiny)))
			u, w := product(net, z)
			if damp := knob("DAMP", 0); damp > 0 {
				w = graph.Add(w, graph.Scale(graph.JVP(misfit, denoised, p.denoiser.PriorCovariance(graph.VJP(misfit, z, denoised)[0], level)), damp))
			}
			for j := range us {
				b := graph.Div(dot(w, zs[j]), graph.Shift(dot(ws[j], zs[j]), tiny))
				u, w = graph.Sub(u, graph.Mul(like(b, u), us[j])), graph.Sub(w, graph.Mul(b, ws[j]))
			}
			test := w
			if mix > 0 {
				test = z
			}
			a := graph.Div(dot(test, r), graph.Shift(dot(test, w), tiny))
			r, out = graph.Sub(r, graph.Mul(a, w)), graph.Sub(out, graph.Mul(like(a, u), u))
			us, ws, zs = append(us, u), append(ws, w), append(zs, test)
		}
		if inner > 0 && (iterations == 0 || knob("REST", 0) > 0) {
			_, shift := cg(r)
			out = graph.Sub(out, shift)
		}
		return out
	}
}
