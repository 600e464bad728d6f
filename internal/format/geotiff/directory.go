package geotiff

import (
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math"

	"sda/internal/format/labelled"
)

// The tags of TIFF 6, of GeoTIFF and of GDAL that are used.
const (
	tagSubfileType     = 254
	tagWidth           = 256
	tagHeight          = 257
	tagBitsPerSample   = 258
	tagCompression     = 259
	tagPhotometric     = 262
	tagFillOrder       = 266
	tagStripOffsets    = 273
	tagSamplesPerPixel = 277
	tagRowsPerStrip    = 278
	tagStripBytes      = 279
	tagPlanar          = 284
	tagPredictor       = 317
	tagTileWidth       = 322
	tagTileHeight      = 323
	tagTileOffsets     = 324
	tagTileBytes       = 325
	tagExtraSamples    = 338
	tagSampleFormat    = 339
	tagPixelScale      = 33550
	tagTiePoints       = 33922
	tagTransformation  = 34264
	tagGeoKeys         = 34735
	tagGeoDoubles      = 34736
	tagGeoText         = 34737
	tagMetadata        = 42112
	tagNoData          = 42113
)

// Values of tags.
const (
	photometricGrey  = 1
	photometricRGB   = 2
	photometricYCbCr = 6
	planarSeparate   = 2
	formatUnsigned   = 1
	formatSigned     = 2
	formatFloat      = 3
	formatUndefined  = 4
)

// fieldTypes gives the type of a tag's values by its code. No tag that is used has another.
var fieldTypes = map[uint64]labelled.Type{
	1: labelled.Uint8, 2: labelled.Char, 3: labelled.Uint16, 4: labelled.Uint32, 6: labelled.Int8, 8: labelled.Int16, 9: labelled.Int32,
	11: labelled.Float32, 12: labelled.Float64, 16: labelled.Uint64, 17: labelled.Int64,
}

// A directory holds the values of each tag.
type directory map[int]labelled.Values

// number returns a tag's first value, or a default. One that is negative or huge is -1.
func (d directory) number(tag, otherwise int) int {
	if d[tag].Len() == 0 {
		return otherwise
	}
	if n := d[tag].Float(0); n >= 0 && n <= math.MaxInt32 {
		return int(n)
	}
	return -1
}

type file struct {
	r     io.ReaderAt
	size  int64
	order binary.ByteOrder
	// word is the bytes in an offset: 4, or 8 in BigTIFF.
	word int
	// room is how many more bytes of directories and tags may be read, which ends a chain that loops.
	room  int64
	cache labelled.Cache
}

// mostStructure bounds the bytes of a file's directories and tags.
const mostStructure = 256 << 20

// read returns some bytes, after it has checked that the file has them.
func (f *file) read(offset, n uint64) ([]byte, error) {
	if offset > uint64(f.size) || n > uint64(f.size)-offset {
		return nil, fmt.Errorf("the TIFF file is cut short or damaged: it has %d bytes, and refers to %d at %d", f.size, n, offset)
	}
	b := make([]byte, n)
	if read, err := f.r.ReadAt(b, int64(offset)); read < len(b) {
		return nil, err
	}
	return b, nil
}

func (f *file) readStructure(offset, n uint64) ([]byte, error) {
	f.room -= int64(min(n, uint64(f.size)))
	if f.room < 0 {
		return nil, errors.New("the TIFF file is damaged: its directories loop, or are far too large")
	}
	return f.read(offset, n)
}

// unsigned decodes a number of 2, 4 or 8 bytes.
func (f *file) unsigned(b []byte) uint64 {
	switch len(b) {
	case 2:
		return uint64(f.order.Uint16(b))
	case 4:
		return uint64(f.order.Uint32(b))
	}
	return f.order.Uint64(b)
}

// countBytes returns the bytes in a directory's number of entries.
func countBytes(word int) int { return map[int]int{4: 2, 8: 8}[word] }

func readDirectories(r io.ReaderAt, size int64) (*file, []directory, error) {
	f := &file{r: r, size: size, order: binary.LittleEndian, word: 4, room: min(2*size, mostStructure)}
	head, err := f.read(0, 4)
	if err != nil || !Recognises(head) {
		return nil, nil, errors.New("not a TIFF file")
	}
	if head[0] == 'M' {
		f.order = binary.BigEndian
	}
	if f.order.Uint16(head[2:]) == '+' {
		f.word = 8
	}
	link, err := f.read(uint64(f.word), uint64(f.word))
	if err != nil {
		return nil, nil, err
	}
	var directories []directory
	for next := f.unsigned(link); next != 0; {
		if len(directories) == mostBands {
			return nil, nil, fmt.Errorf("the TIFF file has more than %d images, or its directories loop", mostBands)
		}
		var d directory
		if d, next, err = f.readDirectory(next); err != nil {
			return nil, nil, err
		}
		directories = append(directories, d)
	}
	return f, directories, nil
}

// readDirectory also returns the offset of the next directory, or 0.
func (f *file) readDirectory(offset uint64) (d directory, next uint64, err error) {
	count, err := f.readStructure(offset, uint64(countBytes(f.word)))
	if err != nil {
		return nil, 0, err
	}
	// An entry is a tag, a type, a count, and the values or else their offset.
	entryBytes := 4 + 2*f.word
	body, err := f.readStructure(offset+uint64(len(count)), min(f.unsigned(count), math.MaxUint32)*uint64(entryBytes)+uint64(f.word))
	if err != nil {
		return nil, 0, err
	}
	for d = (directory{}); len(body) > f.word; body = body[entryBytes:] {
		t, ok := fieldTypes[f.unsigned(body[2:4])]
		if !ok {
			continue
		}
		n, stored := min(f.unsigned(body[4:4+f.word]), math.MaxUint32)*uint64(t.Width()), body[4+f.word:entryBytes]
		if n > uint64(f.word) {
			if stored, err = f.readStructure(f.unsigned(stored), n); err != nil {
				return nil, 0, err
			}
		}
		if f.order == binary.BigEndian {
			labelled.SwapBytes(stored[:n], t.Width())
		}
		d[int(f.unsigned(body[:2]))] = labelled.Values{Type: t, Bytes: stored[:n]}
	}
	return d, f.unsigned(body), nil
}
