package model

import (
	"bytes"
	"encoding/binary"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"math"
	"strconv"

	"github.com/nlpodyssey/safetensors"
	"github.com/x448/float16"

	"sda/engine/tensor"
)

// A model file is safetensors with these keys in its metadata. Its tensors are float32
// or, from version 2 and where that loses nothing, float16.
const (
	versionKey     = "sda.version"
	descriptionKey = "sda.model"
	// Version 2 added the sampler's settings and the symmetries, and version 3 the parts.
	version = 3
)

// Encode writes the model's file.
func (m *Model) Encode(w io.Writer) error {
	description, err := json.Marshal(m.WithDefaults())
	if err != nil {
		return err
	}
	kind := safetensors.F32
	if m.fitsHalf() {
		kind = safetensors.F16
	}
	views := map[string]safetensors.TensorView{}
	for name, t := range m.Tensors {
		if !t.Finite() {
			return fmt.Errorf("tensor %q holds NaN or infinity", name)
		}
		shape, data := make([]uint64, len(t.Shape)), make([]byte, 0, 4*len(t.Data))
		for i, d := range t.Shape {
			shape[i] = uint64(d)
		}
		for _, v := range t.Data {
			if kind == safetensors.F16 {
				data = binary.LittleEndian.AppendUint16(data, float16.Fromfloat32(v).Bits())
			} else {
				data = binary.LittleEndian.AppendUint32(data, math.Float32bits(v))
			}
		}
		if views[name], err = safetensors.NewTensorView(kind, shape, data); err != nil {
			return err
		}
	}
	metadata := map[string]string{versionKey: strconv.Itoa(version), descriptionKey: string(description)}
	return safetensors.SerializeToWriter(views, metadata, w)
}

// fitsHalf reports whether float16 holds all of the model's tensors exactly.
func (m *Model) fitsHalf() bool {
	for _, t := range m.Tensors {
		for _, v := range t.Data {
			if float16.Fromfloat32(v).Float32() != v {
				return false
			}
		}
	}
	return true
}

// Decode reads a model file's contents. Its errors begin with the file's name.
func Decode(fileName string, data []byte) (*Model, error) {
	m, err := decode(data)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", fileName, err)
	}
	return m, nil
}

func decode(data []byte) (*Model, error) {
	const lengthSize = 8
	switch {
	case len(data) <= lengthSize:
		return nil, fmt.Errorf("the model file is truncated: it has %d bytes", len(data))
	case !bytes.HasPrefix(data[lengthSize:], []byte("{")):
		return nil, errors.New("not a model: this is no safetensors file")
	}
	header, metadata, err := safetensors.ReadMetadata(data)
	if err != nil {
		return nil, fmt.Errorf("the model file is truncated or damaged (%w)", err)
	}
	m := &Model{Tensors: map[string]tensor.Dense{}}
	if m.Description, m.fileVersion, err = describe(metadata.Metadata()); err != nil {
		return nil, err
	}
	for name, info := range metadata.Tensors() {
		if info.DType != safetensors.F32 && info.DType != safetensors.F16 {
			return nil, fmt.Errorf("tensor %q is %v, not F32 or F16", name, info.DType)
		}
		m.Tensors[name] = floats(data[lengthSize+header:][info.DataOffsets[0]:info.DataOffsets[1]], info.Shape, info.DType)
	}
	if m.fileVersion < 3 {
		m.Parts = m.partsOfVersion2()
	}
	return m, m.checkTensors()
}

// FileVersion returns the format version of the file that the model was decoded
// from, or 0 if it came from none.
//
// Deprecated: it is plumbing between sda's own packages.
func (m *Model) FileVersion() int { return m.fileVersion }

func describe(metadata map[string]string) (d Description, found int, err error) {
	found, err = strconv.Atoi(metadata[versionKey])
	switch {
	case err != nil || found < 1:
		return d, found, fmt.Errorf("not a model: this safetensors file has no valid %q", versionKey)
	case found > version:
		return d, found, fmt.Errorf("the model has format version %d, newer than version %d, which this sda reads; update sda", found, version)
	}
	if err := json.Unmarshal([]byte(metadata[descriptionKey]), &d); err != nil {
		return d, found, fmt.Errorf("the model's description is damaged: %w", err)
	}
	if err := d.Check(); err != nil {
		return d, found, err
	}
	return d.WithDefaults(), found, d.Symmetries.Check(d.Layout)
}

func floats(data []byte, shape []uint64, kind safetensors.DType) tensor.Dense {
	t := tensor.Dense{Shape: make([]int, len(shape)), Data: make([]float32, len(data)/int(kind.Size()))}
	for i, d := range shape {
		t.Shape[i] = int(d)
	}
	for i := range t.Data {
		if kind == safetensors.F16 {
			t.Data[i] = float16.Frombits(binary.LittleEndian.Uint16(data[2*i:])).Float32()
		} else {
			t.Data[i] = math.Float32frombits(binary.LittleEndian.Uint32(data[4*i:]))
		}
	}
	return t
}
