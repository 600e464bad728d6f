package geotiff

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"slices"

	"golang.org/x/image/tiff/lzw"

	"sda/internal/format/codec"
	"sda/internal/format/labelled"
)

// A layout is how an image lies in its blocks.
type layout struct {
	width, height, samples  int
	blockWidth, blockHeight int
	// interleaved is the number of bands in each block: all of them, or 1.
	interleaved  int
	bits, format int
	isTiled      bool
	compression  int
	predictor    int
}

func unsupported(format string, args ...any) error {
	return fmt.Errorf("it uses %s, which sda does not read; to convert it, run `gdal_translate -ot Float32 -co COMPRESS=DEFLATE FILE.tif NEW.tif`", fmt.Sprintf(format, args...))
}

// decoders are by the code of their compression.
var decoders = map[int]codec.Decoder{
	1: func(src []byte, _ int) ([]byte, error) { return src, nil },
	5: decodeLZW, 8: codec.Zlib, 32946: codec.Zlib, 32773: decodePackBits, 50000: codec.Zstd,
}

// The predictors, which store each value as its difference from the one to its left.
const (
	noPredictor      = 1
	integerPredictor = 2
	floatPredictor   = 3
)

func readLayout(d directory) (l layout, err error) {
	l = layout{
		width: d.number(tagWidth, 0), height: d.number(tagHeight, 0), samples: d.number(tagSamplesPerPixel, 1), interleaved: 1,
		bits: d.number(tagBitsPerSample, 1), format: d.number(tagSampleFormat, formatUnsigned), isTiled: d[tagTileWidth].Len() > 0,
		compression: d.number(tagCompression, 1), predictor: d.number(tagPredictor, noPredictor),
	}
	l.blockWidth, l.blockHeight = d.number(tagTileWidth, l.width), d.number(tagTileHeight, l.height)
	if rows := d.number(tagRowsPerStrip, l.height); !l.isTiled && rows > 0 {
		l.blockHeight = min(rows, l.height)
	}
	if d.number(tagPlanar, 1) != planarSeparate {
		l.interleaved = l.samples
	}
	if l.compression == 1 || l.compression == 32773 { // libtiff applies no predictor to these.
		l.predictor = noPredictor
	}
	varies := func(tag int) bool { return len(slices.Compact(d[tag].Floats())) > 1 }
	switch name, isKnown := map[int]string{6: "JPEG", 7: "JPEG", 34887: "LERC", 34925: "LZMA", 50001: "WebP", 50002: "JPEG XL"}[l.compression]; {
	case min(l.width, l.height, l.samples, l.blockWidth, l.blockHeight) < 1 || l.samples > mostBands:
		return l, errors.New("the TIFF file is damaged: its image has no size, or an impossible one")
	case isKnown:
		return l, unsupported("%s compression", name)
	case decoders[l.compression] == nil:
		return l, unsupported("compression %d", l.compression)
	case l.valueType() == labelled.Unknown || varies(tagBitsPerSample) || varies(tagSampleFormat):
		return l, unsupported("samples of %d bits in format %d", l.bits, l.format)
	case l.predictor < noPredictor || l.predictor > floatPredictor || l.predictor != noPredictor && l.bits < 8:
		return l, unsupported("predictor %d on samples of %d bits", l.predictor, l.bits)
	case d.number(tagPhotometric, photometricGrey) == photometricYCbCr || d.number(tagFillOrder, 1) != 1:
		return l, unsupported("YCbCr colours or reversed bits")
	}
	return l, nil
}

// valueType returns the type in which the samples are given, or Unknown.
func (l layout) valueType() labelled.Type {
	switch isUnsigned := l.format == formatUnsigned || l.format == formatUndefined; {
	case l.format == formatFloat:
		return map[int]labelled.Type{16: labelled.Float32, 32: labelled.Float32, 64: labelled.Float64}[l.bits]
	case isUnsigned && (l.bits == 1 || l.bits == 2 || l.bits == 4):
		return labelled.Uint8
	case l.bits%8 == 0 && (isUnsigned || l.format == formatSigned):
		return labelled.Integer(l.bits/8, !isUnsigned)
	}
	return labelled.Unknown
}

func (l layout) rowBytes() int { return (l.blockWidth*l.interleaved*l.bits + 7) / 8 }

// blocks counts those of a page: along its bands, down and across.
func (l layout) blocks() (deep, down, across int) {
	return l.samples / l.interleaved, (l.height-1)/l.blockHeight + 1, (l.width-1)/l.blockWidth + 1
}

// index returns the offset of each block, and its stored bytes.
func (l layout) index(d directory) (offsets, sizes labelled.Values) {
	if l.isTiled && d[tagTileOffsets].Len() > 0 {
		return d[tagTileOffsets], d[tagTileBytes]
	}
	return d[tagStripOffsets], d[tagStripBytes]
}

// openPages returns images of one layout as [band, row, column]. Blocks that are not stored hold the mark for a gap, or 0.
func (f *file) openPages(pages []directory, noData []float64) (v labelled.Variable, err error) {
	l, err := readLayout(pages[0])
	if err != nil {
		return v, err
	}
	deep, down, across := l.blocks()
	for _, d := range pages {
		if own, _ := readLayout(d); own != l || len(pages)*l.samples > mostBands {
			return v, fmt.Errorf("its %d images differ in form or are too many; to take the first, run `gdal_translate FILE.tif NEW.tif`", len(pages))
		}
		if offsets, sizes := l.index(d); float64(min(offsets.Len(), sizes.Len())) < float64(deep)*float64(down)*float64(across) {
			return v, fmt.Errorf("the TIFF file is damaged: it claims %d by %d pixels in %d bands, but lists only %d blocks", l.width, l.height, l.samples, offsets.Len())
		}
	}
	v = labelled.Variable{
		Name: "bands", Type: l.valueType(), Chunk: []int{l.interleaved, l.blockHeight, l.blockWidth}, Stored: func() int64 { return f.size },
		Dimensions: []labelled.Dimension{{Name: "band", Length: len(pages) * l.samples}, {Name: "y", Length: l.height}, {Name: "x", Length: l.width}},
	}
	expanded, err := labelled.ChunkBytes(v.Chunk, v.Shape(), v.Type.Width())
	if err != nil {
		return v, err
	}
	chunks := &labelled.Chunks{Shape: v.Chunk, Fill: labelled.Of(v.Type, append(slices.Clone(noData), 0)[:1])}
	chunks.Load = func(index []int) (labelled.Values, error) {
		offsets, sizes := l.index(pages[index[0]/deep])
		block := (index[0]%deep*down+index[1])*across + index[2]
		stored, err := f.read(uint64(offsets.Int(block)), uint64(sizes.Int(block)))
		if err == nil {
			err = labelled.CheckExpansion(len(stored), expanded)
		}
		if err != nil || sizes.Int(block) == 0 {
			return labelled.Values{}, err
		}
		return l.decode(stored, min(l.blockHeight, l.height-index[1]*l.blockHeight), f.order == binary.BigEndian)
	}
	v.Source = chunks.Source(v.Shape(), &f.cache)
	return v, nil
}

// decode returns a whole block as [band, row, column], of which so many rows lie in the image.
func (l layout) decode(stored []byte, rows int, isBigEndian bool) (labelled.Values, error) {
	rowBytes := l.rowBytes()
	data, err := decoders[l.compression](stored, l.blockHeight*rowBytes)
	if err != nil {
		return labelled.Values{}, err
	} else if len(data) < rows*rowBytes {
		return labelled.Values{}, fmt.Errorf("it is damaged: it holds %d bytes, not %d", len(data), rows*rowBytes)
	}
	block := labelled.Make(l.valueType(), l.interleaved*l.blockHeight*l.blockWidth)
	width := block.Type.Width()
	for y := range rows {
		row := l.decodeRow(data[y*rowBytes:][:rowBytes], isBigEndian)
		if l.interleaved == 1 {
			copy(block.Bytes[y*l.blockWidth*width:], row)
			continue
		}
		for band := range l.interleaved {
			to := block.Bytes[(band*l.blockHeight+y)*l.blockWidth*width:]
			for x := range l.blockWidth {
				copy(to[x*width:][:width], row[(x*l.interleaved+band)*width:])
			}
		}
	}
	return block, nil
}

// decodeRow returns a row's samples in their value type, little-endian. It may change the row.
func (l layout) decodeRow(row []byte, isBigEndian bool) []byte {
	count, width := l.blockWidth*l.interleaved, l.bits/8
	switch {
	case l.bits < 8:
		samples := make([]byte, count)
		for i := range samples {
			samples[i] = row[i*l.bits/8] << (i * l.bits % 8) >> (8 - l.bits)
		}
		return samples
	case l.predictor == floatPredictor:
		// The row holds the first bytes of all its samples, then the second and so on, as differences.
		accumulate(row, 1, l.interleaved)
		planes := bytes.Clone(row)
		for i := range row {
			row[i] = planes[(width-1-i%width)*count+i/width]
		}
	case isBigEndian:
		labelled.SwapBytes(row, width)
	}
	if l.predictor == integerPredictor {
		accumulate(row, width, l.interleaved)
	}
	if l.format == formatFloat && l.bits == 16 {
		return labelled.FromHalves(row).Bytes
	}
	return row
}

// accumulate adds to each integer of a width the one that lies a stride before it.
func accumulate(row []byte, width, stride int) {
	v := labelled.Values{Type: labelled.Integer(width, false), Bytes: row}
	for i := stride; i < len(row)/width; i++ {
		v.SetInt(i, v.Int(i)+v.Int(i-stride))
	}
}

// decodeLZW allows a stream that lacks its end mark, as libtiff does. The caller checks the length.
func decodeLZW(src []byte, limit int) ([]byte, error) {
	r := lzw.NewReader(bytes.NewReader(src), lzw.MSB, 8)
	defer r.Close()
	out, err := io.ReadAll(io.LimitReader(r, int64(limit)))
	if err != nil && !errors.Is(err, io.ErrUnexpectedEOF) {
		return nil, fmt.Errorf("its LZW data is damaged: %w", err)
	}
	return out, nil
}

// decodePackBits expands runs: a count n from 0 up is followed by n+1 bytes, and one from -127 up by a byte to repeat 1-n times.
func decodePackBits(src []byte, limit int) (out []byte, _ error) {
	for len(src) > 1 && len(out) < limit {
		switch n := int(int8(src[0])); {
		case n >= 0:
			end := min(n+2, len(src))
			out, src = append(out, src[1:end]...), src[end:]
		case n > -128:
			out, src = append(out, bytes.Repeat(src[1:2], 1-n)...), src[2:]
		default:
			src = src[1:]
		}
	}
	return out, nil
}
