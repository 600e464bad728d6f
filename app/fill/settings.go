package fill

import (
	"cmp"
	"maps"
	"path"
	"slices"
	"strings"

	"sda/internal/advice"
)

// A field is where the visitor gives a setting, which has the name of a flag of sda fill.
type field struct {
	name, label, example string
	// choices, if not empty, holds values and their wording in turn.
	choices []string
	isList  bool
}

func fields() []field {
	return []field{
		{name: "time", label: "Column of the times", example: "a name, or none"},
		{name: "dates", label: "Order in dates", choices: []string{"dmy", "Day, month, year", "mdy", "Month, day, year", "ymd", "Year, month, day"}},
		{name: "interval", label: "Average into steps of", example: "10min, 1h, 1d"},
		{name: "missing", label: "Marks of a gap", example: "-999; n/a", isList: true},
		{name: "decimal", label: "Decimal mark", choices: []string{"point", "A decimal point", "comma", "A decimal comma"}},
		{name: "variables", label: "Variables to fill", example: "temp; wind", isList: true},
		{name: "kind", label: "Kinds of measurement", example: "wd=direction; rh=0..100", isList: true},
		{name: "signed", label: "May be negative", example: "flux; level", isList: true},
		{name: "suspects", label: "Suspect readings", choices: []string{"fill", "Fill them like gaps", "trust", "Trust them"}},
		{name: "role", label: "Roles of columns", example: "station=site", isList: true},
		{name: "header", label: "Line of the header", example: "a number, or none"},
		{name: "names", label: "Names of all columns", example: "time; temp; wind", isList: true},
		{name: "encoding", label: "Encoding", example: "windows-1251"},
		{name: "sheet", label: "Sheet of a workbook", example: "its name"},
		{name: "region", label: "Region of a grid", example: "west,east,south,north"},
		{name: "period", label: "Period of a grid", example: "2020-06-01/2020-08-31"},
		{name: "layer", label: "Layer of a grid", example: "850"},
		{name: "quality", label: "Worst quality to accept", example: "a flag's value, or any"},
		{name: "unseen", label: "Cells that never have a value", choices: []string{"leave", "Leave them empty", "fill", "Fill them"}},
		{name: "periodic", label: "Axes that wrap around", example: "x; y", isList: true},
		{name: "axes", label: "Axes of an array", example: "step; x; y", isList: true},
		{name: "steps", label: "Training steps", example: "0 for no network"},
		{name: "members", label: "Members", example: "20 to 64"},
		{name: "seed", label: "Seed", example: "0"},
	}
}

func fieldOf(name string) (field, bool) {
	all := fields()
	if i := slices.IndexFunc(all, func(f field) bool { return f.name == name }); i >= 0 {
		return all[i], true
	}
	return field{}, false
}

// wording returns how a field words one of its values.
func (f field) wording(value string) string {
	if i := slices.Index(f.choices, value); i >= 0 && i%2 == 0 {
		return f.choices[i+1]
	}
	return f.label + ": " + value
}

// inWords returns a message with each setting named as the page names it.
func inWords(text string) string {
	return advice.Respell(text, func(c advice.Choice) string {
		if f, ok := fieldOf(c.Name); ok {
			return "“" + f.label + "”"
		}
		return "sda fill " + advice.Flags(advice.Setting(c.Name, c.Values...))
	})
}

// split returns the entries of a list.
func split(text string) (entries []string) {
	for entry := range strings.SplitSeq(text, ";") {
		if entry = strings.TrimSpace(entry); entry != "" {
			entries = append(entries, entry)
		}
	}
	return entries
}

// set gives a setting what was typed in its field.
func (f *filler) set(name, text string) {
	if field, _ := fieldOf(name); field.isList {
		f.work.Settings[name] = split(text)
	} else if f.work.Settings[name] = nil; strings.TrimSpace(text) != "" {
		f.work.Settings[name] = []string{strings.TrimSpace(text)}
	}
	f.restart()
}

// ofColumn splits the entries of a list such as "temp=-999" into the values for a column, and the other entries.
func ofColumn(entries []string, column string) (values, others []string) {
	for _, entry := range entries {
		if cut := strings.LastIndexByte(entry, '='); cut >= 0 && entry[:cut] == column {
			values = append(values, entry[cut+1:])
		} else {
			others = append(others, entry)
		}
	}
	return values, others
}

func (f *filler) setOfColumn(name, column string, values ...string) {
	_, entries := ofColumn(f.work.Settings[name], column)
	for _, value := range values {
		entries = append(entries, column+"="+value)
	}
	f.work.Settings[name] = entries
	f.restart()
}

func (f *filler) showSettings() {
	for _, field := range fields() {
		f.page.SetValue("setting-"+field.name, strings.Join(f.work.Settings[field.name], "; "))
	}
}

// placeholder stands for a column's name in a value that a message suggests.
const placeholder = "COLUMN="

// An offer is an answer that a message suggests. If it is open, the visitor types it, or the column in it.
type offer struct {
	field
	value string
	// note is the index of the note that it comes from, or -1 for the failure.
	note int
}

func (o offer) isOpen() bool { return o.value == "" || strings.HasPrefix(o.value, placeholder) }

// offers lists the answers to the failure, and the corrections that the notes spell out.
func (f *filler) offers() (offers []offer) {
	for i, text := range append([]string{f.failure}, f.notes...) {
		for _, c := range advice.Find(text) {
			field, ok := fieldOf(c.Name)
			// Where the failure is that of a value which the visitor gave, it is no suggestion.
			c.Values = slices.DeleteFunc(c.Values, func(value string) bool { return slices.Contains(f.work.Settings[c.Name], value) })
			if i == 0 && len(c.Values) == 0 {
				c.Values = []string{""}
			}
			for _, value := range c.Values {
				if o := (offer{field, value, i - 1}); ok && (i == 0 || !o.isOpen()) {
					offers = append(offers, o)
				}
			}
		}
	}
	return offers
}

// accept takes an offer, with what was typed if it is open.
func (f *filler) accept(o offer, typed string) {
	value := o.value
	if role, isOfColumn := strings.CutPrefix(value, placeholder); isOfColumn {
		value = strings.TrimSpace(typed) + "=" + role
	}
	if value != "" && o.isList {
		f.work.Settings[o.name] = append(f.work.Settings[o.name], value)
		f.restart()
	} else {
		f.set(o.name, cmp.Or(value, typed))
	}
}

// command returns the line that does the same work in a terminal.
func (f *filler) command() string {
	if len(f.names) == 0 {
		return ""
	}
	words := []string{"sda", "fill"}
	for _, name := range f.names {
		words = append(words, advice.Path(name))
	}
	extension := path.Ext(f.names[0])
	out := strings.TrimSuffix(f.names[0], extension) + "-filled"
	switch extension = strings.ToLower(extension); {
	case f.plot != nil:
		out = f.plot.Output
	case slices.Contains([]string{".nc", ".nc4", ".cdf", ".h5", ".hdf5"}, extension):
		out += ".nc"
	case slices.Contains([]string{".npy", ".npz"}, extension):
		out += ".npz"
	case slices.Contains([]string{".parquet", ".tif", ".tiff"}, extension):
		out += extension
	default:
		out += ".csv"
	}
	words = append(words, "--out", advice.Path(out))
	if f.work.Model.Name != "" {
		words = append(words, "--model", advice.Path(f.work.Model.Name))
	}
	for _, name := range slices.Sorted(maps.Keys(f.work.Settings)) {
		for _, value := range f.work.Settings[name] {
			if name == "steps" && value == "0" {
				words = append(words, "--gaussian")
			} else {
				words = append(words, advice.Flags(advice.Setting(name, value)))
			}
		}
	}
	return strings.Join(words, " ")
}
