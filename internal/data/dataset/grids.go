package dataset

import (
	"errors"
	"fmt"
	"io"
	"slices"

	"sda/internal/data/gridfile"
	"sda/internal/data/record"
	"sda/internal/data/result"
	"sda/internal/format/arrayfile"
	"sda/internal/format/labelled"
)

func (o Options) gridOptions() gridfile.Options {
	return gridfile.Options{
		Selection: o.Select, Variables: o.Series.Variables, Time: o.Series.Time, Spacing: o.Series.Spacing, Missing: o.Table.Missing,
		OneRun: o.Join, KeepEmpty: o.keepEmpty, Known: o.Known,
		Open: func(path string) (*labelled.File, error) { return arrayfile.Open(o.FS, path) }, OpenRaster: o.openRaster,
	}
}

// readGrids reads NetCDF files and Zarr stores.
func readGrids(paths []string, o Options) (*Dataset, error) {
	r, err := gridfile.Read(paths, o.gridOptions())
	if errors.Is(err, gridfile.ErrApart) && !o.Join {
		return readApart(paths, o)
	} else if err != nil {
		return nil, err
	}
	d := fromRecord(r)
	if o.Join {
		d.Writer = gridWriter{r}
	}
	return d, nil
}

// readApart makes each file a run of its own, on the grid of the first. They may
// be an ensemble's members, say, which share their times.
func readApart(paths []string, o Options) (*Dataset, error) {
	o.keepEmpty = true
	all, err := readGrids(paths[:1], o)
	if err != nil {
		return nil, err
	}
	o.Known = &Known{Layout: all.Layout, Source: all.Source}
	if all.Files != nil && len(all.Layout.Grid) == 0 {
		// One run of a simulator may lie far from another, so the first sets no range for the rest.
		files := *all.Files
		files.Spreads, o.Known.Source.Files = nil, &files
	}
	for _, path := range paths[1:] {
		d, err := readGrids([]string{path}, o)
		if err == nil {
			err = all.join(d)
		}
		if err != nil {
			return nil, fmt.Errorf("%s does not match %s: %w", path, paths[0], err)
		}
	}
	all.Notes = append(all.Notes, fmt.Sprintf("the times of the %d files do not make one record, so each is a trajectory of its own", len(paths)))
	return all, nil
}

func fromRecord(r *gridfile.Record) *Dataset {
	d := &Dataset{Layout: r.Layout, Source: r.Source, Domain: r.Domain, Unseen: r.Unseen, Notes: r.Notes, parameters: r.Parameters, record: r}
	if files := r.Source.Files; files != nil && len(files.Helpers) > 0 {
		d.Helpers = len(r.Layout.Variables)
		for _, field := range files.Fields {
			d.Helpers -= field.Len()
		}
	}
	for i := range r.States.Shape[0] {
		run := Run{States: r.States.At(i), Timeline: r.Timeline, Exact: r.Exact, Skipped: r.Skipped}
		if r.Noise.Data != nil {
			run.Noise = r.Noise.At(i)
		}
		d.Runs = append(d.Runs, run)
	}
	return d
}

// gridWriter writes NetCDF files and Zarr stores back as one, with their gaps filled.
type gridWriter struct{ record *gridfile.Record }

func (g gridWriter) Check(name string) error {
	_, notRaster := g.record.RasterPlace()
	switch isSeries := len(g.record.Layout.Grid) == 0; {
	case isRasterName(name) && notRaster != nil:
		return fmt.Errorf("%s: %w; name it .nc or .zarr", name, notRaster)
	case isRasterName(name):
		return nil
	case slices.Contains([]string{".nc", ".nc4", ".cdf", ".zarr"}, extensionOf(name)), isSeries && (Output{Path: name}).IsTable():
		return nil
	case isSeries:
		return fmt.Errorf("%s: a filled series is written as .nc, .zarr, .csv, .tsv or .xlsx", name)
	case notRaster == nil:
		return fmt.Errorf("%s: a filled GeoTIFF is written as .tif, .nc or .zarr", name)
	}
	return fmt.Errorf("%s: a filled grid is written as .nc or .zarr", name)
}

func (g gridWriter) Write(w io.Writer, name string, fills record.Fills) error {
	if isRasterName(name) {
		return g.writeRaster(w, fills, "")
	}
	if out := (Output{Path: name}); out.IsTable() {
		return out.encodeRows(w, func(rows result.RowWriter) error { return g.record.Rows(rows.Write, fills) })
	}
	return g.with(fills, false, func(f *labelled.File) error { return arrayfile.WriteNetCDF(w, f) })
}

func (gridWriter) IsFolder(name string) bool { return extensionOf(name) == ".zarr" }

func (g gridWriter) WriteFolder(folder string, fills record.Fills) error {
	return g.with(fills, true, func(f *labelled.File) error { return arrayfile.WriteZarr(folder, f) })
}

func (g gridWriter) with(fills record.Fills, isZarr bool, write func(*labelled.File) error) error {
	f, err := g.record.Filled(fills, isZarr)
	if err != nil {
		return err
	}
	return errors.Join(write(f), f.Close())
}
