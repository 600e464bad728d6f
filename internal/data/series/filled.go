package series

import (
	"cmp"
	"math"
	"slices"
	"strconv"

	"sda/internal/data/record"
	"sda/internal/format/table"
)

// Cell returns the text of a column that is not a variable, at any step from 0 on,
// whether the table has a row there or not. The table must not be long.
func (f *Frame) Cell(step, column int) string {
	k := f.tracks[0]
	if f.Columns[column].Role.isTime() {
		cells := make([]string, len(f.Columns))
		f.stepCells(k, step, cells)
		return cells[column]
	}
	return f.passed(k, step, column)
}

// passed returns the cell of a column that passes through, at a step of a track.
func (f *Frame) passed(k *track, step, column int) string {
	if (step >= f.steps || k.at[step] < 0) && !f.Columns[column].isCopied {
		return ""
	}
	cell := f.Table.Cell(int(k.nearest(step)), column)
	if cell == "" && len(k.merged) > 0 {
		for _, row := range k.merged[step] {
			cell = cmp.Or(cell, f.Table.Cell(int(row), column))
		}
	}
	return f.plain(cell, column)
}

func (f *Frame) plain(cell string, column int) string {
	if n := f.Columns[column].numbers; n != nil {
		return n.plain(cell)
	}
	return cell
}

// stepCells sets the cells of all columns but the measurements, at a step of a track.
func (f *Frame) stepCells(k *track, step int, cells []string) {
	for column, c := range f.Columns {
		if c.Role != Variable {
			cells[column] = f.passed(k, step, column)
		}
	}
	like := int(k.nearest(step))
	isAdded := step >= f.steps || k.at[step] < 0
	if f.HasTime() && (isAdded || f.isAveraged && f.times[like] != f.Timeline.At(step)) {
		f.spellTimes(step, like, cells)
	}
	if f.isRelabelled && (isAdded || f.isAveraged) {
		cells[f.clocks[0].parts[0].column] = f.Timeline.Label(step)
	}
}

// filling writes a table with its gaps filled.
type filling struct {
	*Frame
	write func(cells ...string)
	// kept lists the table's columns that are written, and measurements those that get bands.
	kept, measurements []int
	// cells is a row in the table's own columns, and out one as it is written.
	cells, out []string
	remainders remainders
}

func (f *Frame) filling(write func(cells ...string)) *filling {
	w := &filling{Frame: f, write: write, measurements: f.columns(Variable), cells: make([]string, len(f.Columns))}
	for column := range f.Columns {
		if !f.isReplaced(column) {
			w.kept = append(w.kept, column)
		}
	}
	w.out = make([]string, len(w.kept)+len(record.Suffixes)*len(w.measurements))
	return w
}

// FilledHeader returns the names of the filled table: its own, and then those of each measurement's
// band and mark. A name that is taken gets an underscore after it.
func (f *Frame) FilledHeader() []string {
	w, taken := f.filling(nil), map[string]bool{}
	header := f.names(w.kept)
	for _, name := range header {
		taken[name] = true
	}
	for _, name := range f.names(w.measurements) {
		for _, suffix := range record.Suffixes {
			band := name + suffix
			for taken[band] {
				band += "_"
			}
			header, taken[band] = append(header, band), true
		}
	}
	return header
}

// FilledColumns is [Frame.FilledHeader] with the narrowest type that holds each column.
func (f *Frame) FilledColumns() []table.Column {
	var w *filling
	header := f.FilledHeader()
	types := make([][]table.Column, len(header))
	w = f.filling(func(cells ...string) {
		for i, column := range w.kept {
			if _, isNumber := table.ParsePlain(cells[i]); cells[i] != "" && (!isNumber || f.Columns[column].Role != Variable) {
				types[i] = slices.DeleteFunc(types[i], func(c table.Column) bool { return !c.Holds(cells[i]) })
			}
		}
	})
	for i, column := range w.kept {
		types[i] = f.likelyTypes(column)
	}
	for i, column := range w.measurements {
		number := f.likelyTypes(column)[:1]
		copy(types[len(w.kept)+4*i:], [][]table.Column{number, number, number, {{Type: table.Whole}}})
	}
	_ = w.writeRows(func(int) ([]record.Fill, error) { return nil, nil }) // Only fills can fail.
	columns := make([]table.Column, len(header))
	for i, name := range header {
		columns[i] = types[i][0]
		columns[i].Name = name
	}
	return columns
}

// likelyTypes lists the types that a column may get, narrowest first.
func (f *Frame) likelyTypes(column int) (types []table.Column) {
	kinds := []table.Type{table.Whole, table.Number, table.Boolean, table.Date, table.Time, table.TimeUTC}
	isTyped := column < len(f.Table.Types)
	switch role := f.Columns[column].Role; {
	case role == Variable && isTyped && f.Table.Types[column].Type == table.Single:
		kinds = []table.Type{table.Single}
	case role == Variable:
		kinds = []table.Type{table.Number}
	case isTyped && f.isAveraged && role.isTime():
		kinds = []table.Type{f.Table.Types[column].Type} // The steps need not be the file's own periods.
	case isTyped:
		return []table.Column{f.Table.Types[column], {Type: table.Text}}
	}
	for _, kind := range append(kinds, table.Text) {
		types = append(types, table.Column{Type: kind})
	}
	return types
}

// WriteFilled gives write each row under [Frame.FilledHeader]: one for every step, of every site
// if the table is long, in the table's own order. The cells are only valid during the call.
func (f *Frame) WriteFilled(write func(cells ...string), fills record.Fills) error {
	return f.filling(write).writeRows(fills)
}

// mostHeld bounds the fills that are held in memory while a long table is written site by site.
const mostHeld = 1 << 21

func (w *filling) writeRows(fills record.Fills) error {
	for _, row := range w.preamble {
		w.writeRow(w.tracks[0], 0, row, nil)
	}
	blocks, isBackwards := w.blocks(), w.isBackwards()
	for len(blocks) > 0 {
		// Each pass over the fills serves as many blocks as memory allows.
		count, gaps := 1, w.countGaps(blocks[0])
		for ; count < len(blocks); count++ {
			if gaps += w.countGaps(blocks[count]); gaps > mostHeld {
				break
			}
		}
		from := fills
		if count > 1 {
			var err error
			if from, err = w.hold(slices.Concat(blocks[:count]...), fills); err != nil {
				return err
			}
		}
		for _, block := range blocks[:count] {
			if err := w.writeBlock(block, from, isBackwards); err != nil {
				return err
			}
		}
		blocks = blocks[count:]
	}
	return nil
}

// blocks groups the tracks whose rows are mixed in the table. Each block is written step by step, after the one before.
func (f *Frame) blocks() (blocks [][]*track) {
	end := int32(-1)
	for _, k := range f.tracks {
		if k.rows[0] > end {
			blocks = append(blocks, nil)
		}
		blocks[len(blocks)-1], end = append(blocks[len(blocks)-1], k), max(end, k.rows[len(k.rows)-1])
	}
	return blocks
}

func (f *Frame) countGaps(tracks []*track) (count int) {
	for _, k := range tracks {
		for _, variable := range k.variables {
			for i := variable; variable >= 0 && i < len(f.Exact); i += len(f.Variables) {
				if math.IsNaN(f.Exact[i]) {
					count++
				}
			}
		}
	}
	return count
}

// hold reads the fills of some tracks into memory.
func (f *Frame) hold(tracks []*track, fills record.Fills) (record.Fills, error) {
	isWanted := make([]bool, len(f.Variables))
	for _, k := range tracks {
		for _, variable := range k.variables {
			if variable >= 0 {
				isWanted[variable] = true
			}
		}
	}
	var held []record.Fill
	ends := make([]int, f.steps+1)
	for step := range f.steps {
		found, err := fills(step)
		if err != nil {
			return nil, err
		}
		for _, fill := range found {
			if isWanted[fill.Place] {
				held = append(held, fill)
			}
		}
		ends[step+1] = len(held)
	}
	return func(step int) ([]record.Fill, error) { return held[ends[step]:ends[step+1]], nil }, nil
}

func (w *filling) writeBlock(tracks []*track, fills record.Fills, isBackwards bool) error {
	isModelled := make([]bool, len(tracks))
	for i, k := range tracks {
		isModelled[i] = slices.Max(k.variables) >= 0
	}
	for i := range w.steps {
		step := i
		if isBackwards {
			step = w.steps - 1 - i
		}
		if w.isSkipped(step) {
			continue
		}
		found, err := fills(step)
		if err != nil {
			return err
		}
		for j, k := range tracks {
			if k.at[step] >= 0 || isModelled[j] || k.aside[step] != nil {
				w.writeStep(k, step, found, isBackwards)
			}
		}
	}
	return nil
}

// writeStep writes a track's row at a step, among any rows near it that have no step of their own.
func (w *filling) writeStep(k *track, step int, fills []record.Fill, isBackwards bool) {
	rows, time := []int32{-1}, w.Timeline.At(step)
	if aside := k.aside[step]; aside != nil {
		if k.at[step] >= 0 {
			time = w.times[k.at[step]]
		}
		timeOf := func(row int32) float64 {
			if row < 0 {
				return time
			}
			return w.times[row]
		}
		rows = append(rows, aside...)
		slices.SortStableFunc(rows, func(a, b int32) int {
			if isBackwards {
				a, b = b, a
			}
			return cmp.Compare(timeOf(a), timeOf(b))
		})
	}
	for _, row := range rows {
		w.writeRow(k, step, row, fills)
	}
}

// writeRow writes a row that passes through or, if row is -1, that of a track's step.
func (w *filling) writeRow(k *track, step int, row int32, fills []record.Fill) {
	if row < 0 {
		w.stepCells(k, step, w.cells)
	}
	for column := 0; row >= 0 && column < len(w.cells); column++ {
		w.cells[column] = w.plain(w.Table.Cell(int(row), column), column)
	}
	for i, column := range w.measurements {
		bands := w.out[len(w.kept)+4*i:][:4]
		w.cells[column] = w.measurement(k, step, row, column, fills, bands)
	}
	for i, column := range w.kept {
		w.out[i] = w.cells[column]
	}
	w.write(w.out...)
}

// measurement returns a measurement's cell, and sets its band and mark. The row is -1 for the step's own.
func (w *filling) measurement(k *track, step int, row int32, column int, fills []record.Fill, bands []string) (cell string) {
	variable := k.variables[column]
	if row < 0 && variable >= 0 {
		if i, found := slices.BinarySearchFunc(fills, variable, func(f record.Fill, place int) int { return f.Place - place }); found {
			texts := spellFill(w.remainders.keepTotal(k, fills[i], w.decimals[variable]), w.decimals[variable])
			bands[0], bands[1], bands[2], bands[3] = texts[1], texts[2], texts[3], "1"
			return texts[0]
		}
		if total, isShare := w.shared[[2]int{step, variable}]; isShare {
			cell = strconv.FormatFloat(w.Exact[step*len(w.Variables)+variable], 'f', w.decimals[variable], 64)
			bands[0], bands[1], bands[2], bands[3] = "0", cell, spellNumber(total), "1"
			return cell
		}
		cell = w.measured(k, step, column)
	} else if row >= 0 || k.at[step] >= 0 {
		if row < 0 {
			row = k.at[step]
		}
		n, text := w.Columns[column].numbers, w.Table.Cell(int(row), column)
		switch v, c := n.read(w.Table, text); {
		case c.isMeasured():
			cell = n.spell(text, v)
		case c != gap && (c != word || variable < 0):
			bands[0], bands[1], bands[2], bands[3] = "", "", "", "0"
			return text
		}
	}
	bands[0], bands[1], bands[2], bands[3] = cell, cell, cell, "0"
	return cell
}

// measured returns a variable's value at a step, with the digits that the table gave it. It is empty for a gap.
func (w *filling) measured(k *track, step, column int) string {
	variable, n := k.variables[column], w.Columns[column].numbers
	v := w.Exact[step*len(w.Variables)+variable]
	if math.IsNaN(v) {
		return ""
	}
	if !w.isAveraged && (len(k.merged) == 0 || k.merged[step] == nil) {
		return n.spell(w.Table.Cell(int(k.at[step]), column), v)
	}
	for _, row := range k.rowsAt(step) {
		text := w.Table.Cell(int(row), column)
		if own, _ := n.read(w.Table, text); own == v {
			return n.spell(text, v)
		}
	}
	return strconv.FormatFloat(v, 'f', w.decimals[variable], 64)
}

// FilledRows returns the number of rows that [Frame.WriteFilled] gives at most.
func (f *Frame) FilledRows() int {
	rows := len(f.preamble) + f.steps*len(f.tracks)
	for _, k := range f.tracks {
		for _, aside := range k.aside {
			rows += len(aside)
		}
	}
	return rows
}
