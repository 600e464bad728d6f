package learn

import (
	"context"
	"slices"
	"time"

	"gonum.org/v1/gonum/stat"

	"sda/engine/tensor"
	"sda/internal/data/kind"
	"sda/internal/fill/evidence"
	"sda/internal/fill/trial"
	"sda/internal/learn/plan"
	"sda/internal/posterior/grid"
	"sda/internal/posterior/pieces"
	"sda/internal/posterior/table"
	"sda/internal/seeded"
	"sda/train"
)

// worthwhile is the share of the Gaussian's CRPS that a network must save to be worth its cost.
const worthwhile = 0.01

// validator hides values in the steps that validate the network. It makes every choice
// about the network but the last, so that the test's own values are left for the evidence.
type validator struct {
	*Student
	test *trial.Test
	// isTried says that the early trial has been made, and stoppedAt is the step at which it ended the training.
	isTried   bool
	stoppedAt int
	err       error
	// hasTrust says that the model was trained before, and so has its number of levels.
	hasTrust bool
}

// try has the network, as it stands, fill the hidden values beside the Gaussian.
func (v *validator) try(ctx context.Context) error {
	const members, rounds, share = 4, 3, 0.3
	if _, ok := v.Model.Tensors[table.TrustTensor]; ok {
		v.hasTrust = true
		delete(v.Model.Tensors, table.TrustTensor)
	}
	methods := []evidence.Method{evidence.Network}
	if v.test == nil {
		p := trial.Plan{
			Records: v.Student.test.Folds[0], Masked: v.Masked, IsOfOneModel: true,
			Shares: slices.Repeat([]float64{share}, rounds), Random: seeded.New("validation", v.options.Seed, 0),
		}
		for _, b := range v.plan.Joined(plan.Validation) {
			series := v.plan.Origins[b.Series]
			run := v.origins[series.Run]
			p.Stretches = append(p.Stretches, trial.Stretch{Record: run.Record, Range: pieces.Range{From: run.From + series.From + b.From, To: run.From + series.From + b.To}})
		}
		v.test, methods = trial.Design(p), []evidence.Method{evidence.Gaussian, evidence.Network}
		v.test.InTiles(grid.TilesOf(v.Model))
	}
	for _, method := range methods {
		d, err := v.alone(v.Model, method, members)
		if err == nil {
			_, err = v.test.Run(ctx, method, 0, d, time.Time{})
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// watch gives up, at the first validation after a quarter of the training, on a network that clearly
// cannot catch its Gaussian: one that has learned next to nothing, or little and fills no better.
func (v *validator) watch(ctx context.Context, at train.Progress) {
	const earliest, latest, nothing, much = 0.25, 0.75, 0.005, 0.1
	record := v.Model.Training
	if v.isTried || at.Validation == nil || at.Done < earliest || at.Done > latest || !v.Model.Gaussian || ctx.Err() != nil {
		return
	}
	v.isTried = true
	learned := 1 - min(record.Loss, stat.Mean(at.Validation, nil))/record.Untrained
	if learned < nothing {
		v.stoppedAt = at.Step
		return
	}
	if learned > much {
		return
	}
	if v.err = v.try(ctx); v.err != nil {
		return
	}
	// With the rest of its training, its gain may grow by about as much as its loss has fallen.
	if gain := v.gain(); gain != nil && gain.Value+gain.Error+learned/2 < worthwhile {
		v.stoppedAt = at.Step
	}
}

// mixes reports whether the network may draw a share of the members.
func (v *validator) mixes() bool { return v.Model.Parts.Autoregression && !v.Model.Parts.Correction }

// gain is the network's in the last trial, at the best trust if it has a choice. It is nil if nothing could be tested.
func (v *validator) gain() *evidence.Estimate {
	gain := v.test.Judge(nil).Gain
	if gain != nil && v.mixes() {
		_, gain.Value = v.test.Trust()
	}
	return gain
}

// chooseSampling gives a table's denoiser the fewest levels that fill nearly as well as any,
// and each variable its trust at that number. It returns the gain, if that is not worthwhile.
func (v *validator) chooseSampling(ctx context.Context) (tooLittle *evidence.Estimate, err error) {
	const worthTwiceThePasses, ampleTime = 0.005, 10 * time.Minute
	m := v.Model
	usual, sampler := m.Sampling.Fast.Levels, &m.Sampling.Fast
	candidates := []int{usual, usual / 2}
	if v.plan.Budget >= ampleTime {
		candidates = append(candidates, 2*usual)
	}
	var best struct {
		levels int
		trust  []float64
		merit  float64
	}
	for i, levels := range candidates {
		if i > 0 && v.hasTrust {
			break
		}
		sampler.Levels = levels
		if err := v.try(ctx); err != nil {
			return nil, err
		}
		gain := v.gain()
		if i == 0 && (gain == nil || gain.Value < worthwhile) {
			return gain, nil
		}
		if merit := gain.Value + []float64{0, worthTwiceThePasses, -worthTwiceThePasses}[i]; merit > best.merit {
			best.levels, best.merit = levels, merit
			best.trust, _ = v.test.Trust()
		}
	}
	trust, kinds := tensor.Zeros(len(m.Mean)), v.Records[0].Kinds
	for variable, share := range best.trust {
		trust.Data[variable] = float32(share)
		if kinds.Kinds[variable].Form == kind.Direction {
			trust.Data[kinds.Sine(variable)] = float32(share)
		}
	}
	sampler.Levels, m.Tensors[table.TrustTensor] = best.levels, trust
	return nil, nil
}
