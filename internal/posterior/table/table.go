// Package table draws the gaps of a record without a grid.
//
// They are first drawn from the exact posterior of its autoregression. Its network then
// improves on that in one of two ways, which docs/table-model.md explains: it corrects each
// gap's distribution in one pass, or it is a denoiser, with which the sampler redraws the members.
package table

import (
	"context"
	"math"
	"slices"

	"sda/engine/graph"
	"sda/engine/model"
	"sda/engine/tensor"
	"sda/internal/autoregression"
	"sda/internal/posterior"
	"sda/internal/posterior/table/correction"
	"sda/internal/posterior/table/response"
	"sda/internal/transform"
)

// Drawer is a [posterior.Drawer] for a model with an autoregression.
type Drawer struct {
	model      *model.Model
	correction *correction.Model
	responses  []*response.Response
	// doubt is empty, or the [DoubtTensor].
	doubt tensor.Dense
	// trust is nil, or has each variable's share of the members in which the denoiser draws it.
	trust []float32
}

// Open returns the drawer that uses the network for the marked variables, or with nil for none.
func Open(m *model.Model, byNetwork []bool) (*Drawer, error) {
	c, err := correction.Load(m.Tensors, len(m.Mean), len(MainInputs(m)), m.Parts.Correction && byNetwork != nil)
	if err != nil {
		return nil, err
	}
	d := &Drawer{model: m, correction: c}
	if d.responses, err = response.Load(m.Tensors, len(m.Mean), m.Context); err != nil {
		return nil, err
	}
	if d.doubt, err = loadDoubt(m); err != nil {
		return nil, err
	}
	for _, isUsed := range byNetwork {
		c.Spared = append(c.Spared, !isUsed)
	}
	if !m.Parts.Correction && byNetwork != nil {
		d.trust = trustIn(m, byNetwork)
	}
	return d, nil
}

// Accepts is true of measured values alone: see [Restate].
func (d *Drawer) Accepts(p posterior.Problem) bool {
	return p.Values.Data != nil && p.Observations == nil && len(p.Custom) == 0
}

// Reach implements [posterior.Drawer].
func (d *Drawer) Reach() (length, margin int) {
	const spareSteps, valuesInAPiece = 24, 1 << 16
	margin = max(d.correction.Process.Reach(), d.model.Window/2) + spareSteps
	length = max(12*margin, valuesInAPiece/len(d.model.Mean))
	margin = max(margin, d.correction.Process.Memory())
	for _, r := range d.responses {
		margin = max(margin, response.Memory, r.Process.Memory())
	}
	return max(length, 8*margin), margin
}

// draws is the members of a problem's unknown values, on their way.
type draws struct {
	*Drawer
	posterior.Problem
	stretch correction.Stretch
	// unknown has those values' flat indices, in order.
	unknown []int
	// members is [member][unknown], as standardised departures from the trend.
	members [][]float64
}

// Draw implements [posterior.Drawer].
func (d *Drawer) Draw(ctx context.Context, p posterior.Problem, s posterior.Settings) (result posterior.Members, err error) {
	x, variables := &draws{Drawer: d, Problem: p, stretch: Standardise(d.model, p)}, len(d.model.Mean)
	wanted := p.Indices(variables)
	redrawn := slices.DeleteFunc(slices.Clone(wanted), func(i int) bool { return d.trust == nil || d.trust[i%variables] == 0 || p.IsExact(i) })
	// The sampler starts from a second set of members, so that its own are independent of the first.
	count := s.Members
	if len(redrawn) > 0 {
		count *= 2
	}
	inRecord := func(member, draw, index int) float64 {
		number, sign := s.First+member%s.Members, 1.0
		// Mirrored in pairs, even few members have the right median.
		if d.model.Parts.Paired && number%2 == 1 {
			number, sign = number-1, -1
		}
		return sign * noise(s.Seed, number, 2*draw+member/s.Members, index)
	}
	post, members, err := d.correction.Draw(ctx, s.Executor, x.stretch, count, func(member, draw, index int) float64 {
		return inRecord(member, draw, p.Steps.From*variables+index)
	})
	if err != nil {
		return result, err
	}
	x.addDoubt(post, members, inRecord)
	if err := x.respond(ctx, s, post, members, inRecord); err != nil {
		return result, err
	}
	x.unknown, x.members = post.Unknown, members[:s.Members]
	if d.correction.Network != nil {
		result.Passes = 1
	}
	if len(redrawn) > 0 {
		if result.Passes, err = x.mixIn(ctx, s, redrawn, members[s.Members:]); err != nil {
			return result, err
		}
	}
	result.Values = x.physical(wanted, s)
	p.KeepMeasured(result.Values)
	return result, s.Tell(1)
}

// physical returns [member, value] for some flat indices. Exact values are left at zero.
func (x *draws) physical(indices []int, s posterior.Settings) tensor.Dense {
	values, variables := tensor.Zeros(len(x.members), len(indices)), len(x.model.Mean)
	for j, i := range indices {
		if x.IsExact(i) {
			continue
		}
		a, isUnknown := slices.BinarySearch(x.unknown, i)
		t := x.model.Transform(i % variables)
		bound, isBounded := slices.BinarySearchFunc(x.stretch.Bounds, i, func(b autoregression.Bound, i int) int { return b.Index - i })
		for member := 0; isUnknown && member < len(x.members); member++ {
			departure := x.members[member][a]
			if isBounded {
				departure = x.stretch.Bounds[bound].Clamp(departure)
			}
			value := physical(x.model, i%variables, departure+float64(x.stretch.Trend.Data[i]))
			if t.Side(float64(value)) != transform.Exact && !isBounded {
				share := math.Erfc(noise(s.Seed, s.First+member, pileDraw, x.Steps.From*variables+i)/math.Sqrt2) / 2
				value = float32(t.Scatter(float64(value), share))
			}
			values.Data[member*len(indices)+j] = value
		}
	}
	return values
}

// The numbers of the draws that are not the autoregression's, which count from 0.
const (
	pileDraw = 1<<11 + iota
	doubtDraw
	responseDraw
)

// noise is keyed on a flat index in the whole record, so that pieces share it where they overlap.
func noise(seed uint64, member, draw, index int) float64 {
	// The sampler's draws count from 0.
	const firstDraw = 1 << 20
	even, _ := graph.Normal(graph.NoiseKey(seed, member, firstDraw+draw), index)
	return float64(even)
}
