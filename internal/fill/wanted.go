package fill

import (
	"fmt"
	"math"
	"slices"

	"sda/internal/advice"
	"sda/internal/data/calendar"
	"sda/internal/fill/gaps"
	"sda/internal/learn"
	"sda/internal/posterior/pieces"
)

// leaveGaps marks the gaps that the options keep empty.
func (j *job) leaveGaps() error {
	if !slices.Contains([]string{"", "fill", "leave"}, j.Ends) {
		return fmt.Errorf("%s: it must be fill or leave", advice.Setting("ends", j.Ends))
	}
	longest, t := 0.0, j.record.Timeline
	if j.MaxGap != "" {
		span, err := calendar.ParseInterval(j.MaxGap)
		longest = span.Step
		if span.Unit != calendar.Plain {
			// A month of 31 days is still one.
			longest = math.Floor(calendar.Timeline{Interval: span, Calendar: t.Calendar}.Days()/t.Days() + 0.02)
		}
		if err != nil || !(longest >= 1) || math.IsInf(longest, 0) || longest != math.Trunc(longest) {
			return fmt.Errorf("%s: it must be a whole number of steps or, for dated data, a time of at least one step, such as 6h", advice.Setting("max-gap", j.MaxGap))
		}
	}
	j.record.Leave(int(min(longest, math.MaxInt32)), j.Ends == "leave")
	return nil
}

// survey counts the steps at which something is to be filled, and the values that the options keep empty.
func (j *job) survey() (steps, left int) {
	r := j.record
	// A kept model knows better which places of a grid are land.
	masked := learn.Unfilled(j.data, []*gaps.Record{r})
	if j.Model != nil {
		masked = learn.UnfilledBy(j.Model, j.data)
	}
	for step := range r.Steps {
		isGappy := false
		for place, isMasked := range masked {
			isGappy = isGappy || !isMasked && j.isWanted(step, place)
			if !isMasked && r.IsLeft(step, place) && !r.IsSkipped(step) {
				left++
			}
		}
		if isGappy {
			steps++
		}
	}
	return steps, left
}

func (j *job) isWanted(step, place int) bool {
	r := j.record
	return r.IsGap(step, place) && !r.IsSkipped(step) && !r.IsLeft(step, place) || j.Suspects == learn.FillSuspects && r.IsSuspect(step, place)
}

// cells lists what is to be filled in some steps.
func (j *job) cells(steps pieces.Range) (cells []gaps.Cell) {
	for step := steps.From; step < steps.To; step++ {
		for place, masked := range j.student.Masked {
			if !masked && j.isWanted(step, place) {
				cells = append(cells, gaps.Cell{Step: step, Place: place})
			}
		}
	}
	return cells
}
