package sample

import (
	"slices"

	"sda/engine/graph"
	"sda/engine/observe"
	"sda/engine/tensor"
)

// unlinkObservations restates each observation of one value of a linked variable
// in terms of that value before its link. There the observation is linear, and
// still pulls on an estimate that the link would flatten to zero.
func (p *posterior) unlinkObservations() {
	m, set := p.Model, p.Observations
	for i := 0; i < set.Len() && len(m.Softness)+len(m.Transforms) > 0; i++ {
		row := set.Operator.Row(i)
		v := int(row[0].Column) % m.Layout.Size() / m.Layout.Cells()
		// An offset is the same at every value only after the link.
		_, offset := set.Offset(i)
		if !m.IsLinked(v) || len(row) != 1 || row[0].Weight != 1 || set.Response[i] != observe.Linear || offset > 0 {
			continue
		}
		if p.unlinked.Data == nil {
			p.unlinked = tensor.Zeros(set.Len())
		}
		p.unlinked.Data[i] = 1
		p.value[i], p.std[i] = m.UnlinkReading(v, set.Value[i], set.Std[i])
		if column := int(row[0].Column); m.Transform(v).HasPiles() && set.IsGaussian(i) {
			known := p.Context.Data[column/m.Layout.Size()*m.Context:][:m.Context]
			p.value[i] = m.UnlinkUsual(column%m.Layout.Size(), set.Value[i], known)
		}
	}
}

// read applies the set of observations to standardised trajectories.
func (p *posterior) read(x *graph.Node) *graph.Node {
	switch {
	case p.unlinked.Data == nil:
		return p.Observations.Apply(p.physical(x))
	case !slices.Contains(p.unlinked.Data, 0):
		return p.Observations.Apply(p.trim(p.Model.Unlinked(x, p.known)))
	}
	linked, unlinked := p.Observations.Apply(p.physical(x)), p.Observations.Apply(p.trim(p.Model.Unlinked(x, p.known)))
	return graph.Add(linked, graph.Mul(graph.Constant(p.unlinked), graph.Sub(unlinked, linked)))
}
