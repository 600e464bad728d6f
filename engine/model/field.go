package model

import (
	"errors"
	"fmt"
	"maps"
	"slices"

	"sda/engine/graph"
	"sda/engine/internal/gaussian"
	"sda/engine/internal/network"
	"sda/engine/state"
	"sda/engine/tensor"
	"sda/internal/preset"
	"sda/internal/randomfield"
)

// Field describes a Gaussian random field in space and time: stationary waves plus
// patterns that are tied to places. Its posterior given linear observations is solved
// for directly, and the sampler starts from there.
type Field struct {
	// Tile is the most steps, and cells along x and y, that are solved at once.
	Tile     [3]int `json:"tile"`
	Patterns int    `json:"patterns"`
	// Coarse says that the waves longer than a tile have a spectrum of their own.
	Coarse bool `json:"coarse,omitempty"`
	// Nugget says that some cells have white noise of their own.
	Nugget bool `json:"nugget,omitempty"`
	// Rotated says that the network's prior is separable along combinations of the variables, and not along each.
	Rotated bool `json:"rotated,omitempty"`
	// Volatile says that the spread follows the roughness of the readings, and the field's level.
	Volatile bool `json:"volatile,omitempty"`
	// Sampler is the fast sampler's settings for a start from that posterior, which it
	// covers with noise of its highest level.
	Sampler preset.Fast `json:"sampler"`
}

// The tensors of a random field, which package randomfield explains.
const (
	gainTensor       = "field.gain"
	scaleTensor      = "field.scale"
	spectrumTensor   = "field.spectrum"
	overallTensor    = "field.overall"
	axesTensor       = "field.axes"
	nuggetTensor     = "field.nugget"
	coarseTensor     = "field.coarse"
	volatilityTensor = "field.volatility"
	mapsTensor       = "field.patterns.maps"
	startTensor      = "field.patterns.start"
	memoryTensor     = "field.patterns.memory"
	shockTensor      = "field.patterns.shock"
)

func (d Description) checkField() error {
	const mostSteps, mostSide, mostPatterns, mostValues = 256, 512, 1024, 1 << 26
	if d.Field == nil {
		return nil
	}
	g, tile := d.fieldGrid(), d.Field.Tile
	switch {
	case len(d.Layout.Grid) != 2 || !d.Gaussian || d.Advection != 0 || d.Network.Kind != network.Gated:
		return errors.New("a random field needs a grid with two sides, a Gaussian prior and the gated network")
	case slices.Max(tile[1:]) > mostSide || tile[0] > mostSteps || tile[0] < d.Window || !g.HasSoundTile() || g.Values(randomfield.Box{Size: tile}) > mostValues:
		return fmt.Errorf("tile %v does not suit grid %v and window %d", tile, d.Layout.Grid, d.Window)
	case d.Field.Patterns < 0 || d.Field.Patterns > mostPatterns:
		return fmt.Errorf("a random field has 0 to %d patterns, not %d", mostPatterns, d.Field.Patterns)
	}
	return nil
}

func (d Description) fieldGrid() randomfield.Grid {
	nx, ny := d.Layout.Extent()
	return randomfield.Grid{Variables: len(d.Layout.Variables), X: nx, Y: ny, Periodic: d.periodic(), Tile: d.Field.Tile}
}

func (d Description) fieldShapes() map[string][]int {
	g, k := d.fieldGrid(), d.Field.Patterns
	shapes := map[string][]int{
		gainTensor: {1 + d.Context, g.Variables}, scaleTensor: {g.Variables, g.X, g.Y},
		spectrumTensor: g.SpectrumShape(), overallTensor: g.SpectrumShape(),
	}
	if d.Field.Rotated {
		shapes[axesTensor] = []int{g.Variables, g.Variables}
	}
	if d.Field.Nugget {
		shapes[nuggetTensor] = shapes[scaleTensor]
	}
	if d.Field.Coarse {
		shapes[coarseTensor] = g.CoarseGrid().SpectrumShape()
	}
	if d.Field.Volatile {
		shapes[volatilityTensor] = []int{g.Variables, randomfield.Signs}
	}
	if k > 0 {
		shapes[mapsTensor] = []int{k, g.Variables, g.X, g.Y}
		shapes[startTensor], shapes[memoryTensor], shapes[shockTensor] = []int{2 * k, 2 * k}, []int{2 * k, k}, []int{k, k}
	}
	return shapes
}

// optionalParts returns, by their tensors' names, the parts that a random field may lack.
func optionalParts(g *randomfield.Gaussian) map[string]*tensor.Dense {
	return map[string]*tensor.Dense{axesTensor: &g.Axes, coarseTensor: &g.Coarse, nuggetTensor: &g.Nugget, volatilityTensor: &g.Volatility}
}

// SetRandomField makes a random field the Gaussian of a model that has not been used
// yet. The climate is in standardised units.
//
// Deprecated: it is plumbing between sda's own packages.
func (m *Model) SetRandomField(g *randomfield.Gaussian, c randomfield.Climate, sampler preset.Fast) {
	m.Field = &Field{
		Tile: g.Tile, Patterns: g.Patterns.Count(), Sampler: sampler,
		Coarse: g.Coarse.Data != nil, Nugget: g.Nugget.Data != nil, Rotated: g.Axes.Data != nil, Volatile: g.Volatility.Data != nil,
	}
	t := m.Tensors
	t[TrendTensor], t[gainTensor], t[scaleTensor], t[spectrumTensor], t[overallTensor] = c.Trend, c.Gain, g.Scale, g.Spectrum, g.Overall
	for name, part := range optionalParts(g) {
		if part.Data != nil {
			t[name] = *part
		}
	}
	if p := g.Patterns; p != nil {
		t[mapsTensor], t[startTensor], t[memoryTensor], t[shockTensor] = p.Maps, p.Start, p.Memory, p.Shock
	}
}

// RandomField returns the Gaussian of a model that has a [Field].
//
// Deprecated: it is plumbing between sda's own packages.
func (m *Model) RandomField() (*randomfield.Gaussian, randomfield.Climate) {
	t := m.Tensors
	m.assemble.Do(func() {
		m.field = &randomfield.Gaussian{Grid: m.fieldGrid(), Scale: t[scaleTensor], Spectrum: t[spectrumTensor], Overall: t[overallTensor]}
		shapes := m.fieldShapes()
		for name, part := range optionalParts(m.field) {
			if shapes[name] != nil {
				*part = t[name]
			}
		}
		if m.Field.Patterns > 0 {
			m.field.Patterns = &randomfield.Patterns{Maps: t[mapsTensor], Start: t[startTensor], Memory: t[memoryTensor], Shock: t[shockTensor]}
		}
	})
	return m.field, randomfield.Climate{Trend: t[TrendTensor], Gain: t[gainTensor]}
}

// cosinePrior returns an approximation of the random field within boxes of a size, whose
// denoiser has a closed form.
func (m *Model) cosinePrior(size [3]int) *gaussian.Prior {
	g, _ := m.RandomField()
	return gaussian.Separable(gaussian.NewWaves(size[1], size[2], g.Wraps(size)), g.PriorAxes(), g.CosineVariances(size))
}

// Crop returns a model of the cells of a box, whose variables are this one's standardised
// ones. It shares the weights, has no random field, and cannot be encoded.
//
// Deprecated: it is plumbing between sda's own packages.
func (m *Model) Crop(b randomfield.Box) *Model {
	n, wraps := len(m.Layout.Variables), m.fieldGrid().Wraps(b.Size)
	crop := &Model{Description: m.Description, Tensors: maps.Clone(m.Tensors)}
	crop.Layout = state.Layout{Variables: m.Layout.Variables, Grid: b.Size[1:], Periodic: wraps[:]}
	crop.Mean, crop.Std, crop.Softness, crop.Field = make([]float64, n), slices.Repeat([]float64{1}, n), nil, nil
	crop.Transforms = nil
	crop.Tensors[FieldsTensor] = randomfield.CropCells(b, m.Tensors[FieldsTensor])
	delete(crop.Tensors, TrendTensor)
	crop.decompose.Do(func() { crop.prior = m.cosinePrior([3]int{m.Window, b.Size[1], b.Size[2]}) })
	return crop
}

// Seeing returns the denoiser with other known fields, [batch or 1, 1, x, y, field].
//
// Deprecated: it is plumbing between sda's own packages.
func (d Denoiser) Seeing(fields *graph.Node) Denoiser {
	d.maps = fields
	return d
}
