package grid

import (
	"cmp"
	"context"

	"sda/engine/model"
	"sda/engine/observe"
	"sda/engine/sample"
	"sda/engine/tensor"
	"sda/internal/posterior"
	"sda/internal/randomfield"
)

// Box is at most a tile of a record, with readings of the random field in it.
type Box struct {
	randomfield.Box
	Readings *randomfield.Readings
	// Known is the known inputs, [step, input].
	Known tensor.Dense
	// Broad is nil, or has the members' large scales.
	Broad *randomfield.Broad
}

// DrawBox returns members of the random field in a box, [member, value].
func (d Drawer) DrawBox(ctx context.Context, b Box, s posterior.Settings) (sample.Result, error) {
	if !d.Network {
		members, err := d.drawGaussian(ctx, b, s)
		return sample.Result{Ensemble: members}, err
	}
	const solving = 0.3 // its share of the work
	// The noise that will cover the members is far larger than a rough solve's error.
	d.Rough = true
	members, err := d.drawGaussian(ctx, b, s.During(0, solving))
	if err != nil {
		return sample.Result{}, err
	}
	return diffuse(ctx, d.Model, b, members, s.During(solving, 1))
}

// drawsOf returns what some members are made of: the posterior's mean, and then one of its errors for each pair.
func drawsOf(s posterior.Settings) []randomfield.Draw {
	draws := []randomfield.Draw{{Kind: randomfield.Mean}}
	for pair := s.First / 2; 2*pair < s.First+s.Members; pair++ {
		draws = append(draws, randomfield.Draw{Kind: randomfield.Deviation, Seed: s.Seed, Member: pair})
	}
	return draws
}

func (d Drawer) drawGaussian(ctx context.Context, b Box, s posterior.Settings) (tensor.Dense, error) {
	g, _ := d.Model.RandomField()
	condition := g.Condition
	if b.Broad != nil {
		condition = b.Broad.Condition
	}
	solver, err := condition(ctx, s.Executor, b.Box, g.Merged(b.Box, b.Readings))
	if err != nil {
		return tensor.Dense{}, err
	}
	solver.Rough = d.Rough
	draws, members := drawsOf(s), tensor.Zeros(s.Members, g.Values(b.Box))
	var mean []float32
	err = solver.Solve(ctx, draws[:1], func(_ int, solved randomfield.Solution) error {
		solver.Follow(solved)
		mean = solved.Field
		return s.Tell(1 / float64(len(draws)))
	})
	if err != nil {
		return tensor.Dense{}, err
	}
	return members, solver.Solve(ctx, draws[1:], func(i int, solved randomfield.Solution) error {
		for half, sign := range [2]float32{1, -1} {
			if member := 2*draws[1+i].Member + half - s.First; member >= 0 && member < s.Members {
				for j, deviation := range solved.Field {
					members.Data[member*len(mean)+j] = mean[j] + sign*deviation
				}
			}
		}
		return s.Tell(float64(i+2) / float64(len(draws)))
	})
}

// diffuse runs the sampler from the Gaussian's members. It works on standardised values,
// which are the field's times their gain.
func diffuse(ctx context.Context, m *model.Model, b Box, start tensor.Dense, s posterior.Settings) (sample.Result, error) {
	_, climate := m.RandomField()
	var gains []float32
	for step := range b.Size[0] {
		gains = append(gains, climate.Gains(b.Known.At(step).Data)...)
	}
	cells, r := b.Size[1]*b.Size[2], b.Readings
	set := &observe.Set{Length: b.Size[0], Operator: r.Operator, Response: make([]observe.Response, len(r.Value))}
	for i, value := range r.Value {
		gain := gains[int(r.Operator.Row(i)[0].Column)/cells]
		set.Value, set.Std = append(set.Value, float64(gain*value)), append(set.Std, float64(gain*r.Std[i]))
	}
	for i := range start.Data {
		start.Data[i] *= gains[i/cells%len(gains)]
	}
	sampler := sample.Multistep(m.Field.Sampler)
	sampler.Levels = cmp.Or(s.Levels, sampler.Levels)
	drawn, err := sample.Run(ctx, s.Executor, sample.Problem{Model: m.Crop(b.Box), Observations: set, Context: b.Known}, sample.Settings{
		Sampler: sampler, Members: s.Members, First: s.First, Seed: s.Seed, Paired: true,
		Origin: &sample.Origin{Step: b.From[0], X: b.From[1], Y: b.From[2]}, Start: start, StartLevel: sampler.Highest,
		Watch: s.Watch,
	})
	for i := range drawn.Ensemble.Data {
		drawn.Ensemble.Data[i] /= gains[i/cells%len(gains)]
	}
	return drawn, err
}
