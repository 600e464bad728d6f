package learn

import (
	"fmt"
	"math"

	"sda/engine/model"
	"sda/internal/advice"
	"sda/internal/data/kind"
	"sda/internal/fill/gaps"
)

// checkSigns refuses a record that is well below zero, or beyond a pile, where the model cannot be.
func (s *Student) checkSigns() error {
	m := s.Model
	for _, r := range s.Records {
		layout := r.Kinds.Layout
		for v, k := range r.Kinds.Kinds {
			if err := checkPiles(m, r, v); err != nil {
				return err
			}
			if floor, _ := m.Bounds(v); floor < 0 || k.IsRecoded() || len(m.Transform(v).Low.Pile) > 0 {
				continue
			}
			for i := range r.Steps * layout.Cells() {
				step := i / layout.Cells()
				if value := r.Value(step, v*layout.Cells()+i%layout.Cells()); value < -0.25*m.Deviation(v) {
					return fmt.Errorf("%q is %.6g at %s, but the model learned it as never negative; learn from this file itself, or train again with %s",
						layout.Variables[v], value, r.Timeline.Label(step), advice.Setting("signed", layout.Variables[v]))
				}
			}
		}
	}
	return nil
}

// checkPiles refuses a measurement that often lies well beyond a value at which the model's own readings
// piled up, such as an inverter's limit. A few strays may lie there, as they may have in its own record.
func checkPiles(m *model.Model, r *gaps.Record, v int) error {
	const mostStrays = 0.01
	t, k, layout := m.Transform(v), r.Kinds.Kinds[v], r.Kinds.Layout
	if !t.HasPiles() || k.Form != kind.Plain {
		return nil
	}
	least, most := math.Inf(-1), math.Inf(1)
	if pile := t.Low.Pile; len(pile) > 0 {
		least = k.Offset + pile[0] - 0.25*m.Deviation(v)
	}
	if pile := t.High.Pile; len(pile) > 0 {
		most = k.Offset + pile[len(pile)-1] + 0.25*m.Deviation(v)
	}
	count, beyond, last := 0, 0, 0
	for i := range r.Steps * layout.Cells() {
		value := r.Value(i/layout.Cells(), v*layout.Cells()+i%layout.Cells())
		if !math.IsNaN(value) {
			count++
		}
		if value < least || value > most {
			beyond, last = beyond+1, i/layout.Cells()
		}
	}
	if float64(beyond) <= mostStrays*float64(count) {
		return nil
	}
	return fmt.Errorf("%q lies beyond the limit at which the model's own readings piled up, %d times and last at %s; learn from this file itself",
		layout.Variables[v], beyond, r.Timeline.Label(last))
}
