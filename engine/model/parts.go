package model

import (
	"slices"

	"sda/internal/preset"
)

// partsOfVersion2 returns the parts of a model whose file, before version 3, did not name
// them. It is part of those formats, so the tensors' names here never change.
func (m *Model) partsOfVersion2() (p preset.Parts) {
	isZero := func(names ...string) bool {
		return !slices.ContainsFunc(names, func(name string) bool {
			return slices.ContainsFunc(m.Tensors[name].Data, func(w float32) bool { return w != 0 })
		})
	}
	_, p.Autoregression = m.Tensors["autoregression.mean"]
	_, p.Correction = m.Tensors["correction:out.weight"]
	p.Paired = p.Correction
	_, hasTrust := m.Tensors["autoregression.trust"]
	switch {
	case p.Correction:
		p.GaussianOnly = isZero("correction:out.weight", "correction:out.bias")
	case p.Autoregression:
		p.GaussianOnly = hasTrust && isZero("autoregression.trust")
	case m.Field != nil:
		p.GaussianOnly = isZero("out.weight", "out.bias")
	}
	return p
}
