package app

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"sda/app/internal/dom"
	"sda/engine/observe"
)

const rowsAPage = 12

// columns lists the fields that the table shows: those of the layout, and any other that a row uses.
func (a *app) columns() []string {
	columns := append([]string{"step", "variable"}, [][]string{nil, {"x", "size"}, {"x", "y", "size"}}[len(a.model.Layout.Grid)]...)
	if slices.ContainsFunc(a.scene.Observations, func(r observe.Row) bool { return r.Minus != nil }) {
		columns = append(columns, "minus")
	}
	if slices.ContainsFunc(a.scene.Observations, func(r observe.Row) bool { return r.Response != observe.Linear }) {
		columns = append(columns, "response")
	}
	return append(columns, "value", "std")
}

func cellOf(r observe.Row, column string) string {
	var minus any = ""
	if r.Minus != nil {
		minus = *r.Minus
	}
	return fmt.Sprint(map[string]any{
		"step": r.Step, "variable": r.Variable, "x": r.X, "y": r.Y, "size": max(1, r.Size),
		"minus": minus, "response": r.Response, "value": float32(r.Value), "std": float32(r.Std),
	}[column])
}

func setCell(r *observe.Row, column, text string) (err error) {
	text = strings.TrimSpace(text)
	number := strings.NewReplacer(",", ".", "−", "-").Replace(text)
	switch column {
	case "variable":
		r.Variable = text
	case "response":
		r.Response = observe.Response(text)
	case "value", "std":
		*map[string]*float64{"value": &r.Value, "std": &r.Std}[column], err = strconv.ParseFloat(number, 64)
	case "minus":
		if r.Minus = nil; text != "" {
			r.Minus = new(int)
			*r.Minus, err = strconv.Atoi(number)
		}
	default:
		*map[string]*int{"step": &r.Step, "x": &r.X, "y": &r.Y, "size": &r.Size}[column], err = strconv.Atoi(number)
	}
	return err
}

func cellID(i int, column string) string { return fmt.Sprintf("row-%d-%s", i, column) }

func (a *app) editCell(i int, column, text string) {
	rows := slices.Clone(a.scene.Observations)
	rows[i].Place = ""
	if err := setCell(&rows[i], column, text); err != nil {
		a.say("That cannot be used: observation %d: %q is not a valid %s.", i+1, text, column)
	} else if a.setRows(rows) {
		return
	}
	a.page.SetValue(cellID(i, column), cellOf(a.scene.Observations[i], column))
}

func (a *app) addRow() {
	rows, m := a.scene.Observations, a.physical
	row := observe.Row{Variable: m.Layout.Variables[0], Value: m.Mean[0], Std: m.Std[0] / 4}
	if a.scene.Noise > 0 {
		row.Std = a.scene.Noise
	}
	a.firstRow = len(rows) / rowsAPage * rowsAPage
	a.setRows(append(slices.Clip(rows), row))
}

func (a *app) renderTable() {
	rows := a.scene.Observations
	a.page.SetText("count", strconv.Itoa(len(rows)))
	if !a.isTableOpen {
		return
	}
	a.firstRow = min(a.firstRow, max(0, len(rows)-1)/rowsAPage*rowsAPage)
	end, columns := min(len(rows), a.firstRow+rowsAPage), a.columns()
	head, body := dom.Node{Tag: "tr"}, dom.Node{Tag: "tbody"}
	for _, column := range columns {
		head.Children = append(head.Children, dom.Node{Tag: "th", Text: column})
	}
	head.Children = append(head.Children, dom.Node{Tag: "td"})
	for i := a.firstRow; i < end; i++ {
		line := dom.Node{Tag: "tr"}
		add := func(n dom.Node) { line.Children = append(line.Children, dom.Node{Tag: "td", Children: []dom.Node{n}}) }
		for _, column := range columns {
			label := fmt.Sprintf("%s of observation %d", column, i+1)
			add(dom.Node{Tag: "input", Attributes: []string{"id", cellID(i, column), "aria-label", label, "value", cellOf(rows[i], column)}})
		}
		label := fmt.Sprintf("Remove observation %d", i+1)
		add(dom.Node{Tag: "button", Text: "Remove", Attributes: []string{"id", cellID(i, "remove"), "aria-label", label, "class", "quiet"}})
		body.Children = append(body.Children, line)
	}
	a.page.SetChildren("rows", dom.Node{Tag: "thead", Children: []dom.Node{head}}, body)
	a.page.SetFlag("rows", "hidden", len(rows) == 0)
	a.page.SetText("row-range", fmt.Sprintf("%d to %d of %d", min(end, a.firstRow+1), end, len(rows)))
	a.page.SetFlag("earlier-rows", "disabled", a.firstRow == 0)
	a.page.SetFlag("later-rows", "disabled", end == len(rows))
}
