package modeltest

import (
	"math/rand/v2"

	"sda/engine/model"
	"sda/engine/state"
	"sda/engine/tensor"
	"sda/internal/preset"
	"sda/internal/randomfield"
)

// RandomField returns a model of a grid whose Gaussian is a random field: a power law
// and two patterns, about a mean and with a gain that follow one known input. Its
// network is small and corrects nothing.
func RandomField(layout state.Layout, tile [3]int) *model.Model {
	nx, ny := layout.Extent()
	wrapsX, wrapsY := layout.Wraps()
	random := rand.New(rand.NewPCG(1, 1))
	around := func(mean, spread float64, shape ...int) tensor.Dense {
		t := tensor.Zeros(shape...)
		for i := range t.Data {
			t.Data[i] = float32(mean + spread*(2*random.Float64()-1))
		}
		return t
	}
	n := len(layout.Variables)
	g := &randomfield.Gaussian{Grid: randomfield.Grid{Variables: n, X: nx, Y: ny, Periodic: [2]bool{wrapsX, wrapsY}, Tile: tile}}
	g.Scale, g.Spectrum, g.Overall = around(1, 0.02, n, nx, ny), g.FirstSpectrum(), g.FirstSpectrum()
	g.Patterns = &randomfield.Patterns{
		Maps:   around(0.2, 0.1, 2, n, nx, ny),
		Start:  tensor.Of([]float32{1, 0, 0.6, 0, 0, 1, 0, 0.6, 0, 0, 0.8, 0, 0, 0, 0, 0.8}, 4, 4),
		Memory: tensor.Of([]float32{0, 0, 0, 0, 0.6, 0, 0, 0.6}, 4, 2),
		Shock:  tensor.Of([]float32{0.8, 0, 0, 0.8}, 2, 2),
	}
	m := &model.Model{Tensors: map[string]tensor.Dense{model.FieldsTensor: around(0, 1, nx, ny, 2)}, Description: model.Description{
		Name: "field", Layout: layout, TimeStep: 1, Context: 1, Window: 4, Stride: 2, Gaussian: true,
		Network: model.Architecture{Kind: "gated", Channels: []int{4}, Blocks: []int{1}},
	}}
	for v := range n {
		m.Mean, m.Std = append(m.Mean, float64(10*(v+1))), append(m.Std, float64(2+v))
	}
	m.SetRandomField(g, randomfield.Climate{Trend: around(0, 1, 2, layout.Size()), Gain: around(0, 0.2, 2, n)}, preset.FromGaussian(4, 1))
	m.Initialise(random)
	return m
}

// Stir gives a network's last layer random weights, so that it corrects something.
func Stir(m *model.Model) {
	random := rand.New(rand.NewPCG(2, 2))
	for i := range m.Tensors["out.weight"].Data {
		m.Tensors["out.weight"].Data[i] = float32(0.02 * random.NormFloat64())
	}
}

// WithoutInputs takes the known input from a [RandomField], which then needs no calendar.
func WithoutInputs(m *model.Model) {
	for _, name := range []string{model.TrendTensor, "field.gain"} {
		m.Tensors[name] = m.Tensors[name].Range(0, 1)
	}
	m.Context = 0
	m.Initialise(rand.New(rand.NewPCG(1, 1)))
}
