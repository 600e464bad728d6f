package gridfile

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"math"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"unicode"

	"sda/internal/advice"
	"sda/internal/data/calendar"
	"sda/internal/format/geotiff"
	"sda/internal/format/labelled"
)

// A raster is a GeoTIFF, and what each of its bands stands for.
type raster struct {
	geotiff.Image
	// names has each band's variable, and records its index along time. An alpha band has neither.
	names   []string
	records []int
	// times has each record's instant if the bands are dated, and areSteps is set if they are steps without dates.
	times    []float64
	areSteps bool
}

// The values of [Options.Time] that say what undated bands are: steps, or variables.
const (
	bandsAreSteps     = "band"
	bandsAreVariables = "none"
)

// mostSpectralBands is the most that one dated scene is taken to have. More are steps.
const mostSpectralBands = 13

// openRaster presents a GeoTIFF as labelled arrays.
func (r *Record) openRaster(path string, image *geotiff.Image, closer io.Closer) (*labelled.File, error) {
	own := &raster{Image: *image, records: make([]int, len(image.Bands))}
	name := strings.TrimSuffix(filepath.Base(path), filepath.Ext(path))
	if err := own.readBands(name, r.options.Time); err != nil {
		return nil, errors.Join(fmt.Errorf("%s: %w", path, err), closer.Close())
	}
	if known := r.options.Known; known != nil && len(known.Layout.Variables) == 1 && len(own.variables()) == 1 && !hasWord(own.names[0], "mask qa qc quality") {
		// A file's name says little of its variable, and the model has only one.
		own.names = slices.Repeat(known.Layout.Variables, len(own.bands()))
	}
	f := own.file()
	f.Closer = closer
	if r.rasters != nil && r.rasters[path] == nil {
		described := *own
		described.Values, described.Mask = detached(own.Values), nil
		r.rasters[path] = &described
	}
	return f, nil
}

// checkRasters refuses GeoTIFFs in different coordinate systems, and says what undated bands were taken for.
func (r *Record) checkRasters() error {
	var first *piece
	for _, p := range r.pieces {
		own := r.rasters[p.path]
		if own == nil {
			continue
		}
		if own.areSteps && r.options.Time == "" {
			r.note("the bands have no dates, so they are taken as evenly spaced steps; %s takes them as variables", advice.Setting("time", bandsAreVariables))
		}
		if system := own.Place.System(); system != "" {
			first = cmp.Or(first, p)
			if system != r.rasters[first.path].Place.System() {
				return fmt.Errorf("%s and %s are in different coordinate systems; put the one in the other's first, as with gdalwarp", first.path, p.path)
			}
		}
	}
	return nil
}

// bands returns those that hold data. GDAL calls a fourth byte alpha unless it is told otherwise,
// so like GDAL this takes it for a mask only if there is no mark for gaps.
func (own *raster) bands() []geotiff.Band {
	if n := len(own.Bands); (n == 2 || n == 4) && own.Bands[n-1].IsAlpha && len(own.NoData) == 0 {
		return own.Bands[:n-1]
	}
	return own.Bands
}

func (own *raster) variables() (names []string) {
	for _, name := range own.names {
		if !slices.Contains(names, name) {
			names = append(names, name)
		}
	}
	return names
}

// readBands gives each band its variable and its record.
func (own *raster) readBands(file, choice string) error {
	bands := own.bands()
	var times []float64
	var stems []string
	for _, b := range bands {
		times, stems = append(times, own.dateOf(b)), append(stems, stemOf(b.Description))
	}
	name := cmp.Or(stemOf(file), stems[0], "value")
	own.names = slices.Repeat([]string{name}, len(bands))
	if !slices.ContainsFunc(times, math.IsNaN) {
		return own.setDates(times, stems)
	}
	areAlike := len(slices.Compact(slices.Clone(stems))) == 1
	isScene := own.IsColour && len(own.NoData) == 0 || !math.IsNaN(dateInName(file).instant) && len(bands) <= mostSpectralBands
	own.areSteps = len(bands) > 1 && (choice == bandsAreSteps || choice != bandsAreVariables && areAlike && !isScene)
	for i, b := range bands {
		switch {
		case own.areSteps:
			own.records[i] = i
		case len(bands) == 1:
		case b.Description == "" || slices.Contains(own.names[:i], legalName(b.Description)):
			own.names[i] = layerName(name, i+1)
		default:
			own.names[i] = legalName(b.Description)
		}
	}
	return nil
}

// setDates makes one variable of dated bands or, if dates occur several times, one for each description.
func (own *raster) setDates(times []float64, stems []string) error {
	own.times = slices.Compact(slices.Sorted(slices.Values(times)))
	type key struct {
		name string
		time float64
	}
	seen := map[key]bool{}
	for i, time := range times {
		if len(own.times) < len(times) {
			own.names[i] = cmp.Or(stems[i], own.names[i])
		}
		own.records[i], _ = slices.BinarySearch(own.times, time)
		seen[key{own.names[i], time}] = true
	}
	if len(seen) != len(times) || len(own.variables())*len(own.times) != len(times) {
		return fmt.Errorf("its %d bands have %d dates, and their descriptions do not give each date the same variables", len(times), len(own.times))
	}
	return nil
}

// dateOf finds a band's instant in its metadata or its description. It is NaN if there is none.
func (own *raster) dateOf(b geotiff.Band) float64 {
	find := func(items []geotiff.Item, name string) string {
		if at := slices.IndexFunc(items, func(item geotiff.Item) bool { return strings.EqualFold(item.Name, name) }); at >= 0 {
			return items[at].Value
		}
		return ""
	}
	// This is how GDAL carries over a NetCDF file's times.
	counts, isCount := parseNumbers(find(b.Metadata, "NETCDF_DIM_time"))
	c, err := parseClock(find(own.Metadata, "time#units"), find(own.Metadata, "time#calendar"))
	if isCount && err == nil && c.isDated() && c.calendar == calendar.Gregorian && c.instants(counts) == nil {
		return counts[0]
	}
	for _, name := range []string{"time", "date", "datetime"} {
		if instant := parseInstant(find(b.Metadata, name)); !math.IsNaN(instant) {
			return instant
		}
	}
	return dateInName(b.Description).instant
}

// incidental matches the words of a name that change within a stack: dates and other long numbers, tiles and platforms.
var incidental = regexp.MustCompile(`(?i)\d{4}|^t?\d+z?$|^(h\d\dv\d\d|t\d\d[a-z]{3}|r\d{3}|s[123][a-d]|l[ceot]0\d)$`)

// stemOf returns what stays of a file's or a band's name from one time to the next, as "ndvi" of "ndvi_2020-01-31".
func stemOf(name string) string {
	var words []string
	for word := range strings.FieldsFuncSeq(name, func(r rune) bool { return !unicode.IsLetter(r) && !unicode.IsDigit(r) }) {
		// The number in day01 counts steps, and those in B04 and no2 do not.
		if bare := strings.TrimRight(word, "0123456789"); len(bare) > 2 && !strings.ContainsAny(bare, "0123456789") {
			word = bare
		}
		if !incidental.MatchString(word) {
			words = append(words, word)
		}
	}
	if len(words) == 0 {
		return ""
	}
	return legalName(strings.Join(words, "_"))
}

// legalName makes a variable's name that is not also a coordinate's.
func legalName(name string) string {
	name = labelled.LegalName(strings.ReplaceAll(name, " ", "_"))
	if isAmong(name, "x y lon lat time band crs") {
		return name + "_"
	}
	return name
}

// file returns the variables, with their coordinates.
func (own *raster) file() *labelled.File {
	f := &labelled.File{Format: "GeoTIFF", Stored: own.Values.Stored}
	dimensions := own.addPlane(f)
	var shared labelled.Attributes
	if code := own.Place.EPSG(); code != 0 {
		system := fmt.Sprint("EPSG:", code)
		f.Variables = append(f.Variables, labelled.NewVariable("crs", nil, labelled.Make(labelled.Int32, 1), labelled.Text("epsg_code", system), labelled.Text("srid", system)))
		shared = labelled.Attributes{labelled.Text("grid_mapping", "crs")}
	}
	switch {
	case own.times != nil:
		dimensions = slices.Insert(dimensions, 0, labelled.Dimension{Name: "time", Length: len(own.times)})
		f.Variables = append(f.Variables, labelled.NewVariable("time", dimensions[:1], labelled.Of(labelled.Float64, own.times), labelled.Text("units", "seconds since 1970-01-01")))
	case own.areSteps:
		dimensions = slices.Insert(dimensions, 0, labelled.Dimension{Name: bandsAreSteps, Length: len(own.names), Unlimited: true})
	}
	byName := map[string][]int{}
	for band, name := range own.names {
		if byName[name] == nil {
			byName[name] = make([]int, labelled.Size(labelled.Variable{Dimensions: dimensions[:len(dimensions)-2]}.Shape()))
		}
		byName[name][own.records[band]] = band
	}
	for _, name := range own.variables() {
		v := own.variable(byName[name])
		v.Name, v.Dimensions, v.Attributes = name, dimensions, v.Attributes.With(shared...)
		f.Variables = append(f.Variables, v)
	}
	return f
}

// addPlane adds the coordinates of the pixels' centres, if they lie along the axes, and returns the dimensions y and x.
func (own *raster) addPlane(f *labelled.File) []labelled.Dimension {
	dimensions := slices.Clone(own.Values.Dimensions[1:])
	first, step, ok := own.Place.Centres()
	for side := 0; ok && side < 2; side++ {
		d := &dimensions[1-side]
		attributes := labelled.Attributes{labelled.Text("standard_name", "projection_"+d.Name+"_coordinate")}
		if own.Place.IsGeographic() {
			d.Name = []string{"lon", "lat"}[side]
			attributes = labelled.Attributes{labelled.Text("units", []string{"degrees_east", "degrees_north"}[side])}
		} else if own.Place.IsInMetres() {
			attributes = attributes.With(labelled.Text("units", "m"))
		}
		v := labelled.Variable{Name: d.Name, Dimensions: []labelled.Dimension{*d}, Type: labelled.Float64, Attributes: attributes}
		v.Source = func(start, count []int) (labelled.Values, error) {
			values := labelled.Make(labelled.Float64, count[0])
			for i := range count[0] {
				values.SetFloat(i, first[side]+float64(start[0]+i)*step[side])
			}
			return values, nil
		}
		f.Variables = append(f.Variables, v)
	}
	return dimensions
}

// packed describes a band's stored numbers as the CF conventions would.
func (own *raster) packed(band int) labelled.Variable {
	b, v := own.Bands[band], labelled.Variable{Type: own.Values.Type, Stored: own.Values.Stored}
	if b.Units != "" {
		v.Attributes = v.Attributes.With(labelled.Text("units", b.Units))
	}
	if b.Scale != 1 || b.Offset != 0 {
		v.Attributes = v.Attributes.With(labelled.Numbers("scale_factor", labelled.Float64, b.Scale), labelled.Numbers("add_offset", labelled.Float64, b.Offset))
	}
	// A mark that the type lacks marks nothing.
	if mark := labelled.Numbers("_FillValue", v.Type, own.NoData...); mark.Len() > 0 && (v.Type.IsFloat() || mark.Float(0) == own.NoData[0]) {
		v.Attributes = v.Attributes.With(mark)
	}
	return v
}

// variable returns the variable that has a band at each record. It is unpacked if those differ in their packing, or have a mask.
func (own *raster) variable(bands []int) labelled.Variable {
	v, first := own.packed(bands[0]), own.Bands[bands[0]]
	isUnpacked := own.Mask != nil || len(own.bands()) < len(own.Bands) ||
		slices.ContainsFunc(bands, func(band int) bool {
			return own.Bands[band].Scale != first.Scale || own.Bands[band].Offset != first.Offset
		})
	if isUnpacked {
		isSingle := !slices.ContainsFunc(bands, func(band int) bool { return !packingOf(own.packed(band)).isSingle })
		v.Type, v.Attributes = map[bool]labelled.Type{true: labelled.Float32, false: labelled.Float64}[isSingle], v.Attributes.Without(packingAttributes...)
	}
	v.Source = func(start, count []int) (labelled.Values, error) {
		wanted, plane := bands, len(start)-2
		if plane > 0 {
			wanted = bands[start[0]:][:count[0]]
		}
		values := labelled.Values{Type: v.Type}
		for _, band := range wanted {
			box := labelled.Box{Start: append([]int{band}, start[plane:]...), Count: append([]int{1}, count[plane:]...)}
			part, err := own.Values.Read(box.Start, box.Count)
			if err == nil && isUnpacked {
				part, err = own.unpack(part, box, v.Type)
			}
			if err != nil {
				return values, err
			}
			values.Bytes = append(values.Bytes, part.Bytes...)
		}
		return values, nil
	}
	return v
}

// unpack returns the values of a box of one band, with NaN where they are gaps or are masked.
func (own *raster) unpack(stored labelled.Values, box labelled.Box, t labelled.Type) (labelled.Values, error) {
	p, mask := packingOf(own.packed(box.Start[0])), labelled.Values{}
	var err error
	if own.Mask != nil {
		mask, err = own.Mask.Read([]int{0, box.Start[1], box.Start[2]}, box.Count)
	} else if alpha := len(own.bands()); alpha < len(own.Bands) {
		mask, err = own.Values.Read([]int{alpha, box.Start[1], box.Start[2]}, box.Count)
	}
	values := labelled.Make(t, stored.Len())
	for i := range stored.Len() {
		value := p.unpack(stored.Float(i))
		if p.isMissing(stored.Float(i)) || i < mask.Len() && mask.Float(i) == 0 {
			value = math.NaN()
		}
		values.SetFloat(i, value)
	}
	return values, err
}
