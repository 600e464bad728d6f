// Package npz reads and writes NumPy's archives, which are zip files of arrays.
package npz

import (
	"archive/zip"
	"errors"
	"fmt"
	"io"
	"os"
	"strings"

	"sda/engine/tensor"
	"sda/internal/format/npy"
	"sda/internal/limits"
)

// Array is a named member of an archive.
type Array struct {
	Name string
	tensor.Dense
}

// ReadFile is [Read] for the archive at path.
func ReadFile(path string) ([]Array, error) {
	f, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer f.Close()
	info, err := f.Stat()
	if err != nil {
		return nil, err
	}
	arrays, err := Read(f, info.Size())
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return arrays, nil
}

// Read returns the numeric arrays of an archive of size bytes, in its order.
func Read(r io.ReaderAt, size int64) ([]Array, error) {
	archive, err := zip.NewReader(r, size)
	if errors.Is(err, zip.ErrFormat) {
		return nil, errors.New("not a NumPy archive, or cut short")
	} else if err != nil {
		return nil, err
	}
	var arrays []Array
	total := 0
	for _, member := range archive.File {
		name, isArray := strings.CutSuffix(member.Name, ".npy")
		if !isArray {
			continue
		}
		array, err := read(member)
		if errors.Is(err, npy.ErrNotNumeric) {
			continue
		}
		if total += len(array.Data); err == nil {
			err = limits.Array("an archive", total)
		}
		if err != nil {
			return nil, fmt.Errorf("array %q: %w", name, err)
		}
		arrays = append(arrays, Array{name, array})
	}
	if len(arrays) == 0 {
		return nil, errors.New("it holds no array of real numbers")
	}
	return arrays, nil
}

func read(member *zip.File) (tensor.Dense, error) {
	r, err := member.Open()
	if err != nil {
		return tensor.Dense{}, err
	}
	defer r.Close()
	array, err := npy.Read(r, int64(member.UncompressedSize64))
	if err != nil {
		return array, err
	}
	// The checksum is compared only when the end is reached.
	if _, err := io.CopyN(io.Discard, r, 1); err != nil && !errors.Is(err, io.EOF) {
		return array, err
	}
	return array, nil
}

// Write writes an archive, without compression.
func Write(w io.Writer, arrays ...Array) error {
	archive := zip.NewWriter(w)
	for _, a := range arrays {
		member, err := archive.CreateHeader(&zip.FileHeader{Name: a.Name + ".npy", Method: zip.Store})
		if err != nil {
			return err
		}
		if err := npy.Write(member, a.Dense); err != nil {
			return err
		}
	}
	return archive.Close()
}
