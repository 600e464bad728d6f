package model_test

import (
	"os"
	"strings"
	"testing"

	"sda/engine/cpu"
	"sda/engine/model"
	"sda/engine/observe"
	"sda/engine/state"
	"sda/engine/tensor"
	"sda/internal/format/npy"
	"sda/internal/posterior"
	"sda/internal/posterior/grid"
	"sda/internal/posterior/pieces"
	"sda/internal/testkit/modeltest"
)

// fieldMembers returns a pair from the Gaussian's posterior, given two readings.
func fieldMembers(t *testing.T, m *model.Model) tensor.Dense {
	t.Helper()
	const length = 5
	set, err := observe.Compile([]observe.Row{
		{Step: 1, Variable: "p", X: 1, Value: 11, Std: 0.5}, {Step: 3, Variable: "q", X: 2, Y: 1, Size: 2, Value: 18, Std: 0.5},
	}, m.Layout, length)
	if err != nil {
		t.Fatal(err)
	}
	problem := posterior.Problem{Steps: pieces.Range{To: length}, Observations: set, Context: tensor.Of([]float32{1, 0.5, 0, -0.5, -1}, length, 1)}
	members, err := grid.Drawer{Model: m}.Draw(t.Context(), problem, posterior.Settings{Executor: cpu.New(), Members: 2})
	if err != nil {
		t.Fatal(err)
	}
	return members.Values
}

// testdata/v2/field is frozen. Its tensors must mean the same Gaussian, and the same denoiser, for ever.
func TestARandomFieldKeepsItsMeaning(t *testing.T) {
	file, err := os.ReadFile("testdata/v2/field.safetensors")
	if err != nil {
		t.Fatal(err)
	}
	m, err := model.Decode("field", file)
	if err != nil {
		t.Fatal(err)
	}
	checkDenoisesAsFrozen(t, m, "testdata/v2/field.npy")
	frozen, err := npy.ReadFile("testdata/v2/field.members.npy")
	if err != nil {
		t.Fatal(err)
	}
	for i, got := range fieldMembers(t, m).Data {
		if miss := got - frozen.Data[i]; !(miss*miss < 1e-4) {
			t.Fatalf("value %d is %v, and was %v", i, got, frozen.Data[i])
		}
	}
}

func TestADamagedRandomFieldIsRefused(t *testing.T) {
	for want, damage := range map[string]func(*model.Model){
		"tile":           func(m *model.Model) { m.Field.Tile[1] = 2 },
		"window":         func(m *model.Model) { m.Window = 9 },
		"patterns":       func(m *model.Model) { m.Field.Patterns = 3 },
		"field.spectrum": func(m *model.Model) { m.Tensors["field.spectrum"] = tensor.Zeros(3) },
		"prior.trend":    func(m *model.Model) { delete(m.Tensors, "prior.trend") },
		"gated":          func(m *model.Model) { m.Network.Kind = "conv" },
	} {
		m := modeltest.RandomField(state.Layout{Variables: []string{"p"}, Grid: []int{5, 3}}, [3]int{8, 5, 3})
		damage(m)
		if _, err := model.Decode("m", encode(t, m)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("want an error about %s, got %v", want, err)
		}
	}
}
