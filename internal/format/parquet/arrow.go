package parquet

import (
	"encoding/base64"
	"encoding/binary"
	"fmt"
	"slices"
	"strconv"
)

// Parquet has no type for a duration or a period. Arrow, through which pandas reads, finds those in a copy of
// its own schema among the file's notes. That is a FlatBuffer, laid out by Arrow's Message.fbs and Schema.fbs.
const arrowKey = "ARROW:schema"

// needsArrow reports whether a type would be lost without Arrow's schema.
func needsArrow(name string) bool {
	family, _ := cutName(name)
	return family == "period" || family == "timedelta64"
}

// A flatTable holds a table's fields in the order of their numbers. Each is nil, a number
// of up to 32 bits as an int, a string, a flatTable, or a vector of those as a []flatTable.
type flatTable []any

// arrowSchema returns the note for columns of some names and types.
func arrowSchema(names, types []string, pandas string) string {
	const version5, schemaMessage = 4, 1
	var fields []flatTable
	for i, name := range names {
		code, details := arrowType(types[i])
		field := flatTable{name, 1, code, details, nil, []flatTable{}}
		if family, frequency := cutName(types[i]); family == "period" {
			field = append(field, []flatTable{{"ARROW:extension:name", "pandas.period"}, {"ARROW:extension:metadata", fmt.Sprintf(`{"freq": %q}`, frequency)}})
		}
		fields = append(fields, field)
	}
	b := flatBuffer(make([]byte, 4))
	b.link(0, flatTable{version5, schemaMessage, flatTable{nil, fields, []flatTable{{pandasKey, pandas}}}})
	b.align(8)
	// A message starts with a mark and its length.
	return base64.StdEncoding.EncodeToString(slices.Concat(binary.LittleEndian.AppendUint32([]byte("\xff\xff\xff\xff"), uint32(len(b))), b))
}

// arrowType returns a type's number in the union Type, and its table.
func arrowType(name string) (int, flatTable) {
	const integer, float, bytes, text, boolean, date, time, timestamp, fixedBytes, duration = 2, 3, 4, 5, 6, 8, 9, 10, 15, 18
	family, detail := cutName(name)
	unit := max(0, slices.Index([]string{"s", "ms", "us", "ns"}, detail))
	size, _ := strconv.Atoi(detail)
	switch family {
	case "int":
		return integer, flatTable{size, 1}
	case "uint":
		return integer, flatTable{size, 0}
	case "period":
		return integer, flatTable{64, 1}
	case "float":
		return float, flatTable{1}
	case "double":
		return float, flatTable{2}
	case "bool":
		return boolean, flatTable{}
	case "date":
		return date, flatTable{0}
	case "time":
		return time, flatTable{unit, 32 * min(unit, 2)}
	case "timestamp":
		return timestamp, flatTable{unit}
	case "timestamp_utc":
		return timestamp, flatTable{unit, "UTC"}
	case "timedelta64":
		return duration, flatTable{unit}
	case "string":
		return text, flatTable{}
	}
	if length := nativeOf(name).node.Type().Length(); length > 0 {
		return fixedBytes, flatTable{length}
	}
	return bytes, flatTable{}
}

// A flatBuffer is written front to back, each object after the offset that points to it.
type flatBuffer []byte

func (b *flatBuffer) align(size int) { *b = append(*b, make([]byte, (size-len(*b)%size)%size)...) }

func (b *flatBuffer) word(n int) { *b = binary.LittleEndian.AppendUint32(*b, uint32(n)) }

// link appends a string, a table or a vector, and sets the offset at some place to point to it.
func (b *flatBuffer) link(place int, object any) {
	b.align(4)
	start := len(*b)
	switch object := object.(type) {
	case string:
		b.word(len(object))
		*b = append(append(*b, object...), 0)
	case []flatTable:
		b.word(len(object))
		*b = append(*b, make([]byte, 4*len(object))...)
		for i, element := range object {
			b.link(start+4+4*i, element)
		}
	case flatTable:
		start = b.table(object)
	}
	binary.LittleEndian.PutUint32((*b)[place:], uint32(start-place))
}

// table appends the list of a table's fields and then the table, whose start it returns. Each field gets four
// bytes, of which a narrower number is the first.
func (b *flatBuffer) table(fields flatTable) (start int) {
	list, sizes := len(*b), []int{4 + 2*len(fields), 4 + 4*len(fields)}
	for i, field := range fields {
		if field == nil {
			sizes = append(sizes, 0)
		} else {
			sizes = append(sizes, 4+4*i)
		}
	}
	for _, size := range sizes {
		*b = binary.LittleEndian.AppendUint16(*b, uint16(size))
	}
	b.align(4)
	start = len(*b)
	b.word(start - list)
	for _, field := range fields {
		number, _ := field.(int)
		b.word(number)
	}
	for i, field := range fields {
		if _, isNumber := field.(int); field != nil && !isNumber {
			b.link(start+4+4*i, field)
		}
	}
	return start
}
