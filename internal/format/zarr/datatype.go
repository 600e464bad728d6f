package zarr

import (
	"bytes"
	"encoding/base64"
	"encoding/binary"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"sda/internal/format/labelled"
)

// A datatype is a type in NumPy's terms.
type datatype struct {
	// kind is NumPy's letter: b, i, u or f for numbers, M for dates, m for durations,
	// S for bytes, U for UTF-32, and O for strings of any length.
	kind byte
	// size is the bytes in a value, or for O in its length.
	size int
	as   labelled.Type
	// units is how CF would describe dates or durations.
	units string
}

// numpyName returns NumPy's name for a type of either version, without a byte order.
func numpyName(e extension) string {
	switch s := e.Settings; e.Name {
	case "bool":
		return "b1"
	case "string":
		return "O"
	case "null_terminated_bytes":
		return fmt.Sprint("S", s.LengthBytes)
	case "fixed_length_utf32":
		return fmt.Sprint("U", s.LengthBytes/4)
	case "numpy.datetime64", "numpy.timedelta64":
		if s.ScaleFactor == 1 {
			return map[bool]string{true: "M", false: "m"}[e.Name == "numpy.datetime64"] + "8[" + s.Unit + "]"
		}
	}
	for _, kind := range []string{"int", "uint", "float"} {
		if bits, err := strconv.Atoi(strings.TrimPrefix(e.Name, kind)); err == nil && bits%8 == 0 {
			return fmt.Sprint(kind[:1], bits/8)
		}
	}
	return e.Name
}

func readDatatype(e extension) (datatype, error) {
	var t datatype
	if name, unit, _ := strings.Cut(strings.TrimLeft(numpyName(e), "<>|"), "["); name != "" { // As in "<M8[ns]".
		if size, err := strconv.ParseUint("0"+name[1:], 10, 20); err == nil {
			t.kind, t.size = name[0], int(size)
		}
		t.units = map[string]string{
			"D": "days", "h": "hours", "m": "minutes", "s": "seconds", "ms": "milliseconds", "us": "microseconds", "ns": "nanoseconds",
		}[strings.TrimSuffix(unit, "]")]
	}
	switch t.kind {
	case 'b', 'i', 'u':
		t.as = labelled.Integer(t.size, t.kind != 'u')
	case 'f':
		t.as = map[int]labelled.Type{2: labelled.Float32, 4: labelled.Float32, 8: labelled.Float64}[t.size]
	case 'M', 'm':
		if t.units != "" && t.size == 8 {
			t.as = labelled.Int64
		}
		if t.kind == 'M' {
			t.units += " since 1970-01-01"
		}
	case 'S':
		if t.as = labelled.String; t.size == 1 {
			t.as = labelled.Char
		}
	case 'U':
		t.as, t.size = labelled.String, 4*t.size
	case 'O':
		t.as, t.size = labelled.String, 4
	}
	if t.as == labelled.Unknown || t.size == 0 {
		return t, unsupported("the type %.40q", e.Name)
	}
	return t, nil
}

// values decodes count stored values, and may reuse their memory.
func (t datatype) values(stored []byte, count int, bigEndian bool) (labelled.Values, error) {
	if t.kind == 'O' {
		return decodeStrings(stored, count)
	}
	if len(stored) != count*t.size {
		return labelled.Values{}, fmt.Errorf("it is damaged: it holds %d bytes, not %d", len(stored), count*t.size)
	}
	if bigEndian && t.kind == 'U' {
		labelled.SwapBytes(stored, 4)
	} else if bigEndian && t.kind != 'S' {
		labelled.SwapBytes(stored, t.size)
	}
	if t.kind == 'f' && t.size == 2 {
		return labelled.FromHalves(stored), nil
	}
	if t.as != labelled.String {
		return labelled.Values{Type: t.as, Bytes: stored}, nil
	}
	values := labelled.Values{Type: labelled.String}
	for b := range slices.Chunk(stored, t.size) {
		if t.kind == 'U' {
			runes := make([]rune, len(b)/4)
			_, _ = binary.Decode(b, binary.LittleEndian, runes)
			b = []byte(string(runes))
		}
		values.Strings = append(values.Strings, strings.ToValidUTF8(string(bytes.TrimRight(b, "\x00")), "?"))
	}
	return values, nil
}

// decodeStrings reads the number of strings, and then each after its length.
func decodeStrings(stored []byte, count int) (labelled.Values, error) {
	word := func() int {
		if len(stored) < 4 {
			return -1
		}
		n := int(binary.LittleEndian.Uint32(stored))
		stored = stored[4:]
		return n
	}
	values, errDamaged := labelled.Values{Type: labelled.String}, errors.New("its strings are damaged")
	if word() != count {
		return values, errDamaged
	}
	for range count {
		n := word()
		if n < 0 || n > len(stored) {
			return values, errDamaged
		}
		values.Strings, stored = append(values.Strings, strings.ToValidUTF8(string(stored[:n]), "?")), stored[n:]
	}
	return values, nil
}

func encodeStrings(texts []string) []byte {
	b := binary.LittleEndian.AppendUint32(nil, uint32(len(texts)))
	for _, s := range texts {
		b = append(binary.LittleEndian.AppendUint32(b, uint32(len(s))), s...)
	}
	return b
}

// encodeFixed writes each text as so many characters of UTF-32, padded with zeros.
func encodeFixed(texts []string, characters int) []byte {
	b := make([]byte, 4*characters*len(texts))
	for i, text := range texts {
		for k, r := range []rune(text) {
			binary.LittleEndian.PutUint32(b[4*(i*characters+k):], uint32(r))
		}
	}
	return b
}

func isNull(value json.RawMessage) bool { return len(value) == 0 || string(value) == "null" }

// fill decodes a fill value, which is zero or empty if there is none.
func (t datatype) fill(value json.RawMessage) (labelled.Values, error) {
	fill, text := labelled.Make(t.as, 1), string(value)
	isText := json.Unmarshal(value, &text) == nil
	text = strings.TrimPrefix(text, "\x00")
	if spelled, ok := map[string]string{"true": "1", "false": "0", "NaT": "-9223372036854775808"}[text]; ok && t.as.IsNumeric() {
		text = spelled
	}
	switch {
	case isNull(value) || !isText && !t.as.IsNumeric():
	case t.kind == 'S':
		b, err := base64.StdEncoding.DecodeString(text)
		if err != nil {
			b = []byte(text)
		}
		return t.values(append(b, make([]byte, t.size)...)[:t.size], 1, false)
	case t.as == labelled.String:
		fill.Strings[0] = text
	case strings.HasPrefix(text, "0x"):
		bits, err := strconv.ParseUint(text[2:], 16, 64)
		if err != nil {
			return fill, fmt.Errorf("its fill value is damaged: %w", err)
		}
		return t.values(binary.LittleEndian.AppendUint64(nil, bits)[:t.size], 1, false)
	case !setNumber(fill, 0, text) && !setNumber(fill, 0, strings.TrimSuffix(text, ".0")):
		return fill, fmt.Errorf("its fill value, %.40s, is no %v", text, t.as)
	}
	return fill, nil
}
