package grid

import (
	"sda/engine/tensor"
	"sda/internal/seeded"
	"sda/internal/transform"
	"sda/internal/vector"
)

// chooseTransforms gives each variable that lies near its floor, as chlorophyll, rain and ice
// do, the transform under which values are best told from those a small cloud's width away.
// Any other stays as it is, so that means of its cells are still linear in the field.
func (p Learner) chooseTransforms() {
	// nearFloor is in deviations.
	const nearFloor, fewestCases = 10, 200
	m := p.Model
	m.Softness, m.Transforms = nil, make([]transform.Transform, len(m.Std))
	for v := range m.Std {
		shape := p.Shape(v)
		p.SetTransform(v, shape.Transform(0))
		if floor, _ := m.Transforms[v].Bounds(); m.Mean[v]-floor > nearFloor*m.Std[v] {
			continue
		}
		readings, neighbours := p.neighbourhoods(v)
		if len(readings) < fewestCases {
			continue
		}
		var losses [len(transform.Strengths)]float64
		for k, strength := range transform.Strengths {
			t := shape.Transform(strength)
			p.SetTransform(v, t)
			losses[k] = t.Loss(readings, p.latentInputs(v, neighbours))
		}
		p.SetTransform(v, shape.Transform(transform.Strengths[transform.Choose(losses, 0)]))
	}
}

// rings are the lags, in steps and cells, of a value's neighbours. The mean of each ring is one input.
var rings = [...][][3]int{
	{{0, 2, 0}, {0, -2, 0}, {0, 0, 2}, {0, 0, -2}},
	{{0, 4, 4}, {0, -4, 4}, {0, 4, -4}, {0, -4, -4}},
	{{1, 0, 0}, {-1, 0, 0}},
	{{1, 2, 0}, {1, -2, 0}, {1, 0, 2}, {1, 0, -2}, {-1, 2, 0}, {-1, -2, 0}, {-1, 0, 2}, {-1, 0, -2}},
}

// A neighbourhood is the measured values on each ring.
type neighbourhood [len(rings)][]float64

// neighbourhoods returns a sample of a variable's values, in order of time, with what was measured around each.
func (p Learner) neighbourhoods(v int) (readings []float64, neighbours []neighbourhood) {
	const cases = 12_000
	random, measured := seeded.New("transform", p.Options.Seed, v), 0
	p.eachMeasured(v, func(tensor.Dense, int, int, float32) { measured++ })
	p.eachMeasured(v, func(states tensor.Dense, step, cell int, value float32) {
		if random.IntN(measured) >= cases {
			return
		}
		if around := p.around(states, step, v, cell); len(around[0]) > 0 {
			readings, neighbours = append(readings, float64(value)), append(neighbours, around)
		}
	})
	return readings, neighbours
}

// eachMeasured visits a variable's measured values, each with the states of its series.
func (p Learner) eachMeasured(v int, visit func(states tensor.Dense, step, cell int, value float32)) {
	size, cells := p.Model.Layout.Size(), p.Model.Layout.Cells()
	for _, s := range p.Series {
		for step := range s.States.Shape[0] {
			for cell, value := range s.States.Data[step*size+v*cells:][:cells] {
				if !vector.IsGap(value) {
					visit(s.States, step, cell, value)
				}
			}
		}
	}
}

func (p Learner) around(states tensor.Dense, step, v, cell int) (around neighbourhood) {
	layout := p.Model.Layout
	nx, ny := layout.Extent()
	for k, ring := range rings {
		for _, lag := range ring {
			t, x, y := step+lag[0], cell/ny+lag[1], cell%ny+lag[2]
			if t < 0 || t >= states.Shape[0] || x < 0 || x >= nx || y < 0 || y >= ny {
				continue
			}
			if other := states.Data[t*layout.Size()+layout.Index(v, x, y)]; !vector.IsGap(other) {
				around[k] = append(around[k], float64(other))
			}
		}
	}
	return around
}

// latentInputs returns, for each neighbourhood, 1 and each ring's standardised mean under the
// variable's present transform. An empty ring repeats the one before it.
func (p Learner) latentInputs(v int, neighbours []neighbourhood) [][]float64 {
	m, inputs := p.Model, make([][]float64, len(neighbours))
	t := m.Transform(v)
	for i, around := range neighbours {
		inputs[i] = []float64{1}
		for k, ring := range around {
			input := inputs[i][k]
			if len(ring) > 0 {
				input = 0
			}
			for _, value := range ring {
				input += (t.Invert(value) - m.Mean[v]) / m.Std[v] / float64(len(ring))
			}
			inputs[i] = append(inputs[i], input)
		}
	}
	return inputs
}
