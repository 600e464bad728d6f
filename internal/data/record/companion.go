package record

import "io"

// A Companion is a further file that goes beside an output, in a format that has no room for a fill's bands.
type Companion struct {
	Name  string
	Write func(w io.Writer, fills Fills) error
}

// Companions returns those that a writer has for an output of this name, if any.
func Companions(w Writer, name string) []Companion {
	if with, ok := w.(interface{ Companions(name string) []Companion }); ok {
		return with.Companions(name)
	}
	return nil
}
