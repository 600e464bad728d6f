package assimilation

import (
	"math"
	"strings"
	"testing"

	"sda/engine/model"
	"sda/internal/data/kind"
)

func TestFormulasAndSumsAreOfTheMeasuredVariables(t *testing.T) {
	const offset, members = 1e5, 8
	m := daily([]string{"sea level", "q", "wd"}, kind.Kind{Offset: offset}, kind.Kind{}, kind.Kind{Form: kind.Direction, Floor: new(0.0), Ceiling: new(360.0)})
	r := solve(t, reading(m, `step,variable,steps,aggregate,value,std
0,sea level,2,sum,200008,0.1
3,'sea level' - 2*q,1,,100003,0.1
`), members)
	for member := range members {
		x := r.Exact[member*4*3:]
		if sum, formula := x[0]+x[3], x[9]-2*x[10]; math.Abs(sum-200008) > 0.5 || math.Abs(formula-100003) > 0.5 {
			t.Errorf("member %d has the sum %.2f and the formula %.2f", member, sum, formula)
		}
	}
	if len(r.Warnings()) > 0 {
		t.Errorf("the warnings are %q", r.Warnings())
	}
	for row, want := range map[string]string{"cos(wd),1": "cannot be part of a formula", "wd,2": "only the value at one point and one time"} {
		if _, err := Pose(reading(m, "step,variable,steps,value,std\n0,"+row+",1,1")); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %q", row, err, want)
		}
	}
}

func TestAFormulaIsNoSuspectReadingOfAVariable(t *testing.T) {
	const list = "step,variable,value,std\n0,p,1,1\n1,p,2,1\n2,p,1,1\n3,p,0,1\n3,1000*q,2000,100\n"
	if p := sure(Pose(reading(daily([]string{"p", "q"}), list))); p.Posterior.Observations.Len() != 5 {
		t.Errorf("the notes are %q", p.Notes)
	}
}

func TestAParameterIsFixedByARowWithoutNoise(t *testing.T) {
	m := daily([]string{"p", "rate"})
	m.Prior.Simulation = &model.Simulation{Unknowns: []model.Unknown{{Variable: 1}}}
	set := sure(Pose(reading(m, "step,variable,value,std\n,rate,3,0"))).Posterior.Observations
	if set.Value[0] != 3 || !(set.Std[0] > 0 && set.Std[0] < 1e-5) {
		t.Errorf("the rate is read as %v ± %v", set.Value, set.Std)
	}
	for row, want := range map[string]string{"0,p,3,0": "std must be positive", ",p,3,1": "the step is missing"} {
		if _, err := Pose(reading(m, "step,variable,value,std\n"+row)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %q", row, err, want)
		}
	}
}
