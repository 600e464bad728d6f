package fill

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"strings"
	"testing"
	"testing/fstest"

	"sda/engine/cpu"
	"sda/internal/data/dataset"
	"sda/internal/data/record"
)

// tides is a slow level with a gap from step 200 to 219, and a second variable that follows it.
func tides(t *testing.T) *dataset.Dataset {
	random, level, text := rand.New(rand.NewPCG(5, 6)), 0.0, new(strings.Builder)
	text.WriteString("step,level,echo\n")
	for step := range 600 {
		level = 0.97*level + 0.25*random.NormFloat64()
		if cell := fmt.Sprintf("%.3f", level); step >= 200 && step < 220 || step%37 == 5 {
			fmt.Fprintf(text, "%d,,%.3f\n", step, level+random.NormFloat64())
		} else {
			fmt.Fprintf(text, "%d,%s,%.3f\n", step, cell, level+random.NormFloat64())
		}
	}
	d, err := Read([]string{"tides.csv"}, dataset.Options{FS: fstest.MapFS{"tides.csv": {Data: []byte(text.String())}}}, nil)
	if err != nil {
		t.Fatal(err)
	}
	return d
}

func openTides(t *testing.T, o Options) *Session {
	o.Members = 20
	s, err := Open(t.Context(), tides(t), o)
	if err != nil {
		t.Fatal(err)
	}
	return s
}

func allFills(fills record.Fills) (all [][]record.Fill) {
	for step := range 600 {
		own, _ := fills(step)
		all = append(all, own)
	}
	return all
}

func TestASessionEndsWithTheCommandsFill(t *testing.T) {
	o := Options{Steps: 6}
	s := openTides(t, o)
	if err := s.Train(t.Context(), Training{Executor: cpu.New()}); err != nil {
		t.Fatal(err)
	}
	o.Members = 20
	want, err := Fill(t.Context(), tides(t), o)
	if err != nil {
		t.Fatal(err)
	}
	if !reflect.DeepEqual(allFills(s.Fills), allFills(want.Fills)) || !reflect.DeepEqual(s.Report().Evidence, want.Report.Evidence) || s.Report().TrainingSteps != 6 {
		t.Errorf("the session has %+v, and the command %+v", s.Report(), want.Report)
	}
}

func TestAStopTestsTheNetworkAndACancelKeepsTheGaussian(t *testing.T) {
	s, steps := openTides(t, Options{}), 0
	err := s.Train(t.Context(), Training{Executor: cpu.New(), Enough: func() bool { steps++; return steps == 3 }})
	if r := s.Report(); err != nil || r.TrainingSteps != 3 || r.Evidence.Gain == nil {
		t.Errorf("after a stop at step 3: %v, %d steps, the gain %v", err, r.TrainingSteps, r.Evidence.Gain)
	}

	s = openTides(t, Options{})
	gaussian := allFills(s.Fills)
	ctx, cancel := context.WithCancel(t.Context())
	err = s.Train(ctx, Training{Executor: cpu.New(), Enough: func() bool { cancel(); return false }})
	if !errors.Is(err, context.Canceled) || !reflect.DeepEqual(allFills(s.Fills), gaussian) || s.Model().Training.Steps != 0 || s.CanTrain() {
		t.Errorf("after a cancel: %v, and a model of %d steps", err, s.Model().Training.Steps)
	}
	if _, err := s.Try(t.Context(), []int{2 * 300}); err != nil {
		t.Error(err)
	}
}

func TestEditsRefillAroundThemAndTrialsChangeNothing(t *testing.T) {
	s := openTides(t, Options{})
	before, measured := allFills(s.Fills), slices.Clone(s.Record().Exact)
	set := before[210][0].Mean + 2
	if err := s.Edit(t.Context(), map[int]float64{2 * 210: set, 2 * 400: math.NaN(), -1: 0, 2 * 600: 0}); err != nil {
		t.Fatal(err)
	}
	after := allFills(s.Fills)
	if own, next := after[210], after[211][0]; len(own) != 1 || own[0].Low != set || next.Mean < before[211][0].Mean+1 {
		t.Errorf("setting %v gave %+v, and moved the next step from %+v to %+v", set, own, before[211], next)
	}
	if len(after[400]) != 1 || math.Abs(after[400][0].Mean-measured[2*400]) > 0.7 || s.Report().Filled != s.report.Filled+1 {
		t.Errorf("the erased %v was filled with %+v", measured[2*400], after[400])
	}

	hidden := []int{2 * 210, 2 * 211} // Neither was measured.
	for step := 450; step < 480; step++ {
		hidden = append(hidden, 2*step)
	}
	trial, err := s.Try(t.Context(), hidden)
	if err != nil || len(trial.Indices) != 30 || trial.RMSE < 0.05 || trial.RMSE > 1 || trial.Coverage < 0.5 || !reflect.DeepEqual(allFills(s.Fills), after) {
		t.Errorf("the trial gave %+v, %v", trial, err)
	}
	if err := s.Edit(t.Context(), nil); err != nil || !reflect.DeepEqual(allFills(s.Fills), before) || s.Record().Exact[2*400] != measured[2*400] {
		t.Errorf("taking the edits back did not bring back the fill: %v", err)
	}
}
