package geotiff

import (
	"encoding/binary"
	"fmt"
	"io"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"

	"sda/internal/format/labelled"
)

// stripBytes is about the size of the strips that are written.
const stripBytes = 1 << 18

// Encode writes an image band by band, in strips without compression, so that only one band is
// in memory at a time. The file is BigTIFF if it would pass 4 GiB.
func Encode(w io.Writer, image *Image) error {
	v := image.Values
	if len(v.Dimensions) != 3 || !v.Type.IsNumeric() || slices.Min(v.Shape()) < 1 || v.Dimensions[0].Length != len(image.Bands) || len(image.Bands) > mostBands {
		return fmt.Errorf("a GeoTIFF cannot hold %v values of the shape %v", v.Type, v.Shape())
	}
	d, err := image.directory()
	if err != nil {
		return err
	}
	header, end := layOut(d, v, 4)
	if end > math.MaxUint32 {
		header, _ = layOut(d, v, 8)
	}
	if _, err := w.Write(header); err != nil {
		return err
	}
	for band := range image.Bands {
		values, err := v.Read([]int{band, 0, 0}, []int{1, v.Dimensions[1].Length, v.Dimensions[2].Length})
		if err != nil {
			return err
		}
		if _, err := w.Write(values.Bytes); err != nil {
			return err
		}
	}
	return nil
}

// directory returns all the tags but those of the strips.
func (image *Image) directory() (directory, error) {
	v, p, bands, format := image.Values, image.Place, len(image.Bands), formatUnsigned
	if v.Type.IsFloat() {
		format = formatFloat
	} else if v.Type.IsSigned() {
		format = formatSigned
	}
	shorts := func(value, count int) labelled.Values {
		return labelled.Of(labelled.Uint16, []int{value}).Repeat(count)
	}
	long := func(value int) labelled.Values { return labelled.Of(labelled.Uint32, []int{value}) }
	doubles := func(numbers []float64) labelled.Values { return labelled.Of(labelled.Float64, numbers) }
	text := func(s string) labelled.Values {
		if s != "" {
			s = strings.TrimRight(s, "\x00") + "\x00"
		}
		return labelled.Text("", s).Values
	}
	metadata, err := image.encodeMetadata()
	d := directory{
		tagWidth: long(v.Dimensions[2].Length), tagHeight: long(v.Dimensions[1].Length), tagSamplesPerPixel: shorts(bands, 1), tagPlanar: shorts(planarSeparate, 1),
		tagBitsPerSample: shorts(8*v.Type.Width(), bands), tagSampleFormat: shorts(format, bands), tagExtraSamples: shorts(0, bands-1),
		tagCompression: shorts(1, 1), tagPhotometric: shorts(photometricGrey, 1), tagMetadata: text(metadata),
		tagPixelScale: doubles(p.PixelScale), tagTiePoints: doubles(p.TiePoints), tagTransformation: doubles(p.Transformation),
		tagGeoKeys: labelled.Of(labelled.Uint16, p.Keys), tagGeoDoubles: doubles(p.Doubles), tagGeoText: text(p.Text),
	}
	if len(image.NoData) > 0 {
		d[tagNoData] = text(strings.ToLower(strconv.FormatFloat(image.NoData[0], 'g', 17, 64)))
	}
	maps.DeleteFunc(d, func(_ int, values labelled.Values) bool { return values.Len() == 0 })
	return d, err
}

// layOut adds the strips to a directory, and returns all that precedes them, and the size of the file.
// Offsets have word bytes.
func layOut(d directory, v labelled.Variable, word int) (header []byte, end int64) {
	bands, height, rowBytes := v.Dimensions[0].Length, v.Dimensions[1].Length, v.Dimensions[2].Length*v.Type.Width()
	rows := min(max(stripBytes/rowBytes, 1), height)
	down := (height + rows - 1) / rows
	offsets, sizes := labelled.Make(labelled.Integer(word, false), bands*down), labelled.Make(labelled.Uint32, bands*down)
	d[tagRowsPerStrip], d[tagStripOffsets], d[tagStripBytes] = labelled.Of(labelled.Uint32, []int{rows}), offsets, sizes
	end = int64(len(d.encode(word)))
	for i := range bands * down {
		size := int64(min(rows, height-i%down*rows) * rowBytes)
		offsets.SetInt(i, end)
		sizes.SetInt(i, size)
		end += size
	}
	return d.encode(word), end
}

// encode returns the start of a little-endian file: its header, the directory, and the values that do not fit in that.
func (d directory) encode(word int) []byte {
	put := func(b []byte, n, width int) []byte {
		return append(b, binary.LittleEndian.AppendUint64(nil, uint64(n))[:width]...)
	}
	codes := map[labelled.Type]int{}
	for code, t := range fieldTypes {
		codes[t] = int(code)
	}
	b := []byte(map[int]string{4: "II*\x00", 8: "II+\x00\x08\x00\x00\x00"}[word])
	b = put(put(b, 2*word, word), len(d), countBytes(word))
	var after []byte
	start := len(b) + len(d)*(4+2*word) + word
	for _, tag := range slices.Sorted(maps.Keys(d)) {
		values := d[tag]
		b = put(put(put(b, tag, 2), codes[values.Type], 2), values.Len(), word)
		if len(values.Bytes) <= word {
			b = append(append(b, values.Bytes...), make([]byte, word-len(values.Bytes))...)
			continue
		}
		b = put(b, start+len(after), word)
		after = append(append(after, values.Bytes...), make([]byte, len(values.Bytes)%2)...) // Values start on even bytes.
	}
	return append(put(b, 0, word), after...)
}
