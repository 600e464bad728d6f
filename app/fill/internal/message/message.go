// Package message is what passes between the page that shows a file and the worker that
// fills it. The page also keeps a [Work] and a [Result] on the device, in the same encoding.
//
// An index is that of a value in the flat record, [step, variable, x, y].
package message

import (
	"bytes"
	"encoding/binary"
	"encoding/gob"
	"fmt"

	"sda/engine/state"
	"sda/internal/data/calendar"
	"sda/internal/data/grid"
)

// The largest job that the page takes: the bytes of its files, and the values of its record.
const (
	MostBytes  = 64 << 20
	MostValues = 5_000_000
)

// version numbers the encoding, and is its first byte.
const version = 1

// Encode returns the bytes of one of this package's types.
func Encode(value any) []byte {
	out := bytes.NewBuffer([]byte{version})
	if err := gob.NewEncoder(out).Encode(value); err != nil {
		panic(err) // They all encode.
	}
	return out.Bytes()
}

// Decode is the inverse of [Encode].
func Decode[T any](data []byte) (value T, err error) {
	if len(data) == 0 || data[0] != version {
		return value, fmt.Errorf("it is not in version %d of the page's format", version)
	}
	err = gob.NewDecoder(bytes.NewReader(data[1:])).Decode(&value)
	return value, err
}

// Floats are encoded as they lie in memory, which is far quicker than one by one.
type Floats []float64

// MarshalBinary implements [encoding.BinaryMarshaler].
func (f Floats) MarshalBinary() ([]byte, error) {
	return binary.Append(nil, binary.LittleEndian, []float64(f))
}

// UnmarshalBinary implements [encoding.BinaryUnmarshaler].
func (f *Floats) UnmarshalBinary(data []byte) error {
	*f = make(Floats, len(data)/8)
	_, err := binary.Decode(data, binary.LittleEndian, []float64(*f))
	return err
}

// A File is one that is given or saved.
type File struct {
	Name string
	Data []byte
	// Companions are saved beside it, as a GeoTIFF's quantiles are.
	Companions []File
}

// Settings holds values under the names of the flags of sda fill.
type Settings map[string][]string

// Get returns a setting's last value, or "".
func (s Settings) Get(name string) string {
	if values := s[name]; len(values) > 0 {
		return values[len(values)-1]
	}
	return ""
}

// Work is what the visitor has asked for.
type Work struct {
	// ID tells it from other work, which another tab may have kept.
	ID int64
	// Files are those of one record. Model, if it has a name, is a model to fill it with.
	Files    []File
	Model    File
	Settings Settings
}

// An Edit gives values to some indices, or NaN to erase them.
type Edit map[int]float64

// Result is what it takes to come back to a fill of some [Work] without training again.
type Result struct {
	// Of is the ID of that work.
	Of int64
	// Model is the one that was learned, and empty until its training has ended.
	Model []byte
	Edits []Edit
}

// Verb is what a [Request] asks.
type Verb int

// The verbs. Start comes first, and only once.
const (
	Start      Verb = iota
	Stop            // training, or else whatever is left of the network's work
	Change          // to the record with Edits
	Try             // Indices
	SaveFilled      // the filled file
	SaveReport
	SaveModel
)

// A Request goes to the worker, which answers each but Stop with a [Reply] that is the last.
type Request struct {
	Verb Verb
	Work Work
	Result
	// Backend is "cpu", "webgpu" or, for the faster, empty.
	Backend string
	Indices []int
}

// A Reply comes from the worker. Most of its fields are empty.
type Reply struct {
	Record *Record
	// Note is something that was understood, and Alert something that went wrong on the way.
	Note, Alert string
	// Done is the share done of a Phase.
	Phase   string
	Done    float64
	Backend string
	Outcome *Outcome
	// Model is that of [Result].
	Model []byte
	Trial *Trial
	File  *File

	IsLast bool
	// Failure says why the request failed, and IsTooLarge that the command would not have.
	Failure    string
	IsTooLarge bool
}

// Record is what the files hold.
type Record struct {
	Layout   state.Layout
	Axes     []grid.Axis
	Timeline calendar.Timeline
	Steps    int
	// Values has NaN for gaps.
	Values Floats
	// Columns is empty unless the files are tables, and Roles lists those that a column may be given.
	Columns []Column
	Roles   []string
	// Map is nil unless the record is a grid with two axes.
	Map *Map
	// Output names the filled file.
	Output string
}

// Map says how to draw a grid.
type Map struct {
	// FlipX and FlipY say that x runs leftwards, and y downwards.
	FlipX, FlipY bool
	// Aspect is the width over the height.
	Aspect float64
	// Coasts holds lines of places, counted in cells, with the centre of cell i at i.
	Coasts [][][2]float64
	// Hectopascals is empty unless the map is of the Earth. It has, for each variable, the hPa in one
	// of its units, or 0 unless it is the air's pressure.
	Hectopascals []float64
}

// A Column is one of a table's.
type Column struct{ Name, Role string }

// Fills has an entry in each list for each filled value, in order of index.
type Fills struct {
	Indices         []int
	Mean, Low, High Floats
}

// Outcome is a filled record.
type Outcome struct {
	Fills
	Suspects []int
	// Masked marks the places of a state that are never filled.
	Masked []bool
	// Circles holds, for each variable, a full turn if it is a direction, and else 0.
	Circles                []float64
	Members, TrainingSteps int
	UsesNetwork            bool
	// IsGlance says that this is a rough fill, to look at until the Gaussian's comes. It has no evidence.
	IsGlance bool
	// Evidence is a table whose first row is its header, and is empty if nothing could be tested.
	Evidence         [][]string
	Caption, Verdict string
	Warnings         []string
}

// Trial is how measured values were filled while they were hidden.
type Trial struct {
	Fills
	RMSE, Interpolation, Coverage float64
}
