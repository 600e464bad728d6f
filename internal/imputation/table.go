package imputation

import (
	"context"
	"maps"
	"math"
	"slices"

	"sda/engine/graph"
	"sda/engine/model"
	"sda/engine/tensor"
	"sda/internal/autoregression"
	"sda/internal/posterior/table/correction"
	"sda/internal/seeded"
)

// A table's gaps are first drawn from the exact posterior of its autoregression. Its
// network then improves on that in one of two ways, which docs/table-model.md explains:
// it corrects each gap's distribution in one pass, or it is a denoiser, with which the
// sampler redraws the members. A model without an autoregression, such as one of
// version 1, is sampled from noise.

func tableSize(m *model.Model, _ Settings) (length, margin int) {
	process, err := autoregression.Load(m.Tensors, len(m.Mean))
	if err != nil {
		return max(4*m.Window, 16384/len(m.Mean)), m.Window / 2
	}
	margin = max(process.Reach(), m.Window/2) + 24
	return max(12*margin, (1<<16)/len(m.Mean)), margin
}

func drawTable(ctx context.Context, m *model.Model, p Piece, s Settings) (Result, error) {
	var wanted []int
	for i, value := range p.Values.Data {
		if p.Wanted[i] && isGap(value) {
			wanted = append(wanted, i)
		}
	}
	if autoregression.Stored(m.Tensors) {
		return drawCells(ctx, m, p, s, wanted)
	}
	if s.Gaussian {
		m = &model.Model{Description: m.Description, Tensors: maps.Clone(m.Tensors)}
		Silence(m)
	}
	return diffuse(ctx, m, p, s, wanted, nil)
}

// drawCells draws unknown values, given by their flat indices in order.
func drawCells(ctx context.Context, m *model.Model, p Piece, s Settings, wanted []int) (Result, error) {
	trust := Trust(m)
	if s.Gaussian || slices.Max(trust) == 0 {
		trust = nil
	}
	d, err := drawBoth(ctx, m, p, s, wanted, trust != nil)
	if err != nil {
		return Result{}, err
	}
	r, levels := Result{Members: tensor.Zeros(s.Members, len(wanted)), Passes: d.passes}, make([]float64, s.Members)
	for j, i := range wanted {
		share := 0.0
		if trust != nil {
			share = float64(trust[i%len(trust)])
		}
		for member, value := range d.Blend(levels, j, share) {
			r.Members.Data[member*len(wanted)+j] = float32(value)
		}
	}
	if s.Progress != nil {
		s.Progress(1)
	}
	return r, nil
}

// Draws holds the members of a table's Gaussian and of its denoiser, before they are blended.
type Draws struct {
	model     *model.Model
	stretch   correction.Stretch
	posterior *autoregression.Posterior
	wanted    []int
	// gaussian is [member][unknown], in standardised units.
	gaussian [][]float64
	// denoised is empty or [member, wanted], in physical units.
	denoised tensor.Dense
	passes   int
}

// DrawBoth draws the gaps at some flat indices, which are in order, by both methods.
func DrawBoth(ctx context.Context, m *model.Model, p Piece, s Settings, wanted []int) (*Draws, error) {
	return drawBoth(ctx, m, p, s, wanted, true)
}

func drawBoth(ctx context.Context, m *model.Model, p Piece, s Settings, wanted []int, denoise bool) (*Draws, error) {
	variables := len(m.Mean)
	c, err := correction.Load(m.Tensors, variables, len(MainInputs(m)))
	if err != nil {
		return nil, err
	}
	d := &Draws{model: m, stretch: Standardise(m, p), wanted: wanted}
	// Wide and huge tables get few members. Mirrored in pairs, those still have the right median.
	mirrored := c.Network != nil
	if s.Gaussian {
		c.Network = nil
	} else if c.Network != nil {
		d.passes = 1
	}
	// The sampler starts from a second set of members, so that its own are independent of the first.
	count := s.Members
	if denoise {
		count *= 2
	}
	d.posterior, d.gaussian, err = c.Draw(ctx, s.Executor, d.stretch, count, func(member, draw, index int) float64 {
		number, sign := s.first+member%s.Members, 1.0
		if mirrored && number%2 == 1 {
			number, sign = number-1, -1
		}
		return sign * s.noise(number, 2*draw+member/s.Members, p.First*variables+index)
	})
	if err != nil || !denoise {
		return d, err
	}
	starts := d.gaussian[s.Members:]
	d.gaussian = d.gaussian[:s.Members]
	r, err := diffuse(ctx, m, p, s, wanted, func(from, to int) tensor.Dense {
		start := tensor.Zeros(s.Members, to-from, variables)
		first, _ := slices.BinarySearch(d.posterior.Unknown, from*variables)
		end, _ := slices.BinarySearch(d.posterior.Unknown, to*variables)
		for member, x := range starts {
			values := start.At(member).Data
			copy(values, p.Values.Data[from*variables:])
			for a := first; a < end; a++ {
				i := d.posterior.Unknown[a]
				values[i-from*variables] = physical(m, i%variables, x[a]+float64(d.stretch.Trend.Data[i]))
			}
		}
		return start
	})
	d.denoised, d.passes = r.Members, r.Passes
	return d, err
}

// noise is keyed on a flat index in the whole record, so that pieces share it where they overlap.
func (s Settings) noise(member, draw, index int) float64 {
	// The sampler's draws count from 0.
	const firstDraw = 1 << 20
	even, _ := graph.Normal(graph.NoiseKey(s.Seed, member, firstDraw+draw), index)
	return float64(even)
}

// Blend writes to dst, and returns, the physical members of a wanted value. Their mean
// goes a share of the way from the Gaussian's to the denoiser's, and their variance the
// square of that share. No member depends on another.
func (d *Draws) Blend(dst []float64, wanted int, share float64) []float64 {
	m, i := d.model, d.wanted[wanted]
	a, _ := slices.BinarySearch(d.posterior.Unknown, i)
	v, trend, mean := i%len(m.Mean), float64(d.stretch.Trend.Data[i]), d.posterior.Mean[a]
	bound, isBounded := slices.BinarySearchFunc(d.stretch.Bounds, i, func(b autoregression.Bound, i int) int { return b.Index - i })
	for member, gaussian := range d.gaussian {
		x := mean + math.Sqrt(1-share*share)*(gaussian[a]-mean)
		if share > 0 {
			x += share * (level(m, v, d.denoised.Data[member*len(d.wanted)+wanted]) - trend - mean)
		}
		if isBounded {
			x = d.stretch.Bounds[bound].Clamp(x)
		}
		dst[member] = float64(physical(m, v, x+trend))
	}
	return dst
}

// TrustTensor names the share in [Draws.Blend] of each of a model's variables.
const TrustTensor = "autoregression.trust"

// Trust returns those shares. Until they have been chosen, the denoiser is trusted fully.
func Trust(m *model.Model) []float32 {
	trust := slices.Repeat([]float32{1}, len(m.Mean))
	if correction.HasNetwork(m.Tensors) {
		clear(trust)
	} else if stored := m.Tensors[TrustTensor].Data; len(stored) == len(trust) {
		for v, share := range stored {
			if trust[v] = 0; share > 0 {
				trust[v] = min(share, 1)
			}
		}
	}
	return trust
}

// Silence leaves a model with its Gaussian alone.
func Silence(m *model.Model) {
	m.Initialise(seeded.New("silence", 0, 0))
	if autoregression.Stored(m.Tensors) {
		correction.Silence(m.Tensors)
		m.Tensors[TrustTensor] = tensor.Zeros(len(m.Mean))
	}
}

func isGap(v float32) bool { return math.IsNaN(float64(v)) }
