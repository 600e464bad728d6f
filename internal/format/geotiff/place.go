package geotiff

import (
	"fmt"
	"math"
	"slices"
)

// Place is an image's georeferencing, as its tags have it. The zero value is nowhere.
type Place struct {
	// PixelScale and TiePoints, or else Transformation, take pixels to the ground.
	// Several tie points without a scale are ground control points.
	PixelScale, TiePoints, Transformation []float64
	// Keys describe the coordinate system, and may point into Doubles and Text. After a
	// header of four numbers, each is an identifier, a tag or 0, a count, and an offset or the value.
	Keys    []float64
	Doubles []float64
	Text    string
}

// The keys that are used, and some of their values.
const (
	keyModel       = 1024
	keyRaster      = 1025
	keyGeographic  = 2048
	keyProjected   = 3072
	keyLinearUnits = 3076

	modelGeographic = 2
	rasterIsPoint   = 2
	userDefined     = 32767
	metres          = 9001
)

func readPlace(d directory) Place {
	return Place{
		PixelScale: d[tagPixelScale].Floats(), TiePoints: d[tagTiePoints].Floats(), Transformation: d[tagTransformation].Floats(),
		Keys: d[tagGeoKeys].Floats(), Doubles: d[tagGeoDoubles].Floats(), Text: string(d[tagGeoText].Bytes),
	}
}

// key returns the value of a key that is a small number, or 0.
func (p Place) key(id float64) int {
	for i := 4; i+4 <= len(p.Keys); i += 4 {
		if p.Keys[i] == id && p.Keys[i+1] == 0 {
			return int(p.Keys[i+3])
		}
	}
	return 0
}

// IsGeographic reports whether the coordinates are longitude and latitude.
func (p Place) IsGeographic() bool { return p.key(keyModel) == modelGeographic }

// IsInMetres reports whether the file says that its coordinates are.
func (p Place) IsInMetres() bool { return p.key(keyLinearUnits) == metres }

// EPSG returns the code of the coordinate system, or 0 if it has none.
func (p Place) EPSG() int {
	code := p.key(keyProjected)
	if p.IsGeographic() {
		code = p.key(keyGeographic)
	}
	return code % userDefined
}

// System returns a text that is the same for images whose coordinates can be compared, or "" if nothing is known.
func (p Place) System() (text string) {
	if _, _, ok := p.Centres(); !ok && len(p.TiePoints)+len(p.Transformation) > 0 {
		text = fmt.Sprint(p.TiePoints, p.Transformation)
	}
	if code := p.EPSG(); code != 0 {
		return text + fmt.Sprint("EPSG:", code)
	}
	for i := 4; i+4 <= len(p.Keys); i += 4 {
		switch id, tag, value := p.Keys[i], p.Keys[i+1], p.Keys[i+3]; {
		case tag == tagGeoDoubles && value >= 0 && value < float64(len(p.Doubles)):
			text += fmt.Sprintf(" %v=%.9g", id, p.Doubles[int(value)])
		case tag == 0 && id != keyRaster:
			text += fmt.Sprintf(" %v=%v", id, value)
		}
	}
	return text
}

// Centres returns the x and y of the first pixel's centre, and their steps from column to column and
// from row to row. It fails for an image that is rotated, or has only control points.
func (p Place) Centres() (first, step [2]float64, ok bool) {
	switch m, tie := p.Transformation, p.TiePoints; {
	case len(p.PixelScale) >= 2 && len(tie) >= 6:
		step = [2]float64{p.PixelScale[0], -math.Abs(p.PixelScale[1])} // As GDAL does, whatever the sign.
		first = [2]float64{tie[3] - tie[0]*step[0], tie[4] - tie[1]*step[1]}
	case len(m) == 16 && m[1] == 0 && m[4] == 0:
		first, step = [2]float64{m[3], m[7]}, [2]float64{m[0], m[5]}
	}
	if p.key(keyRaster) != rasterIsPoint {
		first = [2]float64{first[0] + step[0]/2, first[1] + step[1]/2}
	}
	sum := first[0] + first[1] + step[0] + step[1]
	return first, step, step[0] != 0 && step[1] != 0 && !math.IsNaN(sum) && !math.IsInf(sum, 0)
}

// From returns the place of an image that begins at a column and a row of this one.
// The image must have [Place.Centres], unless both are 0.
func (p Place) From(column, row int) Place {
	_, step, ok := p.Centres()
	if !ok {
		return p
	}
	east, north := float64(column)*step[0], float64(row)*step[1]
	p.TiePoints, p.Transformation = slices.Clone(p.TiePoints), slices.Clone(p.Transformation)
	if len(p.TiePoints) >= 6 {
		p.TiePoints[3], p.TiePoints[4] = p.TiePoints[3]+east, p.TiePoints[4]+north
	}
	if len(p.Transformation) == 16 {
		p.Transformation[3], p.Transformation[7] = p.Transformation[3]+east, p.Transformation[7]+north
	}
	return p
}
