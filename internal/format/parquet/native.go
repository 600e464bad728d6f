package parquet

import (
	"encoding/binary"
	"encoding/hex"
	"fmt"
	"math"
	"math/big"
	"strconv"
	"strings"
	"time"

	"github.com/parquet-go/parquet-go"
	"github.com/parquet-go/parquet-go/format"
	"github.com/x448/float16"

	"sda/internal/format/table"
)

// A native is a type of column as a file holds it, with the way from its values to the text of cells and back.
// It is known by a name such as "timestamp[ns]", which [table.Column] keeps.
type native struct {
	kind  table.Type
	node  parquet.Node
	spell func(parquet.Value) string
	// parse is nil for a type that is only read, and written back as the plain one of its kind.
	parse func(cell string) (parquet.Value, bool)
}

var (
	// plainNames has the type that a column gets if it did not come from a Parquet file.
	plainNames = map[table.Type]string{
		table.Text: "string", table.Whole: "int[64]", table.Number: "double", table.Single: "float", table.Boolean: "bool",
		table.Date: "date", table.Time: "timestamp[us]", table.TimeUTC: "timestamp_utc[us]",
	}
	timeUnits = map[string]parquet.TimeUnit{"ms": parquet.Millisecond, "us": parquet.Microsecond, "ns": parquet.Nanosecond}
	// periodMonths and periodSeconds have the lengths of those periods of pandas that it counts from the start of 1970.
	periodMonths  = map[string]int64{"M": 1, "Q-DEC": 3, "Y-DEC": 12, "A-DEC": 12}
	periodSeconds = map[string]int64{"D": 86400, "h": 3600, "H": 3600, "min": 60, "T": 60, "s": 1, "S": 1}
)

// nameOf returns the name of a column's type. What pandas calls it tells periods and durations from other whole numbers.
func nameOf(y parquet.Type, element format.SchemaElement, pandasType string) string {
	// The library drops the logical types that it does not know, so those are taken from the file's own schema.
	if _, isHalf := element.LogicalType.Value.(*format.Float16Type); isHalf && y.Length() == 2 {
		return "half"
	}
	if y.Kind() == parquet.Int64 && needsArrow(pandasType) {
		return pandasType
	}
	if logical := y.LogicalType(); logical != nil {
		if name := logicalName(logical); name != "" {
			return name
		}
	}
	if y.Kind() == parquet.FixedLenByteArray && y.String() == parquet.IntervalNode().Type().String() {
		return "interval"
	}
	return map[parquet.Kind]string{
		parquet.Boolean: "bool", parquet.Int32: "int[32]", parquet.Int64: "int[64]", parquet.Int96: "int96", parquet.Float: "float", parquet.Double: "double",
		parquet.ByteArray: "bytes", parquet.FixedLenByteArray: fmt.Sprintf("bytes[%d]", y.Length()),
	}[y.Kind()]
}

func logicalName(logical *format.LogicalType) string {
	unitOf := func(unit format.TimeUnit) string {
		return map[time.Duration]string{time.Millisecond: "[ms]", time.Microsecond: "[us]", time.Nanosecond: "[ns]"}[unit.Value.Duration()]
	}
	switch v := logical.Value.(type) {
	case *format.TimestampType:
		if v.IsAdjustedToUTC {
			return "timestamp_utc" + unitOf(v.Unit)
		}
		return "timestamp" + unitOf(v.Unit)
	case *format.TimeType:
		return "time" + unitOf(v.Unit)
	case *format.DateType:
		return "date"
	case *format.DecimalType:
		return fmt.Sprintf("decimal[%d]", v.Scale)
	case *format.IntType:
		if v.IsSigned {
			return fmt.Sprintf("int[%d]", v.BitWidth)
		}
		return fmt.Sprintf("uint[%d]", v.BitWidth)
	case *format.UUIDType:
		return "uuid"
	case *format.StringType, *format.EnumType, *format.JsonType, *format.NullType:
		return "string"
	}
	return ""
}

// cutName parts "timestamp[ns]" into "timestamp" and "ns".
func cutName(name string) (family, detail string) {
	family, detail, _ = strings.Cut(strings.TrimSuffix(name, "]"), "[")
	return family, detail
}

// nativeOf returns the type of a name that [nameOf] gave.
func nativeOf(name string) native {
	family, detail := cutName(name)
	size, _ := strconv.Atoi(detail)
	switch family {
	case "timestamp":
		return timestamps(table.Time, timeUnits[detail])
	case "timestamp_utc":
		return timestamps(table.TimeUTC, timeUnits[detail])
	case "time":
		return timesOfDay(timeUnits[detail])
	case "period":
		return periods(detail)
	case "date":
		return days()
	case "int96":
		return native{kind: table.Time, spell: spellInt96}
	case "int", "uint":
		return integers(size, family == "int")
	case "timedelta64":
		return integers(64, true)
	case "decimal":
		return native{kind: table.Number, spell: func(v parquet.Value) string { return spellDecimal(v, size) }}
	case "half":
		return native{kind: table.Single, spell: func(v parquet.Value) string {
			return spellFloat(float64(float16.Frombits(binary.LittleEndian.Uint16(v.ByteArray())).Float32()), 32)
		}}
	case "float", "double":
		return floats(family == "float")
	case "bool":
		return native{
			table.Boolean, parquet.Leaf(parquet.BooleanType),
			func(v parquet.Value) string { return map[bool]string{true: "True", false: "False"}[v.Boolean()] },
			func(cell string) (parquet.Value, bool) {
				return parquet.BooleanValue(cell == "True"), table.Boolean.Holds(cell)
			},
		}
	case "uuid":
		return uuids()
	case "interval":
		return intervals()
	case "bytes":
		return binaries(size)
	}
	return native{
		table.Text, parquet.Encoded(parquet.String(), &parquet.RLEDictionary),
		func(v parquet.Value) string { return strings.ToValidUTF8(string(v.ByteArray()), "\ufffd") },
		func(cell string) (parquet.Value, bool) { return parquet.ByteArrayValue([]byte(cell)), true },
	}
}

func integers(bits int, isSigned bool) native {
	valueOf := func(n int64) parquet.Value {
		if bits <= 32 {
			return parquet.Int32Value(int32(n))
		}
		return parquet.Int64Value(n)
	}
	if isSigned {
		return native{table.Whole, parquet.Int(bits), func(v parquet.Value) string {
			if bits <= 32 {
				return strconv.Itoa(int(v.Int32()))
			}
			return strconv.FormatInt(v.Int64(), 10)
		}, func(cell string) (parquet.Value, bool) {
			n, err := strconv.ParseInt(cell, 10, bits)
			return valueOf(n), err == nil
		}}
	}
	return native{table.Whole, parquet.Uint(bits), func(v parquet.Value) string {
		if bits <= 32 {
			return strconv.FormatUint(uint64(v.Uint32()), 10)
		}
		return strconv.FormatUint(v.Uint64(), 10)
	}, func(cell string) (parquet.Value, bool) {
		n, err := strconv.ParseUint(cell, 10, bits)
		return valueOf(int64(n)), err == nil
	}}
}

func floats(isSingle bool) native {
	if isSingle {
		return native{
			table.Single, parquet.Leaf(parquet.FloatType), func(v parquet.Value) string { return spellFloat(float64(v.Float()), 32) },
			func(cell string) (parquet.Value, bool) {
				v, err := strconv.ParseFloat(cell, 32)
				return parquet.FloatValue(float32(v)), err == nil
			},
		}
	}
	return native{
		table.Number, parquet.Leaf(parquet.DoubleType), func(v parquet.Value) string { return spellFloat(v.Double(), 64) },
		func(cell string) (parquet.Value, bool) {
			v, ok := table.ParsePlain(cell)
			return parquet.DoubleValue(v), ok
		},
	}
}

// instants is a type whose values count some unit of time.
func instants(kind table.Type, node parquet.Node, timeOf func(count int64) time.Time, countOf func(time.Time) int64) native {
	return native{kind, node, func(v parquet.Value) string { return kind.Format(timeOf(v.Int64())) }, func(cell string) (parquet.Value, bool) {
		t, ok := kind.Parse(cell)
		if node.Type().Kind() == parquet.Int32 {
			return parquet.Int32Value(int32(countOf(t))), ok
		}
		return parquet.Int64Value(countOf(t)), ok
	}}
}

func timestamps(kind table.Type, unit parquet.TimeUnit) native {
	nanos := int64(unit.Duration())
	return instants(kind, parquet.TimestampAdjusted(unit, kind == table.TimeUTC),
		func(count int64) time.Time { return time.Unix(count/(1e9/nanos), count%(1e9/nanos)*nanos) },
		func(t time.Time) int64 { return t.Unix()*(1e9/nanos) + (int64(t.Nanosecond())+nanos/2)/nanos })
}

func days() native {
	return instants(table.Date, parquet.Date(), func(count int64) time.Time { return time.Unix(int64(int32(count))*86400, 0) }, func(t time.Time) int64 { return t.Unix() / 86400 })
}

// periods are read as the times at which they start or, if their length is not known here, as their numbers.
func periods(frequency string) native {
	node := parquet.Leaf(parquet.Int64Type)
	if months := periodMonths[frequency]; months > 0 {
		return instants(table.Date, node,
			func(count int64) time.Time {
				return time.Date(1970, time.Month(1+count*months), 1, 0, 0, 0, 0, time.UTC)
			},
			func(t time.Time) int64 { return int64(12*(t.Year()-1970)+int(t.Month())-1) / months })
	}
	seconds, kind := periodSeconds[frequency], table.Time
	switch seconds {
	case 0:
		return integers(64, true)
	case 86400:
		kind = table.Date
	}
	return instants(kind, node, func(count int64) time.Time { return time.Unix(count*seconds, 0) }, func(t time.Time) int64 { return t.Unix() / seconds })
}

func timesOfDay(unit parquet.TimeUnit) native {
	const layout = "15:04:05.999999999"
	return native{
		table.Text, parquet.TimeAdjusted(unit, false),
		func(v parquet.Value) string {
			return time.Unix(0, v.Int64()*int64(unit.Duration())).UTC().Format(layout)
		},
		func(cell string) (parquet.Value, bool) {
			t, err := time.Parse(layout, cell)
			count := int64(t.Sub(time.Date(0, 1, 1, 0, 0, 0, 0, time.UTC)) / unit.Duration())
			if unit == parquet.Millisecond {
				return parquet.Int32Value(int32(count)), err == nil
			}
			return parquet.Int64Value(count), err == nil
		},
	}
}

func uuids() native {
	return native{table.Text, parquet.UUID(), func(v parquet.Value) string {
		b := v.ByteArray()
		return fmt.Sprintf("%x-%x-%x-%x-%x", b[:4], b[4:6], b[6:8], b[8:10], b[10:])
	}, func(cell string) (parquet.Value, bool) {
		b, err := hex.DecodeString(strings.ReplaceAll(cell, "-", ""))
		return parquet.FixedLenByteArrayValue(b), err == nil && len(b) == 16
	}}
}

// intervals are months, days and milliseconds, spelled as in ISO 8601.
func intervals() native {
	const layout = "P%dM%dDT%d.%03dS"
	order := binary.LittleEndian
	return native{table.Text, parquet.IntervalNode(), func(v parquet.Value) string {
		b := v.ByteArray()
		return fmt.Sprintf(layout, order.Uint32(b), order.Uint32(b[4:]), order.Uint32(b[8:])/1000, order.Uint32(b[8:])%1000)
	}, func(cell string) (parquet.Value, bool) {
		var months, days, seconds, millis uint32
		_, err := fmt.Sscanf(cell, layout, &months, &days, &seconds, &millis)
		return parquet.FixedLenByteArrayValue(order.AppendUint32(order.AppendUint32(order.AppendUint32(nil, months), days), 1000*seconds+millis)), err == nil
	}}
}

// binaries have some length, or any if that is 0. Old programs keep text in them, so only other bytes are spelled in hexadecimal.
func binaries(length int) native {
	const prefix = `\x`
	node, valueOf := parquet.Leaf(parquet.ByteArrayType), parquet.ByteArrayValue
	if length > 0 {
		node, valueOf = parquet.Leaf(parquet.FixedLenByteArrayType(length)), parquet.FixedLenByteArrayValue
	}
	return native{table.Text, node, func(v parquet.Value) string {
		text := string(v.ByteArray())
		if strings.HasPrefix(text, prefix) || strings.ContainsFunc(text, func(r rune) bool { return r < ' ' || r == '\ufffd' }) {
			return prefix + hex.EncodeToString(v.ByteArray())
		}
		return text
	}, func(cell string) (parquet.Value, bool) {
		b := []byte(cell)
		var err error
		if digits, isHex := strings.CutPrefix(cell, prefix); isHex {
			b, err = hex.DecodeString(digits)
		}
		return valueOf(b), err == nil && (length == 0 || len(b) == length)
	}}
}

// spellInt96 spells Spark's timestamps, which are nanoseconds within a Julian day.
func spellInt96(v parquet.Value) string {
	const unixDay = 2440588
	words := v.Int96()
	return table.Time.Format(time.Unix((int64(words[2])-unixDay)*86400, int64(words[1])<<32|int64(words[0])))
}

func spellFloat(v float64, bits int) string {
	switch size := math.Abs(v); {
	case math.IsNaN(v):
		return ""
	case size >= 1e15 || size < 1e-9 && size > 0:
		return strconv.FormatFloat(v, 'g', -1, bits)
	}
	return strconv.FormatFloat(v, 'f', -1, bits)
}

// spellDecimal spells a whole number, in two's complement if it is in bytes, over a power of ten.
func spellDecimal(v parquet.Value, scale int) string {
	var n *big.Int
	switch v.Kind() {
	case parquet.Int32:
		n = big.NewInt(int64(v.Int32()))
	case parquet.Int64:
		n = big.NewInt(v.Int64())
	default:
		digits := v.ByteArray()
		if n = new(big.Int).SetBytes(digits); len(digits) > 0 && digits[0] >= 0x80 {
			n.Sub(n, new(big.Int).Lsh(big.NewInt(1), uint(8*len(digits))))
		}
	}
	scale = min(max(scale, 0), 100)
	return new(big.Rat).SetFrac(n, new(big.Int).Exp(big.NewInt(10), big.NewInt(int64(scale)), nil)).FloatString(scale)
}
