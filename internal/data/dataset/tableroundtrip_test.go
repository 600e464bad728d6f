package dataset

import (
	"bytes"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"
	"testing/fstest"
	"time"

	"sda/internal/data/record"
	"sda/internal/format/parquet"
	"sda/internal/format/table"
	"sda/internal/format/xlsx"
)

// randomTable is a column of times, two of measurements with gaps, and some that pass through. One step has no row.
type randomTable struct {
	columns []table.Column
	times   []time.Time
	rows    [][]string
	lacking int
}

func oneOf[T any](random *rand.Rand, choices ...T) T { return choices[random.IntN(len(choices))] }

func newRandomTable(random *rand.Rand) randomTable {
	const steps = 40
	start := time.Date(oneOf(random, 1850, 1900, 1969, 2024), 1, 1, 0, 0, 0, 0, time.UTC)
	clock, pace := table.Column{Name: "time", Type: oneOf(random, table.Time, table.TimeUTC)}, time.Duration(0)
	switch random.IntN(4) {
	case 0:
		clock.Type = table.Date
		pace = oneOf(random, 0, 24*time.Hour) // No pace is a month.
	case 1:
		pace = oneOf(random, time.Second, 10*time.Minute, 6*time.Hour, 25*time.Millisecond)
	default:
		pace, start = oneOf(random, time.Second/128, time.Hour), start.Add(oneOf[time.Duration](random, 0, 123, 24*time.Hour-time.Second/8))
		clock.Native = map[table.Type]string{table.Time: "timestamp[ns]", table.TimeUTC: "timestamp_utc[ns]"}[clock.Type]
	}
	r := randomTable{lacking: 2 + random.IntN(steps-4), columns: []table.Column{
		clock, {Name: "a", Type: table.Number}, {Name: "b (°C)", Type: table.Single},
		{Name: "note", Type: table.Text}, {Name: "record", Type: table.Whole, Native: "uint[64]"}, {Name: "is ok", Type: table.Boolean},
	}}
	scale, decimals, first := math.Pow10(random.IntN(25)-12), oneOf(random, -1, 2, 6), oneOf[uint64](random, 1, 1<<63)
	for step := range steps {
		at := start.Add(time.Duration(step) * pace)
		if pace == 0 {
			at = start.AddDate(0, step, 0)
		}
		row := []string{
			clock.Type.Format(at), strconv.FormatFloat(scale*(2+random.Float64()), 'e', decimals, 64), fmt.Sprint(float32(20 + random.NormFloat64())),
			oneOf(random, "a,b;c", `say "x"`, "two\nlines", "=1+1", "-x", "_x000D_", "雨", "<b>&", "it's", "a\x01b", "tab\there", "#1"),
			fmt.Sprint(first + uint64(step)), oneOf(random, "True", "False"),
		}
		if step%7 == 3 {
			row[1+random.IntN(2)] = ""
		}
		r.times, r.rows = append(r.times, at), append(r.rows, row)
	}
	return r
}

func (r randomTable) encode(t *testing.T, extension string) []byte {
	var file bytes.Buffer
	text := table.NewWriter(&file, ',')
	write, finish := text.Write, text.Flush
	switch extension {
	case ".xlsx":
		book := xlsx.NewTypedWriter(r.columns)
		write, finish = book.Write, func() error { return book.Finish(&file) }
	case ".parquet":
		w := parquet.NewWriter(&file, r.columns, "")
		write, finish = w.Write, w.Finish
	default:
		write("time", "a", "b (°C)", "note", "record", "is ok")
	}
	for _, row := range slices.Delete(slices.Clone(r.rows), r.lacking, r.lacking+1) {
		write(row...)
	}
	if err := finish(); err != nil {
		t.Fatal(err)
	}
	return file.Bytes()
}

// differs says how a filled table departs from the random one, or is empty.
func (r randomTable) differs(got *table.Table) string {
	if got.Len() != len(r.rows) {
		return fmt.Sprint(got.Len(), " rows")
	}
	for step, want := range r.rows {
		at, _ := r.columns[0].Type.Parse(got.Cell(step, 0))
		if !at.Equal(r.times[step]) {
			return fmt.Sprintf("step %d is at %s, not %s", step, got.Cell(step, 0), want[0])
		}
		for column := 1; column < len(want) && step != r.lacking; column++ {
			cell, isSame := got.Cell(step, column), got.Cell(step, column) == want[column]
			if column <= 2 {
				v, _ := strconv.ParseFloat(cell, 128>>column)
				own, _ := strconv.ParseFloat(want[column], 128>>column)
				isFilled := got.Cell(step, len(want)+4*column-1) == "1"
				isSame = isFilled == (want[column] == "") && (isFilled || v == own)
			}
			if !isSame {
				return fmt.Sprintf("step %d has %q for %q", step, cell, want[column])
			}
		}
	}
	return ""
}

func TestATableComesBackExactly(t *testing.T) {
	for seed := range uint64(45) {
		r, in := newRandomTable(rand.New(rand.NewPCG(seed, 26))), []string{".csv", ".xlsx", ".parquet"}[seed%3]
		d, err := readHeld("in"+in, string(r.encode(t, in)), Options{})
		if err != nil || len(d.Layout.Variables) != 2 {
			t.Fatalf("seed %d, from %s: %v, %v", seed, in, d, err)
		}
		fills := func(step int) (found []record.Fill, _ error) {
			for place, v := range d.Runs[0].Exact[2*step:][:2] {
				if math.IsNaN(v) {
					found = append(found, record.Fill{Place: place, Mean: 7, Low: 6, Median: 7, High: 8})
				}
			}
			return found, nil
		}
		for _, out := range []string{"out.csv", "out.tsv.gz", "out.xlsx", "out.parquet"} {
			var file bytes.Buffer
			if err := d.Writer.Write(&file, out, fills); err != nil {
				t.Fatalf("seed %d, from %s to %s: %v", seed, in, out, err)
			}
			got, err := readTable(out, Options{FS: fstest.MapFS{out: {Data: file.Bytes()}}})
			if err != nil {
				t.Fatalf("seed %d, from %s to %s: %v", seed, in, out, err)
			}
			if text := r.differs(got); text != "" {
				t.Errorf("seed %d, from %s to %s: %s", seed, in, out, text)
			}
		}
	}
}

func TestAFolderOfPartitionsIsOneTable(t *testing.T) {
	files := fstest.MapFS{"all/_SUCCESS": {}, "all/_old/x.parquet": {}, "empty/a.txt": {}}
	for seed, site := range []string{"North%20Bay", "Hill"} {
		var file bytes.Buffer
		w := parquet.NewWriter(&file, []table.Column{{Name: "date", Type: table.Date}, {Name: "x", Type: table.Number}}, "")
		for i := range 30 {
			w.Write(fmt.Sprintf("2021-01-%02d", 1+i), fmt.Sprint(reading(i+seed)))
		}
		if err := w.Finish(); err != nil {
			t.Fatal(err)
		}
		files["all/site="+site+"/part.parquet"] = &fstest.MapFile{Data: file.Bytes()}
	}
	d, err := Read([]string{"all"}, Options{FS: files, Join: true})
	if err != nil || summary(d) != "[Hill/x North Bay/x] 2021-01-01 1 day 60 [10.1 10 10.4 10.1]\n" {
		t.Error(d, err)
	}
	if _, err := Read([]string{"empty"}, Options{FS: files, Join: true}); err == nil || !strings.Contains(err.Error(), "name the files") {
		t.Error(err)
	}
}

func TestATableComesFromStandardInput(t *testing.T) {
	path := filepath.Join(t.TempDir(), "piped")
	if err := os.WriteFile(path, []byte("x\n1.5\n2.5"), 0o600); err != nil {
		t.Fatal(err)
	}
	piped, err := os.Open(path)
	if err != nil {
		t.Fatal(err)
	}
	defer piped.Close()
	defer func(own *os.File) { os.Stdin = own }(os.Stdin)
	os.Stdin = piped
	if d, err := Read([]string{"-"}, Options{Join: true}); err != nil || summary(d) != "[x] 0 1 2 [1.5 2.5]\n" || !d.Untimed() {
		t.Error(d, err)
	}
}

func TestANoBreakSpaceMakesNoSite(t *testing.T) {
	text := tableOf("date,site,x", func(i int, day time.Time) string {
		return fmt.Sprint(day.AddDate(0, 0, i/2-i).Format("2006-01-02,"), []string{"A B,", "C,"}[i%2], reading(i))
	})
	if d, err := readHeld("a.csv", strings.Replace(text, " ", "\u00a0", 1), Options{}); err != nil || !slices.Equal(d.Layout.Variables, []string{"A B/x", "C/x"}) || d.Untimed() {
		t.Error(d, err)
	}
}
