// Package dataset turns users' files into trajectories, and ensembles into files.
//
// It is the one place that knows every format: tables, workbooks, NumPy arrays,
// NetCDF, Zarr and GeoTIFF. The page uses the lighter packages beneath it.
package dataset

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"sda/engine/observe"
	"sda/engine/state"
	"sda/engine/tensor"
	"sda/internal/advice"
	"sda/internal/data/calendar"
	"sda/internal/data/gridfile"
	"sda/internal/data/record"
	"sda/internal/data/series"
	"sda/internal/format/arrayfile"
	"sda/internal/format/table"
	"sda/internal/limits"
)

// Options settles what files leave open. The zero value infers everything.
type Options struct {
	Table table.Options
	// Series also holds what applies to arrays: the variables, the time and the spacing.
	Series   series.Options
	Encoding string
	Sheet    string
	// Axes names the axes of a NumPy array, among trajectory, step, variable, x and y.
	Axes []string
	// Periodic names the axes of a grid that wrap around.
	Periodic []string
	// Join lays all the files on one timeline, as one run that [Dataset.Writer] can
	// write back. Otherwise files that do not follow on may stay separate runs.
	Join bool
	// Known, if not nil, is what a model remembers of its training data. The files
	// are then read in the same way, and brought to its variables, grid and step.
	Known *Known
	// Select chooses a part of gridded files.
	Select Selection
	// FS, if not nil, holds the files in place of the operating system.
	FS fs.FS

	// keepEmpty is set while the first of several runs is read: see [gridfile.Options].
	keepEmpty bool
}

// Known is the form of the data that a model was trained on.
type Known = gridfile.Known

// Selection chooses a region, a period, levels and a quality.
type Selection = gridfile.Selection

// Run is one trajectory.
type Run struct {
	// States is [step, state...] with NaN for gaps. It may be mapped from its
	// file, and must not be changed.
	States   tensor.Dense
	Timeline calendar.Timeline
	// Exact, for a table, is States in double precision.
	Exact []float64
	// Noise is empty or like States: the deviation of each value's error where the
	// files give one, and NaN elsewhere.
	Noise tensor.Dense
	// Censored is in order of step.
	Censored []record.Censored
	// Skipped lists the steps [from, to) of long breaks in gridded files, such as the
	// summers of a record of winters. They are all gaps, and are neither filled nor written.
	Skipped [][2]int
	// Points are the readings of stations that came with a grid, in order of step.
	Points []observe.Row
}

// Dataset is trajectories of one layout and one interval.
type Dataset struct {
	Layout state.Layout
	// Source is what a model should remember of the files. Learning adds the rest:
	// the next step, the cycles and the mask.
	series.Source
	// Writer is set if the files were joined.
	Writer record.Writer
	Runs   []Run
	// Domain is nil, or marks the values of a flat state that exist, by the files' mask
	// or the user's word. Those are worth filling even if they never have a value.
	Domain []bool
	// Unseen counts the places of a grid that never have a value and stay empty, though no mask excludes them.
	Unseen int
	// Helpers counts the last variables, which were brought from another grid or step, or
	// are fixed maps. They inform the others, and are neither filled nor written.
	Helpers int
	// Notes tells the user what was assumed.
	Notes []string

	// arrayAxes is how a NumPy array was read.
	arrayAxes []string
	// parameters are set aside until all the runs are read.
	parameters []gridfile.Parameter
	// record is set if the files were read by package gridfile.
	record *gridfile.Record
}

// Read reads files, each of which holds one trajectory or more. Later files
// take their variables from the first, in whatever order they have them.
func Read(paths []string, o Options) (d *Dataset, err error) {
	if len(paths) == 0 {
		return nil, errors.New("there are no files to read")
	}
	if o.Join {
		if grids, points := o.splitPoints(paths); points != nil {
			if d, err = Read(grids, o); err != nil {
				return nil, err
			}
			return d, d.addPoints(points, o)
		}
	}
	// The files are of one kind if none is unlike the first.
	first := o.formatOf(paths[0])
	unlike := slices.IndexFunc(paths, func(path string) bool { return o.formatOf(path).family() != first.family() })
	switch {
	case first.family() != netcdfFormat && o.Select != (Selection{Unseen: o.Select.Unseen}) && (first.family() == textFormat || !o.Join):
		return nil, fmt.Errorf("%s: %s, %s, %s and %s only apply to NetCDF and Zarr",
			paths[0], advice.Setting("region"), advice.Setting("period"), advice.Setting("layer"), advice.Setting("quality"))
	case unlike >= 0 && o.Join:
		return nil, fmt.Errorf("%s and %s are different kinds of file, which cannot be joined", paths[0], paths[unlike])
	case unlike >= 0, first.family() == arrayFormat && !o.Join:
		return readEach(paths, o)
	case first.family() == textFormat:
		return readTables(paths, o)
	case first == netcdfFormat:
		d, err = readGrids(paths, o)
	default:
		d, err = joinArrays(paths, o)
	}
	if err != nil {
		return nil, err
	}
	d.addParameters()
	if o.Known != nil {
		return d, nil
	}
	return d, d.wrap(o.Periodic)
}

// readEach makes each file a run of its own, or several.
func readEach(paths []string, o Options) (*Dataset, error) {
	var all *Dataset
	o.keepEmpty = true
	for _, path := range paths {
		d, err := readOne(path, o)
		if err != nil {
			return nil, err
		}
		if all == nil {
			all, o.Axes = d, d.arrayAxes
			if o.isTable(path) {
				o.Series.Variables = d.Layout.Variables
			}
			continue
		}
		if err := all.join(d); err != nil {
			return nil, fmt.Errorf("%s does not match %s: %w", path, paths[0], err)
		}
	}
	if all == nil {
		return nil, errors.New("there are no files to read")
	}
	all.addParameters()
	if o.Select.Unseen == "fill" && all.Domain == nil && all.Layout.Cells() > 1 {
		all.Domain = slices.Repeat([]bool{true}, all.Layout.Size())
	}
	return all, all.wrap(o.Periodic)
}

type format int

const (
	textFormat format = iota
	workbookFormat
	arrayFormat
	archiveFormat
	// netcdfFormat also stands for Zarr and GeoTIFF, which are read as NetCDF is.
	netcdfFormat
)

// family returns the first of the formats whose files can be joined with this one's.
func (f format) family() format {
	switch f {
	case workbookFormat:
		return textFormat
	case archiveFormat:
		return arrayFormat
	}
	return f
}

// formatOf goes by the extension and, where that says nothing, by the first bytes.
func (o Options) formatOf(path string) format {
	known := map[string]format{
		".xlsx": workbookFormat, ".xlsm": workbookFormat, ".npy": arrayFormat, ".npz": archiveFormat,
		".nc": netcdfFormat, ".nc4": netcdfFormat, ".zarr": netcdfFormat,
	}
	if f, ok := known[extensionOf(path)]; ok {
		return f
	}
	if o.isRaster(path) || arrayfile.Recognises(o.FS, path) {
		return netcdfFormat
	}
	if string(o.magicOf(path)) == "\x93NUM" {
		return arrayFormat
	}
	return textFormat
}

// magicOf returns the first four bytes of a regular file, or fewer if it has not so many or cannot be read.
func (o Options) magicOf(path string) []byte {
	r, _, closer, err := o.openAt(path)
	if err != nil {
		return nil
	}
	defer closer.Close()
	magic := make([]byte, 4)
	n, _ := r.ReadAt(magic, 0)
	return magic[:n]
}

func extensionOf(path string) string { return strings.ToLower(filepath.Ext(filepath.Clean(path))) }

func (o Options) isTable(path string) bool { return o.formatOf(path).family() == textFormat }

// openAt opens a regular file for reading at any place. It leaves a pipe alone.
func (o Options) openAt(path string) (r io.ReaderAt, size int64, closer io.Closer, err error) {
	stat, open := os.Stat, func(name string) (fs.File, error) { return os.Open(name) }
	if o.FS != nil {
		stat, open = func(name string) (fs.FileInfo, error) { return fs.Stat(o.FS, name) }, o.FS.Open
	}
	info, err := stat(path)
	if err != nil {
		return nil, 0, nil, err
	} else if !info.Mode().IsRegular() {
		return nil, 0, nil, fmt.Errorf("%s is not a regular file", path)
	}
	f, err := open(path)
	if err != nil {
		return nil, 0, nil, err
	}
	if r, ok := f.(io.ReaderAt); ok {
		return r, info.Size(), f, nil
	}
	data, err := io.ReadAll(f)
	if err = errors.Join(err, f.Close()); err != nil {
		return nil, 0, nil, err
	}
	return bytes.NewReader(data), int64(len(data)), io.NopCloser(nil), nil
}

func readOne(path string, o Options) (d *Dataset, err error) {
	switch o.formatOf(path) {
	case arrayFormat:
		d, err = readArray(path, o)
	case archiveFormat:
		d, err = readArchive(path, o)
	case netcdfFormat:
		return readGrids([]string{path}, o)
	default:
		d, err = readSeries(path, o)
	}
	if err != nil {
		return nil, err
	}
	if err := d.check(); err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return d, nil
}

func checkLayout(l state.Layout) error {
	for _, side := range l.Grid {
		if err := limits.Range("a side of the grid", side, limits.GridSide); err != nil {
			return err
		}
	}
	if err := limits.Range("the number of cells", l.Cells(), limits.GridCells); err != nil {
		return err
	}
	return limits.Range("the number of variables", len(l.Variables), limits.Variables)
}

func (d *Dataset) check() error {
	if err := checkLayout(d.Layout); err != nil {
		return err
	}
	size := d.Layout.Size()
	for _, run := range d.Runs {
		if err := limits.Range("the number of steps", run.States.Shape[0], limits.Steps); err != nil {
			return err
		}
		if i := slices.IndexFunc(run.States.Data, func(v float32) bool { return v > math.MaxFloat32 || v < -math.MaxFloat32 }); i >= 0 {
			return fmt.Errorf("%s is infinite at step %d; mark a gap with NaN", d.Layout.Variables[i%size/d.Layout.Cells()], i/size)
		}
	}
	return nil
}

func (d *Dataset) join(other *Dataset) error {
	if !slices.Equal(other.Layout.Grid, d.Layout.Grid) {
		return fmt.Errorf("its grid is %v, not %v", other.Layout.Grid, d.Layout.Grid)
	}
	if absent := other.conform(d.Layout); len(absent) > 0 {
		return fmt.Errorf("it lacks the variables %s", series.Quote(absent))
	}
	mine, theirs := d.Runs[0].Timeline.Interval, other.Runs[0].Timeline.Interval
	if mine.Unit != theirs.Unit || math.Abs(mine.Step-theirs.Step) > 1e-3*mine.Step {
		return fmt.Errorf("its step is %s, not %s; %s brings them to one step", theirs, mine, advice.Setting("interval"))
	}
	d.Runs, d.Notes = append(d.Runs, other.Runs...), append(d.Notes, other.Notes...)
	d.joinParameters(other)
	return nil
}

// conform puts the variables in a layout's order, and returns those that d
// lacks, which become gaps. The grids must agree.
func (d *Dataset) conform(layout state.Layout) (absent []string) {
	if slices.Equal(d.Layout.Variables, layout.Variables) {
		return nil
	}
	from := make([]int, len(layout.Variables))
	for i, name := range layout.Variables {
		var ok bool
		if from[i], _, ok = d.Layout.Find(name); !ok {
			from[i], absent = -1, append(absent, name)
		}
	}
	cells := layout.Cells()
	for r, run := range d.Runs {
		states := gaps(run.States.Shape[0], layout.Size())
		for step := range run.States.Shape[0] {
			for to, v := range from {
				if v >= 0 {
					copy(states.At(step).Data[to*cells:], run.States.At(step).Data[v*cells:(v+1)*cells])
				}
			}
		}
		d.Runs[r].States = states
	}
	d.Layout = layout
	return absent
}

func gaps(shape ...int) tensor.Dense {
	return tensor.Of(slices.Repeat([]float32{float32(math.NaN())}, tensor.Size(shape)), shape...)
}

// wrap marks the named axes as periodic, and with "none" no axis.
func (d *Dataset) wrap(names []string) error {
	if len(names) > 0 || d.Layout.Periodic == nil {
		d.Layout.Periodic = make([]bool, len(d.Layout.Grid))
	}
	for _, name := range names {
		axis := slices.IndexFunc(d.Axes, func(a series.Axis) bool { return strings.EqualFold(a.Name, name) })
		if axis < 0 {
			axis = slices.Index([]string{"x", "y"}[:len(d.Layout.Grid)], strings.ToLower(name))
		}
		switch {
		case axis >= 0:
			d.Layout.Periodic[axis] = true
		case name != "none":
			return fmt.Errorf("%s: the data has no such axis; its grid is %v", advice.Setting("periodic", name), d.Layout.Grid)
		}
	}
	return nil
}
