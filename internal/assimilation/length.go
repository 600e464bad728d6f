package assimilation

import (
	"fmt"
	"math"
	"slices"

	"sda/engine/observe"
	"sda/internal/advice"
	"sda/internal/data/calendar"
	"sda/internal/data/obsfile"
	"sda/internal/limits"
)

// length returns the number of steps to draw. A table or a grid has its own. A list does not say where it ends,
// so unless a horizon does, it gets at least the model's window.
func (r Request) length(observed *obsfile.File) (int, error) {
	horizon, err := horizonSteps(r.Horizon, observed.Timeline)
	switch {
	case err != nil:
		return 0, err
	case r.Length != 0 && r.Horizon != "":
		return 0, fmt.Errorf("give %s or %s, not both", advice.Setting("length"), advice.Setting("horizon"))
	case r.Length != 0:
		return r.Length, limits.Range("the length", r.Length, limits.Length)
	}
	length := max(observed.Length, observe.Span(observed.Rows)+horizon)
	if observed.Length == 0 && r.Horizon == "" {
		length = max(length, r.Model.Prior.Window)
	}
	err = limits.Range("the length", length, limits.Length)
	if i := slices.IndexFunc(observed.Rows, func(r observe.Row) bool { return observe.Span([]observe.Row{r}) > limits.Length }); i >= 0 {
		err = fmt.Errorf("%s: %w", placeOf(observed.Rows[i]), err)
	}
	return length, err
}

// horizonSteps reads a number of steps, or a time that it rounds up to steps.
func horizonSteps(text string, timeline calendar.Timeline) (int, error) {
	if text == "" || text == "0" {
		return 0, nil
	}
	span, err := calendar.ParseInterval(text)
	steps := span.Step
	if span.Unit != calendar.Plain {
		steps = math.Ceil(calendar.Timeline{Interval: span, Calendar: timeline.Calendar}.Days()/timeline.Days() - 0.01)
	}
	if err != nil || steps != math.Trunc(steps) || !(steps <= limits.Length) {
		return 0, fmt.Errorf("%s: it must be a whole number of steps up to %d or, for dated data, a time such as 7d", advice.Setting("horizon", text), limits.Length)
	}
	return int(steps), nil
}
