package xlsx

import (
	"archive/zip"
	"bytes"
	"fmt"
	"io"
	"strings"
	"testing"

	"sda/internal/format/table"
)

// workbook packs the rows of a sheet with two shared strings, and the styles plain, date, time of day, metres, elapsed time and month.
// Before it stands a larger sheet that is hidden.
func workbook(rows string) []byte {
	var file bytes.Buffer
	archive := zip.NewWriter(&file)
	for name, text := range map[string]string{
		"xl/workbook.xml": `<workbook><sheets><sheet name="old" state="veryHidden" r:id="d"/><sheet name="log" r:id="a"/></sheets></workbook>`,
		"xl/_rels/workbook.xml.rels": `<Relationships><Relationship Id="a" Type="x/worksheet" Target="/xl/one.xml"/>` +
			`<Relationship Id="d" Type="x/worksheet" Target="old.xml"/><Relationship Id="b" Type="x/sharedStrings" Target="texts.xml"/><Relationship Id="c" Type="x/styles" Target="styles.xml"/></Relationships>`,
		"xl/texts.xml": `<sst><si><t>time</t></si><si><r><t>de</t></r><r><t>pth</t></r><rPh><t>guide</t></rPh></si></sst>`,
		"xl/styles.xml": `<styleSheet><numFmts><numFmt numFmtId="164" formatCode="[$-409]h:mm"/><numFmt numFmtId="165" formatCode="[Red]0.0&quot; deep&quot;"/>` +
			`<numFmt numFmtId="166" formatCode="[h]:mm"/><numFmt numFmtId="167" formatCode="mmm"/></numFmts>` +
			`<cellStyleXfs><xf numFmtId="14"/></cellStyleXfs><cellXfs><xf numFmtId="0"/><xf numFmtId="14"/><xf numFmtId="164"/><xf numFmtId="165"/><xf numFmtId="166"/><xf numFmtId="167"/></cellXfs></styleSheet>`,
		"xl/old.xml": `<worksheet><row><c r="Z99"><v>1</v></c></row></worksheet>`,
		"xl/one.xml": "<worksheet><sheetData>" + rows + "</sheetData></worksheet>",
	} {
		w, _ := archive.CreateHeader(&zip.FileHeader{Name: name})
		_, _ = io.WriteString(w, text)
	}
	_ = archive.Close()
	return file.Bytes()
}

const sampleRows = `<row><c t="s"><v>0</v></c><c t="s"><v>1</v></c><c t="inlineStr"><is><t>a_x005F_x</t></is></c></row>` +
	`<row r="3"><c r="A3" s="1"><v>43831</v></c><c s="3"><f>1+0.1</f><v>1.1000000000000001</v></c><c s="2"><v>0.75</v></c><c r="Z3" s="1"/></row>` +
	`<row><c s="1"><v>43831.5</v></c><c r="C4" t="e"><v>#N/A</v></c></row>`

func TestCells(t *testing.T) {
	got, err := Read("b.xlsx", workbook(sampleRows), "", table.Options{})
	if err != nil {
		t.Fatal(err)
	}
	const want = `["time" "depth" "a_x"] ["2020-01-01 00:00:00" "2020-01-01 12:00:00"] ["1.1" ""] ["18:00:00" "#N/A"] b.xlsx:4`
	if text := fmt.Sprintf("%q %q %q %q %s", got.Header, got.Column(0), got.Column(1), got.Column(2), got.Place(1)); text != want {
		t.Error(text)
	}
}

func TestTimes(t *testing.T) {
	for _, c := range []struct {
		style      int
		days, want string
	}{
		{1, "1 32 59 61", "1900-01-01 1900-02-01 1900-02-28 1900-03-01"},
		{1, "-29 0 1", "1899-12-01 1899-12-30 1900-01-01"},
		{2, "0.5 1", "12:00:00 24:00:00"},
		{2, "43831.25", "2020-01-01 06:00:00"},
		{4, "0 1 100.5", "00:00:00 24:00:00 2412:00:00"},
		{5, "36526 36557", "2000-01-01 2000-02-01"},
	} {
		rows := `<row><c t="s"><v>0</v></c></row>`
		for days := range strings.FieldsSeq(c.days) {
			rows += fmt.Sprintf(`<row><c s="%d"><v>%s</v></c></row>`, c.style, days)
		}
		got, err := Read("b.xlsx", workbook(rows), "", table.Options{})
		if err != nil || strings.Join(got.Column(0), " ") != c.want {
			t.Errorf("%s in style %d: %q, %v", c.days, c.style, got.Column(0), err)
		}
	}
}

func TestMergedLabelsAreRepeatedButNotMeasurements(t *testing.T) {
	const rows = `<row><c t="s"><v>0</v></c><c t="s"><v>1</v></c><c t="str"><v>x</v></c><c t="str"><v>rain</v></c></row>` +
		`<row><c s="1"><v>43831</v></c><c><v>5</v></c><c><v>1.5</v></c><c><v>9</v></c></row><row><c r="C3"><v>2.5</v></c></row>` +
		`<mergeCell ref="D2:D3"/><mergeCell ref="B2:B3"/><mergeCell ref="A2:A900"/>`
	got, err := Read("b.xlsx", workbook(rows), "", table.Options{})
	if err != nil || fmt.Sprint(got.Column(0), got.Column(1), got.Column(3)) != "[2020-01-01 2020-01-01] [5 5] [9 ]" {
		t.Error(got, err)
	}
}

func TestRepeatedTextIsRefusedAtTheLimit(t *testing.T) {
	s, text := &worksheet{}, strings.Repeat("a", 1<<20)
	for row := range 257 {
		if err := s.set(row, 0, text); (err != nil) != (row == 256) {
			t.Fatalf("row %d: %v", row, err)
		}
	}
}

func TestFaults(t *testing.T) {
	for rows, want := range map[string]string{
		`<row><c r="XFD1048576"><v>1</v></c></row>`: "past the limit",
		`<row r="-1"><c><v>1</v></c></row>`:         "outside the sheet",
		`<row><c`:                                   "syntax error",
		``:                                          "is empty",
	} {
		if _, err := Read("b.xlsx", workbook(rows), "", table.Options{}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s gave %v", rows, err)
		}
	}
	if _, err := Read("b.xlsx", workbook(sampleRows), "other", table.Options{}); err == nil || !strings.Contains(err.Error(), `["old" "log"]`) {
		t.Errorf("an unknown sheet gave %v", err)
	}
}

func FuzzSheet(f *testing.F) {
	f.Add(sampleRows)
	f.Fuzz(func(t *testing.T, rows string) {
		if got, err := Read("b.xlsx", workbook(rows), "", table.Options{}); err == nil && len(got.Header) == 0 {
			t.Error("a table without columns")
		}
	})
}

func TestPlacesAndEscapesAreInverses(t *testing.T) {
	for column, name := range map[int]string{0: "A", 25: "Z", 26: "AA", 701: "ZZ", 702: "AAA", mostColumns - 1: "XFD"} {
		if got, row, err := parsePlace(name + "7"); columnName(column) != name || got != column+1 || row != 7 || err != nil {
			t.Errorf("%s is %d, and %d is %s", name, got, column, columnName(column))
		}
	}
	for _, text := range []string{"_x000D_", "_x0041\x01", "_x005F_x0041_", "a\rb"} {
		if got := unescape(escape(text)); got != text {
			t.Errorf("%q came back as %q", text, got)
		}
	}
}
