package workers

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"unsafe"

	"sda/app/internal/dom"
	"sda/engine/sample"
	"sda/internal/data/scene"
)

// An order asks for Scene.Members members of a scene, from First on. It cancels any
// earlier one, and does no more than that if it has no members. If the model is
// not that of the order before, its file comes with it.
type order struct {
	ID    int
	Scene scene.Scene
	First int
}

// A report tells of an order's progress. It may come with members of some Shape,
// which are the order's from First on. A report of nothing shows that the worker lives.
type report struct {
	ID          int
	Done, Total int
	Level       float64
	First       int
	Shape       []int
	// IsLast marks the result, or an Error.
	IsLast   bool
	Passes   int
	Error    string
	Diverged bool

	members []float32
}

// failure is a report's error.
type failure struct{ report }

func (f failure) Error() string        { return f.report.Error }
func (f failure) Is(target error) bool { return f.Diverged && target == sample.ErrDiverged }

func failed(id int, err error) report {
	return report{ID: id, IsLast: true, Error: err.Error(), Diverged: errors.Is(err, sample.ErrDiverged)}
}

// send writes a line of JSON, and then any bytes.
func send(to dom.Port, header any, body []byte) {
	line, _ := json.Marshal(header) // A scene that has been posed is finite, and so are noise levels.
	to.Send(append(append(line, '\n'), body...))
}

func receive(ctx context.Context, from dom.Port, header any) (body []byte, err error) {
	message, err := from.Receive(ctx)
	if err != nil {
		return nil, err
	}
	line, body, _ := bytes.Cut(message, []byte{'\n'})
	return body, json.Unmarshal(line, header)
}

// memoryOf does not copy. Both ends of a port are the same program on the same machine.
func memoryOf(values []float32) []byte {
	return unsafe.Slice((*byte)(unsafe.Pointer(unsafe.SliceData(values))), 4*len(values))
}

func receiveReport(ctx context.Context, from dom.Port) (r report, err error) {
	body, err := receive(ctx, from, &r)
	r.members = make([]float32, len(body)/4)
	copy(memoryOf(r.members), body)
	return r, err
}
