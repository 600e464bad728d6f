package series

import (
	"bytes"
	"cmp"
	"maps"
	"math"
	"slices"
	"strconv"

	"sda/internal/format/table"
)

// NoMarkers is a word among the markers of a column, which says that every other number in it is a reading.
const NoMarkers = "none"

// markerKind says how usual a number is as the marker of a gap.
type markerKind int

const (
	noMarker markerKind = iota
	// weakMarker is often a real value too, as 99 and -1 are.
	weakMarker
	strongMarker
)

// markerKindOf knows runs of nines, eights and sevens, the ends of the range of whole numbers in a computer, and a few round negative numbers.
func markerKindOf(v float64) markerKind {
	size := math.Abs(v)
	switch {
	case size >= 1e20, slices.Contains([]float64{32767, 32768, 65535, 2147483647, 2147483648, 4294967295, 6999, 7999, 6666, 9998, 9997}, size):
		return strongMarker
	case slices.Contains([]float64{-1, -9, -100, -200, -1000, -10000}, v):
		return weakMarker
	case size < 9 && v > 0:
		return noMarker
	}
	// In single precision, -999.9 is -999.900024.
	var buffer [32]byte
	digits, _, _ := bytes.Cut(strconv.AppendFloat(buffer[:0], size, 'e', -1, 32), []byte("e"))
	run := bytes.Count(digits, digits[:1])
	switch isNines := digits[0] == '9'; {
	case run != len(digits)-1 || digits[0] < '7' || run < 3 && !isNines || run < 2:
		return noMarker
	case size >= 999 && (isNines || run > 3):
		return strongMarker
	}
	return weakMarker
}

// findMarkers returns the values that stand for gaps: numbers of the kind used as
// markers, which lie far from the others or are far commoner than their neighbours.
func findMarkers(values []float64) (markers []float64) {
	sorted := slices.DeleteFunc(slices.Clone(values), math.IsNaN)
	slices.Sort(sorted)
	count := func(v float64) int {
		from, _ := slices.BinarySearch(sorted, v)
		to, _ := slices.BinarySearch(sorted, math.Nextafter(v, math.Inf(1)))
		return max(1, to-from)
	}
	var candidates, others []float64
	for _, v := range distinct(sorted, 0) {
		if markerKindOf(v) != noMarker {
			candidates = append(candidates, v)
		} else {
			others = append(others, v)
		}
	}
	// The smaller come first, so that one found to be real counts among the others.
	slices.SortStableFunc(candidates, func(a, b float64) int { return cmp.Compare(math.Abs(a), math.Abs(b)) })
	for _, v := range candidates {
		if isMarker(v, others, count, len(sorted)) {
			markers = append(markers, v)
		} else {
			at, _ := slices.BinarySearch(others, v)
			others = slices.Insert(others, at, v)
		}
	}
	return markers
}

// isMarker judges a candidate against the other distinct values of its column, which has total values.
func isMarker(v float64, others []float64, count func(float64) int, total int) bool {
	isStrong, times := markerKindOf(v) == strongMarker, count(v)
	if math.Abs(v) >= 1e20 && (len(others) == 0 || math.Abs(others[len(others)/2]) < 1e15) || math.Abs(v) > math.MaxFloat32 {
		return true
	}
	if len(others) == 0 {
		return isStrong && v < 0 || times >= fewRows && math.Abs(v) > 9
	}
	// A few spikes must not hide a marker.
	low, high := others[len(others)/200], others[len(others)-1-len(others)/200]
	at, _ := slices.BinarySearch(others, v)
	near := others[max(0, at-3):min(len(others), at+3)]
	// Where part of a record is in whole numbers, those are all commoner than their neighbours.
	distance, commonest := math.Inf(1), max(count(v-1), count(v+1))
	for _, other := range near {
		distance, commonest = min(distance, math.Abs(other-v)), max(commonest, count(other))
	}
	spread := high - low
	isApart := (v < low || v > high) && (distance > 0.1*math.Abs(v) || times >= 3 && isStrong && distance > 3*spread/float64(len(others)))
	switch {
	case isStrong && v < 0 && isApart && (low >= 0 || distance > 0.1*spread):
		return true
	case total < 2*fewRows && (!isStrong || total < fewRows/2):
		return false
	case isStrong && (v < 0 || at < len(others) || v != math.Trunc(v)) && times >= 8 && times >= 5*commonest:
		return true // Whole numbers that pile up at the very top are a ceiling, such as a visibility of 9999.
	case !isApart:
		return false
	case v == -1:
		return low >= 0 && times >= 3 && distance > 2 && distance > 0.5*spread
	case v < 0 && low >= 0 && times >= 2:
		return true
	case times >= 3:
		return distance > 0.3*spread && (v > 0 || distance > 0.5*math.Abs(v) || distance > spread)
	case isStrong || v != math.Trunc(v) || v == -99:
		return distance > spread
	}
	return distance > 3*spread && len(others) >= 5
}

// markersOf returns those known for a column or a quantity.
func (r *reader) markersOf(name string) (markers []string) {
	for _, key := range slices.Sorted(maps.Keys(r.Reading.Markers)) {
		if key == "" || table.Fold(key) == table.Fold(name) {
			markers = append(markers, r.Reading.Markers[key]...)
		}
	}
	return markers
}

// dropMarkers makes gaps of the markers in some rows of a column, or in all if rows is nil.
// The name is that of the column, or of the rows' quantity.
func (r *reader) dropMarkers(n *numbers, name string, rows []int32) {
	known := &numbers{}
	known.addMarkers(r.markersOf(name))
	drop := func(markers []float64) {
		for i := 0; len(markers) > 0 && i < cmp.Or(len(rows), len(n.values)); i++ {
			row := i
			if rows != nil {
				row = int(rows[i])
			}
			if slices.Contains(markers, n.values[row]) {
				n.values[row] = math.NaN()
			}
		}
	}
	if drop(known.markers); slices.Contains(known.markerWords, NoMarkers) {
		return
	}
	found, isPooled := r.o.pooledMarkers[name]
	switch {
	case isPooled:
	case rows == nil:
		found = findMarkers(n.values)
	default:
		found = findMarkers(pick(n.values, rows))
	}
	if rows == nil {
		n.markers = append(n.markers, found...)
	}
	drop(found)
	for _, v := range found {
		r.found = append(r.found, finding{name, spellNumber(v)})
	}
}

// finding is a marker that was found in a column or a quantity.
type finding struct{ name, marker string }
