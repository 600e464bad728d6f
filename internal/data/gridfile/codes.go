package gridfile

import (
	"math"
	"slices"

	"sda/internal/format/labelled"
)

// keepsCodes reports whether the stored numbers of a field's gaps can be read back as they were.
func (fl *filler) keepsCodes(f *field) bool { return f.isUniform() && !fl.isAveraged }

// withCodes adds to an unpacked field the codes that stand in for its values, as other
// programs unpack them, and a valid range that tells them from the values.
func (s *form) withCodes(f *field, v labelled.Variable) labelled.Variable {
	var codes []float64
	for _, code := range numbersOf(f.Variable, "flag_values") {
		codes = append(codes, s.packing.unpackAsOthers(code))
	}
	margin := 1e-6 * max(-s.values.Low, s.values.High) // For rounding in single precision.
	low, high := s.values.Low-margin, s.values.High+margin
	if !(low < high) || slices.ContainsFunc(codes, func(code float64) bool { return code >= low && code <= high }) {
		return v
	}
	v.Attributes = v.Attributes.With(labelled.Numbers("flag_values", v.Type, codes...), labelled.Numbers("valid_range", v.Type, low, high))
	v.Attributes = v.Attributes.With(only(f.Attributes, "flag_meanings")...)
	return v
}

// restoreCodes gives the gaps that were not filled the numbers that they had in the files,
// which may say why there is no value, provided that they will read as gaps again.
func (fl *filler) restoreCodes(f *field, step int, slab labelled.Values) error {
	s := fl.forms[f]
	if !fl.keepsCodes(f) || len(fl.steps[step]) == 0 {
		return nil
	}
	stored, err := fl.stored(f.column, fl.steps[step][0], gapOf(f.Variable))
	if err != nil {
		return err
	}
	for i := range slab.Len() {
		if now := slab.Float(i); now != s.gap && !math.IsNaN(now) {
			continue
		}
		code := stored.Float(i)
		if !s.isKept {
			code = s.packing.unpackAsOthers(code)
		}
		if slices.Contains(s.output.missing, code) || s.isKept && !math.IsNaN(code) && !s.output.isValid(code) {
			slab.SetFloat(i, code)
		}
	}
	return nil
}
