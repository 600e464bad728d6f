package zarr

import (
	"encoding/base64"
	"fmt"
	"math"
	"slices"
	"strings"
	"unicode/utf8"

	"sda/internal/format/codec"
	"sda/internal/format/labelled"
)

// A chunk holds whole steps up to about chunkValues, or part of a step of more than maxChunkValues.
const (
	chunkValues    = 1 << 18
	maxChunkValues = 1 << 22
)

// Put stores one file of a store, under a path with slashes.
type Put func(name string, data []byte) error

// Encode writes a store with consolidated metadata and xarray's default codecs: in
// version 3 if that is the file's format, and otherwise in version 2. Groups are
// flattened, and characters become strings.
//
// The variables that start with an unlimited dimension are written last, together,
// one index of that dimension at a time.
func Encode(put Put, f *labelled.File) error {
	f, err := f.Flatten()
	if err != nil {
		return err
	}
	var arrays, interleaved []*writer
	steps := 0
	for _, v := range f.Variables {
		w, err := newWriter(put, asStrings(v), f.Format == Version3)
		if err != nil {
			return err
		}
		if arrays = append(arrays, w); len(w.Dimensions) > 0 && w.Dimensions[0].Unlimited {
			interleaved, steps = append(interleaved, w), max(steps, w.whole.Count[0])
		} else if err := w.write(w.whole); err != nil {
			return err
		}
	}
	for step := range steps {
		for _, w := range interleaved {
			box := labelled.Box{Start: slices.Clone(w.whole.Start), Count: w.Shape()}
			box.Start[0], box.Count[0] = step, 1
			if err := w.write(box.Intersect(w.whole)); err != nil {
				return err
			}
		}
	}
	for _, d := range documents(f, arrays) {
		if err := put(d[0], []byte(d[1]+"\n")); err != nil {
			return err
		}
	}
	return nil
}

// documents returns the path and text of each document.
func documents(f *labelled.File, arrays []*writer) (all [][2]string) {
	var copies []string
	attributes := object(attributeMembers(f.Attributes)...)
	if f.Format == Version3 {
		for _, w := range arrays {
			all, copies = append(all, [2]string{w.Name + "/zarr.json", w.document()}), append(copies, member(w.Name, w.document()))
		}
		consolidated := object(`"kind": "inline", "must_understand": false`, member("metadata", object(copies...)))
		root := object(`"zarr_format": 3, "node_type": "group"`, member("attributes", attributes), member("consolidated_metadata", consolidated))
		return append(all, [2]string{"zarr.json", root})
	}
	for _, w := range arrays {
		attributes := append(attributeMembers(w.Attributes.Without("_FillValue")), member("_ARRAY_DIMENSIONS", w.dimensionNames()))
		all = append(all, [2]string{w.Name + "/.zarray", w.oldDocument()}, [2]string{w.Name + "/.zattrs", object(attributes...)})
	}
	all = append(all, [2]string{".zattrs", attributes}, [2]string{".zgroup", `{"zarr_format": 2}`})
	for _, d := range all {
		copies = append(copies, member(d[0], d[1]))
	}
	return append(all, [2]string{".zmetadata", object(`"zarr_consolidated_format": 1`, member("metadata", object(copies...)))})
}

// asStrings joins characters along their last dimension. Zarr 3 has no standard type for them.
func asStrings(v labelled.Variable) labelled.Variable {
	if v.Type != labelled.Char {
		return v
	}
	from, rank := v, max(0, len(v.Dimensions)-1)
	row := v.Shape()[rank:]
	v.Type, v.Dimensions, v.Attributes = labelled.String, v.Dimensions[:rank], v.Attributes.Without("_Encoding")
	v.Source = func(start, count []int) (labelled.Values, error) {
		characters, err := from.Read(slices.Concat(start, make([]int, len(row))), slices.Concat(count, row))
		texts := labelled.Make(labelled.String, labelled.Size(count))
		copy(texts.Strings, characters.Texts(labelled.Size(row)))
		return texts, err
	}
	return v
}

// mostCharacters is the longest string to which all the others of its array are padded.
const mostCharacters = 256

// A writer writes one array.
type writer struct {
	labelled.Variable
	put   Put
	isNew bool
	file  func(index []int) string
	whole labelled.Box
	chunk []int
	// marker is the value that marks gaps, if any.
	marker labelled.Values
	// characters is the fixed length of strings in version 2, whose readers do not all know strings of any length.
	characters int
	// pending is the chunk that is being filled.
	pending labelled.Values
}

func newWriter(put Put, v labelled.Variable, isNew bool) (*writer, error) {
	w := &writer{Variable: v, put: put, isNew: isNew, whole: v.Whole()}
	if w.chunk = labelled.PieceShape(v.Shape(), chunkValues); len(w.chunk) > 0 && w.chunk[0] == 1 {
		w.chunk = append([]int{1}, labelled.PieceShape(v.Shape()[1:], maxChunkValues)...)
	}
	if marker := v.Attributes.Get("_FillValue"); v.Type.IsNumeric() && marker.Type.IsNumeric() && marker.Len() == 1 {
		w.marker = marker.Convert(v.Type)
	}
	if v.Name == "zarr.json" {
		return nil, fmt.Errorf("a variable in Zarr cannot be named %q", v.Name)
	}
	if v.Type == labelled.String && !isNew {
		w.characters = 1
		for piece := range w.whole.Pieces(chunkValues) {
			values, err := v.Read(piece.Start, piece.Count)
			if err != nil {
				return nil, err
			}
			for _, text := range values.Strings {
				w.characters = max(w.characters, utf8.RuneCountInString(text))
			}
		}
		if w.characters > mostCharacters {
			w.characters = 0
		}
	}
	var err error
	w.file, err = chunkNames(v.Name, extension{Name: map[bool]string{true: "default", false: "v2"}[isNew]})
	return w, err
}

// write takes a box that follows the last in row-major order, and stores the chunks that it completes.
func (w *writer) write(box labelled.Box) error {
	for index, tile := range box.Tiles(w.chunk) {
		part := tile.Intersect(box)
		values, err := w.Read(part.Start, part.Count)
		if err != nil {
			return err
		}
		if w.pending.Len() == 0 {
			w.pending = labelled.Make(w.Type, labelled.Size(w.chunk))
		}
		labelled.Copy(w.pending, tile, values, part)
		if len(index) > 0 && part.Start[0]+part.Count[0] < min(tile.Start[0]+tile.Count[0], w.whole.Count[0]) {
			continue
		}
		stored := w.pending.Bytes
		if w.characters > 0 {
			stored = encodeFixed(w.pending.Strings, w.characters)
		} else if w.Type == labelled.String {
			stored = encodeStrings(w.pending.Strings)
		}
		if w.pending = (labelled.Values{}); !w.isNew {
			stored = codec.EncodeBlosc(stored, max(1, w.Type.Width()))
		} else if stored, err = codec.EncodeZstd(stored); err != nil {
			return err
		}
		if err := w.put(w.file(index), stored); err != nil {
			return err
		}
	}
	return nil
}

func (w *writer) dimensionNames() string {
	names := []string{}
	for _, d := range w.Dimensions {
		names = append(names, d.Name)
	}
	return quote(names)
}

// fillValue spells the marker, or else gives none.
func (w *writer) fillValue(none string) string {
	if w.marker.Len() == 0 {
		return none
	}
	if x := w.marker.Float(0); math.IsNaN(x) || math.IsInf(x, 0) {
		return quote(formatNumber(w.marker, 0))
	}
	return formatNumber(w.marker, 0)
}

func (w *writer) oldDocument() string {
	dtype, filters := fmt.Sprint("<", w.Type.String()[:1], w.Type.Width()), "null"
	switch {
	case w.characters > 0:
		dtype = fmt.Sprint("<U", w.characters)
	case w.Type == labelled.String:
		dtype, filters = "|O", `[{"id": "vlen-utf8"}]`
	case w.Type.Width() == 1:
		dtype = strings.Replace(dtype, "<", "|", 1)
	}
	return object(
		`"zarr_format": 2, "order": "C"`, member("shape", quote(w.Shape())), member("chunks", quote(w.chunk)),
		member("dtype", `"`+dtype+`"`), member("fill_value", w.fillValue("null")), member("filters", filters),
		`"compressor": {"id": "blosc", "cname": "lz4", "clevel": 5, "shuffle": 1, "blocksize": 0}`,
	)
}

func (w *writer) document() string {
	serializer, none := `{"name": "bytes", "configuration": {"endian": "little"}}`, "0"
	if w.Type == labelled.String {
		serializer, none = `{"name": "vlen-utf8", "configuration": {}}`, `""`
	}
	attributes := w.Attributes.Without("_FillValue")
	if w.marker.Type.IsFloat() {
		attributes = attributes.With(labelled.Text("_FillValue", base64.StdEncoding.EncodeToString(w.marker.Convert(labelled.Float64).Bytes)))
	} else if w.marker.Len() > 0 {
		attributes = attributes.With(labelled.Attribute{Name: "_FillValue", Values: w.marker})
	}
	return object(
		`"zarr_format": 3, "node_type": "array"`, member("shape", quote(w.Shape())), member("data_type", quote(w.Type.String())),
		member("chunk_grid", object(`"name": "regular"`, member("configuration", object(member("chunk_shape", quote(w.chunk)))))),
		`"chunk_key_encoding": {"name": "default", "configuration": {"separator": "/"}}`, member("fill_value", w.fillValue(none)),
		member("codecs", "["+serializer+`, {"name": "zstd", "configuration": {"level": 3, "checksum": false}}]`),
		member("dimension_names", w.dimensionNames()), member("attributes", object(attributeMembers(attributes)...)),
	)
}
