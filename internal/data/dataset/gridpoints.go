package dataset

import (
	"fmt"
	"math"
	"slices"

	"sda/engine/observe"
	"sda/internal/data/gridfile"
	"sda/internal/data/obsfile"
	"sda/internal/data/series"
)

// splitPoints parts gridded files from tables and files of stations, if there are both.
func (o Options) splitPoints(paths []string) (grids, points []string) {
	for _, path := range paths {
		if o.isTable(path) || len(paths) > 1 && o.formatOf(path) == netcdfFormat && gridfile.HoldsPoints(path, o.gridOptions()) {
			points = append(points, path)
		} else {
			grids = append(grids, path)
		}
	}
	if len(grids) == 0 || len(points) == 0 {
		return paths, nil
	}
	return grids, points
}

// addPoints reads the readings of stations as observations of a joined grid.
func (d *Dataset) addPoints(paths []string, o Options) error {
	run, source := &d.Runs[0], d.Source
	if len(d.Layout.Grid) == 0 {
		return fmt.Errorf("%s can only be joined with files of its own kind, or with a grid as its stations", paths[0])
	}
	if source.Next = run.Timeline; o.Known == nil {
		source.Masked = d.unseen()
	}
	// A thermometer and the like are good to about a hundredth of what they see.
	model := obsfile.Options{Layout: d.Layout, Std: slices.Repeat([]float64{1}, len(d.Layout.Variables)), StdIsDefault: true}
	for v, spread := range d.record.Spreads {
		model.Std[v] = max(spread.High-spread.Low, 1e-6) / 100
	}
	var err error
	if model.Source, err = source.Encode(); err != nil {
		return err
	}
	o.Series.Variables, o.Series.Time, o.Select.Region, o.Select.Level = nil, "", "", ""
	for _, path := range paths {
		f, err := ReadObservations(path, o, model)
		if err != nil {
			return err
		}
		offset, before := run.Timeline.Nearest(f.Timeline.Start), len(run.Points)
		for _, r := range f.Rows {
			_, _, isVariable := d.Layout.Find(r.Variable)
			isPlain := isVariable && r.IsInstant() && r.Censored == ""
			if r.Step, r.Degrees = r.Step+offset, 0; isPlain && r.Step >= 0 && r.Step < run.States.Shape[0] {
				run.Points = append(run.Points, r)
			}
		}
		if _, err := observe.Compile(run.Points[before:], d.Layout, run.States.Shape[0]); err != nil {
			return err
		}
		d.Notes = append(d.Notes, f.Notes...)
		d.Notes = append(d.Notes, fmt.Sprintf("%s: %d of its %d readings are plain values within the grid's times, and help to fill it", path, len(run.Points)-before, len(f.Rows)))
	}
	slices.SortStableFunc(run.Points, func(a, b observe.Row) int { return a.Step - b.Step })
	return nil
}

// unseen returns the places that never have a value, and that no mask says exist.
func (d *Dataset) unseen() [][2]int {
	masked := slices.Repeat([]bool{true}, d.Layout.Size())
	for i, exists := range d.Domain {
		masked[i] = !exists
	}
	for state := range slices.Chunk(d.Runs[0].States.Data, len(masked)) {
		for i, v := range state {
			masked[i] = masked[i] && math.IsNaN(float64(v))
		}
	}
	return series.Runs(masked)
}
