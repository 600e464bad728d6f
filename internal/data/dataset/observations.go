package dataset

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"sda/internal/data/grid"
	"sda/internal/data/gridfile"
	"sda/internal/data/obsfile"
)

// ReadObservations is [ReadObserved] for one file.
func ReadObservations(path string, o Options, model obsfile.Options) (*obsfile.File, error) {
	return ReadObserved([]string{path}, o, model)
}

// ReadObserved reads observations of a model, and puts them on one timeline. Each
// file is a list, a table, a set of stations, or a grid whose gaps are the unknowns.
func ReadObserved(paths []string, o Options, model obsfile.Options) (*obsfile.File, error) {
	model.Table, model.Series = o.Table, o.Series
	blank, err := obsfile.Blank(model)
	if err != nil {
		return nil, err
	}
	o.Join, o.Known = true, &Known{Layout: model.Layout, Source: blank.Source}
	if model.Period, err = o.period(blank); err != nil {
		return nil, err
	}
	var grids []string
	var others []func(obsfile.Options) (part, error)
	for _, path := range paths {
		read, err := o.readerOf(path)
		switch {
		case err != nil:
			return nil, err
		case read == nil:
			grids = append(grids, path)
		default:
			others = append(others, read)
		}
	}
	var parts []part
	if len(grids) > 0 {
		gridded, span, err := o.observeGrids(grids, model)
		if err != nil {
			return nil, err
		}
		// The other files go on the steps of the grids.
		if parts = append(parts, gridded); gridded.hasDates && len(model.Source) > 0 && len(others) > 0 {
			source := gridded.Source
			if source.Next, model.Start = gridded.Timeline, ""; span != nil && source.Files != nil {
				source.Files.Span = span
			}
			if model.Source, err = source.Encode(); err != nil {
				return nil, err
			}
		}
	}
	for _, read := range others {
		p, err := read(model)
		if err != nil {
			return nil, err
		}
		parts = append(parts, p)
	}
	return merge(parts)
}

// A part is the observations of one file, or of all the grids.
type part struct {
	*obsfile.File
	name     string
	hasDates bool
}

// merge adds to the first part the other dated ones, and then those that count steps from the start of the whole.
func merge(parts []part) (*obsfile.File, error) {
	if len(parts) == 0 {
		return nil, errors.New("there are no files to read")
	}
	rank := func(p part) int { return map[bool]int{true: 0, false: 1}[p.hasDates] }
	slices.SortStableFunc(parts, func(a, b part) int { return rank(a) - rank(b) })
	for _, p := range parts[1:] {
		if err := parts[0].Add(p.name, p.File, p.hasDates); err != nil {
			return nil, err
		}
	}
	return parts[0].File, nil
}

// period returns the chosen period, if there is one.
func (o Options) period(f *obsfile.File) (*[2]float64, error) {
	from, to, err := o.Select.Times(f.Timeline.Dated(), f.Timeline.Calendar)
	if err != nil || math.IsInf(from, 0) && math.IsInf(to, 0) {
		return nil, err
	}
	return &[2]float64{from, to}, nil
}

// readerOf returns what reads a table or a file of stations, and nil for a grid.
func (o Options) readerOf(path string) (func(obsfile.Options) (part, error), error) {
	if o.isTable(path) {
		return func(model obsfile.Options) (part, error) {
			o.Table = model.TableOptions()
			t, err := readTable(path, o)
			if err != nil {
				return part{}, err
			}
			f, err := obsfile.FromTable(t, model)
			if err != nil {
				return part{}, err
			}
			hasTimes := f.Frame == nil && t.Find("step") < 0 && len(f.Rows) > 0 || f.Frame != nil && f.Frame.HasTime() && f.Frame.Timeline == f.Timeline
			return part{f, path, hasTimes}, nil
		}, nil
	}
	if o.formatOf(path) != netcdfFormat || len(o.Known.Layout.Grid) < 2 {
		return nil, nil
	}
	points, notes, arePoints, err := gridfile.ReadPoints(path, o.gridOptions())
	if err != nil || !arePoints {
		return nil, err
	}
	return func(model obsfile.Options) (part, error) {
		f, err := obsfile.Blank(model)
		if err != nil {
			return part{}, err
		}
		f.Notes = notes
		return part{f, path, len(points) > 0}, f.AddPoints(path, points, model)
	}, nil
}

// observeGrids also returns the stretch of time that the files say a step stands for.
func (o Options) observeGrids(paths []string, model obsfile.Options) (part, *grid.Span, error) {
	name := strings.Join(paths[:min(2, len(paths))], " and ")
	if len(paths) > 2 {
		name = fmt.Sprintf("%s and %d more files", paths[0], len(paths)-1)
	}
	f, err := obsfile.Blank(model)
	if err != nil {
		return part{}, nil, err
	}
	if len(model.Source) == 0 { // A built-in system's steps have no length.
		o.Known.Source.Next.Step = 0
	}
	d, err := Read(paths, o)
	if err != nil {
		return part{}, nil, err
	}
	run := d.Runs[0]
	if err := f.SetTimeline(name, run.Timeline, model); err != nil {
		return part{}, nil, err
	}
	if f.Notes = d.Notes; run.Timeline.Dated() {
		f.Stamps = d.record.Stamps()
	}
	return part{f, name, run.Timeline.Dated()}, d.record.Span, f.ObserveGrid(name, run.States, run.Noise, model)
}
