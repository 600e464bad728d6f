package editor

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"sda/engine/observe"
)

// Columns lists the fields that a table of the observations shows: those of the layout, and any other that a row uses.
func (d *Document) Columns() []string {
	columns := append([]string{"step", "variable"}, [][]string{nil, {"x", "size"}, {"x", "y", "size"}}[len(d.Model.Layout.Grid)]...)
	for _, column := range []string{"steps", "aggregate", "minus", "response", "instrument", "offset_std"} {
		usual := Cell(observe.Row{}, column)
		if slices.ContainsFunc(d.Scene.Observations, func(r observe.Row) bool { return Cell(r, column) != usual }) {
			columns = append(columns, column)
		}
	}
	return append(columns, "value", "std")
}

// Cell returns the text of one of a row's [Document.Columns].
func Cell(r observe.Row, column string) string {
	switch {
	case column == "step" && r.Fraction > 0:
		return fmt.Sprint(float32(float64(r.Step) + r.Fraction))
	case column == "minus" && r.Minus != nil:
		return strconv.Itoa(*r.Minus)
	case column == "aggregate" && r.Sum:
		return "sum"
	}
	return fmt.Sprint(map[string]any{
		"step": r.Step, "variable": r.Variable, "x": r.X, "y": r.Y, "size": max(1, r.Size), "steps": max(1, r.Steps), "aggregate": "mean",
		"minus": "", "response": r.Response, "instrument": r.Instrument, "offset_std": float32(r.OffsetStd), "value": float32(r.Value), "std": float32(r.Std),
	}[column])
}

// SetCell is the inverse of [Cell].
func SetCell(r *observe.Row, column, text string) (err error) {
	text = strings.TrimSpace(text)
	number := strings.NewReplacer(",", ".", "−", "-").Replace(text)
	switch column {
	case "variable":
		r.Variable = text
	case "response":
		r.Response = observe.Response(text)
	case "instrument":
		r.Instrument = text
	case "aggregate":
		r.Sum = text == "sum"
		if !r.Sum && text != "mean" {
			err = fmt.Errorf("aggregate must be mean or sum, not %q", text)
		}
	case "step":
		var time float64
		time, err = strconv.ParseFloat(number, 64)
		r.Step, r.Fraction = int(math.Floor(time)), time-math.Floor(time)
	case "value", "std", "offset_std":
		*map[string]*float64{"value": &r.Value, "std": &r.Std, "offset_std": &r.OffsetStd}[column], err = strconv.ParseFloat(number, 64)
	case "minus":
		if r.Minus = nil; text != "" {
			r.Minus = new(int)
			*r.Minus, err = strconv.Atoi(number)
		}
	default:
		*map[string]*int{"x": &r.X, "y": &r.Y, "size": &r.Size, "steps": &r.Steps}[column], err = strconv.Atoi(number)
	}
	return err
}
