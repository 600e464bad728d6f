package parquet

import (
	"bytes"
	"encoding/base64"
	"encoding/binary"
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/parquet-go/parquet-go"
	"github.com/parquet-go/parquet-go/deprecated"
	"github.com/parquet-go/parquet-go/encoding/thrift"
	"github.com/parquet-go/parquet-go/format"

	"sda/internal/format/table"
)

func encoded(t *testing.T, column table.Column, pandas string, cells ...string) []byte {
	t.Helper()
	var file bytes.Buffer
	w := NewWriter(&file, []table.Column{column}, pandas)
	for _, cell := range cells {
		w.Write(cell)
	}
	if err := w.Finish(); err != nil {
		t.Fatal(err)
	}
	return file.Bytes()
}

// refooted returns a file with pages added and its footer changed, as another program would have written it.
func refooted(t *testing.T, data, pages []byte, change func(*format.FileMetaData)) []byte {
	t.Helper()
	file, err := open(data)
	if err != nil {
		t.Fatal(err)
	}
	change(file.Metadata())
	footer, err := thrift.Marshal(new(thrift.CompactProtocol), file.Metadata())
	if err != nil {
		t.Fatal(err)
	}
	return append(binary.LittleEndian.AppendUint32(slices.Concat(data, pages, footer), uint32(len(footer))), Magic...)
}

// The stored values follow from the specifications of Parquet and of pandas' periods.
func TestTypesKeepTheirValues(t *testing.T) {
	for _, c := range []struct{ name, cell, stored string }{
		{"timestamp[ns]", "1969-12-31 23:59:59.999999877", "-123"},
		{"timestamp_utc[ms]", "1970-01-02T00:00:00.5Z", "86400500"},
		{"date", "1969-12-30", "-2"},
		{"time[ms]", "00:01:00.25", "60250"},
		{"period[M]", "2019-01-01", "588"},
		{"period[Q-DEC]", "1969-10-01", "-1"},
		{"period[h]", "1970-01-02 01:00:00", "25"},
		{"timedelta64[ns]", "9007199254740993", "9007199254740993"},
		{"int[8]", "-128", "-128"},
		{"uint[32]", "4294967295", "-1"},
		{"uuid", "30313233-3435-3637-3839-616263646566", "0123456789abcdef"},
		{"interval", "P1M2DT0.003S", "\x01\x00\x00\x00\x02\x00\x00\x00\x03\x00\x00\x00"},
		{"bytes", `\xff3c`, "\xff<"},
		{"bytes[2]", "ok", "ok"},
	} {
		column := table.Column{Type: nativeOf(c.name).kind, Native: c.name}
		data := encoded(t, table.Column{Name: "x", Type: column.Type, Native: c.name}, fmt.Sprintf(`{"columns":[{"field_name":"x","numpy_type":%q}]}`, c.name), c.cell, "")
		got, err := Read("t.parquet", data, table.Options{})
		if err != nil || !slices.Equal(got.Column(0), []string{c.cell, ""}) || got.Types[0] != column {
			t.Fatalf("%s came back as %q of %v: %v", c.name, got.Column(0), got.Types, err)
		}
		file, _ := open(data)
		rows := make([]parquet.Row, 1)
		if _, _ = file.RowGroups()[0].Rows().ReadRows(rows); rows[0][0].String() != c.stored {
			t.Errorf("%s is stored as %q", c.name, rows[0][0].String())
		}
		note, hasArrow := file.Lookup(arrowKey)
		schema, _ := base64.StdEncoding.DecodeString(note)
		if hasArrow != needsArrow(c.name) || bytes.Contains(schema, []byte("pandas.period")) != strings.HasPrefix(c.name, "period") {
			t.Errorf("%s has the schema %q", c.name, schema)
		}
	}
}

func TestHalfPrecisionIsNumbers(t *testing.T) {
	data := refooted(t, encoded(t, table.Column{Name: "x", Native: "bytes[2]"}, "", `\x003c`, `\x00c1`), nil, func(file *format.FileMetaData) {
		file.Schema[1].LogicalType.Value = &format.Float16Type{}
	})
	if got, err := Read("t.parquet", data, table.Options{}); err != nil || !slices.Equal(got.Column(0), []string{"1", "-2.5"}) {
		t.Error(got, err)
	}
}

func TestPaddedTimesAreRead(t *testing.T) {
	var file bytes.Buffer
	if err := parquet.Write(&file, []struct{ T deprecated.Int96 }{{}}); err != nil {
		t.Fatal(err)
	}
	page := append(binary.LittleEndian.AppendUint32(binary.LittleEndian.AppendUint64(nil, 1e9), 2440589), make([]byte, 8)...)
	header := format.PageHeader{Type: format.DataPage, UncompressedPageSize: 20, CompressedPageSize: 20}
	header.DataPageHeader.V.NumValues, header.DataPageHeader.Valid = 1, true
	pages, _ := thrift.Marshal(new(thrift.CompactProtocol), &header)
	pages = append(pages, page...)
	data := refooted(t, file.Bytes(), pages, func(meta *format.FileMetaData) {
		chunk := &meta.RowGroups[0].Columns[0].MetaData
		meta.CreatedBy, chunk.DataPageOffset, chunk.TotalCompressedSize = "fastparquet-python", int64(file.Len()), int64(len(pages))
	})
	if got, err := Read("t.parquet", data, table.Options{}); err != nil || got.Cell(0, 0) != "1970-01-02 00:00:01" {
		t.Error(got, err)
	}
}

func TestPandasReadsTheAddedNamesAsText(t *testing.T) {
	for levels, want := range map[string]string{
		`[{"pandas_type":"int64"}]`:                             `[]`,
		`[{"pandas_type":"unicode"},{"pandas_type":"unicode"}]`: `[]`,
		`[{"name":"site","pandas_type":"unicode"}]`:             `[{"name":"site","pandas_type":"unicode"}]`,
	} {
		const notes = `{"column_indexes":%s,"index_columns":["x"]}`
		got, err := Read("t.parquet", encoded(t, table.Column{Name: "x"}, fmt.Sprintf(notes, levels), "a"), table.Options{})
		if err != nil || got.Pandas != fmt.Sprintf(notes, want) {
			t.Error(got.Pandas, err)
		}
	}
}

func TestRepeatedTextIsRefusedAtTheLimit(t *testing.T) {
	r := reader{natives: []native{nativeOf("string")}, text: 256<<20 - 1}
	row := parquet.Row{parquet.ByteArrayValue([]byte("a")).Level(0, 1, 0)}
	if within, past := r.add(row, []string{""}), r.add(row, []string{""}); within != nil || !errors.Is(past, table.ErrTooMuchText) {
		t.Error(within, past)
	}
}

func FuzzRead(f *testing.F) {
	var file bytes.Buffer
	w := NewWriter(&file, []table.Column{{Name: "t", Type: table.Time}, {Name: "id", Native: "uuid"}}, `{"columns":[]}`)
	w.Write("2024-01-01 00:00:00", "30313233-3435-3637-3839-616263646566")
	if err := w.Finish(); err != nil {
		f.Fatal(err)
	}
	f.Add(file.Bytes())
	f.Fuzz(func(t *testing.T, data []byte) {
		if got, err := Read("t.parquet", data, table.Options{}); err == nil && len(got.Types) != len(got.Header) {
			t.Error("a column without a type")
		}
	})
}
