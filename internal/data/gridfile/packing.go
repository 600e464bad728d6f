package gridfile

import (
	"math"
	"slices"
	"strconv"

	"sda/internal/format/labelled"
)

// packing is the CF conventions' account of how a variable's numbers are stored.
type packing struct {
	kind    labelled.Type
	missing []float64
	// low and high are the valid range, in stored numbers.
	low, high     float64
	scale, offset float64
	// wrap is added to a negative number that stands for an unsigned one.
	wrap float64
	// An integer type has the numbers from least up to end.
	least, end float64
	// isSingle says that other programs unpack the numbers in single precision.
	isSingle bool
}

// packingAttributes say how numbers are stored, and rangeAttributes which are valid.
var (
	rangeAttributes   = []string{"valid_range", "valid_min", "valid_max"}
	packingAttributes = slices.Concat(rangeAttributes, []string{
		"scale_factor", "add_offset", "_FillValue", "missing_value", "_Unsigned", "actual_range", "unpacked_valid_range",
	})
)

// numbersOf returns an attribute's numbers, which some writers give as text.
func numbersOf(v labelled.Variable, name string) []float64 {
	a := v.Attributes.Get(name)
	if number, err := strconv.ParseFloat(a.Text(), 64); err == nil {
		return []float64{number}
	}
	return a.Floats()
}

func textOf(v labelled.Variable, name string) string { return v.Attributes.Get(name).Text() }

// unwritten returns the number that NetCDF leaves where nothing was written.
func unwritten(t labelled.Type) float64 {
	return map[labelled.Type]float64{
		labelled.Int8: -127, labelled.Uint8: 255, labelled.Int16: -32767, labelled.Uint16: 65535,
		labelled.Int32: -2147483647, labelled.Uint32: 4294967295, labelled.Int64: -9223372036854775806, labelled.Uint64: 18446744073709551614,
		labelled.Float32: math.NaN(), labelled.Float64: math.NaN(),
	}[t]
}

func packingOf(v labelled.Variable) packing {
	p := packing{
		kind: v.Type, missing: slices.Concat(numbersOf(v, "_FillValue"), numbersOf(v, "missing_value")),
		scale: append(numbersOf(v, "scale_factor"), 1)[0], offset: append(numbersOf(v, "add_offset"), 0)[0],
	}
	if p.scale == 0 {
		p.scale = 1
	}
	if p.end = math.Ldexp(1, 8*v.Type.Width()); v.Type.IsSigned() && isAmong(textOf(v, "_Unsigned"), "true") {
		p.wrap = p.end
	} else if v.Type.IsSigned() {
		p.least, p.end = -p.end/2, p.end/2
	}
	if !v.Attributes.Has("_FillValue") && v.Type.Width() > 1 && !v.Type.IsFloat() && p.wrap == 0 {
		p.missing = append(p.missing, unwritten(v.Type))
	}
	if hasCodes(v) {
		p.missing = append(p.missing, numbersOf(v, "flag_values")...)
	}
	for i, mark := range p.missing {
		if v.Type == labelled.Float32 {
			p.missing[i] = float64(float32(mark))
		} else if p.wrap != 0 && mark >= p.wrap/2 && mark < p.wrap { // It was given as the unsigned number.
			p.missing[i] -= p.wrap
		}
	}
	scale, offset := v.Attributes.Get("scale_factor"), v.Attributes.Get("add_offset")
	p.isSingle = (v.Type == labelled.Float32 || v.Type.Width() <= 2) &&
		(scale.Len() == 0 && offset.Len() == 0 || scale.Type == labelled.Float32 && (offset.Len() == 0 || offset.Type == labelled.Float32))
	p.setRange(v)
	return p
}

// withSign returns a variable of unsigned type whose _Unsigned is false as the signed one that it stands for.
func withSign(v labelled.Variable) labelled.Variable {
	if !v.Type.IsNumeric() || v.Type.IsFloat() || v.Type.IsSigned() || !isAmong(textOf(v, "_Unsigned"), "false") || v.Err != nil {
		return v
	}
	signed, wrap := v, math.Ldexp(1, 8*v.Type.Width())
	signed.Type, signed.Attributes = labelled.Integer(v.Type.Width(), true), v.Attributes.Without("_Unsigned")
	for _, a := range only(v.Attributes, "_fillvalue missing_value valid_range valid_min valid_max flag_values") {
		numbers := a.Floats()
		for i, number := range numbers {
			numbers[i] -= wrap * math.Floor(number/wrap+0.5)
		}
		if a.Type.IsNumeric() && !a.Type.IsFloat() {
			signed.Attributes = signed.Attributes.With(labelled.Numbers(a.Name, signed.Type, numbers...))
		}
	}
	signed.Source = func(start, count []int) (labelled.Values, error) {
		values, err := v.Read(start, count)
		values.Type = signed.Type
		return values, err
	}
	return signed
}

// hasCodes reports whether a variable is a measurement whose flag values stand in for
// it, as for cloud in maps of snow and for land in maps of sea ice.
func hasCodes(v labelled.Variable) bool {
	codes := numbersOf(v, "flag_values")
	low, high, _ := validRange(v)
	isScaled := append(numbersOf(v, "scale_factor"), 1)[0] != 1
	return len(codes) > 0 && !v.Attributes.Has("flag_masks") && (isScaled || !slices.ContainsFunc(codes, func(code float64) bool { return code >= low && code <= high }))
}

// setRange reads the valid range. The conventions give it in stored numbers, and
// of their type. Files that do otherwise show it by the attribute's type.
func (p *packing) setRange(v labelled.Variable) {
	p.low, p.high = math.Inf(-1), math.Inf(1)
	low, high, kind := validRange(v)
	if p.wrap != 0 && kind.IsSigned() && high < 0 {
		high += p.wrap
	}
	if p.wrap != 0 && kind == v.Type && low < 0 && low+p.wrap < high {
		low += p.wrap
	}
	switch isPacked := p.scale != 1 || p.offset != 0; {
	case !(low < high):
	case v.Type.IsFloat() && kind.IsNumeric() && kind.Width() <= 2:
		// The range was left behind when some program unpacked the variable.
	case isPacked && kind.IsFloat() && !v.Type.IsFloat():
		p.setUnpackedRange(low, high)
		if low == math.Trunc(low) && high == math.Trunc(high) { // It could be meant either way.
			p.low, p.high = min(p.low, low), max(p.high, high)
		}
	case v.Type == labelled.Float32:
		p.low, p.high = float64(float32(low)), float64(float32(high))
	default:
		p.low, p.high = low, high
	}
}

func validRange(v labelled.Variable) (low, high float64, kind labelled.Type) {
	if both := numbersOf(v, "valid_range"); len(both) == 2 {
		return both[0], both[1], v.Attributes.Get("valid_range").Type
	}
	kind = max(v.Attributes.Get("valid_min").Type, v.Attributes.Get("valid_max").Type)
	return append(numbersOf(v, "valid_min"), math.Inf(-1))[0], append(numbersOf(v, "valid_max"), math.Inf(1))[0], kind
}

func (p *packing) setUnpackedRange(low, high float64) {
	low, high = (low-p.offset)/p.scale, (high-p.offset)/p.scale
	p.low, p.high = min(low, high)-0.5, max(low, high)+0.5
}

// equal reports whether the same stored numbers mean the same under both.
func (p packing) equal(q packing) bool {
	same := func(a, b float64) bool { return a == b || math.IsNaN(a) && math.IsNaN(b) }
	return p.kind == q.kind && p.scale == q.scale && p.offset == q.offset && p.wrap == q.wrap && slices.EqualFunc(p.missing, q.missing, same)
}

// isMissing reports whether a stored number marks a gap. No measurement is as
// large as the 9.97e36 of an unwritten float, or infinite.
func (p *packing) isMissing(stored float64) bool {
	return !(math.Abs(stored) < 1e30) || slices.Contains(p.missing, stored)
}

func (p *packing) unsigned(stored float64) float64 {
	if stored < 0 {
		return stored + p.wrap
	}
	return stored
}

func (p *packing) isValid(stored float64) bool {
	stored = p.unsigned(stored)
	return stored >= p.low && stored <= p.high
}

func (p *packing) unpack(stored float64) float64 {
	return float64(p.unsigned(stored)*p.scale) + p.offset
}

// unpackAsOthers rounds as xarray and netCDF4-python do, so that a value which is
// written unpacked equals the one that they read from the input.
func (p *packing) unpackAsOthers(stored float64) float64 {
	if !p.isSingle {
		return p.unpack(stored)
	}
	return float64(float32(float32(p.unsigned(stored))*float32(p.scale)) + float32(p.offset))
}

// pack returns the stored number nearest to a value, and whether the type has it.
func (p *packing) pack(value float64) (stored float64, fits bool) {
	stored = (value - p.offset) / p.scale
	switch p.kind {
	case labelled.Float32:
		stored, fits = float64(float32(stored)), true
	case labelled.Float64:
		fits = true
	default:
		stored = math.Round(stored)
		if fits = stored >= p.least && stored < p.end; stored >= p.wrap/2 {
			stored -= p.wrap
		}
	}
	return stored, fits && !p.isMissing(stored)
}

// readNumbers returns a box of a coordinate, unpacked, with NaN for gaps. It
// disregards the valid range, which is often that of another convention of longitude.
func readNumbers(v labelled.Variable, start, count []int) ([]float64, error) {
	values, err := v.Read(start, count)
	if err != nil {
		return nil, err
	}
	p, numbers := packingOf(v), values.Floats()
	for i, stored := range numbers {
		if numbers[i] = p.unpack(stored); p.isMissing(stored) {
			numbers[i] = math.NaN()
		}
	}
	return numbers, nil
}

func readAllNumbers(v labelled.Variable) ([]float64, error) {
	return readNumbers(v, make([]int, len(v.Dimensions)), v.Shape())
}

func gaps(n int) []float64 { return slices.Repeat([]float64{math.NaN()}, n) }
