// Ship copies a trained model to where the shipped ones are kept. A built-in system's gets
// the sampler's settings that were tuned for it. Any other is only rounded to float16.
//
//	go run ./cmd/tools/ship out/kolmogorov.safetensors web/models/kolmogorov.safetensors
package main

import (
	"errors"
	"fmt"
	"os"

	"github.com/x448/float16"

	"sda/engine"
	"sda/internal/atomicfile"
	"sda/internal/systems"
)

func main() {
	if err := ship(os.Args[1:]); err != nil {
		fmt.Fprintln(os.Stderr, "ship:", err)
		os.Exit(1)
	}
}

func ship(paths []string) error {
	if len(paths) != 2 {
		return errors.New("give the trained model's file, and the file to write")
	}
	m, err := engine.Load(paths[0])
	if err != nil {
		return err
	}
	builtin := systems.Named(m.System)
	if builtin.Name != "" {
		m.Sampling, m.Symmetries = builtin.SamplingFor(m.Description), builtin.Symmetries
	}
	if builtin.Shipped != nil {
		builtin.Shipped(&m.Sampling)
	}
	if m.ReadsPoints || builtin.Name == "" {
		// These networks are the larger ones. Encode then writes float16.
		for _, t := range m.Tensors {
			for i, v := range t.Data {
				t.Data[i] = float16.Fromfloat32(v).Float32()
			}
		}
	}
	return atomicfile.Write(paths[1], m.Encode)
}
