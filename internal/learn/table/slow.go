package table

import (
	"context"
	"fmt"
	"math"
	"slices"
	"strings"

	"sda/internal/autoregression"
	"sda/internal/data/series"
	"sda/internal/learn/plan"
	"sda/internal/posterior"
	"sda/internal/posterior/pieces"
	"sda/internal/posterior/table"
	"sda/internal/posterior/table/correction"
	"sda/internal/posterior/table/response"
	"sda/internal/seeded"
	"sda/internal/vector"
)

// learnSlowParts adds what lies beyond the autoregression's reach: the columns' slow
// responses to others, and their wandering levels.
func (p Learner) learnSlowParts(ctx context.Context) error {
	var readings []autoregression.Readings
	var stretches []correction.Stretch
	runs := p.wholeRuns()
	for i, run := range runs {
		stretches = append(stretches, table.Standardise(p.Model, run))
		readings = append(readings, stretches[i].Readings)
	}
	if len(p.Model.Mean) > 1 {
		if err := p.learnResponses(ctx, runs, stretches); err != nil {
			return err
		}
	}
	return p.record.Process.LearnLevels(ctx, readings)
}

// wholeRuns joins the series that voids have cut apart, since slow changes go on across those.
func (p Learner) wholeRuns() (runs []posterior.Problem) {
	m, last := p.Model, plan.Stretch{Run: -1}
	for _, b := range p.Joined(plan.Training, plan.Validation) {
		piece, origin := p.piece(b), p.Origins[b.Series]
		void := origin.From + b.From - last.To
		if origin.Run != last.Run || void > p.Census.Steps/len(p.Series)+response.Memory {
			runs, void = append(runs, posterior.Problem{}), 0
		}
		run := &runs[len(runs)-1]
		for _, c := range piece.Censored {
			c.Step += run.Steps.To + void
			run.Censored = append(run.Censored, c)
		}
		steps := run.Steps.To + void + piece.Steps.Len()
		voidContext := p.timelines[origin.Run].From(origin.From+b.From-void).Context(p.Source.Cycles, void)
		run.Values.Data = append(append(run.Values.Data, slices.Repeat([]float32{float32(math.NaN())}, void*len(m.Mean))...), piece.Values.Data...)
		run.Context.Data = append(append(run.Context.Data, voidContext.Data...), piece.Context.Data...)
		run.Steps, run.Values.Shape, run.Context.Shape = pieces.Range{To: steps}, []int{steps, len(m.Mean)}, []int{steps, m.Context}
		last = plan.Stretch{Run: origin.Run, To: origin.From + b.To}
	}
	return runs
}

// learnResponses stores the responses that fill their columns better than the autoregression does, and names them.
func (p Learner) learnResponses(ctx context.Context, runs []posterior.Problem, stretches []correction.Stretch) error {
	const hiddenShare, mostValues = 0.4, 1 << 19
	m, random := p.Model, seeded.New("responses", p.Options.Seed, 0)
	r := response.Record{Process: p.record.Process, Options: p.processOptions(random)}
	r.Invent = func(steps int) []bool {
		mask := make([]bool, steps)
		correction.InventGaps(mask, 1, hiddenShare, random)
		return mask
	}
	r.Mean = func(part, step, v int, mean, deviation float64) float64 {
		trend := float64(stretches[part].Trend.Data[step*len(m.Mean)+v])
		return m.Transform(v).Mean(m.Mean[v]+m.Std[v]*(trend+mean), m.Std[v]*deviation)
	}
	for i, room := 0, mostValues/len(m.Mean); i < len(runs) && room > 0; i++ {
		steps := min(runs[i].Steps.Len(), room)
		run, s := runs[i].Part(pieces.Range{To: steps}, len(m.Mean)), stretches[i].Range(0, steps)
		completed, err := r.Process.Complete(ctx, s.Readings, random)
		if err != nil {
			return err
		}
		var unknown []int
		var departures []float64
		for at, value := range s.Values.Data {
			if vector.IsGap(value) {
				unknown, departures = append(unknown, at), append(departures, float64(completed.Data[at]))
			}
		}
		r.Parts = append(r.Parts, response.Part{History: table.History(m, run, s, unknown, departures), Departures: completed, Readings: s.Readings})
		room -= steps
	}
	responses, err := r.Learn(ctx)
	var phrases []string
	for _, one := range responses {
		one.Store(m.Tensors)
		var names []string
		for _, d := range one.Drivers {
			names = append(names, m.Layout.Variables[d.Column])
		}
		phrases = append(phrases, fmt.Sprintf("%q follows the past of %s", m.Layout.Variables[one.Column], series.Quote(names)))
	}
	if len(phrases) > 0 {
		p.Notef("%s", strings.Join(phrases, "; "))
	}
	return err
}
