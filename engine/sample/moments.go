package sample

import "sda/engine/graph"

// tiny keeps a quotient finite when a residual is exactly zero.
const tiny = 1e-20

// momentMatching (Rozet et al. 2024) takes x given the noisy state to be Gaussian,
// with the denoiser's mean D and the covariance V = s² ∂D/∂x that goes with it.
// The observations then update D as in a Kalman filter, and there is no Γ to tune:
//
//	D + V Aᵀ (Σy + A V Aᵀ)⁻¹ (y - A(D))
//
// A product with V is one vector-Jacobian product of the network, so the system is
// solved by only a few minimal-residual iterations. Conjugate gradients do not
// suit it, because a learned V is neither symmetric nor surely positive.
func momentMatching(iterations, preconditioning, finishing int) guidance {
	return func(p *posterior, x, denoised, level *graph.Node) *graph.Node {
		learned, residual := p.innovation(denoised, level)
		gaussian := learned
		learned.covariance = p.learnedCovariance(x, denoised, level)
		// The network typically leaves half of the Gaussian's error.
		gaussian.covariance = func(v *graph.Node) *graph.Node {
			return graph.Scale(p.denoiser.PriorCovariance(v, level), 0.5)
		}

		estimate := denoised
		var shifts, images []*graph.Node
		for range iterations {
			z := gaussian.solve(residual, preconditioning)
			shift, image := learned.apply(normalised(z))
			for j, earlier := range images {
				overlap := project(image, earlier)
				shift, image = minus(shift, overlap, shifts[j]), minus(image, overlap, earlier)
			}
			step := project(residual, image)
			estimate, residual = minus(estimate, step, shift), minus(residual, step, image)
			shifts, images = append(shifts, shift), append(images, image)
		}
		if finishing > 0 {
			shift, _ := gaussian.apply(gaussian.solve(residual, finishing))
			estimate = graph.Sub(estimate, shift)
		}
		return estimate
	}
}

// learnedCovariance returns the product with V, which costs a pass.
func (p *posterior) learnedCovariance(x, denoised, level *graph.Node) func(*graph.Node) *graph.Node {
	return func(v *graph.Node) *graph.Node { return graph.Mul(graph.Mul(level, level), p.backward(denoised, v, x)) }
}

// innovation is the matrix Σy + A V Aᵀ, with its rows and columns scaled. A is the
// Jacobian of the misfit at the denoised trajectories times scale, and noise is the
// diagonal of Σy in the same units.
type innovation struct {
	misfit, denoised, scale, noise *graph.Node
	covariance                     func(*graph.Node) *graph.Node
	// whiten, if not nil, is applied to the scaled rows and columns too. It undoes the offsets that they share.
	whiten func(*graph.Node) *graph.Node
}

// innovation returns that matrix, still without its covariance V, and the scaled
// misfit. The scale divides each misfit by about its expected size at this level, which
// is Jacobi's preconditioner. Without it, a few iterations would attend only to the
// most precise observations.
func (p *posterior) innovation(denoised, level *graph.Node) (b innovation, residual *graph.Node) {
	noise, misfit := graph.Mul(level, level), p.misfit(denoised)
	precision := p.perObservation(func(i int) float64 { return p.unit[i] * p.unit[i] / (p.std[i] * p.std[i]) })
	// No prior of unit variance leaves a value less certain than white noise does.
	variance := graph.Mul(precision, graph.Div(noise, graph.Shift(noise, 1)))
	return p.innovationOf(denoised, misfit, p.standIn(misfit, variance), variance)
}

// innovationOf is [posterior.innovation] for readings whose estimates have a given variance.
func (p *posterior) innovationOf(denoised, misfit *graph.Node, readings standIn, variance *graph.Node) (b innovation, residual *graph.Node) {
	errorSize := graph.Div(graph.Scalar(1), graph.Sqrt(graph.Shift(readings.weigh(variance), 1)))
	scale := readings.whiten(errorSize)
	b = innovation{misfit: misfit, denoised: denoised, scale: scale, noise: graph.Mul(errorSize, errorSize)}
	residual = graph.Mul(readings.misfit, scale)
	if len(p.Observations.Instruments()) == 0 {
		return b, residual
	}
	b.whiten = func(x *graph.Node) *graph.Node { return p.Observations.Whitened(x, scale) }
	return b, b.whiten(residual)
}

// apply returns V Aᵀ z, and the matrix times z.
func (b innovation) apply(z *graph.Node) (shift, image *graph.Node) {
	if b.whiten == nil {
		return b.applyIndependent(z)
	}
	// With W (I + u uᵀ) W = I, the matrix W (B + u uᵀ) W is I + W (B - I) W.
	w := b.whiten(z)
	shift, image = b.applyIndependent(w)
	return shift, graph.Add(z, b.whiten(graph.Sub(image, w)))
}

// applyIndependent is [innovation.apply] for the matrix B that lacks the offsets.
func (b innovation) applyIndependent(z *graph.Node) (shift, image *graph.Node) {
	shift = b.covariance(graph.VJP(b.misfit, graph.Mul(z, b.scale), b.denoised)[0])
	return shift, graph.Add(graph.Mul(b.noise, z), graph.Mul(graph.JVP(b.misfit, b.denoised, shift), b.scale))
}

// solve returns nearly the inverse times r, by conjugate gradients. With no
// iterations it returns r.
func (b innovation) solve(r *graph.Node, iterations int) *graph.Node {
	z, direction, size := r, r, dot(r, r)
	for i := range iterations {
		_, image := b.apply(direction)
		step := graph.Div(size, graph.Shift(dot(direction, image), tiny))
		if move := graph.Mul(step, direction); i == 0 {
			z = move
		} else {
			z = graph.Add(z, move)
		}
		r = minus(r, step, image)
		next := dot(r, r)
		direction, size = graph.Add(r, graph.Mul(graph.Div(next, graph.Shift(size, tiny)), direction)), next
	}
	return z
}

// normalised returns each member's vector at unit length.
func normalised(v *graph.Node) *graph.Node {
	return graph.Div(v, graph.Sqrt(graph.Shift(dot(v, v), tiny)))
}

// project returns, for each member, the multiple of onto that is nearest to v.
func project(v, onto *graph.Node) *graph.Node {
	return graph.Div(dot(v, onto), graph.Shift(dot(onto, onto), tiny))
}

// minus returns a - c b, for one number c a member.
func minus(a, c, b *graph.Node) *graph.Node { return graph.Sub(a, graph.Mul(like(c, b), b)) }
