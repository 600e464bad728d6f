package train

import (
	"bytes"
	"context"
	"encoding/json"
	"fmt"
	"maps"
	"os"
	"slices"
	"time"

	"sda/engine/model"
	"sda/engine/tensor"
	"sda/internal/atomicfile"
	"sda/internal/limits"
)

// A checkpoint is the model file of the best weights so far, with the optimiser's
// arrays as further tensors. Nothing else is needed to continue, since a step's
// random numbers depend only on the seed and the step.

// checkpointEvery is the most work that a crash can lose.
const checkpointEvery = 2 * time.Minute

func (t *trainer) save(ctx context.Context) error {
	t.saved = time.Now()
	if t.options.Checkpoint == "" {
		return nil
	}
	checkpoint := &model.Model{Description: t.model.Description, Tensors: maps.Clone(t.model.Tensors)}
	for _, s := range t.optimiser.slots {
		for name, variable := range s.arrays() {
			data, err := t.program.Read(ctx, variable)
			if err != nil {
				return err
			}
			checkpoint.Tensors[name] = tensor.Of(data, variable.Shape...)
		}
	}
	return atomicfile.Write(t.options.Checkpoint, checkpoint.Encode)
}

// load gives m the checkpoint's weights and record, and returns the optimiser's arrays.
func load(m *model.Model, o optimiser, path string) (map[string]tensor.Dense, error) {
	data, err := os.ReadFile(path)
	if err != nil {
		return nil, fmt.Errorf("there is no checkpoint to resume: %w", err)
	}
	checkpoint, err := model.Decode(path, data)
	if err != nil {
		return nil, err
	}
	if !sameModel(m.Description, checkpoint.Description) {
		return nil, fmt.Errorf("%s: the checkpoint is of other data or another network; resume with the flags that began it: %s",
			path, checkpoint.Training.Command)
	}
	arrays := map[string]tensor.Dense{}
	for _, s := range o.slots {
		for name := range s.arrays() {
			if arrays[name] = checkpoint.Tensors[name]; !slices.Equal(arrays[name].Shape, s.Shape) {
				return nil, fmt.Errorf("%s: not a checkpoint: it lacks the optimiser's tensor %q", path, name)
			}
			delete(checkpoint.Tensors, name)
		}
	}
	if command := m.Training.Command; command != "" && command != checkpoint.Training.Command {
		checkpoint.Training.Command += "; " + command
	}
	m.Tensors, m.Training = checkpoint.Tensors, checkpoint.Training
	m.Sampling, m.Symmetries = checkpoint.Sampling, checkpoint.Symmetries
	return arrays, nil
}

// inherit gives m the tensors of a trained model, and puts that model's command
// before its own.
func inherit(m *model.Model, o optimiser, path string) error {
	data, err := limits.ReadFile(path, limits.ModelBytes)
	if err != nil {
		return err
	}
	parent, err := model.Decode(path, data)
	if err != nil {
		return err
	}
	if !sameModel(m.Description, parent.Description) {
		return fmt.Errorf("%s: the model is of other data or another network; it was trained by: %s", path, parent.Training.Command)
	}
	// The file may be a checkpoint.
	for _, s := range o.slots {
		for name := range s.arrays() {
			delete(parent.Tensors, name)
		}
	}
	m.Tensors, m.Training.Untrained = parent.Tensors, parent.Training.Untrained
	m.Training.Command = parent.Training.Command + "; " + m.Training.Command
	return nil
}

func sameModel(a, b model.Description) bool {
	a.Training, a.Name = b.Training, b.Name
	a.Sampling, a.Symmetries, a.Parts = b.Sampling, b.Symmetries, b.Parts
	first, errFirst := json.Marshal(a)
	second, errSecond := json.Marshal(b)
	return errFirst == nil && errSecond == nil && bytes.Equal(first, second)
}
