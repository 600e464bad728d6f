package labelled

import (
	"fmt"
	"path"
	"slices"
	"strings"
	"unicode"
)

// LegalName replaces what NetCDF or a folder does not allow in a name.
func LegalName(name string) string {
	name = strings.Map(func(r rune) rune {
		if r == '/' || r == '\\' || unicode.IsControl(r) {
			return '_'
		}
		return r
	}, strings.TrimSpace(name))
	if first := []rune(name + " ")[0]; first < 0x80 && first != '_' && !unicode.IsLetter(first) && !unicode.IsDigit(first) {
		return "v" + name
	}
	return name
}

// Flatten returns the file as it is written: without groups, and with legal names,
// so that "group/name" becomes "group_name". It refuses a variable that cannot be
// read, and names that would clash.
func (f *File) Flatten() (*File, error) {
	flat := &File{Format: f.Format, Attributes: slices.Clone(f.Attributes)}
	for _, g := range f.Groups {
		for _, a := range g.Attributes {
			flat.Attributes = append(flat.Attributes, Attribute{LegalName(g.Name + "/" + a.Name), a.Values})
		}
	}
	names, lengths := map[string]bool{}, map[string]int{}
	for _, v := range f.Variables {
		if err := v.Check(nil); err != nil {
			return nil, err
		}
		v.Attributes = f.renameReferences(v)
		if v.Name = LegalName(v.Name); names[v.Name] {
			return nil, fmt.Errorf("two variables would be named %q", v.Name)
		}
		names[v.Name], v.Dimensions = true, slices.Clone(v.Dimensions)
		for i := range v.Dimensions {
			d := &v.Dimensions[i]
			d.Name = LegalName(d.Name)
			if length, ok := lengths[d.Name]; ok && length != d.Length {
				return nil, fmt.Errorf("the dimension %q has the lengths %d and %d", d.Name, length, d.Length)
			}
			lengths[d.Name] = d.Length
		}
		flat.Variables = append(flat.Variables, v)
	}
	return flat, nil
}

// referring lists the attributes by which the CF conventions name other variables.
var referring = []string{"coordinates", "bounds", "climatology", "grid_mapping", "ancillary_variables", "cell_measures", "formula_terms", "geometry"}

// renameReferences returns a variable's attributes, with the variables that they name spelled as they are written.
func (f *File) renameReferences(v Variable) Attributes {
	attributes := v.Attributes
	for _, name := range referring {
		words := strings.Fields(attributes.Get(name).Text())
		renamed := slices.Clone(words)
		for i, word := range words {
			// Before a colon stands a term or a measure, but in grid_mapping a variable.
			bare, isKey := strings.CutSuffix(word, ":")
			if full, ok := f.resolve(path.Dir(v.Name), bare); ok && (!isKey || name == "grid_mapping") {
				renamed[i] = LegalName(full) + word[len(bare):]
			}
		}
		if !slices.Equal(words, renamed) {
			attributes = attributes.With(Text(name, strings.Join(renamed, " ")))
		}
	}
	return attributes
}

// resolve finds the variable that a name stands for within a group: there, or in the nearest group around it.
func (f *File) resolve(group, name string) (full string, ok bool) {
	if absolute, isAbsolute := strings.CutPrefix(name, "/"); isAbsolute {
		group, name = ".", absolute
	}
	for {
		full = path.Join(group, name)
		if _, ok = f.Find(full); ok || group == path.Dir(group) {
			return full, ok
		}
		group = path.Dir(group)
	}
}
