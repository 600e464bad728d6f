package dataset

import (
	"errors"
	"fmt"
	"io"
	"path/filepath"
	"slices"
	"strings"

	"sda/internal/data/record"
	"sda/internal/format/arrayfile"
	"sda/internal/format/geotiff"
	"sda/internal/format/labelled"
)

func isRasterName(name string) bool {
	return slices.Contains([]string{".tif", ".tiff", ".gtiff"}, extensionOf(name))
}

// isRaster reports whether a file is a TIFF by its first bytes, or else claims to be by its name.
func (o Options) isRaster(path string) bool {
	return geotiff.Recognises(o.magicOf(path)) || isRasterName(path) && !arrayfile.Recognises(o.FS, path)
}

// openRaster returns no image for a file of another format.
func (o Options) openRaster(path string) (*geotiff.Image, io.Closer, error) {
	if !o.isRaster(path) {
		return nil, nil, nil
	}
	r, size, closer, err := o.openAt(path)
	if err != nil {
		return nil, nil, err
	}
	image, err := geotiff.Decode(r, size)
	if err != nil {
		return nil, nil, errors.Join(fmt.Errorf("%s: %w", path, err), closer.Close())
	}
	return image, closer, nil
}

// writeRaster writes the filled bands or, for a suffix, one of their companions.
func (g gridWriter) writeRaster(w io.Writer, fills record.Fills, suffix string) error {
	return g.with(fills, false, func(f *labelled.File) error {
		image, err := g.record.Raster(f, suffix)
		if err != nil {
			return err
		}
		return geotiff.Encode(w, image)
	})
}

// Companions returns the files of a GeoTIFF's quantiles and marks, such as NAME_q05.tif.
func (g gridWriter) Companions(name string) (companions []record.Companion) {
	if !isRasterName(name) {
		return nil
	}
	extension := filepath.Ext(name)
	for _, suffix := range record.Suffixes {
		companions = append(companions, record.Companion{
			Name:  strings.TrimSuffix(name, extension) + suffix + extension,
			Write: func(w io.Writer, fills record.Fills) error { return g.writeRaster(w, fills, suffix) },
		})
	}
	return companions
}
