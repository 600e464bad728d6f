package axis

import (
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"sda/internal/data/calendar"
)

func every(seconds float64, year, month, day int) calendar.Timeline {
	t := calendar.Timeline{Interval: calendar.Interval{Unit: calendar.Seconds, Step: seconds}}
	t.Start = t.Calendar.Instant(calendar.Date{Year: year, Month: month, Day: day})
	return t
}

var monthly = calendar.Timeline{Interval: calendar.Interval{Unit: calendar.Months, Step: 1}, Calendar: calendar.Days360}

func TestTimesAreRoundDatesInTheirPlaces(t *testing.T) {
	for want, c := range map[string]struct {
		timeline calendar.Timeline
		steps    int
	}{
		"0 00:00|31 Dec 2020|31 Dec, 12 12:00||12:00, 24 00:00|1 Jan 2021|1 Jan, 36 12:00||12:00": {every(3600, 2020, 12, 31), 48},
		"2 21 Feb|2020|21 Feb, 11 1 Mar||1 Mar, 21 11 Mar||11 Mar":                                {every(calendar.Day, 2020, 2, 19), 30},
		"17 Jan|2021|Jan 2021, 107 Apr||Apr 2021, 198 Jul||Jul 2021, 290 Oct||Oct 2021":           {every(calendar.Day, 2020, 12, 15), 365},
		"0 1970||1970, 60 1975||1975, 120 1980||1980":                                             {monthly, 150},
		"0 0||0, 5 5||5, 10 10||10":                                                               {calendar.Counting(), 12},
	} {
		var got []string
		for _, tick := range Times(c.timeline, 0, c.steps, 4) {
			got = append(got, fmt.Sprintf("%v %s|%s|%s", tick.Step, tick.Label, tick.Rest, tick.Alone))
		}
		if strings.Join(got, ", ") != want {
			t.Errorf("got %q, want %s", got, want)
		}
	}
}

func TestEveryAxisHasAFewTicksThatDiffer(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	timelines := []calendar.Timeline{
		every(0.1, 2020, 1, 1), every(420, 2020, 2, 27), every(calendar.Day, 1999, 12, 30), every(16*calendar.Day, 2001, 3, 7), monthly, calendar.Counting(),
	}
	for i := range 3000 {
		count := 1 + 5*random.Float64()
		low := 1e3 * random.NormFloat64()
		high := low + math.Pow(10, 12*random.Float64()-5)
		ticks := Ticks(low, high, count)
		if n := len(ticks); n < 2 || n > 7 || ticks[0] < low || ticks[n-1] > high || Label(ticks[0], ticks[1]-ticks[0]) == Label(ticks[1], ticks[1]-ticks[0]) {
			t.Fatalf("%v to %v has the ticks %v", low, high, ticks)
		}
		from := random.IntN(1000)
		to := from + 1 + int(math.Pow(10, 4*random.Float64()))
		times := Times(timelines[i%len(timelines)], from, to, count)
		if n := len(times); n < 2 || n > 8 || times[0].Step < float64(from)-1e-3 || times[n-1].Step > float64(to-1)+1e-3 {
			t.Fatalf("steps %d to %d of timeline %d have the ticks %v", from, to, i%len(timelines), times)
		}
	}
	for _, high := range []float64{1, 0, math.NaN(), math.Inf(1)} {
		if ticks := Ticks(1, high, 4); ticks != nil {
			t.Errorf("1 to %v has the ticks %v", high, ticks)
		}
	}
}

func TestATitleGivesItsUnitOnce(t *testing.T) {
	for given, want := range map[[2]string]string{
		{"humidity (%)", "%"}: "humidity (%)", {"head [m]", "m"}: "head [m]", {"rain mm", "mm"}: "rain mm", {"temp", "m"}: "temp (m)", {"a", ""}: "a",
	} {
		if got := Title(given[0], given[1]); got != want {
			t.Errorf("%q becomes %q", given, got)
		}
	}
}
