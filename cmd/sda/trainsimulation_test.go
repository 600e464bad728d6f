package main

import (
	"fmt"
	"math/rand/v2"
	"os"
	"slices"
	"strings"
	"testing"

	"sda/engine"
	"sda/internal/format/npy"
)

func TestAFileARunIsASimulationWhoseTrainingResumes(t *testing.T) {
	t.Chdir(t.TempDir())
	random, files := rand.New(rand.NewPCG(1, 2)), ""
	for run := range 12 {
		text, k := "x,k,y\n", 1+random.Float64()
		for range 10 - run%3 {
			text += fmt.Sprintf("%.4f,%.4f,%.4f\n", k+random.NormFloat64(), k, random.NormFloat64())
		}
		name := fmt.Sprintf("run%02d.csv", run)
		files += " " + name
		if err := os.WriteFile(name, []byte(text), 0o644); err != nil {
			t.Fatal(err)
		}
	}
	if err := os.WriteFile("fixed.csv", []byte("step,variable,value,std\n,k,1.5,0\n"), 0o644); err != nil {
		t.Fatal(err)
	}
	train := "train --backend native --channels 4 --blocks 1 --data" + files
	runLines(t, train+" --steps 2 --out m.safetensors", train+" --steps 3 --resume --out m.safetensors",
		"assimilate --model m.safetensors --obs fixed.csv --length 20 --members 3 --out e.npy",
		train+" --steps 1 --gaussian --out gaussian.safetensors")
	ensemble, err := npy.ReadFile("e.npy")
	if err != nil || !slices.Equal(ensemble.Shape, []int{3, 20, 3}) {
		t.Fatalf("got shape %v, %v", ensemble.Shape, err)
	}
	if k := ensemble.Transpose(2, 0, 1).At(1).Data; slices.Min(k) < 1.4999 || slices.Max(k) > 1.5001 {
		t.Errorf("k was fixed at 1.5, and runs from %v to %v", slices.Min(k), slices.Max(k))
	}
	if m, err := engine.Load("m.safetensors"); err != nil || m.Training.Steps != 3 || !m.IsUnknown(1) {
		t.Errorf("the resumed model is %+v (%v)", m, err)
	}
	for flags, want := range map[string]string{"--as record --resume": "was learned as a simulation", "--as record --mirror x": "is for a simulation"} {
		if _, err := runLine(t, train+" --out m.safetensors "+flags); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %q", flags, err, want)
		}
	}
}
