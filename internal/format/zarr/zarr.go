// Package zarr reads and writes Zarr stores of versions 2 and 3, with the
// conventions by which xarray names dimensions and marks fill values.
//
// A store is a folder. Each group and array in it is a folder too, described by
// JSON documents, and each chunk of an array is a file.
package zarr

import (
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"maps"
	"path"
	"slices"
	"strings"
	"sync"

	"sda/internal/format/labelled"
)

// The formats, as [labelled.File] names them.
const (
	Version2 = "Zarr 2"
	Version3 = "Zarr 3"
)

const (
	// maxDocumentBytes bounds all of a store's documents together.
	maxDocumentBytes = 64 << 20
	maxDepth         = 32
)

// IsStore reports whether a folder is a store.
func IsStore(folder fs.FS) bool {
	return slices.ContainsFunc([]string{"zarr.json", ".zgroup", ".zarray", ".zmetadata"}, func(name string) bool {
		_, err := fs.Stat(folder, name)
		return err == nil
	})
}

type store struct {
	folder fs.FS
	result *labelled.File
	// consolidated has copies of the documents, by their paths. They may be out of
	// date, so each only stands in for one that is missing.
	consolidated map[string]json.RawMessage
	// children has, for each group that the copies know, the names in it.
	children map[string]map[string]bool
	// isUnnamed marks the arrays whose axes have no names.
	isUnnamed     map[string]bool
	documentBytes int64
	chunks        labelled.Cache
	// size is measure, run once.
	size func() int64
}

// Decode reads a store's documents. An array that cannot be read says why, and
// does not stop the others. A store that is a single array gives the variable "values".
func Decode(folder fs.FS) (*labelled.File, error) {
	s := &store{folder: folder, result: &labelled.File{Format: Version2}, children: map[string]map[string]bool{}, isUnnamed: map[string]bool{}}
	s.size = sync.OnceValue(s.measure)
	s.result.Stored = s.size
	s.consolidate()
	root, err := s.node(".")
	switch {
	case err != nil:
		return nil, err
	case root == nil:
		return nil, errors.New("not a Zarr store")
	case root.Format == 3:
		s.result.Format = Version3
	}
	if root.NodeType == "array" {
		s.result.Variables = []labelled.Variable{s.variable(".", "values", root)}
		return s.result, nil
	}
	s.result.Attributes = readAttributes(root.Attributes)
	err = s.group(".")
	s.nameAxes()
	s.unmarkCoordinates()
	return s.result, err
}

// nameAxes names each axis that has no name after the one array of its group that
// lies along such an axis of that length, and so must be its coordinate.
func (s *store) nameAxes() {
	type key struct {
		group  string
		length int
	}
	coordinates := map[key][]string{}
	for _, v := range s.result.Variables {
		if len(v.Dimensions) == 1 && s.isUnnamed[v.Name] && v.Dimensions[0].Length > 1 {
			k := key{path.Dir(v.Name), v.Dimensions[0].Length}
			coordinates[k] = append(coordinates[k], v.Name)
		}
	}
	// Arrays of more axes come first, as a lone series is not its own coordinate.
	isUsed := map[string]bool{}
	for _, isSeries := range []bool{false, true} {
		for _, v := range s.result.Variables {
			shape := v.Shape()
			for axis, length := range shape {
				found := coordinates[key{path.Dir(v.Name), length}]
				isOnly := slices.Index(shape, length) == axis && !slices.Contains(shape[axis+1:], length)
				if s.isUnnamed[v.Name] && len(found) == 1 && isOnly && isSeries == (len(shape) == 1) && (!isSeries || isUsed[v.Name]) {
					v.Dimensions[axis].Name, isUsed[found[0]] = found[0], true
				}
			}
		}
	}
}

// unmarkCoordinates drops a fill value of 0 from coordinates and their bounds. It is
// zarr-python's default, and by the CF conventions they have no gaps.
func (s *store) unmarkCoordinates() {
	isLabel := map[string]bool{}
	for _, v := range s.result.Variables {
		isLabel[v.Name] = isLabel[v.Name] || len(v.Dimensions) == 1 && v.Dimensions[0].Name == v.Name
		for name := range strings.FieldsSeq(v.Attributes.Get("bounds").Text() + " " + v.Attributes.Get("coordinates").Text()) {
			isLabel[path.Join(path.Dir(v.Name), name)] = true
		}
	}
	for i, v := range s.result.Variables {
		if isLabel[v.Name] && slices.Equal(v.Attributes.Get("_FillValue").Floats(), []float64{0}) {
			s.result.Variables[i].Attributes = v.Attributes.Without("_FillValue")
		}
	}
}

// open opens a regular file, as opening a pipe could wait for ever.
func (s *store) open(name string) (fs.File, int64, error) {
	info, err := fs.Stat(s.folder, name)
	if err != nil {
		return nil, 0, err
	}
	if !info.Mode().IsRegular() {
		return nil, 0, fmt.Errorf("%s is not a regular file", name)
	}
	f, err := s.folder.Open(name)
	return f, info.Size(), err
}

// read returns a file of at most limit bytes, or nil if there is none.
func (s *store) read(name string, limit int64) ([]byte, error) {
	f, size, err := s.open(name)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, nil
	} else if err != nil {
		return nil, err
	}
	defer f.Close()
	if size > limit {
		return nil, fmt.Errorf("%s is too large, at %d bytes", name, size)
	}
	data := make([]byte, size)
	_, err = io.ReadFull(f, data)
	return data, err
}

// document decodes a document, and reports whether it exists.
func (s *store) document(name string, into any) (bool, error) {
	data, err := s.read(name, maxDocumentBytes-s.documentBytes)
	if err != nil {
		return false, err
	}
	if data != nil {
		data = quoteNonFinite(bytes.TrimPrefix(data, []byte("\ufeff")))
	} else if data = s.consolidated[name]; data == nil {
		return false, nil
	}
	if s.documentBytes += int64(len(data)); s.documentBytes > maxDocumentBytes {
		return false, fmt.Errorf("the store's documents are past the limit of %d MiB", maxDocumentBytes>>20)
	}
	if err := json.Unmarshal(data, into); err != nil {
		return false, fmt.Errorf("%s is damaged: %w", name, err)
	}
	return true, nil
}

// consolidate reads the copies of the documents. It may ignore their damage, as
// the documents themselves are read first.
func (s *store) consolidate() {
	var root struct {
		Metadata     map[string]json.RawMessage
		Consolidated struct{ Metadata map[string]json.RawMessage } `json:"consolidated_metadata"`
	}
	if found, _ := s.document("zarr.json", &root); !found {
		_, _ = s.document(".zmetadata", &root)
	}
	s.consolidated = map[string]json.RawMessage{}
	maps.Copy(s.consolidated, root.Metadata)
	for name, document := range root.Consolidated.Metadata {
		s.consolidated[name+"/zarr.json"] = document
	}
	for name := range s.consolidated {
		if node := path.Dir(name); node != "." && fs.ValidPath(name) {
			if s.children[path.Dir(node)] == nil {
				s.children[path.Dir(node)] = map[string]bool{}
			}
			s.children[path.Dir(node)][path.Base(node)] = true
		}
	}
}

// node returns the description of a folder in the terms of version 3, or nil if it has none.
func (s *store) node(folder string) (*node, error) {
	n := new(node)
	if found, err := s.document(path.Join(folder, "zarr.json"), n); found || err != nil {
		if err == nil && n.Format != 3 {
			err = unsupported("version %d of Zarr", n.Format)
		}
		return n, err
	}
	var old oldArray
	found, err := s.document(path.Join(folder, ".zarray"), &old)
	if found {
		n = old.upgrade()
	} else if err == nil {
		found, err = s.document(path.Join(folder, ".zgroup"), n)
	}
	if !found {
		return nil, err
	}
	_, err = s.document(path.Join(folder, ".zattrs"), &n.Attributes)
	return n, err
}

func (s *store) group(folder string) error {
	names, isLink := slices.Collect(maps.Keys(s.children[folder])), map[string]bool{}
	entries, err := fs.ReadDir(s.folder, folder)
	if err != nil && len(names) == 0 && !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	for _, e := range entries {
		if info, err := fs.Stat(s.folder, path.Join(folder, e.Name())); err == nil && info.IsDir() {
			names, isLink[e.Name()] = append(names, e.Name()), !e.IsDir()
		}
	}
	slices.Sort(names)
	for _, child := range slices.Compact(names) {
		name := path.Join(folder, child)
		n, err := s.node(name)
		switch {
		case err != nil || n == nil:
		case n.NodeType == "array":
			s.result.Variables = append(s.result.Variables, s.variable(name, name, n))
		case isLink[child] || strings.Count(name, "/") >= maxDepth:
			err = errors.New("it is a link to a group, or a group that lies too deep")
		default:
			s.result.Groups = append(s.result.Groups, labelled.Group{Name: name, Attributes: readAttributes(n.Attributes)})
			err = s.group(name)
		}
		if err != nil {
			s.result.Variables = append(s.result.Variables, labelled.Variable{Name: name, Err: err})
		}
	}
	return nil
}

func (s *store) variable(folder, name string, n *node) labelled.Variable {
	v := labelled.Variable{Name: name, Attributes: readAttributes(n.Attributes)}
	if len(n.Shape) > labelled.MaxRank || slices.ContainsFunc(n.Shape, func(side int) bool { return side < 0 || side > 1<<48 }) {
		v.Err = errors.New("its shape is impossible")
		return v
	}
	names := n.dimensionNames()
	s.isUnnamed[name] = strings.Join(names, "") == ""
	for axis, length := range n.Shape {
		v.Dimensions = append(v.Dimensions, labelled.Dimension{Length: length})
		v.Dimensions[axis].Name = s.dimension(path.Dir(name), cmp.Or(names[axis], fmt.Sprintf("dim_%d_%d", axis, length)), length)
	}
	v.Err = s.openArray(&v, folder, n)
	return v
}

// dimension returns the full name of a dimension that is used in a group: that of
// a group around it if it has the dimension too, with the same length.
func (s *store) dimension(group, name string, length int) string {
	full := path.Join(group, name)
	for group != "." {
		group = path.Dir(group)
		if outer, _ := s.node(path.Join(group, name)); outer != nil && slices.Equal(outer.Shape, []int{length}) {
			full = path.Join(group, name)
		}
	}
	return full
}

func unsupported(format string, args ...any) error {
	return fmt.Errorf("it uses "+format+", which sda does not read", args...)
}
