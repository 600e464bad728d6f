package xlsx

import (
	"archive/zip"
	"bytes"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"path"
	"strconv"
	"strings"
	"time"

	"sda/internal/limits"
)

// mostUnpacked bounds all that is unpacked from a workbook. Its markup is several times as long as its cells.
const mostUnpacked = 4 * limits.TextBytes

// book is what the sheets of a workbook share.
type book struct {
	parts  map[string]*zip.File
	sheets []sheetEntry
	// texts holds the strings that cells refer to by number.
	texts  []string
	styles []display
	// epoch is the day from which dates are counted.
	epoch time.Time
	// unpacked counts the bytes read so far.
	unpacked uint64
}

type sheetEntry struct {
	name, part string
	isHidden   bool
}

func openBook(data []byte) (*book, error) {
	archive, err := zip.NewReader(bytes.NewReader(data), int64(len(data)))
	if err != nil {
		return nil, err
	}
	b := &book{parts: map[string]*zip.File{}, epoch: epoch1900}
	for _, f := range archive.File {
		b.parts[partName(f.Name)] = f
	}
	targets, byKind := map[string]string{}, map[string]string{}
	err = b.scan("xl/_rels/workbook.xml.rels", func(e xml.StartElement) error {
		target := attribute(e, "Target")
		if !strings.HasPrefix(target, "/") {
			target = "xl/" + target
		}
		targets[attribute(e, "Id")], byKind[path.Base(attribute(e, "Type"))] = partName(target), partName(target)
		return nil
	}, nil)
	if err != nil {
		return nil, err
	}
	err = b.scan("xl/workbook.xml", func(e xml.StartElement) error {
		if flag := attribute(e, "date1904"); flag == "1" || flag == "true" {
			b.epoch = epoch1904
		}
		if e.Name.Local == "sheet" {
			state := attribute(e, "state")
			b.sheets = append(b.sheets, sheetEntry{attribute(e, "name"), targets[attribute(e, "id")], state == "hidden" || state == "veryHidden"})
		}
		return nil
	}, nil)
	return b, errors.Join(err, b.readTexts(byKind["sharedStrings"]), b.readStyles(byKind["styles"]))
}

func partName(name string) string {
	return strings.ToLower(path.Clean("/" + strings.ReplaceAll(name, `\`, "/"))[1:])
}

func attribute(e xml.StartElement, name string) string {
	for _, a := range e.Attr {
		if a.Name.Local == name {
			return a.Value
		}
	}
	return ""
}

// scan calls start, and end if it is not nil, for each element of a part. End gets the text of the
// elements v and t since it last returned true, without the phonetic guides of Japanese text.
func (b *book) scan(part string, start func(xml.StartElement) error, end func(name string, text []byte) (isUsed bool, err error)) error {
	f := b.parts[part]
	if f == nil {
		return fmt.Errorf("it lacks its part %q", part)
	}
	// Package zip fails if a part is longer than it says.
	if b.unpacked += min(f.UncompressedSize64, mostUnpacked+1); b.unpacked > mostUnpacked {
		return fmt.Errorf("it is past the limit of %d MiB for a workbook once it is unpacked", mostUnpacked>>20)
	}
	r, err := f.Open()
	if err != nil {
		return err
	}
	defer r.Close()
	var text []byte
	isText, isGuide := false, false
	for decoder := xml.NewDecoder(r); err == nil; {
		var token xml.Token
		switch token, err = decoder.RawToken(); t := token.(type) {
		case xml.StartElement:
			isText, isGuide = t.Name.Local == "v" || t.Name.Local == "t", isGuide || t.Name.Local == "rPh"
			err = start(t)
		case xml.CharData:
			if isText && !isGuide {
				text = append(text, t...)
			}
		case xml.EndElement:
			isText, isGuide = false, isGuide && t.Name.Local != "rPh"
			isUsed := true
			if end != nil {
				isUsed, err = end(t.Name.Local, text)
			}
			if isUsed {
				text = text[:0]
			}
		}
	}
	if errors.Is(err, io.EOF) {
		return nil
	}
	return err
}

func (b *book) readTexts(part string) error {
	if part == "" {
		return nil
	}
	return b.scan(part, func(xml.StartElement) error { return nil }, func(name string, text []byte) (bool, error) {
		if name != "si" {
			return false, nil
		}
		if b.texts = append(b.texts, unescape(string(text))); len(b.texts) > limits.Cells {
			return true, errTooLarge
		}
		return true, nil
	})
}

// unescape restores the characters that a workbook writes as in _x000D_.
func unescape(text string) string {
	var out strings.Builder
	for {
		before, after, found := strings.Cut(text, "_x")
		if !found {
			return out.String() + text
		}
		out.WriteString(before)
		if code, err := strconv.ParseUint(after[:min(4, len(after))], 16, 16); err == nil && len(after) > 4 && after[4] == '_' {
			out.WriteRune(rune(code))
			text = after[5:]
		} else {
			out.WriteString("_x")
			text = after
		}
	}
}

func (b *book) readStyles(part string) error {
	if part == "" {
		return nil
	}
	custom, isCellStyle := map[string]display{}, false
	return b.scan(part, func(e xml.StartElement) error {
		switch id := attribute(e, "numFmtId"); e.Name.Local {
		case "numFmt":
			custom[id] = displayOf(attribute(e, "formatCode"))
		case "cellXfs", "cellStyleXfs":
			isCellStyle = e.Name.Local == "cellXfs"
		case "xf":
			shown, isCustom := custom[id]
			if n, _ := strconv.Atoi(id); !isCustom {
				shown = standardDisplay(n)
			}
			if isCellStyle {
				b.styles = append(b.styles, shown)
			}
		}
		return nil
	}, nil)
}
