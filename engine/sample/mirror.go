package sample

import (
	"slices"

	"sda/engine/graph"
)

// A mirror shows every odd member to a network that reads points with the signs of some variables
// changed, and changes those of the answer back. That would not change an exact denoiser. A network
// slightly prefers one of two mirror images, and without this, so would the ensemble.
//
// Such members also come in pairs with opposite noise. Where the observations cannot tell mirror
// images apart, the two then nearly always take one each.
type mirror struct {
	// signs is [member, 1, 1, 1, variable].
	signs   *graph.Node
	negated []int
}

// newMirror returns nil unless the model reads points and has that symmetry.
func newMirror(p *posterior) *mirror {
	m := p.Model
	isSkewed := func(v int) bool { return m.Mean[v] != 0 || len(m.Softness) > 0 && m.Softness[v] > 0 }
	if p.points == nil || len(m.Symmetries.Negated) == 0 || slices.ContainsFunc(m.Symmetries.Negated, isSkewed) {
		return nil
	}
	return &mirror{graph.Variable(p.shape[0], 1, 1, 1, p.shape[4]), m.Symmetries.Negated}
}

// reflect returns x itself if there is no mirror.
func (m *mirror) reflect(x *graph.Node) *graph.Node {
	if m == nil {
		return x
	}
	return graph.Mul(x, m.signs)
}

// write sets the signs of the members from first on.
func (m *mirror) write(program graph.Program, first int) {
	signs, variables := slices.Repeat([]float32{1}, m.signs.Size()), m.signs.Dim(4)
	for member := (first + 1) % 2; member < m.signs.Dim(0); member += 2 {
		for _, v := range m.negated {
			signs[member*variables+v] = -1
		}
	}
	program.Write(m.signs, signs)
}
