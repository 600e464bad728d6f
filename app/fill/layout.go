package fill

import (
	"fmt"

	"sda/app/fill/internal/message"
	"sda/app/internal/dom"
)

// element returns a node with some text, and with attributes as names and values in turn.
func element(tag, text string, attributes ...string) dom.Node {
	return dom.Node{Tag: tag, Text: text, Attributes: attributes}
}

func holding(parent dom.Node, children ...dom.Node) dom.Node {
	parent.Children = children
	return parent
}

func group(class string, children ...dom.Node) dom.Node {
	return holding(element("div", "", "class", class), children...)
}

func button(id, class, text string, attributes ...string) dom.Node {
	return element("button", text, append([]string{"id", id, "class", class}, attributes...)...)
}

func section(id, class, label string, children ...dom.Node) dom.Node {
	return holding(element("section", "", "id", id, "class", class, "aria-label", label), children...)
}

// scrolling lets a wide table scroll sideways, by the keyboard too.
func scrolling(id, label string) dom.Node {
	return holding(element("div", "", "id", id+"-box", "class", "scroll", "tabindex", "0", "role", "group", "aria-label", label), element("table", "", "id", id))
}

// lay replaces the contents of the page with this program's, which web/static/fill.css styles.
func (f *filler) lay() {
	f.page.SetText("tagline", "Drop a file with gaps, and get it back filled, with a band that says how sure each fill is.")
	f.page.SetChildren("models", button("leave", "", "Back to the examples"))
	f.page.SetChildren("main",
		section("source", "", "Your file",
			element("h2", "", "id", "title"),
			element("p", fmt.Sprintf("A table with a row for each time (CSV and its kin, a workbook, Parquet) or a grid (NetCDF, GeoTIFF), of up to %d MiB and %d million values. "+
				"It is read, learned and filled on this device, and nothing is sent anywhere.", message.MostBytes>>20, message.MostValues/1_000_000), "id", "welcome"),
			group("group",
				holding(element("label", "Choose a file", "id", "choose", "class", "button"), element("input", "", "id", "files", "class", "unseen", "type", "file", "multiple", "")),
				button("sample-table", "", "Try an invented table"), button("sample-grid", "", "Try a cloudy sea"),
				button("forget", "quiet", "Forget this file", "title", "Deletes the file, its model and your edits from this browser"))),
		section("trouble", "notice", "A question about the file",
			element("h3", "", "id", "trouble-title"), element("p", "", "id", "trouble-text", "role", "alert"),
			element("div", "", "id", "answers", "class", "group"), element("pre", "", "id", "trouble-command")),
		figure(),
		group("columns", evidence(), understanding()),
		holding(element("div", "", "id", "notice", "class", "notice", "role", "alert"),
			element("p", "", "id", "notice-text"), button("retry", "", "Try again", "hidden", ""), button("dismiss", "quiet", "Dismiss")),
		element("p", "", "id", "spoken", "class", "unseen", "role", "status"))
}

func figure() dom.Node {
	return section("figure", "card", "The record",
		group("toolbar",
			holding(element("div", "", "class", "segments", "role", "group", "aria-label", "Tools"),
				button("tool-move", "", "Look", "title", "Drag to move through time"),
				button("tool-test", "", "Test me", "title", "Drag over measured values: they are hidden and filled, and you see how well"),
				button("tool-erase", "", "Erase", "title", "Drag over values that are wrong, and they are filled like a gap"),
				button("tool-draw", "", "Draw", "title", "Draw values that you know, and the gaps around them follow")),
			button("undo", "quiet", "Undo"),
			group("group last saves",
				button("save-report", "quiet", "Report", "title", "Save the evidence, the notes and the suspect readings as JSON"),
				button("save-model", "quiet", "Model", "title", "Save the model, to fill later files here or in a terminal"),
				button("save-table", "primary", "Save the filled file"))),
		element("progress", "", "id", "progress", "max", "1", "value", "0", "aria-label", "Progress of the work"),
		group("statusbar", element("p", "", "id", "status"), button("stop", "", "Stop"), element("p", "", "id", "backend")),
		holding(element("div", "", "id", "plots"),
			element("canvas", "", "id", "chart", "tabindex", "0", "role", "application", "aria-label", "The record and its fills", "aria-describedby", "keys"),
			element("canvas", "", "id", "overview", "role", "img", "aria-label", "The share of gaps through the whole record"),
			element("p", "", "id", "verdict-of-trial", "role", "status"),
			group("underbar",
				group("group",
					button("previous-gap", "", "‹ Gap", "aria-label", "Previous gap"), button("next-gap", "", "Gap ›", "aria-label", "Next gap"),
					button("next-suspect", "", "Suspect ›", "aria-label", "Next suspect reading")),
				holding(element("div", "", "id", "zoom", "class", "group"),
					button("zoom-out", "", "−", "aria-label", "Zoom out"), button("zoom-in", "", "+", "aria-label", "Zoom in"), button("zoom-all", "", "All")),
				element("input", "", "id", "step", "type", "range", "min", "0", "aria-label", "Step shown"),
				holding(element("label", "Show", "id", "first-box"), element("select", "", "id", "first")),
				element("ul", "", "id", "legend", "class", "last", "aria-label", "Legend")),
			element("p", "", "id", "pointed", "class", "small figures")),
		element("p", "The left and right arrows move through time, up and down zoom, and Page Up and Page Down go from gap to gap. "+
			"Enter uses the tool in the middle of the top series or of the map, and Ctrl+Z undoes.", "id", "keys", "hidden", ""))
}

func evidence() dom.Node {
	return section("proof", "", "The evidence",
		element("h2", "How good are the fills?"), element("p", "", "id", "method", "class", "small"),
		scrolling("evidence", "Errors on hidden values"), element("p", "", "id", "verdict"), element("ul", "", "id", "warnings"))
}

func understanding() dom.Node {
	var labels []dom.Node
	for _, f := range fields() {
		input := element("input", "", "id", "setting-"+f.name, "type", "text", "placeholder", f.example, "autocomplete", "off", "spellcheck", "false")
		if len(f.choices) > 0 {
			input = holding(element("select", "", "id", "setting-"+f.name), element("option", "As found", "value", ""))
			for i := 0; i < len(f.choices); i += 2 {
				input.Children = append(input.Children, element("option", f.choices[i+1], "value", f.choices[i]))
			}
		}
		labels = append(labels, holding(element("label", f.label), input))
	}
	return section("understood", "", "What was understood",
		element("h2", "What was understood"), element("ul", "", "id", "notes"), scrolling("roles", "The columns"),
		holding(element("details", ""),
			element("summary", "Correct something else"),
			element("p", "A change starts the work afresh, without your edits. Separate the entries of a list with semicolons.", "class", "small"),
			group("fields", labels...), holding(element("p", ""), button("reset", "", "Undo all corrections"))),
		holding(element("details", ""), element("summary", "The same in a terminal"), element("pre", "", "id", "command")))
}
