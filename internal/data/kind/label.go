package kind

import (
	"slices"
	"strings"

	"sda/engine/state"
	"sda/internal/data/words"
)

// label is a measurement's name and unit, in lower case.
type label struct {
	// words has a blank before and after each word of the name.
	words, unit string
}

func labelOf(layout state.Layout, v int) (l label) {
	name := layout.Variables[v]
	l.words = " " + strings.Join(words.Letters(name), " ") + " "
	open, end := strings.LastIndexAny(name, "(["), strings.LastIndexAny(name, ")]")
	switch {
	case len(layout.Units) > 0 && layout.Units[v] != "":
		l.unit = layout.Units[v]
	case open >= 0 && end > open:
		l.unit = name[open+1 : end]
	case strings.Contains(name, "%"):
		l.unit = "%"
	}
	if l.unit = strings.ToLower(strings.TrimSpace(l.unit)); l.unit == "-" || l.unit == "1" {
		l.unit = ""
	}
	return l
}

// has reports whether the name holds any of some texts, which are parted by bars. A
// blank in one stands for the edge of a word.
func (l label) has(texts string) bool {
	return slices.ContainsFunc(strings.Split(texts, "|"), func(text string) bool { return strings.Contains(l.words, text) })
}

// isIn reports whether the unit, without its blanks and underscores, is one of some.
func (l label) isIn(units string) bool {
	return slices.Contains(strings.Split(units, "|"), strings.NewReplacer(" ", "", "_", "", "º", "°").Replace(l.unit))
}
