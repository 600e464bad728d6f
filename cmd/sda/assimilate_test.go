package main

import (
	"bytes"
	"context"
	"errors"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"

	"sda/engine/state"
	"sda/engine/tensor"
	"sda/internal/data/kind"
	"sda/internal/format/npy"
	"sda/internal/testkit/modeltest"
	"sda/web"
)

func TestMain(m *testing.M) { testscript.Main(m, map[string]func(){"sda": main}) }

// TestScripts runs the program as a user would, on the files in each script.
func TestScripts(t *testing.T) {
	testscript.Run(t, testscript.Params{Dir: "testdata/script", Setup: func(env *testscript.Env) error {
		shipped, _ := web.Model("lorenz63")
		newer := bytes.Replace(shipped, []byte(`"sda.version":"2"`), []byte(`"sda.version":"9"`), 1)
		return errors.Join(
			os.WriteFile(filepath.Join(env.WorkDir, "cut.safetensors"), shipped[:len(shipped)/2], 0o644),
			os.WriteFile(filepath.Join(env.WorkDir, "newer.safetensors"), newer, 0o644))
	}})
}

func TestMembersPassThroughTheObservations(t *testing.T) {
	t.Chdir(t.TempDir())
	_ = os.WriteFile("o.csv", []byte("step,variable,value,std\n3,x,-4.1,0.2\n20,C,30,0.2\n"), 0o644)
	runLines(t, "assimilate --model lorenz63 --obs o.csv --length 40 --members 5 --seed 1 --out e.npy")
	ensemble, err := npy.ReadFile("e.npy")
	if err != nil || !slices.Equal(ensemble.Shape, []int{5, 40, 3}) {
		t.Fatalf("got shape %v, %v", ensemble.Shape, err)
	}
	for member := range 5 {
		a, c := ensemble.At(member).At(3).Data[0], ensemble.At(member).At(20).Data[2]
		if math.Abs(float64(a)+4.1) > 1 || math.Abs(float64(c)-30) > 1 {
			t.Errorf("member %d has a = %v and c = %v", member, a, c)
		}
	}
}

// The context has already ended, so any simulation of the truth would fail with that instead.
func TestTooLargeAnEnsembleIsRefusedBeforeItsTruthIsSimulated(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	f := problemFlags{Model: "kolmogorov", Scenario: "coarse"}
	if _, err := f.pose(ctx, 100_000); err == nil || !strings.Contains(err.Error(), "past the limit") {
		t.Errorf("got %v", err)
	}
}

func TestAModelOfRecodedVariablesIsScoredOnItsColumns(t *testing.T) {
	t.Chdir(t.TempDir())
	var file, truth bytes.Buffer
	m := modeltest.Table("m", state.Layout{Variables: []string{"height"}}, kind.Kind{Offset: 1000})
	err := errors.Join(m.Encode(&file), npy.Write(&truth, tensor.Of([]float32{1001, 1002, 1003, 1002}, 1, 4, 1)),
		os.WriteFile("m.safetensors", file.Bytes(), 0o644), os.WriteFile("truth.npy", truth.Bytes(), 0o644),
		os.WriteFile("o.csv", []byte("step,variable,value,std\n0,height,0,0.1\n1,height,0,0.1\n2,height,0,0.1\n3,height,0,0.1\n"), 0o644))
	if err != nil {
		t.Fatal(err)
	}
	runLines(t, "evaluate --model m.safetensors --obs o.csv --truth truth.npy --cases 1 --members 8 --method sda:levels=16 --out scores.json")
	if rmse := evaluationIn(t, "scores.json").Methods[0].Cases[0].Scores["rmse"]; !(rmse > 0 && rmse < 0.3) {
		t.Errorf("the error is %v", rmse)
	}
}
