package train

import (
	"fmt"
	"strings"

	"github.com/gomlx/gomlx/backends/simplego"

	"sda/engine/cpu"
	"sda/engine/graph"
	"sda/train/internal/lower"
)

// Backend returns the executor of the given name, and a phrase on why it was
// chosen. The names are:
//
//	cuda    gomlx with XLA on an NVIDIA GPU
//	cpu     gomlx with XLA on the CPU
//	go      gomlx in pure Go
//	native  package cpu: also pure Go, and several times faster than gomlx's
//	auto    the first of cuda, cpu and native that starts
func Backend(name string) (on graph.Executor, why string, err error) {
	if name != "auto" {
		on, err = open(name)
		return on, "as asked", err
	}
	var refusals []string
	for _, candidate := range []string{"cuda", "cpu", "native"} {
		if on, err = open(candidate); err == nil {
			break
		}
		refusals = append(refusals, err.Error())
	}
	if len(refusals) == 0 {
		return on, "the first choice", nil
	}
	how := map[string]string{"cpu": "XLA on the CPU", "native": "pure Go"}[on.Name()]
	return on, how + ", because " + strings.Join(refusals, "; "), nil
}

func open(name string) (graph.Executor, error) {
	switch name {
	case "cuda", "cpu":
		backend, err := openXLA(name)
		if err != nil {
			return nil, fmt.Errorf("backend %s is not available: %w", name, err)
		}
		return lower.Executor{Backend: backend, Label: name, Convolves: true}, nil
	case "go":
		// Operations that run side by side can deadlock its pool of workers.
		backend, err := simplego.New("ops_sequential")
		return lower.Executor{Backend: backend, Label: name}, err
	case "native":
		return native{cpu.New()}, nil
	}
	return nil, fmt.Errorf("unknown backend %q; there are auto, cuda, cpu, go and native", name)
}

// native tells our own Go executor from gomlx's in a model's record.
type native struct{ graph.Executor }

func (native) Name() string { return "native" }
