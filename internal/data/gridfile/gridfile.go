// Package gridfile gives meaning to NetCDF files, Zarr stores and GeoTIFFs, by the CF
// conventions and by the habits of the centres that publish them.
//
// [Read] goes through four stages. It scans each file's header, as a piece. It joins
// the pieces by their coordinates into one table of columns, a column for each
// variable. It lays the chosen columns out as states, and it loads them step by step.
// Variables on another grid or step go through the same stages apart, and are then
// brought to the record's as helpers. The [Record] that results can write the same columns back, with their gaps filled.
package gridfile

import (
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"sda/engine/state"
	"sda/engine/tensor"
	"sda/internal/advice"
	"sda/internal/data/calendar"
	"sda/internal/data/grid"
	"sda/internal/data/series"
	"sda/internal/format/geotiff"
	"sda/internal/format/labelled"
)

// ErrApart marks files whose times do not make one timeline, though each may be a trajectory.
var ErrApart = errors.New("the files do not make one record")

// Options settles what files leave open. Only Open must be set.
type Options struct {
	Selection
	// Open opens a file, which may happen several times. Its errors name the file.
	Open func(path string) (*labelled.File, error)
	// OpenRaster, if not nil, is tried first, and returns no image unless the file is a GeoTIFF.
	OpenRaster func(path string) (*geotiff.Image, io.Closer, error)
	// Variables, if not empty, names the variables to read.
	Variables []string
	// Time, if not empty, names the dimension of the steps.
	Time    string
	Spacing calendar.Spacing
	// Missing lists further values that mark a gap, each as VALUE or NAME=VALUE.
	Missing []string
	// OneRun makes variables of an ensemble's members, which are otherwise runs.
	OneRun bool
	// KeepEmpty keeps in the layout the variables that have no value, which other files may have.
	KeepEmpty bool
	// Known, if not nil, gives the variables, grid, units and step to read the files in.
	Known *Known
}

// Known is the form of the data that a model was trained on.
type Known struct {
	Layout state.Layout
	Source series.Source
}

// Record is what a set of files holds.
type Record struct {
	Layout state.Layout
	// Source is what a model should remember of the files.
	Source   series.Source
	Timeline calendar.Timeline
	// Span is nil unless these files say which time a step stands for.
	Span *grid.Span
	// States is [run, step, value] with NaN for gaps. A large one is mapped from a
	// temporary file, and it must not be changed.
	States tensor.Dense
	// Noise is empty or like States: the deviation of each value's error, or NaN.
	Noise tensor.Dense
	// Exact is States in double precision, if there is no grid.
	Exact []float64
	// Parameters is empty if the files are read as one run.
	Parameters []Parameter
	// Spreads has one entry a variable.
	Spreads []grid.Spread
	// Domain is nil, or marks the values of a state that exist, whether or not they are ever seen.
	Domain []bool
	// Unseen counts the values of a state that are never seen and stay empty, though no mask excludes them.
	Unseen int
	// Skipped lists the steps [from, to) that lie outside the seasons or the spells
	// that the files cover. They are neither filled nor written.
	Skipped [][2]int
	Notes   []string

	options Options
	paths   []string
	// part, if not nil, holds the only variables to read, and helping names those that will be brought to them.
	part    *part
	helping []string
	// between, if not nil, stands in for the period.
	between *[2]float64
	// isSample says that a few of the steps will do.
	isSample bool
	pieces   []*piece
	columns  []*column
	// rasters describes the files that are GeoTIFFs, by path.
	rasters map[string]*raster
	// fields are the columns that make up the states.
	fields []*field
	// axes are all the dimensions but time. Among them, plane has those of the grid
	// in the order x, y, and runs those that tell trajectories apart.
	axes, plane, runs []*axis
	mesh              *grid.Mesh
	// steps holds the moments of each step: none if no file has it, and more than
	// one only if they are averaged.
	steps      [][]*moment
	isAveraged bool
	// isSeen marks the places of the fields that ever have a value, and verdicts, on a grid, says what the others are.
	isSeen   []bool
	verdicts []verdict
	// spacing is the usual time from one moment to the next.
	spacing float64
	// hasParameters says that the files have a dimension of runs, and a parameter along it.
	hasParameters bool
	header        globals
}

// Read joins files into one record.
func Read(paths []string, o Options) (*Record, error) {
	if o.Known != nil && o.Known.Source.Files != nil && o.Quality == "" {
		o.Quality = o.Known.Source.Files.Quality
	}
	if !slices.Contains([]string{"", leaveUnseen, fillUnseen}, o.Unseen) {
		return nil, fmt.Errorf("%s: it must be %s or %s", advice.Setting("unseen", o.Unseen), leaveUnseen, fillUnseen)
	}
	r := &Record{options: o, paths: paths}
	if err := r.scan(); err != nil {
		return nil, err
	}
	r, err := r.readWithHelpers()
	if err != nil {
		return nil, err
	}
	r.settleDomain()
	return r, nil
}

func (r *Record) read() error {
	if err := r.scan(); err != nil {
		return err
	}
	return r.build()
}

// build takes scanned files through the other stages.
func (r *Record) build() error {
	for _, stage := range []func() error{r.choose, r.join, r.narrow, r.fitTimeline, r.thin, r.layOut, r.load, r.readParameters, r.remember} {
		if err := stage(); err != nil {
			return err
		}
	}
	return nil
}

// name names the files for a message.
func (r *Record) name() string {
	switch first := r.pieces[0].path; len(r.pieces) {
	case 1:
		return first
	case 2:
		return first + " and " + r.pieces[1].path
	default:
		return fmt.Sprintf("%s and %d more files", first, len(r.pieces)-1)
	}
}

func (r *Record) errorf(format string, args ...any) error {
	return fmt.Errorf("%s: %w", r.name(), fmt.Errorf(format, args...))
}

func (r *Record) note(format string, args ...any) {
	name := r.name()
	if len(r.pieces) > 2 { // Satellite files' names are long, and every note would repeat one.
		name = fmt.Sprintf("the %d files", len(r.pieces))
	}
	if text := name + ": " + fmt.Sprintf(format, args...); !slices.Contains(r.Notes, text) {
		r.Notes = append(r.Notes, text)
	}
}

// isAmong reports whether a name, in any case and without its group, is one of some words.
func isAmong(name, words string) bool {
	return slices.Contains(strings.Fields(words), strings.ToLower(baseName(name)))
}

func baseName(name string) string { return name[strings.LastIndexByte(name, '/')+1:] }
