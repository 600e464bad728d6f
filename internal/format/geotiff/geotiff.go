// Package geotiff reads and writes GeoTIFF: TIFF and BigTIFF, with the tags that
// place an image on the ground and those in which GDAL describes its bands.
//
// A file is a chain of directories, each a list of tags that describes one image, which
// is stored in blocks: strips or tiles. A cloud-optimised file is such a file in a handy order.
// Values are given as they are stored, and what the bands stand for is left to the caller.
package geotiff

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"

	"sda/internal/format/labelled"
)

// Image is some bands of one size and type.
type Image struct {
	// Values is [band, row, column].
	Values labelled.Variable
	Bands  []Band
	// NoData is empty, or holds the number that marks a gap in every band.
	NoData []float64
	// Mask, if not nil, is [1, row, column], and is 0 where no band has a value. It is not written.
	Mask *labelled.Variable
	// IsColour says that the first bands are red, green and blue. It is not written.
	IsColour bool
	Metadata []Item
	Place    Place
}

// Band describes one band, whose values are the stored numbers times Scale plus Offset.
type Band struct {
	Description, Units string
	Scale, Offset      float64
	Metadata           []Item
	// IsAlpha marks the band of opacity. It is not written.
	IsAlpha bool
}

// Item is an entry of GDAL's metadata.
type Item struct{ Name, Value string }

// mostBands is the most that TIFF can count.
const mostBands = math.MaxUint16

// Recognises reports whether the first four bytes of a file are those of TIFF or BigTIFF.
func Recognises(head []byte) bool {
	return slices.ContainsFunc([]string{"II*\x00", "MM\x00*", "II+\x00", "MM\x00+"}, func(magic string) bool { return bytes.HasPrefix(head, []byte(magic)) })
}

// Decode reads a file's directories. The values are read as they are asked for.
// Further images of the same form become further bands, and overviews are passed over.
func Decode(r io.ReaderAt, size int64) (*Image, error) {
	f, directories, err := readDirectories(r, size)
	if err != nil {
		return nil, err
	}
	const overview, mask = 1, 4
	var pages, masks []directory
	for _, d := range directories {
		switch kind := d.number(tagSubfileType, 0); {
		case kind&overview != 0:
		case kind&mask != 0:
			masks = append(masks, d)
		default:
			pages = append(pages, d)
		}
	}
	if len(pages) == 0 {
		return nil, errors.New("the TIFF file holds no image")
	}
	image, first := &Image{}, pages[0]
	if image.Values, err = f.openPages(pages, first.noData()); err != nil {
		return nil, err
	}
	if len(masks) > 0 {
		m, err := f.openPages(masks[:1], nil)
		if err == nil && (len(masks) > 1 || !slices.Equal(m.Shape(), append([]int{1}, image.Values.Shape()[1:]...))) {
			err = errors.New("it is not one band of the image's size")
		}
		if err != nil {
			return nil, fmt.Errorf("its mask: %w", err)
		}
		image.Mask = &m
	}
	image.Bands = slices.Repeat([]Band{{Scale: 1}}, image.Values.Dimensions[0].Length)
	image.NoData, image.IsColour, image.Place = first.noData(), first.number(tagPhotometric, 1) == photometricRGB, readPlace(first)
	if extra := first[tagExtraSamples]; extra.Len() > 0 && extra.Int(extra.Len()-1) != 0 && len(pages) == 1 {
		image.Bands[len(image.Bands)-1].IsAlpha = true
	}
	return image, image.readMetadata(first[tagMetadata].Text())
}

// noData returns GDAL's mark for a gap, which is a text.
func (d directory) noData() []float64 {
	number, err := strconv.ParseFloat(strings.Replace(strings.ToLower(d[tagNoData].Text()), "-nan", "nan", 1), 64)
	if err != nil {
		return nil
	}
	return []float64{number}
}
