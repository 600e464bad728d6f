package gridfile

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"reflect"
	"slices"
	"strings"

	"sda/internal/data/grid"
	"sda/internal/format/labelled"
)

// A piece is one file's header, coordinates and times.
type piece struct {
	path string
	timing
	variables []*variable
	// first and last are the steps of its earliest and its latest record.
	first, last int
	// stored is its size on disk, in bytes.
	stored int64
}

// A variable describes one of a file's. Files that agree on it share one.
type variable struct {
	// Variable has no source, and its dimension of time has no length.
	labelled.Variable
	// dimensions leaves time out. timeAt is its place among the file's, or -1.
	dimensions []*dimension
	timeAt     int
	// isTimed is also set for the maps in a file that holds one time.
	isTimed      bool
	isCoordinate bool
	// subjects is empty unless its file is one of the known products.
	subjects string
	// scalars are the level or the position that scalar coordinates give it.
	scalars []grid.Axis
	mesh    *grid.Mesh
}

// A dimension is an axis of a file.
type dimension struct {
	grid.Axis
	length int
	// mesh, if not nil, has this dimension as its x (side 0) or its y (side 1).
	mesh *grid.Mesh
	side int
	// lon and lat are set if each cell is a station whose position is known.
	lon, lat   []float64
	isStations bool
}

func (p *piece) find(name string) *variable {
	if i := slices.IndexFunc(p.variables, func(v *variable) bool { return v.Name == name }); i >= 0 {
		return p.variables[i]
	}
	return nil
}

// scanner remembers the latest of each thing by name, so that thousands of files
// that say the same cost the memory of one.
type scanner struct {
	variables  map[string]*variable
	dimensions map[string]*dimension
	meshes     map[[2]string]*grid.Mesh
}

func shared[T any](known map[string]*T, name string, item *T) *T {
	if !reflect.DeepEqual(known[name], item) {
		known[name] = item
	}
	return known[name]
}

// scan reads the headers, and puts the pieces in order of time.
func (r *Record) scan() error {
	paths := r.paths
	r.rasters = map[string]*raster{}
	s := scanner{map[string]*variable{}, map[string]*dimension{}, map[[2]string]*grid.Mesh{}}
	for _, path := range paths {
		f, err := r.open(path)
		if err != nil {
			return err
		}
		p := &piece{path: path, stored: math.MaxInt64 / int64(2*len(paths))}
		if f.Stored != nil {
			p.stored = f.Stored()
		}
		named := r.options.Time
		if r.rasters[path] != nil { // The name has been applied to its bands.
			named = ""
		}
		if p.timing, err = readTiming(f, path, named); err == nil {
			err = s.describe(p, f)
		}
		if err = errors.Join(err, f.Close()); err != nil {
			return fmt.Errorf("%s: %w", path, err)
		}
		r.pieces = append(r.pieces, p)
		r.header.add(f, p.start())
	}
	if len(r.pieces) == 0 {
		return errors.New("there are no files to read")
	}
	slices.SortStableFunc(r.pieces, func(a, b *piece) int { return cmp.Compare(a.start(), b.start()) })
	r.timeMaps()
	return r.checkRasters()
}

// openAsStored opens a file of any format as labelled arrays.
func (r *Record) openAsStored(path string) (*labelled.File, error) {
	if open := r.options.OpenRaster; open != nil {
		image, closer, err := open(path)
		if err != nil {
			return nil, err
		} else if image != nil {
			return r.openRaster(path, image, closer)
		}
	}
	f, err := r.options.Open(path)
	if err != nil {
		return nil, err
	}
	for i, v := range f.Variables {
		f.Variables[i] = withSign(v)
	}
	return f, nil
}

// start returns the time of the first record, or infinity.
func (p *piece) start() float64 {
	if len(p.times) == 0 || math.IsNaN(p.times[0]) {
		return math.Inf(1)
	}
	return p.times[0]
}

// checkClaim refuses to hold more values than the file can have. A small file can claim a huge array, and store none of it.
func (p *piece) checkClaim(values float64) error {
	return labelled.CheckClaim(int64(min(values, 1<<50)), p.stored)
}

// indexCost is about what is kept for each cell of an axis, counted in values.
const indexCost = 32

func (p *piece) checkDimensions(f *labelled.File) error {
	for _, v := range f.Variables {
		for _, d := range v.Dimensions {
			if p.checkClaim(indexCost*float64(d.Length)) != nil {
				return fmt.Errorf("the dimension %q claims %d cells, in only %d bytes: the file is damaged or nearly empty", d.Name, d.Length, p.stored)
			}
		}
	}
	return nil
}

func (s scanner) describe(p *piece, f *labelled.File) error {
	if err := p.checkDimensions(f); err != nil {
		return err
	}
	meshes, err := s.readMeshes(f, p.dimension)
	if err != nil {
		return err
	}
	dimensions, err := s.readDimensions(f, p.dimension, meshes)
	if err != nil {
		return err
	}
	labels, subjects := labelsOf(f), subjectsOf(f)
	hasMaps := slices.ContainsFunc(f.Variables, func(v labelled.Variable) bool {
		return len(v.Dimensions) > 1 && !labels[v.Name] && v.Type.IsNumeric() && indexOf(v, p.dimension) >= 0
	})
	for _, own := range f.Variables {
		if own.Name == p.coordinate.Name || own.Name == p.limits.Name || own.Name == p.dimension && p.origin != "" {
			continue
		}
		v := &variable{Variable: detached(own), timeAt: indexOf(own, p.dimension), isCoordinate: labels[own.Name] || isPosition(own), subjects: subjects}
		v.Dimensions = slices.Clone(v.Dimensions)
		for i, d := range own.Dimensions {
			if i == v.timeAt {
				v.Dimensions[i].Length = 0
				continue
			}
			if indexOf(own, d.Name) != i {
				v.Err = fmt.Errorf("it has the dimension %q twice", d.Name)
			}
			v.dimensions = append(v.dimensions, dimensions[d.Name])
		}
		isLoneTime := p.records == 1 && len(p.times) == 1 && (p.dimension == "" || !hasMaps)
		v.isTimed = v.timeAt >= 0 || isLoneTime && !v.isCoordinate && v.Type.IsNumeric() && v.isMap()
		v.scalars = readScalars(f, own)
		for _, m := range meshes {
			if indexOf(own, m.x) >= 0 && indexOf(own, m.y) >= 0 && v.mesh == nil {
				v.mesh = m.Mesh
			}
		}
		p.variables = append(p.variables, shared(s.variables, v.Name, v))
	}
	return nil
}

// readDimensions returns the dimensions by name, with an empty one for time.
func (s scanner) readDimensions(f *labelled.File, time string, meshes []placedMesh) (map[string]*dimension, error) {
	dimensions := map[string]*dimension{time: {}}
	for _, v := range f.Variables {
		for _, d := range v.Dimensions {
			if dimensions[d.Name] != nil {
				continue
			}
			found, err := readDimension(f, d, meshes)
			if err != nil {
				return nil, err
			}
			dimensions[d.Name] = shared(s.dimensions, d.Name, found)
		}
	}
	return dimensions, nil
}

// isMap reports whether a variable lies along the ground, unlike a palette.
func (v *variable) isMap() bool {
	placed := 0
	for _, d := range v.dimensions {
		if kind := d.Kind(); kind.IsX() || kind.IsY() || d.mesh != nil || d.Values != nil {
			placed++
		} else if d.isStations {
			placed += 2
		}
	}
	return placed >= 2
}

func indexOf(v labelled.Variable, dimension string) int {
	return slices.IndexFunc(v.Dimensions, func(d labelled.Dimension) bool { return d.Name == dimension })
}

// labelsOf returns the variables that only describe others: coordinates, bounds and projections.
func labelsOf(f *labelled.File) map[string]bool {
	labels := map[string]bool{}
	mark := func(attributes labelled.Attributes) {
		for _, name := range []string{"coordinates", "bounds", "climatology", "grid_mapping"} {
			for word := range strings.FieldsSeq(attributes.Get(name).Text()) {
				labels[strings.TrimSuffix(word, ":")] = true
			}
		}
	}
	mark(f.Attributes)
	for _, v := range f.Variables {
		if mark(v.Attributes); indexOf(v, v.Name) >= 0 || hasDates(textOf(v, "units")) || v.Attributes.Has("cf_role") {
			labels[v.Name] = true
		}
	}
	return labels
}
