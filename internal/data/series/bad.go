package series

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"sda/internal/advice"
	"sda/internal/format/table"
)

// mostCodes is the most distinct values that a column of flags is taken to have.
const mostCodes = 16

// badWords are what flags say of a reading that should not be used.
const badWords = "bad suspect suspicious invalid fail failed fault faulty error poor reject rejected questionable doubtful dubious erroneous"

// ParseBad reads COLUMN=VALUE,VALUE.
func ParseBad(text string) (column string, values []string, err error) {
	i := strings.LastIndexByte(text, '=')
	for value := range strings.SplitSeq(text[i+1:], ",") {
		values = append(values, strings.TrimSpace(value))
	}
	if i <= 0 || slices.Contains(values, "") {
		return "", nil, fmt.Errorf("write a column of flags and those of its values that mark a bad reading, as in %q", "air_qc=3,4")
	}
	return strings.TrimSpace(text[:i]), values, nil
}

// dropBad makes gaps of the readings that the user, or the model, knows to be marked as bad.
func (r *reader) dropBad() error {
	bad := map[string][]string{}
	if r.o.Earlier != nil {
		maps.Copy(bad, r.o.Earlier.Bad)
	}
	maps.Copy(bad, r.o.Bad)
	var columns []int
	names := slices.Sorted(maps.Keys(bad))
	for _, name := range names {
		column, err := r.find(name, "bad")
		if err != nil && r.o.Bad[name] != nil {
			return err
		}
		if columns = append(columns, column); column >= 0 && r.holdsCodes(column) {
			r.Columns[column].Role, r.Columns[column].isCopied = Flag, false
		}
	}
	for i, column := range columns {
		if column >= 0 {
			r.dropFlagged(column, bad[names[i]])
		}
	}
	if len(bad) > 0 {
		r.Reading.Bad = bad
	}
	return nil
}

// holdsCodes reports whether a column that is said to mark bad readings is one of flags. Otherwise it
// has a role of another kind, or is a measurement with marks in its own cells, as in 2.19M.
func (r *reader) holdsCodes(column int) bool {
	c := r.Columns[column]
	if c.Role == Variable {
		return !r.isGiven[column] && c.numbers.counts[lettered] == 0 && isWhole(c.numbers.values) && len(distinct(c.numbers.values, mostCodes)) <= mostCodes
	}
	return !r.isGiven[column] && (c.Role == Constant || c.Role == Text)
}

// dropFlagged makes gaps of the readings in whose rows a column has one of some values.
func (r *reader) dropFlagged(column int, values []string) {
	flag := r.Columns[column]
	isBad := func(cell string) bool {
		if _, mark := cutNumber(cell); flag.Role == Variable && mark != "" {
			cell = mark
		}
		number, isNumber := table.ParsePlain(r.plain(cell, column))
		return slices.ContainsFunc(values, func(value string) bool {
			v, ok := table.ParsePlain(value)
			return strings.EqualFold(value, cell) || ok && isNumber && v == number
		})
	}
	measurements, count := r.flaggedBy(column), 0
	for _, m := range measurements {
		n := r.Columns[m].numbers
		for row, v := range n.values {
			if !math.IsNaN(v) && isBad(r.Table.Cell(row, column)) {
				n.values[row] = math.NaN()
				count++
			}
		}
		n.bounds = slices.DeleteFunc(n.bounds, func(b bound) bool { return isBad(r.Table.Cell(b.row, column)) })
	}
	r.note("readings of %s that %q marks as %s, taken as gaps: %d", Quote(r.labels(measurements)), r.uniqueNames()[column], Quote(values), count)
}

// flaggedBy returns the measurements that a column of flags speaks of: the one that it names, or those whose names
// start as its own does. A table's only flag, if it names nothing, speaks of all; any other, of the one before it.
func (r *reader) flaggedBy(column int) []int {
	measurements, name := r.columns(Variable), r.Table.Header[column]
	if r.Columns[column].Role == Variable {
		return []int{column}
	}
	if named := r.namedBy(column); named >= 0 {
		return []int{named}
	}
	stem := flagStem(name)
	alike := slices.DeleteFunc(slices.Clone(measurements), func(m int) bool { return stem == "" || !strings.HasPrefix(bare(r.Table.Header[m]), stem) })
	if exact := slices.IndexFunc(alike, func(m int) bool { return bare(r.Table.Header[m]) == stem }); exact >= 0 {
		return alike[exact : exact+1]
	}
	isOtherFlag := func(other int) bool { return other != column && r.judges(other) }
	switch next, _ := slices.BinarySearch(measurements, column); {
	case len(alike) > 0:
		return alike
	case stem == "" && !slices.ContainsFunc(r.columns(Flag), isOtherFlag), len(measurements) == 0:
		return measurements
	default:
		return []int{measurements[max(0, next-1)]}
	}
}

// judges reports whether a column of flags may be a judgement of readings, unlike a code of the weather.
func (r *reader) judges(column int) bool {
	return namesGrade(r.Table.Header[column]) || r.Table.Header[column] == table.Unnamed(column)
}

// adviseBad points to the setting that makes gaps of flagged readings, if flags mark some and none is used.
func (r *reader) adviseBad() {
	note := ""
	for column, c := range r.Columns {
		if c.Role != Flag && c.Role != Text || len(r.Reading.Bad) > 0 {
			continue
		}
		counts, name := r.countCodes(column), r.uniqueNames()[column]
		codes := slices.SortedFunc(maps.Keys(counts), func(a, b string) int { return cmp.Or(counts[b]-counts[a], cmp.Compare(a, b)) })
		bad := slices.DeleteFunc(slices.Clone(codes), func(code string) bool { return !among(strings.ToLower(code), badWords) })
		if len(bad) > 0 {
			r.note("warning: readings that %q marks as %s are used like any other; %s makes gaps of them", name, Quote(bad), advice.Setting("bad", name+"="+strings.Join(bad, ",")))
			return
		}
		if note != "" || c.Role != Flag || !r.judges(column) || len(codes) < 2 {
			continue
		}
		example := ""
		for i, code := range codes {
			example, codes[i] = cmp.Or(code, example), fmt.Sprintf("%q (%d)", code, counts[code])
		}
		note = fmt.Sprintf("flags remove no reading, and %q marks readings as %s; to make gaps of some, use for example %s", name, list(codes, 6), advice.Setting("bad", name+"="+example))
	}
	if note != "" {
		r.note("%s", note)
	}
}

// countCodes counts the readings that each value of a column marks. It returns nil if there are too many values for flags.
func (r *reader) countCodes(column int) map[string]int {
	counts, measurements := map[string]int{}, r.flaggedBy(column)
	for row := range r.Table.Len() {
		if slices.ContainsFunc(measurements, func(m int) bool { return !math.IsNaN(r.Columns[m].numbers.values[row]) }) {
			counts[r.Table.Cell(row, column)]++
		}
		if len(counts) > mostCodes {
			return nil
		}
	}
	return counts
}
