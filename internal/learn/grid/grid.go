// Package grid learns fields. It fits a Gaussian random field to the record, gaps and all.
// On a plane that becomes the model's Gaussian, from whose posterior the sampler starts.
// A line or a doubly periodic grid is most often far from Gaussian, and there the random
// field only draws the gaps.
package grid

import (
	"context"
	"math"
	"time"

	"sda/engine/model"
	"sda/engine/state"
	"sda/internal/advice"
	"sda/internal/data/dataset"
	"sda/internal/learn/plan"
	"sda/internal/preset"
	"sda/internal/randomfield"
	"sda/internal/seeded"
)

// Learner learns a grid.
type Learner struct{ *plan.Plan }

const (
	// stepsForNetwork is the shortest record on which a network is tried unasked. On daily
	// pressure it loses after one year and wins after nine.
	stepsForNetwork = 1000
	// unplanned stands for the steps of a training that is left out, unless the caller sets them.
	unplanned = math.MaxInt32
)

// CanTrain reports whether a network can be trained, and is worth trying: on a short record
// only if the caller gives it a time or a number of steps.
func (p Learner) CanTrain() bool { return p.Plan.CanTrain() && p.Options.Steps != unplanned }

// New designs a model for a dataset.
func New(d *dataset.Dataset, o plan.Options) (Learner, error) {
	designed, err := plan.New(d, window(d.Layout), o)
	if err != nil {
		return Learner{}, err
	}
	p := Learner{designed}
	if o.Kept == nil {
		p.chooseTransforms()
		p.design()
	}
	p.schedule()
	return p, nil
}

func isPlane(layout state.Layout) bool {
	nx, ny := layout.Extent()
	wrapsX, wrapsY := layout.Wraps()
	return nx > 1 && ny > 1 && (!wrapsX || !wrapsY)
}

// keepsField reports whether the random field is to be the model's Gaussian. The caller
// may have chosen another network than the plan's.
func (p Learner) keepsField() bool {
	if p.Kept != nil {
		return p.Kept.Field != nil
	}
	const longestWindow = 64
	m := p.Model
	return isPlane(m.Layout) && m.Gaussian && m.Network.Kind == "gated" && m.Window <= longestWindow
}

func window(layout state.Layout) int {
	most := 24
	if isPlane(layout) {
		most = 12
	}
	return min(max(6144/layout.Cells(), 8), most, max(48/len(layout.Variables), 3))
}

func (p Learner) design() {
	m := p.Model
	m.Sampling = preset.Grid()
	// The gaps are drawn, so they count too.
	whole := p.Census
	whole.GapShare = 0
	switch w, cells := whole.Width(0.7, 16, 32), m.Layout.Cells(); {
	case cells < 256:
		m.Network = model.Architecture{Kind: "gated", Channels: []int{w}, Blocks: []int{3}, Dilations: []int{1, 2}}
	case cells < 2304:
		m.Network = model.Architecture{Kind: "gated", Channels: []int{w, 2 * w}, Blocks: []int{1, 2, 1}, Dilations: []int{1, 2, 4, 1}, Patch: 2}
	default:
		if isPlane(m.Layout) {
			// A wider network learns more only if it is given the time, and it always costs
			// more to sample.
			w, m.Stride = min(w, 16+8*int(p.Budget/(10*time.Minute))), max(m.Window-2, m.Stride)
		}
		m.Network = model.Architecture{Kind: "gated", Channels: []int{w, 2 * w, 3 * w}, Blocks: []int{1, 1, 1, 1, 1}, Dilations: []int{1, 2}, Patch: 2}
	}
	if m.Layout.IsFlow() {
		m.Sampling = preset.Flow()
	}
}

// sampler spends fewer passes on a larger grid.
func (p Learner) sampler() preset.Fast {
	if p.Model.Layout.Size() > 20_000 {
		return preset.FromGaussian(6, 1)
	}
	return preset.FromGaussian(8, 2)
}

func (p Learner) schedule() {
	if !p.keepsField() {
		p.scheduleDenoising()
		return
	}
	// A step of training reads about this many values.
	const batchValues = 24_000
	// More passes than these over the record only learn them by heart.
	epochs, mostValues := 300.0, math.Inf(1)
	if p.Budget == 0 {
		epochs, mostValues = 20, 40e6
	}
	m, o := p.Model, &p.Options
	size := p.exampleSize()
	each := len(m.Layout.Variables) * size[0] * size[1] * size[2]
	o.Levels.Median, o.Levels.Spread, o.Batch = 1, 1.3, min(max((batchValues+each/2)/each, 1), 32)
	o.Steps = max(int(min(epochs*float64(p.Census.Steps*m.Layout.Size()), mostValues)/float64(o.Batch*each)), 50)
	if p.Budget == 0 && p.Kept == nil && p.Census.Steps < stepsForNetwork {
		o.Steps = unplanned
	}
}

// Fit learns the random field, unless the model is a kept one. It takes its time out of the budget.
func (p Learner) Fit(ctx context.Context) error {
	m, began := p.Model, time.Now()
	if p.Kept != nil {
		return ctx.Err()
	}
	record := p.record()
	g, climate, err := randomfield.Fit(ctx, record)
	if err != nil {
		return err
	}
	p.rescale(climate)
	m.Tensors[model.TrendTensor], m.Tensors[model.FieldsTensor] = climate.Trend, p.knownFields(climate, g)
	if p.keepsField() {
		m.SetRandomField(g, climate, p.sampler())
	} else if err := p.prepareDenoising(ctx, g, climate); err != nil {
		return err
	}
	m.Initialise(seeded.New("initialisation", p.Options.Seed, 0))
	if o := &p.Options; p.Budget > 0 && o.Duration == p.Budget {
		o.Duration = max(p.Budget-time.Since(began), p.Budget/20, 1)
	}
	return nil
}

// Train trains the network as the plan's options say. If ctx ends early, the model has the best weights so far.
func (p Learner) Train(ctx context.Context) error {
	switch {
	case !p.Plan.CanTrain():
		p.Notef("the record is too short to train a network or to learn what is usual at each place, " +
			"so the model is its Gaussian: it fills a gap from the values around it in space and time")
		return ctx.Err()
	case !p.CanTrain():
		p.Notef("a network seldom pays on fewer than %d steps, so the model is its Gaussian; %s tries one anyway", stepsForNetwork, advice.Setting("minutes"))
		return ctx.Err()
	case p.Model.Field == nil:
		return p.trainDenoiser(ctx)
	}
	return p.trainOnCrops(ctx)
}
