package unit

import (
	"math"
	"testing"
)

func TestConversions(t *testing.T) {
	for _, c := range []struct {
		from, to    string
		value, want float64
	}{
		{"kelvin", "degree Celsius", 300, 26.85},
		{"degC", "K", 0, 273.15},
		{"°F", "degrees_C", 212, 100},
		{"millibars", "Pa", 1013, 101300},
		{"hPa", "mb", 5, 5},
		{"cm/s", "m s**-1", 150, 1.5},
		{"knots", "km h-1", 1, 1.852},
		{"meter second-1", "m.s-1", 2, 2},
		{"milligram m-3", "µg/L", 3, 3},
		{"mg m^-3", "kg/m3", 1e6, 1},
		{"kg m-2 s-1", "mm/day", 1, 86400},
		{"m", "kg m-2", 0.002, 2},
		{"g kg-1", "kg kg-1", 5, 0.005},
		{"%", "1", 50, 0.5},
		{"PSU", "1e-3", 35, 35},
		{"1", "psu", 35, 35},
		{"", "K", 7, 7},
		{"1e-3", "1", 14, 0.014},
		{"10^3 m", "m", 2, 2000},
		{"10**-3 kg/kg", "g/kg", 2, 2},
		{"10-6", "ppm", 2, 2},
		{"10³m", "dam", 2, 200},
		{"ms-1", "m/s", 2, 2},
		{"cms^-1", "m s-1", 200, 2},
		{"mm/month", "mm/year", 1, 12},
		{"atm", "hPa", 1, 1013.25},
		{"degC/day", "K h-1", 24, 1},
		{"Dobson Units", "dobson_units", 300, 300},
	} {
		got, ok := Convert(c.from, c.to)
		if !ok || math.Abs(got.Apply(c.value)-c.want) > 1e-9*c.want || math.Abs(got.Undo(c.want)-c.value) > 1e-9*c.want {
			t.Errorf("%v %s is %v %s, %v", c.value, c.from, got.Apply(c.value), c.to, ok)
		}
	}
}

func TestUnlikeUnitsDoNotConvert(t *testing.T) {
	for _, pair := range [][2]string{{"K", "m"}, {"m2 s-2", "m"}, {"J m-2", "W m-2"}, {"mm", "mm/h"}, {"psu", "degC"}, {"ms-1", "s-1"}, {"furlongs", "m"}, {"2^3 m", "m"}, {"ug m-3", "ppb"}} {
		if c, ok := Convert(pair[0], pair[1]); ok {
			t.Errorf("%s became %s by %v", pair[0], pair[1], c)
		}
	}
}

func FuzzConvert(f *testing.F) {
	f.Add("kg m**-2 s-1", "mm/day")
	f.Fuzz(func(t *testing.T, from, to string) {
		there, ok := Convert(from, to)
		if _, back := Convert(to, from); ok != back || ok && (!(there.Scale > 0) || math.IsInf(there.Scale, 0)) {
			t.Errorf("%q to %q is %v, %v; back is %v", from, to, there, ok, back)
		}
	})
}
