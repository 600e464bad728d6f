package fill

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"sda/app/fill/internal/plot"
	"sda/app/internal/dom"
	"sda/app/internal/draw"
	"sda/internal/advice"
)

// redraw brings the words up to date, even in a hidden tab, and has the pictures drawn before the browser next paints.
func (f *filler) redraw() {
	f.renderParts()
	f.renderStatus()
	f.renderTrouble()
	f.renderEvidence()
	f.renderUnderstood()
	if f.isPlotDue && !f.isFrameDue {
		f.isFrameDue = true
		f.page.RequestFrame()
	}
}

// renderParts shows and enables what can be used.
func (f *filler) renderParts() {
	hasWork, hasPlot := len(f.names) > 0, f.plot != nil && f.failure == ""
	isMap := hasPlot && f.plot.IsMap()
	for id, isShown := range map[string]bool{
		"welcome": !hasWork, "sample-table": !hasWork, "sample-grid": !hasWork, "forget": hasWork, "notice": f.notice != "",
		"trouble": f.failure != "", "figure": hasWork && f.failure == "", "plots": hasPlot, "proof": f.isTested(), "understood": len(f.work.Files) > 0,
		"stop": f.isLearning() && f.isTested(), "tool-draw": !isMap, "zoom": !isMap, "step": isMap,
		"next-suspect": f.outcome != nil && len(f.outcome.Suspects) > 0, "verdict-of-trial": hasPlot && f.trialText() != "",
		"first-box": hasPlot && (isMap && f.plot.Choices() > 1 || !isMap && f.plot.Choices() > f.plot.Lanes()),
	} {
		f.page.SetFlag(id, "hidden", !isShown)
	}
	for _, id := range []string{"save-table", "save-report", "save-model", "tool-test", "tool-erase", "tool-draw"} {
		f.page.SetFlag(id, "disabled", !f.isReady())
	}
	f.page.SetFlag("undo", "disabled", !f.isReady() || len(f.result.Edits) == 0)
	f.page.SetFlag("stop", "disabled", f.isStopping)
	for _, t := range []tool{move, test, erase, pen} {
		f.page.SetAttribute("tool-"+string(t), "aria-pressed", strconv.FormatBool(t == f.usable()))
	}
	f.page.SetAttribute("chart", "data-tool", string(f.usable()))
	title, class := "Drop your file here", "empty"
	if hasWork {
		if title, class = f.names[0], ""; len(f.names) > 1 {
			title += " and " + count(len(f.names)-1, "more file")
		}
	}
	f.page.SetText("title", title)
	f.page.SetAttribute("source", "class", class)
	f.page.SetAttribute("choose", "class", map[bool]string{false: "button primary", true: "button"}[hasWork])
	f.page.SetText("notice-text", f.notice)
	f.page.SetText("command", f.command())
}

// renderTrouble turns a failure into a question, if it suggests answers.
func (f *filler) renderTrouble() {
	var answers []dom.Node
	for i, o := range f.offers() {
		if o.note < 0 {
			answers = append(answers, offered(i, o))
		}
	}
	title, text := "This file could not be filled", inWords(f.failure)+"."
	switch {
	case f.isTooLarge:
		title, text = "This file is too large for the page", text+" In a terminal, this line fills it:"
	case len(answers) > 0 && len(advice.Find(f.failure)) > 0:
		title = "How should this be read?"
	}
	f.page.SetText("trouble-title", title)
	f.page.SetText("trouble-text", text)
	f.page.SetChildren("answers", answers...)
	f.page.SetText("trouble-command", f.command())
	f.page.SetFlag("trouble-command", "hidden", !f.isTooLarge)
}

func offered(i int, o offer) dom.Node {
	id := fmt.Sprint("offer-", i)
	if !o.isOpen() {
		return button(id, "", o.wording(o.value))
	}
	label, example := o.label, o.example
	if role, ok := strings.CutPrefix(o.value, placeholder); ok {
		label, example = "The column of the "+role, "its name"
	}
	return holding(element("label", label), element("input", "", "id", id, "type", "text", "placeholder", example))
}

// mostRows bounds the rows of a table, as the command does.
const mostRows = 40

func tableOf(header []string, rows []dom.Node) []dom.Node {
	head := element("tr", "")
	for _, name := range header {
		head.Children = append(head.Children, element("th", name, "scope", "col"))
	}
	return []dom.Node{holding(element("thead", ""), head), holding(element("tbody", ""), rows...)}
}

func (f *filler) renderEvidence() {
	o := f.outcome
	if o == nil {
		return
	}
	method, verdict := "Too few values could be hidden to test the fills.", sentence(o.Verdict)
	if f.page.SetFlag("evidence-box", "hidden", len(o.Evidence) == 0); len(o.Evidence) > 0 {
		var rows []dom.Node
		for _, cells := range o.Evidence[1:min(len(o.Evidence), 1+mostRows)] {
			row := holding(element("tr", ""), element("th", cells[0], "scope", "row"))
			for _, cell := range cells[1:] {
				row.Children = append(row.Children, element("td", cell))
			}
			rows = append(rows, row)
		}
		if method = o.Caption; len(o.Evidence) > 1+mostRows {
			method += " The report has the other " + count(len(o.Evidence)-1-mostRows, "variable") + "."
		}
		f.page.SetChildren("evidence", tableOf(o.Evidence[0], rows)...)
	}
	var warnings []dom.Node
	for _, text := range o.Warnings {
		warnings = append(warnings, element("li", inWords(text)+"."))
	}
	f.page.SetText("method", method)
	f.page.SetText("verdict", verdict)
	f.page.SetChildren("warnings", warnings...)
}

func (f *filler) renderUnderstood() {
	notes := make([]dom.Node, len(f.notes))
	for i, text := range f.notes {
		notes[i] = element("li", inWords(text)+". ")
	}
	for i, o := range f.offers() {
		if o.note >= 0 {
			notes[o.note].Children = append(notes[o.note].Children, offered(i, o))
		}
	}
	f.page.SetChildren("notes", notes...)
	hasColumns := f.plot != nil && len(f.plot.Columns) > 0
	if f.page.SetFlag("roles-box", "hidden", !hasColumns); !hasColumns {
		return
	}
	var rows []dom.Node
	for i, c := range f.plot.Columns[:min(len(f.plot.Columns), mostRows)] {
		given, _ := ofColumn(f.work.Settings["role"], c.Name)
		role := cmp.Or(append(given, c.Role)...)
		roles := holding(element("select", "", "id", fmt.Sprint("role-", i), "aria-label", "Role of "+c.Name), element("option", role, "value", role))
		for _, other := range f.plot.Roles {
			if other != role {
				roles.Children = append(roles.Children, element("option", other, "value", other))
			}
		}
		markers, _ := ofColumn(f.work.Settings["missing"], c.Name)
		marker := element("input", "", "id", fmt.Sprint("marker-", i), "type", "text", "value", strings.Join(markers, "; "),
			"placeholder", "as found", "aria-label", "Marks of a gap in "+c.Name)
		rows = append(rows, holding(element("tr", ""), element("th", c.Name, "scope", "row"), holding(element("td", ""), roles), holding(element("td", ""), marker)))
	}
	f.page.SetChildren("roles", tableOf([]string{"column", "role", "marks of a gap"}, rows)...)
}

// render draws the pictures, and the controls that go with them.
func (f *filler) render() {
	f.isFrameDue = false
	p := f.plot
	if p == nil || f.failure != "" {
		return
	}
	if f.isPlotDue, p.Theme = false, f.themes[0]; f.page.IsDark() {
		p.Theme = f.themes[1]
	}
	height := float64(max(84*p.Lanes(), 420) + 22)
	if p.IsMap() {
		height = p.MapHeight(f.page.Bounds("chart").W)
		f.page.SetAttribute("step", "max", strconv.Itoa(p.Steps-1))
		f.page.SetAttribute("step", "aria-valuetext", p.Timeline.Label(p.Step))
		f.page.SetValue("step", strconv.Itoa(p.Step))
	}
	f.page.SetStyle("chart", "--height", strconv.Itoa(int(height)))
	options := make([]dom.Node, p.Choices())
	for i := range options {
		options[i] = element("option", p.Title(i), "value", strconv.Itoa(i))
	}
	f.page.SetChildren("first", options...)
	f.page.SetValue("first", strconv.Itoa(p.First))
	f.renderLegend()
	p.Draw(f.page.Canvas("chart"))
	p.DrawOverview(f.page.Canvas("overview"))
}

func (f *filler) renderLegend() {
	var keys []dom.Node
	add := func(isShown bool, text, shape string, colour draw.Colour) {
		if isShown {
			keys = append(keys, element("li", text, "class", shape, "--key", colour.String()))
		}
	}
	p, isSeries := f.plot, !f.plot.IsMap()
	add(isSeries, "Measured", "", p.Theme.Ink)
	add(isSeries && f.outcome != nil, "Filled", "", p.Theme.Modes[0])
	add(isSeries && f.outcome != nil, "90% band", "band", p.Theme.Modes[0])
	add(f.outcome != nil && len(f.outcome.Suspects) > 0, "Suspect", "ring", p.Theme.Modes[1])
	add(isSeries && p.Trial != nil, "Hidden", "dot", p.Theme.Observed)
	add(!isSeries, "Hatched: no value", "dashed", p.Theme.Soft)
	add(!isSeries && f.outcome != nil && slices.Contains(f.outcome.Masked, true), "Left empty", "dot", plot.Masked())
	f.page.SetChildren("legend", keys...)
}
