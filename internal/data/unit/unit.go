// Package unit converts between the units that weather and ocean files use, in
// their many spellings: "m s-1" and "m/s", "kelvin" and "degrees Celsius".
package unit

import (
	"math"
	"regexp"
	"strconv"
	"strings"
	"unicode"
)

// Conversion turns a value v into v·Scale + Offset.
type Conversion struct{ Scale, Offset float64 }

// Same is the conversion that changes nothing.
func Same() Conversion { return Conversion{Scale: 1} }

// Apply converts a value.
func (c Conversion) Apply(v float64) float64 { return v*c.Scale + c.Offset }

// Undo is the inverse of [Conversion.Apply].
func (c Conversion) Undo(v float64) float64 { return (v - c.Offset) / c.Scale }

// Convert returns the conversion between two units, if there is one. A unit that
// is not stated is taken to be the other.
func Convert(from, to string) (Conversion, bool) {
	from, to = strings.TrimSpace(from), strings.TrimSpace(to)
	if from == "" || to == "" || from == to || AreSalinities(from, to) && (!isNumber(from) || !isNumber(to)) {
		return Same(), true
	}
	a, knowsA := parse(from)
	b, knowsB := parse(to)
	if !knowsA || !knowsB {
		return Same(), squeeze(from) == squeeze(to)
	}
	// A kilogram of water on a square metre is a millimetre deep.
	if a.powers[mass] == 1 && a.powers[length] == -2 && b.powers[mass] == 0 {
		a = a.times(quantity{scale: 1e-3, powers: powers{mass: -1, length: 3}}, 1)
	} else if b.powers[mass] == 1 && b.powers[length] == -2 && a.powers[mass] == 0 {
		b = b.times(quantity{scale: 1e-3, powers: powers{mass: -1, length: 3}}, 1)
	}
	c := Conversion{a.scale / b.scale, (a.zero - b.zero) / b.scale}
	if math.Abs(c.Scale-1) < 1e-12 {
		c.Scale = 1
	}
	return c, a.powers == b.powers
}

// AreSalinities reports whether both units are names of the practical salinity scale.
// Between "1" and "1e-3", only the caller can know that a salinity is meant.
func AreSalinities(a, b string) bool { return isSalinity(a) && isSalinity(b) }

func isNumber(text string) bool {
	_, err := strconv.ParseFloat(text, 64)
	return err == nil
}

// isSalinity knows the names of the practical salinity scale, which has no unit.
func isSalinity(text string) bool {
	switch squeeze(text) {
	case "psu", "pss", "pss-78", "pss78", "ppt", "1e-3", "1.e-3", "0.001", "1":
		return true
	}
	return false
}

// squeeze lowers the case and drops what only parts words.
func squeeze(text string) string {
	return strings.NewReplacer(" ", "", "_", "", "^", "", "*", "").Replace(strings.ToLower(text))
}

const (
	mass = iota
	length
	duration
	temperature
	amount
	angle
)

type powers [6]int

// A quantity is a unit in terms of SI's. Only a temperature has a zero of its own.
type quantity struct {
	scale, zero float64
	powers      powers
}

func (q quantity) times(other quantity, power int) quantity {
	q.scale *= math.Pow(other.scale, float64(power))
	for i, p := range other.powers {
		q.powers[i] += p * power
	}
	return q
}

func parseTemperature(text string) (quantity, bool) {
	name := squeeze(text)
	for _, degree := range []string{"degrees", "degree", "deg.", "deg", "°", "º"} {
		name = strings.TrimPrefix(name, degree)
	}
	q := quantity{scale: 1, powers: powers{temperature: 1}}
	switch name {
	case "k", "kelvin", "kelvins":
	case "c", "celsius", "celcius", "centigrade", "℃":
		q.zero = 273.15
	case "f", "fahrenheit":
		q.scale, q.zero = 5.0/9, 273.15-32*5.0/9
	default:
		return q, false
	}
	return q, true
}

var (
	// powerOfTen finds 10^3, 10**-3 and 10-3, and powerOfNumber any other number with a power.
	powerOfTen    = regexp.MustCompile(`(^|[\s*/(])10(?:\^([-+]?\d+)|(-\d+))`)
	powerOfNumber = regexp.MustCompile(`(^|[\s*/(])[\d.]+\^`)
	// speed finds "ms-1" and "cms-1", which are far more often speeds than rates a millisecond.
	speed = regexp.MustCompile(`\b([cmk]?m)s\^?-([12])`)
	// degrees finds those of Celsius within a product, where they are differences, and so kelvins.
	degrees = regexp.MustCompile(`(?i)(\bdeg(rees?)?|°)[ _]?(celsius|kelvin|c|k)\b`)
)

// parse reads a product of powers, such as "kg m**-2 s-1" or "mg/m3".
func parse(text string) (quantity, bool) {
	if q, ok := parseTemperature(text); ok {
		return q, true
	}
	q, sign := quantity{scale: 1}, 1
	text = strings.NewReplacer("10²", "10^2", "10³", "10^3", "⁻", "-", "¹", "1", "²", "2", "³", "3", "**", "^").Replace(text)
	text = powerOfTen.ReplaceAllString(text, "${1}1e$2$3 ")
	if powerOfNumber.MatchString(text) {
		return q, false
	}
	text = degrees.ReplaceAllString(speed.ReplaceAllString(text, "$1 s-$2"), "K")
	spaced := strings.NewReplacer("^", "", "*", " ", "·", " ", "/", " / ", " per ", " / ").Replace(text)
	for _, field := range strings.Fields(spaced) {
		if field == "/" {
			sign = -1
			continue
		}
		if number, err := strconv.ParseFloat(field, 64); err == nil && number > 0 && !math.IsInf(number, 0) {
			q, sign = q.times(quantity{scale: number}, sign), 1
			continue
		}
		for factor := range strings.SplitSeq(field, ".") {
			name := strings.TrimRightFunc(factor, func(r rune) bool { return unicode.IsDigit(r) || r == '-' })
			power, err := strconv.Atoi(factor[len(name):])
			if name == factor {
				power, err = 1, nil
			}
			base, known := lookUp(name)
			if err != nil || !known || max(power, -power) > 9 {
				return q, false
			}
			q = q.times(base, sign*power)
		}
		sign = 1
	}
	return q, q.scale > 0 && !math.IsInf(q.scale, 0)
}

// lookUp knows a unit's symbol or name, with or without a prefix.
func lookUp(name string) (quantity, bool) {
	if q, ok := plain(name); ok {
		return q, true
	}
	for _, prefix := range []struct {
		spellings string
		scale     float64
	}{
		{"mega M", 1e6}, {"kilo k", 1e3}, {"hecto h", 100}, {"deca deka da", 10}, {"deci d", 0.1}, {"centi c", 0.01},
		{"milli m", 1e-3}, {"micro u µ μ", 1e-6}, {"nano n", 1e-9},
	} {
		for _, spelling := range strings.Fields(prefix.spellings) {
			if rest, found := strings.CutPrefix(name, spelling); found {
				if q, ok := plain(rest); ok {
					q.scale *= prefix.scale
					return q, true
				}
			}
		}
	}
	return quantity{}, false
}

func plain(name string) (quantity, bool) {
	const year = 365.242198781 * 86400 // The tropical year, as in UDUNITS.
	pressure, speed := powers{mass: 1, length: -1, duration: -2}, powers{length: 1, duration: -1}
	if name = strings.ToLower(name); len(name) > 3 {
		name = strings.TrimSuffix(name, "s")
	}
	for _, u := range []struct {
		spellings string
		scale     float64
		powers    powers
	}{
		{"m meter metre gpm", 1, powers{length: 1}}, {"in inch inche", 0.0254, powers{length: 1}}, {"ft foot feet", 0.3048, powers{length: 1}},
		{"l liter litre", 1e-3, powers{length: 3}}, {"g gram", 1e-3, powers{mass: 1}}, {"mol mole", 1, powers{amount: 1}},
		{"s sec second", 1, powers{duration: 1}}, {"min minute", 60, powers{duration: 1}},
		{"h hr hour", 3600, powers{duration: 1}}, {"d day", 86400, powers{duration: 1}},
		{"week", 7 * 86400, powers{duration: 1}}, {"month mon", year / 12, powers{duration: 1}}, {"year yr", year, powers{duration: 1}},
		{"k kelvin", 1, powers{temperature: 1}}, {"pa pascal", 1, pressure}, {"bar", 1e5, pressure}, {"mb", 100, pressure}, {"atm atmosphere", 101325, pressure},
		{"kt kts knot", 1852.0 / 3600, speed}, {"mph", 0.44704, speed},
		{"n newton", 1, powers{mass: 1, length: 1, duration: -2}}, {"j joule", 1, powers{mass: 1, length: 2, duration: -2}},
		{"w watt", 1, powers{mass: 1, length: 2, duration: -3}},
		{"deg degree °", math.Pi / 180, powers{angle: 1}}, {"rad radian", 1, powers{angle: 1}},
		{"% percent", 0.01, powers{}}, {"ppm ppmv", 1e-6, powers{}}, {"ppb ppbv", 1e-9, powers{}},
		{"fraction dimensionles unitles none (0-1)", 1, powers{}},
	} {
		if strings.Contains(" "+u.spellings+" ", " "+name+" ") {
			return quantity{scale: u.scale, powers: u.powers}, true
		}
	}
	return quantity{}, false
}
