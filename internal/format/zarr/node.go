package zarr

import (
	"cmp"
	"encoding/json"
	"path"
	"slices"
	"strings"
)

// A node is the document of a group or an array in version 3.
type node struct {
	Format         int             `json:"zarr_format"`
	NodeType       string          `json:"node_type"`
	Attributes     json.RawMessage `json:"attributes"`
	Shape          []int           `json:"shape"`
	DataType       extension       `json:"data_type"`
	ChunkGrid      extension       `json:"chunk_grid"`
	KeyEncoding    extension       `json:"chunk_key_encoding"`
	FillValue      json.RawMessage `json:"fill_value"`
	Codecs         []extension     `json:"codecs"`
	DimensionNames []string        `json:"dimension_names"`
	Transformers   []extension     `json:"storage_transformers"`
	netCDF         netCDFArray
}

// An extension is a named choice, such as a codec, with its settings.
type extension struct {
	Name     string   `json:"name"`
	Settings settings `json:"configuration"`
}

// settings has those of all the extensions that are read.
type settings struct {
	ChunkShape    []int           `json:"chunk_shape"`
	Separator     string          `json:"separator"`
	Endian        string          `json:"endian"`
	Order         []int           `json:"order"`
	Codecs        []extension     `json:"codecs"`
	IndexCodecs   []extension     `json:"index_codecs"`
	IndexLocation string          `json:"index_location"`
	LengthBytes   int             `json:"length_bytes"`
	Unit          string          `json:"unit"`
	ScaleFactor   int             `json:"scale_factor"`
	ElementSize   json.RawMessage `json:"elementsize"`
}

// UnmarshalJSON also takes a bare name, and version 2's forms: an object with an
// "id" among its settings, and the list of a structured type's fields.
func (e *extension) UnmarshalJSON(data []byte) error {
	switch data[0] {
	case '"':
		return json.Unmarshal(data, &e.Name)
	case '[':
		e.Name = "structured"
		return nil
	}
	var forms struct {
		Name, ID      string
		Configuration *settings
		settings
	}
	err := json.Unmarshal(data, &forms)
	e.Name, e.Settings = cmp.Or(forms.Name, forms.ID), *cmp.Or(forms.Configuration, &forms.settings)
	return err
}

// oldArray is the document of an array in version 2.
type oldArray struct {
	Shape, Chunks []int
	Dtype         extension
	Order         string
	Filters       []extension
	Compressor    *extension
	FillValue     json.RawMessage `json:"fill_value"`
	Separator     string          `json:"dimension_separator"`
	NetCDF        netCDFArray     `json:"_nczarr_array"`
}

// upgrade describes the array as version 3 would, but for NumPy's name of its type.
func (a oldArray) upgrade() *node {
	n := &node{
		Format: 2, NodeType: "array", Shape: a.Shape, DataType: a.Dtype, FillValue: a.FillValue, netCDF: a.NetCDF,
		ChunkGrid: extension{"regular", settings{ChunkShape: a.Chunks}}, KeyEncoding: extension{"v2", settings{Separator: a.Separator}},
	}
	if a.Order == "F" {
		transpose := extension{Name: "transpose"}
		for axis := range a.Shape {
			transpose.Settings.Order = append(transpose.Settings.Order, len(a.Shape)-1-axis)
		}
		n.Codecs = append(n.Codecs, transpose)
	}
	if strings.HasPrefix(a.Dtype.Name, ">") {
		n.Codecs = append(n.Codecs, extension{"bytes", settings{Endian: "big"}})
	}
	if n.Codecs = append(n.Codecs, a.Filters...); a.Compressor != nil {
		n.Codecs = append(n.Codecs, *a.Compressor)
	}
	return n
}

// dimensionNames returns a name for each axis, which is "" if it has none.
func (n *node) dimensionNames() []string {
	var attributes struct {
		Dimensions []string    `json:"_ARRAY_DIMENSIONS"`
		NetCDF     netCDFArray `json:"_nczarr_array"`
	}
	if len(n.DimensionNames) == len(n.Shape) {
		return n.DimensionNames
	}
	if json.Unmarshal(n.Attributes, &attributes) == nil && len(attributes.Dimensions) == len(n.Shape) {
		return attributes.Dimensions
	}
	names := make([]string, len(n.Shape))
	if paths := slices.Concat(attributes.NetCDF.References, attributes.NetCDF.OldReferences, n.netCDF.OldReferences); len(paths) == len(names) {
		for i, full := range paths {
			names[i] = path.Base(full)
		}
	}
	return names
}

// netCDFArray is where netCDF-C keeps the paths of an array's dimensions: among its
// attributes or, in older stores, in its document.
type netCDFArray struct {
	References    []string `json:"dimension_references"`
	OldReferences []string `json:"dimrefs"`
}
