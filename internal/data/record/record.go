// Package record is the contract between the readers of users' files and the
// code that fills them: what is known of a value besides its number, what a gap
// gets, and the way back into the files' own layout.
package record

import (
	"io"
)

// Censored is a value that is only known to lie beyond a detection limit, as in
// "<0.5". Among a record's values it is a gap.
type Censored struct {
	// Place is the index in a flat state.
	Step, Place int
	Limit       float64
	// Above says that the value is at least Limit. Otherwise it is at most Limit.
	Above bool
}

// Fill is what one gap gets, in the units of the file.
type Fill struct {
	// Place is the index in a flat state.
	Place int
	// Low and High bound the central 90% band. For a direction the band runs
	// clockwise from Low to High, so it may pass north.
	Mean, Low, Median, High float64
}

// Fills returns the fills of a step, in order of place. They may be read from
// disk, so a writer should ask for one step at a time, and keep few of them.
//
// A gap without a fill stays a gap. A fill of a value that was measured replaces
// it, which only happens to suspect readings, at the user's request.
type Fills func(step int) ([]Fill, error)

// Suffixes follow a variable's name in the names of a fill's Low, Median and High,
// and of the mark that is 1 for a fill and 0 otherwise.
var Suffixes = [4]string{"_q05", "_q50", "_q95", "_filled"}

// A Writer writes a record back in the layout that it came in, with its gaps
// filled. Measured values keep their exact value, and fills get their precision.
type Writer interface {
	// Check reports whether the record could be written to a file of this name,
	// whose extension chooses the format.
	Check(name string) error
	Write(w io.Writer, name string, fills Fills) error
}

// A FolderWriter is a [Writer] that also has formats made of many files.
type FolderWriter interface {
	Writer
	// IsFolder reports whether the name is that of such a format.
	IsFolder(name string) bool
	// WriteFolder fills an empty folder.
	WriteFolder(folder string, fills Fills) error
}
