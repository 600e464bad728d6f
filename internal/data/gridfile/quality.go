package gridfile

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"sda/internal/advice"
	"sda/internal/format/labelled"
)

// A screen is a flag by which some of a field's values count as gaps.
type screen struct {
	*column
	// index has the flag's value for each of the field's.
	index   []int32
	rejects func(code float64) bool
	// reason completes "values that ...", and rejected counts them.
	reason   string
	rejected int
}

// noise is the error field of a field.
type noise struct {
	*column
	index []int32
	// deviation turns the error field's number into a standard deviation, in the field's units.
	deviation func(number, value float64) float64
}

// along returns, for each value of a field, the index of another column's value
// there. It fails if that column has an axis which the field lacks.
func (c *column) along(f *field) ([]int32, bool) {
	shape, offsets := c.shape(), make([][]int, len(f.axes))
	for i, a := range f.axes {
		offsets[i] = make([]int, a.length)
		if at := slices.Index(c.axes, a); at >= 0 {
			for cell := range offsets[i] {
				offsets[i][cell] = cell * labelled.Size(shape[at+1:])
			}
		}
	}
	return sums(offsets), !slices.ContainsFunc(c.axes, func(a *axis) bool { return a.length > 1 && !slices.Contains(f.axes, a) })
}

// findCompanions gives each field its screens and its noise.
func (r *Record) findCompanions() error {
	var all []*variable
	for _, c := range r.columns {
		all = append(all, c.variable)
	}
	threshold, isNumber := parseNumbers(r.options.Quality)
	if r.options.Quality != "" && r.options.Quality != "any" && (!isNumber || len(threshold) != 1) {
		return fmt.Errorf("%s must be the worst value of the quality flag to accept, or any", advice.Setting("quality", r.options.Quality))
	}
	cast, isApplied := newCast(all), false
	for _, f := range r.fields {
		for _, v := range cast.companionsOf(f.variable, flag) {
			s, ok := &screen{column: r.column(v.Name)}, false
			if s.index, ok = s.along(f); !ok || r.options.Quality == "any" {
				continue
			}
			if s.setRule(f.Name, threshold) {
				f.screens, isApplied = append(f.screens, s), isApplied || isLevel(v)
			}
		}
		for _, v := range cast.companionsOf(f.variable, uncertainty) {
			n, ok := &noise{column: r.column(v.Name), deviation: deviationOf(v, f.variable)}, false
			if n.index, ok = n.along(f); ok && n.deviation != nil && r.field(v.Name) == nil {
				f.noise = n
				r.note("%q is taken as the noise of each value of %q", v.Name, f.Name)
				break
			}
		}
	}
	if isNumber && !isApplied && (r.options.Known == nil || r.options.Known.Source.Files == nil || r.options.Known.Source.Files.Quality != r.options.Quality) {
		return r.errorf("there is no quality flag for %s to apply to", advice.Setting("quality", r.options.Quality))
	}
	return nil
}

// isLevel reports whether a flag ranks values by their quality, unlike one of bits.
func isLevel(v *variable) bool {
	return !v.Attributes.Has("flag_masks") && !v.Attributes.Has("flag_mask") &&
		(hasWord(v.Name, "quality qual qc qa") || hasWord(textOf(v.Variable, "flag_meanings"), "good best bad pass"))
}

// meaningsOf returns a flag's values, or else its bits, and what each means.
func meaningsOf(v *variable) (codes []float64, meanings []string, areBits bool) {
	codes, meanings = numbersOf(v.Variable, "flag_values"), strings.Fields(strings.ToLower(textOf(v.Variable, "flag_meanings")))
	if masks := numbersOf(v.Variable, "flag_masks"); len(masks) > 0 && (len(codes) == 0 || slices.Equal(codes, masks)) {
		codes, areBits = masks, true
	} else if len(masks) > 0 || v.Attributes.Has("flag_mask") {
		return nil, nil, false
	}
	if len(codes) != len(meanings) {
		return nil, nil, false
	}
	return codes, meanings, areBits
}

// setRule reports whether the flag can reject anything.
func (s *screen) setRule(of string, threshold []float64) bool {
	if isEarlierFill(s.variable, of) {
		s.rejects, s.reason = func(code float64) bool { return code == 1 }, "an earlier run filled"
		return true
	}
	if !isLevel(s.variable) {
		return false
	}
	codes, meanings, _ := meaningsOf(s.variable)
	var bad []float64
	best, isRising := math.NaN(), isAmong(s.Name, "quality_level") // As in GHRSST; most others count down to 0 or 1.
	for i, meaning := range meanings {
		switch {
		case hasWord(meaning, "not unknown potentially probably qc"):
		case hasWord(meaning, "bad fail failed invalid missing nodata cloud cloudy rejected") || meaning == "no_data":
			bad = append(bad, codes[i])
		case hasWord(meaning, "best excellent") || hasWord(meaning, "good pass") && math.IsNaN(best):
			best = codes[i]
		}
	}
	if !math.IsNaN(best) {
		isRising = best == slices.Max(codes)
	} else if len(codes) == 0 && isRising {
		bad = []float64{0, 1}
	}
	if len(threshold) == 0 {
		s.rejects, s.reason = func(code float64) bool { return slices.Contains(bad, code) }, fmt.Sprintf("%q calls bad", s.Name)
		return len(bad) > 0
	}
	s.rejects = func(code float64) bool { return isRising && code < threshold[0] || !isRising && code > threshold[0] }
	s.reason = fmt.Sprintf("have a %q %s %v", s.Name, map[bool]string{true: "below", false: "above"}[isRising], threshold[0])
	return true
}

func (r *Record) noteRejected(of string, s *screen) {
	if s.rejected > 0 {
		r.note("values of %q that %s, which count as gaps: %d; %s keeps them", of, s.reason, s.rejected, advice.Setting("quality", "any"))
	}
}

// deviationOf returns the meaning of an error field, or nil if its units do not tell it.
func deviationOf(v, of *variable) func(number, value float64) float64 {
	units, own := textOf(v.Variable, "units"), textOf(of.Variable, "units")
	names := v.Name + " " + textOf(v.Variable, "long_name")
	c, isConvertible := convertUnits(units, own, names+" "+of.Name+" "+textOf(of.Variable, "standard_name"))
	switch {
	case hasWord(v.Name, "bias correlated systematic") || hasWord(names, "normalized normalised"):
		return nil
	case hasWord(v.Name, "log10"):
		return func(number, value float64) float64 { return math.Ln10 * number * math.Abs(value) }
	case isAmong(units, "% percent") && !isAmong(own, "% percent 1"):
		return func(number, value float64) float64 { return number / 100 * math.Abs(value) }
	case hasWord(names, "variance"):
		return func(number, _ float64) float64 { return math.Sqrt(number) }
	case isConvertible && !hasWord(names, "relative"):
		return func(number, _ float64) float64 { return number * c.Scale }
	}
	return nil
}
