package fill

import (
	"context"
	"fmt"
	"math"
	"slices"
	"strconv"

	"sda/internal/advice"
	"sda/internal/data/calendar"
	"sda/internal/data/dataset"
	"sda/internal/data/result"
	"sda/internal/fill/totals"
)

// checkSummary fails before the work if the summary could not be written after it.
func checkSummary(path, by string, d *dataset.Dataset) error {
	out := dataset.Output{Path: path}
	switch {
	case !slices.Contains([]string{"", "day", "month", "year", "all"}, by):
		return fmt.Errorf("%s: it must be day, month, year or all", advice.Setting("by", by))
	case by != "" && by != "all" && !d.Runs[0].Timeline.Dated():
		return fmt.Errorf("%s: the record has no dates, so it can only be summed up as a whole, by %s", advice.Setting("by", by), advice.Setting("by", "all"))
	case !out.IsTable() || path == "-":
		return fmt.Errorf("%s: a summary goes in a .csv, .tsv or .xlsx file", path)
	}
	return out.Check()
}

// periodOf names the day, month or year in which a step's time lies.
func periodOf(t calendar.Timeline, step int, by string) string {
	if by == "" || by == "all" {
		return "all"
	}
	d := t.Calendar.Date(t.At(step))
	switch by {
	case "year":
		return fmt.Sprintf("%04d", d.Year)
	case "month":
		return fmt.Sprintf("%04d-%02d", d.Year, d.Month)
	}
	return d.Format(false)
}

// figure spells a number to more digits than any measurement has, and NaN as an empty cell.
func figure(value float64) string {
	if math.IsNaN(value) {
		return ""
	}
	return strconv.FormatFloat(value, 'g', 10, 64)
}

// writeSummary writes a row for each period and variable. It holds one part's members at a time.
func (r *Result) writeSummary(ctx context.Context, path, by string) error {
	return dataset.Output{Path: path}.WriteRows(func(rows result.RowWriter) error {
		header := []string{"period", "variable", "steps", "filled_share", "missing_share"}
		for _, name := range []string{"mean", "sum", "min", "max"} {
			header = append(header, name, name+"_q05", name+"_q95")
		}
		rows.Write(header...)
		return r.eachPeriod(ctx, by, func(period string, variable int, t totals.Totals) {
			cells := []string{period, r.Data.Layout.Variables[variable], strconv.Itoa(t.Steps), figure(t.Filled), figure(t.Missing)}
			for _, e := range []totals.Range{t.Mean, t.Sum, t.Min, t.Max} {
				cells = append(cells, figure(e.Mean), figure(e.Low), figure(e.High))
			}
			rows.Write(cells...)
		})
	})
}

func (r *Result) eachPeriod(ctx context.Context, by string, yield func(period string, variable int, t totals.Totals)) error {
	record, members, areas := r.Record, r.Report.Members, r.Data.Areas()
	counters, period := make([]*totals.Counter, r.written()/len(areas)), ""
	for v := range counters {
		counters[v] = totals.New(record.Kinds.Kinds[v], members)
	}
	finish := func() {
		for v := 0; period != "" && v < len(counters); v++ {
			yield(period, v, counters[v].Finish())
		}
	}
	for part, steps := range r.parts() {
		fills, departures, err := r.journal.members(part, 0, members)
		if err != nil {
			return err
		}
		for step, next := steps.From, 0; step < steps.To; step++ {
			if record.IsSkipped(step) {
				continue
			}
			if now := periodOf(record.Timeline, step, by); now != period {
				finish()
				period = now
			}
			next = r.count(counters, areas, step, drawnPart{fills: fills, departures: departures}, next)
		}
		if err := ctx.Err(); err != nil {
			return err
		}
	}
	finish()
	return nil
}

// count gives the counters one step, whose fills begin at next among a part's. It returns where they end.
func (r *Result) count(counters []*totals.Counter, areas []float64, step int, part drawnPart, next int) int {
	values, fills := make([]float64, r.Report.Members), part.fills
	for place := range r.written() {
		counter, area := counters[place/len(areas)], areas[place%len(areas)]
		if next < len(fills) && fills[next].step == step && fills[next].Place == place {
			for member := range values {
				values[member] = r.member(fills[next], part.departures[member*len(fills)+next])
			}
			counter.AddFill(values, area)
			next++
		} else if !r.masked[place] {
			counter.Add(r.Record.At(step*r.Record.Size()+place), area)
		}
	}
	for _, counter := range counters {
		counter.EndStep()
	}
	return next
}
