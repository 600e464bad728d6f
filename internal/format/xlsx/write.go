package xlsx

import (
	"archive/zip"
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"
	"unicode/utf16"

	"sda/internal/format/table"
)

// Fits fails if a worksheet cannot hold so many rows and columns.
func Fits(rows, columns int) error {
	if rows > mostRows || columns > mostColumns {
		return fmt.Errorf("a worksheet holds at most %d rows and %d columns", mostRows, mostColumns)
	}
	return nil
}

const (
	prolog        = `<?xml version="1.0" encoding="UTF-8" standalone="yes"?>` + "\n"
	schemas       = "http://schemas.openxmlformats.org/"
	mainSpace     = ` xmlns="` + schemas + `spreadsheetml/2006/main"`
	relation      = schemas + "officeDocument/2006/relationships"
	relationships = `<Relationships xmlns="` + schemas + `package/2006/relationships">`
	contentType   = "application/vnd.openxmlformats-officedocument.spreadsheetml."
)

// fixedParts are the names and the texts of all that a workbook needs besides its one sheet.
var fixedParts = [][2]string{
	{"[Content_Types].xml", `<Types xmlns="` + schemas + `package/2006/content-types">` +
		`<Default Extension="rels" ContentType="application/vnd.openxmlformats-package.relationships+xml"/><Default Extension="xml" ContentType="application/xml"/>` +
		`<Override PartName="/xl/workbook.xml" ContentType="` + contentType + `sheet.main+xml"/>` +
		`<Override PartName="/xl/styles.xml" ContentType="` + contentType + `styles+xml"/>` +
		`<Override PartName="/xl/worksheets/sheet1.xml" ContentType="` + contentType + `worksheet+xml"/></Types>`},
	{"_rels/.rels", relationships + `<Relationship Id="rId1" Type="` + relation + `/officeDocument" Target="xl/workbook.xml"/></Relationships>`},
	{"xl/workbook.xml", `<workbook` + mainSpace + ` xmlns:r="` + relation + `"><sheets><sheet name="Sheet1" sheetId="1" r:id="rId1"/></sheets></workbook>`},
	{"xl/_rels/workbook.xml.rels", relationships + `<Relationship Id="rId1" Type="` + relation + `/worksheet" Target="worksheets/sheet1.xml"/>` +
		`<Relationship Id="rId2" Type="` + relation + `/styles" Target="styles.xml"/></Relationships>`},
	{"xl/styles.xml", `<styleSheet` + mainSpace + `>` +
		`<numFmts count="2"><numFmt numFmtId="164" formatCode="yyyy-mm-dd"/><numFmt numFmtId="165" formatCode="yyyy-mm-dd hh:mm:ss"/></numFmts>` +
		`<fonts count="1"><font><sz val="11"/><name val="Calibri"/></font></fonts>` +
		`<fills count="2"><fill><patternFill patternType="none"/></fill><fill><patternFill patternType="gray125"/></fill></fills>` +
		`<borders count="1"><border><left/><right/><top/><bottom/><diagonal/></border></borders>` +
		`<cellStyleXfs count="1"><xf numFmtId="0" fontId="0" fillId="0" borderId="0"/></cellStyleXfs>` +
		`<cellXfs count="3"><xf numFmtId="0" fontId="0" fillId="0" borderId="0" xfId="0"/>` +
		`<xf numFmtId="164" fontId="0" fillId="0" borderId="0" xfId="0" applyNumberFormat="1"/>` +
		`<xf numFmtId="165" fontId="0" fillId="0" borderId="0" xfId="0" applyNumberFormat="1"/></cellXfs>` +
		`<cellStyles count="1"><cellStyle name="Normal" xfId="0" builtinId="0"/></cellStyles></styleSheet>`},
}

// timeStyles has the places of the styles of dates among those of [fixedParts].
var timeStyles = map[table.Type]int{table.Date: 1, table.Time: 2}

// Writer makes a workbook of one sheet, which it holds compressed. Text stays text: no cell is a formula.
type Writer struct {
	packed  bytes.Buffer
	archive *zip.Writer
	// sheet keeps the first error of any write.
	sheet *bufio.Writer
	// columns is nil if each cell's text decides its type.
	columns []table.Column
	rows    int
	err     error
}

// NewWriter starts a workbook, which [Writer.Finish] must end. Under the first row,
// a cell that is a number in its shortest spelling is stored as one.
func NewWriter() *Writer { return start("") }

// NewTypedWriter starts a workbook with a header, under which numbers and dates are stored as their columns' types say.
func NewTypedWriter(columns []table.Column) *Writer {
	var header []string
	widths := ""
	for i, c := range columns {
		header = append(header, c.Name)
		if timeStyles[c.Type] != 0 { // A date that does not fit its column shows as ####.
			widths += fmt.Sprintf(`<col min="%d" max="%[1]d" width="20" customWidth="1"/>`, i+1)
		}
	}
	if widths != "" {
		widths = "<cols>" + widths + "</cols>"
	}
	w := start(widths)
	w.Write(header...)
	w.columns = columns
	return w
}

func start(widths string) *Writer {
	w := &Writer{}
	w.archive = zip.NewWriter(&w.packed)
	var part io.Writer
	for _, p := range slices.Concat(fixedParts, [][2]string{{"xl/worksheets/sheet1.xml", "<worksheet" + mainSpace + ">" + widths + "<sheetData>"}}) {
		if part, w.err = w.archive.Create(p[0]); w.err == nil {
			_, w.err = io.WriteString(part, prolog+p[1])
		}
		if w.err != nil {
			return w
		}
	}
	w.sheet = bufio.NewWriter(part)
	return w
}

// Write adds a row. Errors wait for [Writer.Finish].
func (w *Writer) Write(cells ...string) {
	if w.err != nil {
		return
	}
	w.rows++
	if err := Fits(w.rows, len(cells)); err != nil {
		w.err = fmt.Errorf("%w; write .csv", err)
		return
	}
	fmt.Fprintf(w.sheet, `<row r="%d">`, w.rows)
	for i, cell := range cells {
		switch v, style, isNumber := w.number(cell, i); {
		case cell == "":
		case isNumber:
			fmt.Fprintf(w.sheet, `<c r="%s%d" s="%d"><v>%s</v></c>`, columnName(i), w.rows, style, spellNumber(v))
		case len(cell) > mostLetters && len(utf16.Encode([]rune(cell))) > mostLetters:
			w.err = fmt.Errorf("row %d has a text of more than %d characters, which no cell of a worksheet holds; write .csv", w.rows, mostLetters)
		default:
			fmt.Fprintf(w.sheet, `<c r="%s%d" t="inlineStr"><is><t xml:space="preserve">%s</t></is></c>`, columnName(i), w.rows, escape(cell))
		}
	}
	fmt.Fprint(w.sheet, "</row>")
}

// number returns the number that stands for a cell and its style, unless the cell must stay text.
func (w *Writer) number(cell string, column int) (v float64, style int, ok bool) {
	v, ok = table.ParsePlain(cell)
	if w.columns == nil {
		return v, 0, ok && w.rows > 1 && slices.Contains([]string{strconv.FormatFloat(v, 'g', -1, 64), strconv.FormatFloat(v, 'f', -1, 64)}, cell)
	}
	y := w.columns[column].Type
	if style = timeStyles[y]; style != 0 {
		t, isTime := y.Parse(cell)
		v, ok = serialOf(t)
		return v, style, ok && isTime
	}
	return v, 0, ok && (y == table.Number || y == table.Single || y == table.Whole && y.Holds(cell))
}

// escape is the inverse of [unescape], and also escapes the text for XML.
func escape(text string) string {
	var out strings.Builder
	for i, r := range text {
		switch {
		case r == '&' || r == '<' || r == '>':
			fmt.Fprintf(&out, "&#%d;", r)
		case r < ' ' && r != '\n' && r != '\t', r == 0xfffe, r == 0xffff, startsEscape(text[i:]):
			fmt.Fprintf(&out, "_x%04X_", r)
		default:
			out.WriteRune(r)
		}
	}
	return out.String()
}

// startsEscape reports whether a text starts as _x000D_ does. Its last underscore may be that of an escape which follows.
func startsEscape(text string) bool {
	return len(text) > 6 && strings.HasPrefix(text, "_x") && strings.Trim(text[2:6], "0123456789abcdefABCDEF") == ""
}

// Finish writes the workbook, unless a row failed.
func (w *Writer) Finish(out io.Writer) error {
	if w.err != nil {
		return w.err
	}
	fmt.Fprint(w.sheet, "</sheetData></worksheet>")
	if err := errors.Join(w.sheet.Flush(), w.archive.Close()); err != nil {
		return err
	}
	_, err := w.packed.WriteTo(out)
	return err
}
