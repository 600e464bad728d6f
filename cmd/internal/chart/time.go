package chart

import (
	"fmt"
	"math"
	"strings"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"

	"sda/internal/axis"
	"sda/internal/data/calendar"
)

// timeAxis makes the x axis of a panel of some width span the steps from up to to.
// Its coordinate is the step.
func timeAxis(p *plot.Plot, t calendar.Timeline, from, to int, width vg.Length) {
	p.X.Min, p.X.Max = float64(from)-0.5, float64(to)-0.5
	var ticks plot.ConstantTicks
	for _, tick := range axis.Times(t, from, to, max(2, float64(width/48))) {
		ticks = append(ticks, plot.Tick{Value: tick.Step, Label: strings.TrimSpace(tick.Label + "\n" + tick.Rest)})
	}
	p.X.Tick.Marker = ticks
}

func timeLabel(t calendar.Timeline) string {
	switch {
	case t.Dated():
		return ""
	case t.Step == 1:
		return "step"
	}
	return "time"
}

func stepName(t calendar.Timeline, step int) string {
	if t.Dated() {
		return strings.TrimSuffix(t.Label(step), ":00")
	}
	return timeLabel(t) + " " + t.Label(step)
}

// duration names the length of some steps, as in "14 hours".
func duration(t calendar.Timeline, steps int) string {
	length, unit := float64(steps)*t.Step, "month"
	switch {
	case !t.Dated():
		length, unit = float64(steps), "step"
	case t.Unit == calendar.Months:
	case length >= 2*calendar.Day || math.Mod(length, calendar.Day) == 0:
		length, unit = length/calendar.Day, "day"
	case length >= 3600:
		length, unit = length/3600, "hour"
	case length >= 60:
		length, unit = length/60, "minute"
	default:
		unit = "second"
	}
	if length >= 100 {
		return fmt.Sprintf("%.0f %ss", length, unit)
	}
	if length != 1 {
		unit += "s"
	}
	return fmt.Sprintf("%.3g %s", length, unit)
}
