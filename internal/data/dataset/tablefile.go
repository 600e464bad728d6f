package dataset

import (
	"archive/zip"
	"bytes"
	"cmp"
	"compress/bzip2"
	"compress/gzip"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/klauspost/compress/zstd"
	"golang.org/x/text/encoding/htmlindex"
	"golang.org/x/text/unicode/norm"

	"sda/internal/advice"
	"sda/internal/data/series"
	"sda/internal/format/parquet"
	"sda/internal/format/table"
	"sda/internal/format/xlsx"
	"sda/internal/limits"
)

// readTable reads a text file, a workbook or a Parquet file, which may be compressed, or a folder of Parquet files.
// The name "-" stands for standard input.
func readTable(name string, o Options) (_ *table.Table, err error) {
	var data []byte
	if name == "-" && o.FS == nil {
		name = "standard input"
		data, err = readLimited(name, os.Stdin, 0)
	} else if folder := o.folderAt(name); folder != nil {
		return readPartitions(name, folder, o)
	} else {
		data, err = o.readAll(name)
	}
	if err != nil {
		return nil, err
	}
	data, note, err := unpack(name, data)
	if err != nil {
		return nil, err
	}
	t, err := parseTable(name, data, o)
	if err == nil && note != "" {
		t.Notes = append(t.Notes, note)
	}
	return t, err
}

func parseTable(name string, data []byte, o Options) (*table.Table, error) {
	o.Table.Normalize = norm.NFC.String
	switch {
	case bytes.HasPrefix(data, []byte(zipMagic)):
		return xlsx.Read(name, data, o.Sheet, o.Table)
	case bytes.HasPrefix(data, []byte(parquet.Magic)) && (bytes.HasSuffix(data, []byte(parquet.Magic)) || extensionOf(name) == ".parquet"):
		return parquet.Read(name, data, o.Table)
	}
	earlier := o.Series.Earlier
	if o.Known != nil {
		earlier = o.Known.Source.Reading
	}
	if o.Encoding == "" && earlier != nil && !utf8.Valid(data) {
		o.Encoding = earlier.Encoding
	}
	if o.Encoding != "" {
		standard := map[string]string{"cp932": "shift_jis", "cp936": "gbk", "cp949": "euc-kr", "cp950": "big5", "latin-1": "latin1"}
		encoding, err := htmlindex.Get(cmp.Or(standard[strings.ToLower(o.Encoding)], o.Encoding))
		if err != nil {
			return nil, fmt.Errorf("%s is unknown; there are utf-8, utf-16, windows-1250 to windows-1258, gbk, big5, shift_jis, euc-kr and the web's other names",
				advice.Setting("encoding", o.Encoding))
		}
		if data, err = encoding.NewDecoder().Bytes(data); err != nil {
			return nil, fmt.Errorf("%s is not in %s: %w", name, o.Encoding, err)
		}
	}
	return table.Read(name, data, o.Table)
}

// readAll reads a file or a pipe that is within the limit for a table.
func (o Options) readAll(name string) ([]byte, error) {
	var f fs.File
	var err error
	if o.FS != nil {
		f, err = o.FS.Open(name)
	} else {
		f, err = os.Open(name)
	}
	if err != nil {
		return nil, err
	}
	defer f.Close()
	size := int64(0)
	if info, err := f.Stat(); err == nil && info.Mode().IsRegular() {
		size = info.Size()
	}
	return readLimited(name, f, size)
}

// readLimited reads up to the limit for a table. The size is a hint, and may be 0.
func readLimited(name string, r io.Reader, size int64) ([]byte, error) {
	var data bytes.Buffer
	if size <= limits.TextBytes {
		data.Grow(int(size) + bytes.MinRead)
		if _, err := data.ReadFrom(io.LimitReader(r, limits.TextBytes)); err != nil {
			return nil, fmt.Errorf("%s: %w", name, err)
		}
		if _, err := io.ReadFull(r, make([]byte, 1)); err == io.EOF {
			return data.Bytes(), nil
		} else if err != nil {
			return nil, fmt.Errorf("%s: %w", name, err)
		}
	}
	return nil, fmt.Errorf("%s is larger than the limit of %d MiB for a table, which also holds once it is unpacked", name, limits.TextBytes>>20)
}

const zipMagic = "PK\x03\x04"

// unpack returns what a gzip, bzip2, Zstandard or zip file holds, and any other file, or a workbook, as it is.
func unpack(name string, data []byte) (unpacked []byte, note string, err error) {
	var r io.Reader
	switch packed := bytes.NewReader(data); {
	case bytes.HasPrefix(data, []byte("\x1f\x8b")):
		r, err = gzip.NewReader(packed)
	case bytes.HasPrefix(data, []byte("BZh")) && bytes.HasPrefix(data[min(4, len(data)):], []byte("1AY&SY")):
		r = bzip2.NewReader(packed)
	case bytes.HasPrefix(data, []byte("\x28\xb5\x2f\xfd")):
		var decoder *zstd.Decoder
		if decoder, err = zstd.NewReader(packed, zstd.WithDecoderConcurrency(1), zstd.WithDecoderMaxMemory(limits.TextBytes)); err == nil {
			defer decoder.Close()
		}
		r = decoder
	case bytes.HasPrefix(data, []byte(zipMagic)):
		return unzip(name, data)
	default:
		return data, "", nil
	}
	if err != nil {
		return nil, "", fmt.Errorf("%s: %w", name, err)
	}
	unpacked, err = readLimited(name, r, 0)
	return unpacked, "", err
}

// unzip returns an archive's only file, or the one that is much larger than the descriptions beside it.
func unzip(name string, data []byte) (unpacked []byte, note string, err error) {
	archive, err := zip.NewReader(bytes.NewReader(data), int64(len(data)))
	if err != nil {
		return nil, "", fmt.Errorf("%s is a damaged workbook or archive: %w", name, err)
	}
	var files []*zip.File
	var names []string
	for _, f := range archive.File {
		switch base := path.Base(f.Name); {
		case f.Name == "[Content_Types].xml" || f.Name == "xl/workbook.xml":
			return data, "", nil
		case f.Name == "content.xml":
			return nil, "", fmt.Errorf("%s is an OpenDocument file; save it as .xlsx or .csv", name)
		case !f.FileInfo().IsDir() && !strings.HasPrefix(base, ".") && !slices.Contains([]string{".html", ".pdf", ".xml", ".json", ".md"}, extensionOf(base)):
			files, names = append(files, f), append(names, f.Name)
		}
	}
	slices.SortStableFunc(files, func(a, b *zip.File) int { return cmp.Compare(b.UncompressedSize64, a.UncompressedSize64) })
	switch {
	case len(files) == 0:
		return nil, "", fmt.Errorf("%s holds no table", name)
	case len(files) > 1 && files[1].UncompressedSize64 > files[0].UncompressedSize64/4:
		return nil, "", fmt.Errorf("%s holds several files: %s; unpack it, and name those to read", name, series.Quote(names))
	case len(files) > 1:
		note = fmt.Sprintf("%s: read the largest of its %d files, %q", name, len(files), files[0].Name)
	}
	r, err := files[0].Open()
	if err != nil {
		return nil, "", fmt.Errorf("%s: %w", name, err)
	}
	defer r.Close()
	unpacked, err = readLimited(name, r, int64(min(files[0].UncompressedSize64, limits.TextBytes+1)))
	return unpacked, note, err
}
