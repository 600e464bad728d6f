package series

import (
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"
)

// In each table the step that is lacking must be found, and written as the others are.
func TestPartialTimesAreRead(t *testing.T) {
	newYear, leapDay := date(2021, 12, 30), date(2020, 2, 28)
	for _, c := range []struct {
		header string
		start  time.Time
		spell  func(i int, at time.Time) string
		added  string
	}{
		{"'time','x'", newYear, func(_ int, at time.Time) string { return at.Format("'2006-01-02 15:04',") }, "2021-12-31 06:00"},
		{"time x", newYear, func(_ int, at time.Time) string { return at.Format("'2006-01-02 15:04' ") }, "2021-12-31 06:00"},
		{"Day,Hour,x", newYear, func(_ int, at time.Time) string { return fmt.Sprintf("%d,%d,", at.YearDay(), at.Hour()) }, "365,6"},
		{"doy,time,x", date(2020, 12, 30), func(_ int, at time.Time) string { return fmt.Sprint(at.YearDay(), at.Format(",15:04,")) }, "366,06:00"},
		{"day,hour,x", newYear, func(i int, _ time.Time) string { return fmt.Sprintf("%d,%d,", i/24, i%24) }, "1,6"},
		{"day,hour,x", newYear, func(i int, _ time.Time) string { return fmt.Sprintf("%d,%d,", 900+i/24, i%24) }, "901,6"},
		{"month,day,hour,x", leapDay, func(_ int, at time.Time) string { return at.Format("1,2,15,") }, "2,29,06"},
		{"month,day,hour,x", date(2021, 2, 28), func(_ int, at time.Time) string { return at.Format("1,2,15,") }, "3,1,06"},
		{"time,x", newYear, func(i int, _ time.Time) string { return fmt.Sprintf("%d:00:00,", i) }, "30:00:00"},
		{"since,x", newYear, func(i int, _ time.Time) string { return fmt.Sprintf("%d days %02d:00:00,", i/24, i%24) }, "1 days 06:00:00"},
		{"NET NET Field-7 41.10 -3.20 650.00 0.05 Probe X", newYear, func(_ int, at time.Time) string { return at.Format("2006/01/02 15:04 ") }, "2021/12/31,06:00"},
	} {
		f := frameOf(t, c.header+lines(200, c.start, time.Hour, func(i int, at time.Time) string { return fmt.Sprint(c.spell(i, at), wave(i)) }), Options{})
		if f.Steps() != 200 || len(f.Variables) != 1 || gapsIn(f.Exact) != 1 || f.Timeline.Step != hour {
			t.Errorf("%s: %d steps of %s, of %q with %d gaps", c.header, f.Steps(), f.Timeline.Interval, f.Variables, gapsIn(f.Exact))
		} else if got := filled(t, f, false)[1+lacking]; got != c.added+",7.0" {
			t.Errorf("%s: the added row is %s", c.header, got)
		}
	}
}

func TestTimesThatAreNotUnderstoodGetAWarning(t *testing.T) {
	for header, layout := range map[string]string{"day,hour": "2,15", "when": "{2006|01|02|15}", "clock": "15:04"} {
		text := header + ",x" + lines(200, date(2021, 1, 28), time.Hour, func(i int, at time.Time) string { return fmt.Sprint(at.Format(layout), ",", wave(i)) })
		if f := frameOf(t, text, Options{}); f.HasTime() || !hasNote(f, "warning: t.csv") {
			t.Errorf("%s: %q", header, f.Notes)
		}
		if f := frameOf(t, text, Options{Time: "none"}); hasNote(f, "warning") {
			t.Errorf("%s, said to have no times: %q", header, f.Notes)
		}
	}
}

func TestDetailsGiveTheTimes(t *testing.T) {
	values := lines(49, time.Time{}, 0, func(i int, _ time.Time) string { return fmt.Sprint(wave(i)) })
	text := "Station: 7\nStart datetime: 2006010100\nEnd datetime: 2006010223\nTimestep: 1hr\nUnits: mm\nZone: CET\nOther:" + values
	f := frameOf(t, text, Options{Names: []string{"rain"}})
	if rows := filled(t, f, false); rows[0] != "time,rain" || rows[26] != fmt.Sprint("2006-01-02 01:00:00,", wave(25)) || f.Units[0] != "mm" {
		t.Errorf("%q in %q", rows, f.Units)
	}
	if f := frameOf(t, strings.Replace(text, "2006010223", "2006010323", 1), Options{}); f.HasTime() {
		t.Error("times are made up for fewer rows than the details promise")
	}
	if f := frameOf(t, "Channel 1: volts"+values, Options{}); f.Variables[0] != "Channel 1: volts" {
		t.Errorf("a lone header is lost: %q", f.Variables)
	}
}

func TestSettingsAboveTheReadingsPassThrough(t *testing.T) {
	text := strings.Replace(hourly("event,x", func(i int) string { return fmt.Sprint("reading,", wave(i)) }), "\n", "\n,device,\n,alert,210\n", 1)
	f := frameOf(t, text, Options{})
	if rows := filled(t, f, false); f.Steps() != 200 || slices.Contains(f.Exact, 210) || rows[1] != ",device," || rows[2] != ",alert,210" {
		t.Errorf("%d steps, and the rows %q", f.Steps(), rows[:4])
	}
}

func TestNamelessSecondsAndGradesAreNoMeasurements(t *testing.T) {
	f := frameOf(t, lines(400, date(1998, 1, 20), time.Hour, func(i int, at time.Time) string {
		return fmt.Sprint(i*hour, at.Format(" 2006 1 2 15 "), wave(i), " ", every(90, i, 1+i%4/2, 0))
	}), Options{})
	if got := filled(t, f, false)[1+lacking]; !slices.Equal(f.Variables, []string{"column6"}) || got != "108000,1998,1,21,06,7.0," {
		t.Errorf("%q, and the added row %s", f.Variables, got)
	}
}

func TestOnlyAutumnRepeatsAnHour(t *testing.T) {
	start := date(2021, 3, 12)
	moved := frameOf(t, "time,x"+lines(200, start, time.Hour, func(i int, at time.Time) string {
		if i == 50 { // 02:00 on the Sunday.
			at = at.Add(time.Hour)
		}
		return fmt.Sprint(at.Format(time.DateTime), ",", wave(i))
	}), Options{})
	copied := frameOf(t, "time,x"+lines(200, start, time.Hour, func(i int, at time.Time) string {
		row := fmt.Sprint(at.Format(time.DateTime), ",", wave(i))
		return every(24, i+23, row+"\n"+row, row)
	}), Options{})
	for _, f := range []*Frame{moved, copied} {
		if f.Timeline.Label(0) != "2021-03-12 00:00:00" || f.Steps() != 200 || f.Exact[50] != wave(50) || f.Exact[51] != wave(51) {
			t.Errorf("%d steps from %s: %q", f.Steps(), f.Timeline.Label(0), f.Notes)
		}
	}
}
