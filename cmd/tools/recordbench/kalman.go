package main

import "gonum.org/v1/gonum/mat"

// dynamics says that a state is move times the last one, plus a shock. Shocks and start are the covariances of those and of the first state.
type dynamics struct{ move, shocks, start *mat.Dense }

// belief is a Gaussian over the state.
type belief struct {
	mean       *mat.VecDense
	covariance *mat.Dense
}

// smooth returns each step's belief given all the observations, by the Kalman filter and the
// Rauch-Tung-Striebel smoother. Update returns a new belief, which has taken in one step's observations.
func (d dynamics) smooth(steps int, update func(step int, forecast belief) (belief, error)) (_ []belief, err error) {
	size, _ := d.start.Dims()
	forecasts, beliefs := make([]belief, steps), make([]belief, steps)
	for t := range steps {
		f := belief{mat.NewVecDense(size, nil), mat.DenseCopyOf(d.start)}
		if t > 0 {
			f.mean.MulVec(d.move, beliefs[t-1].mean)
			f.covariance.Product(d.move, beliefs[t-1].covariance, d.move.T())
			f.covariance.Add(f.covariance, d.shocks)
		}
		forecasts[t] = f
		if beliefs[t], err = update(t, f); err != nil {
			return nil, err
		}
	}
	for t := steps - 2; t >= 0; t-- {
		var cross, gainT, change, spread mat.Dense
		var shift, pull mat.VecDense
		b := beliefs[t]
		cross.Mul(d.move, b.covariance)
		_ = gainT.Solve(forecasts[t+1].covariance, &cross) // It errs only to warn of the condition.
		shift.SubVec(beliefs[t+1].mean, forecasts[t+1].mean)
		pull.MulVec(gainT.T(), &shift)
		b.mean.AddVec(b.mean, &pull)
		change.Sub(beliefs[t+1].covariance, forecasts[t+1].covariance)
		spread.Product(gainT.T(), &change, &gainT)
		b.covariance.Add(b.covariance, &spread)
	}
	return beliefs, nil
}
