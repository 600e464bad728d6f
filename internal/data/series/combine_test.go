package series

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"sda/internal/data/calendar"
)

func byHours() Options {
	return Options{Spacing: calendar.Spacing{Interval: calendar.Interval{Unit: calendar.Seconds, Step: hour}, Snap: true}}
}

func TestAmountsAreSummedAndLevelsAveraged(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	rain, level := make([]float64, 100), make([]float64, 100)
	rows := lines(600, date(2021, 1, 1), 10*time.Minute, func(i int, at time.Time) string {
		fall := 0.0
		if random.IntN(8) == 0 || i == lacking+1 {
			fall = 0.2 * math.Ceil(5*math.Pow(random.ExpFloat64(), 2))
		}
		rain[i/6] += fall
		level[i/6] += wave(i) / 6
		row := fmt.Sprintf("%s,%.1f,%v", at.Format(time.DateTime), fall, wave(i))
		return every(7, i, row+"\n"+row, row)
	})
	for header, isSum := range map[string]bool{"rain": true, "x": true, "x (kWh)": true, "rain (mm/h)": false, "snow_depth": false} {
		f := frameOf(t, "time,"+header+",level"+rows, byHours())
		got, levels := valuesOf(f, header), valuesOf(f, "level")
		for step, want := range rain {
			if !isSum {
				want /= 6
			}
			// Only a table with amounts has steps that start at their times, and only a sum counts a copied row once.
			if isSum && step != lacking/6 && (math.Abs(got[step]-want) > 1e-9 || math.Abs(levels[step]-level[step]) > 0.3) {
				t.Fatalf("%s: step %d has %v and %v, not %v and %v", header, step, got[step], levels[step], want, level[step])
			}
		}
		if (f.Reading.Natures[header] == Amount) != isSum {
			t.Errorf("%s is taken as %q", header, f.Reading.Natures[header])
		}
		if c := f.Censored; isSum && (len(c) != 1 || c[0].Step != lacking/6 || !c[0].Above || math.Abs(c[0].Limit-rain[lacking/6]) > 1e-9) {
			t.Errorf("%s: the hour that lacks a reading is not at least the sum of the others: %v", header, c)
		}
	}
	text, o := "time,rain,level"+rows, byHours()
	o.Roles = []Assignment{{"rain", Level}, {"level", Amount}}
	if f := frameOf(t, text, o); len(f.Reading.Natures) != 1 || math.Abs(valuesOf(f, "level")[0]-6*level[0]) > 1e-9 {
		t.Errorf("the user's roles gave %v", f.Reading.Natures)
	}
	o = byHours()
	o.Variables, o.Earlier = []string{"rain"}, &Reading{Averaged: true}
	if f := frameOf(t, text, o); len(f.Reading.Natures) > 0 {
		t.Error("a model that learned means is given sums")
	}
}

func TestALogOfTipsIsDryBetweenItsRows(t *testing.T) {
	text, want := "time,rain", make([]float64, 9*30+1)
	for i := range 60 {
		text += "\n" + date(2021, 1, 1).Add(time.Duration(i/6*30*hour+i%6*(50+i))*time.Second).Format(time.DateTime) + fmt.Sprint(",", 0.25*float64(1+i%2))
		want[i/6*30] += 0.25 * float64(1+i%2)
	}
	if got := valuesOf(frameOf(t, text, byHours()), "rain"); !slices.Equal(got, want) {
		t.Errorf("the sums are %v", got)
	}
}

func TestALogOfChangesHolds(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	text, want, second := "time,power", make([]float64, 200), 0
	for i := range 200 {
		power, wait := float64(1000+random.IntN(9000))/10, 20+random.IntN(200)
		if i%20 == 19 {
			power, wait = 2.5, 5*hour+random.IntN(hour)
		}
		text += "\n" + date(2021, 1, 1).Add(time.Duration(second)*time.Second).Format(time.DateTime) + fmt.Sprint(",", power)
		for end := second + wait; second < end; second++ {
			want[second/hour] += power / hour
		}
	}
	if _, err := FromTable(parse(t, text), Options{}); err == nil || !strings.Contains(err.Error(), "hold each value") {
		t.Errorf("without an interval: %v", err)
	}
	f := frameOf(t, text, byHours())
	for step, got := range valuesOf(f, "power") {
		if !(math.Abs(got-want[step]) < 1e-6) {
			t.Fatalf("hour %d has %v, not %v", step, got, want[step])
		}
	}
	if rows := filled(t, f, true); rows[4] != "2021-01-01 03:00:00,2.50,2.50,2.50,2.50,0" {
		t.Errorf("an idle hour is written as %s", rows[4])
	}
}

func TestAPeriodMayStandBeforeItsAmount(t *testing.T) {
	f := frameOf(t, "date,DAPR,rain\n2021-01-01,1,2.5\n2021-01-02,,\n2021-01-03,2,1.1\n2021-01-04,1,0", Options{})
	if !slices.Equal(f.Exact, []float64{2.5, 0.5, 0.6, 0}) {
		t.Error(f.Variables, f.Exact)
	}
}

func TestTotalsOfSeveralDaysAreSharedOut(t *testing.T) {
	for _, name := range []string{"Period over which it was measured (days)", "k"} {
		total := 0.0
		f := frameOf(t, "date,rain,"+name+lines(200, date(2021, 1, 1), day, func(i int, at time.Time) string {
			if i%7 == 3 || i%7 == 4 {
				return at.Format("2006-01-02,,")
			}
			total += wave(i)
			return fmt.Sprintf("%s,%v,%s", at.Format(time.DateOnly), wave(i), every(7, i+1, 3, 1))
		}), Options{})
		sum := 0.0
		for _, v := range slices.DeleteFunc(valuesOf(f, "rain"), math.IsNaN) {
			sum += v
		}
		// The row that is lacking and the weekend at the end stay gaps.
		if len(f.Variables) != 1 || gapsIn(f.Exact) != 2 || math.Abs(sum-total) > 1e-6 {
			t.Errorf("%s: %q has %d gaps and the sum %v, not %v", name, f.Variables, gapsIn(f.Exact), sum, total)
		}
		if got := filled(t, f, true)[5]; got != "2021-01-05,4.5,,0,4.5,13.3,1" {
			t.Errorf("%s: a shared day is written as %s", name, got)
		}
	}
}
