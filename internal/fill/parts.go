package fill

import (
	"context"
	"fmt"
	"math"
	"slices"
	"time"

	"sda/internal/advice"
	"sda/internal/data/dataset"
	"sda/internal/data/record"
	"sda/internal/fill/evidence"
	"sda/internal/fill/gaps"
	"sda/internal/learn"
	"sda/internal/posterior/pieces"
)

// stepsToFill counts the steps at which something would be filled.
func stepsToFill(d *dataset.Dataset, r *gaps.Record, o Options) (steps int) {
	// A place of a grid that never has a value is land, unless a model or a mask knows better.
	open := slices.Repeat([]bool{o.Model != nil || d.Layout.Cells() == 1}, r.Size())
	if o.Model == nil && d.Layout.Cells() > 1 {
		copy(open, d.Domain)
	}
	for i := range r.Len() {
		open[i%len(open)] = open[i%len(open)] || !math.IsNaN(r.At(i))
	}
	for step := range r.Steps {
		for place, isOpen := range open {
			if isOpen && isWanted(r, step, place, o) {
				steps++
				break
			}
		}
	}
	return steps
}

func isWanted(r *gaps.Record, step, place int, o Options) bool {
	return r.IsGap(step, place) && !r.IsSkipped(step) || o.Suspects == learn.FillSuspects && r.IsSuspect(step, place)
}

// parts divides the record into the units that are drawn, kept and dealt out to
// shards. They depend only on the record and the model.
func (j *job) parts() (parts []pieces.Range) {
	const leastValues, mostValues = 1 << 15, 1 << 22
	r, d := j.record, j.student.Drawer(evidence.Network, j.Members)
	length, margin := d.Reach()
	own := max(min(length-2*margin, mostValues/r.Size()), margin, 1)
	own *= max(leastValues/(own*r.Size()), 1)
	for from := 0; from < r.Steps; {
		to := min(from+own, r.Steps)
		for !r.CanCut(to) {
			to++
		}
		parts, from = append(parts, pieces.Range{From: from, To: to}), to
	}
	return parts
}

// cells lists what is to be filled in a part: first by the network, and then otherwise.
func (j *job) cells(part pieces.Range, method func(variable int) evidence.Method) (byNetwork, otherwise []gaps.Cell) {
	r := j.record
	perVariable := r.Kinds.Layout.Cells()
	for step := part.From; step < part.To; step++ {
		for place, masked := range j.student.Masked {
			switch {
			case masked || !isWanted(r, step, place, j.Options):
			case method(place/perVariable) == evidence.Network:
				byNetwork = append(byNetwork, gaps.Cell{Step: step, Place: place})
			default:
				otherwise = append(otherwise, gaps.Cell{Step: step, Place: place})
			}
		}
	}
	return byNetwork, otherwise
}

func (j *job) chosen(variable int) evidence.Method {
	return j.student.Evidence.Variables[variable].Method
}

// hurried is the method for a variable when there is no time for the network.
func (j *job) hurried(variable int) evidence.Method {
	if method := j.chosen(variable); method != evidence.Network {
		return method
	}
	return evidence.Gaussian
}

// tally is what filling did.
type tally struct{ filled, passes int }

// drawParts draws this shard's parts that the journal lacks. When the network would
// miss the deadline, the Gaussian draws the rest.
func (j *job) drawParts(ctx context.Context, book *journal) (t tally, err error) {
	var todo []int
	var costs []cost
	var left cost
	for i := range book.parts {
		if !book.has(i) && (!j.Shard.IsSplit() || i%j.Shard.Count == j.Shard.Index) {
			own := j.cost(book.parts[i:i+1], j.chosen)
			todo, costs, left = append(todo, i), append(costs, own), cost{left.network + own.network, left.gaussian + own.gaussian}
		}
	}
	if done := book.count(); done > 0 && !j.Shard.IsSplit() {
		j.say("%d of the record's %d parts are already filled in %s", done, len(book.parts), j.Work)
	}
	j.announce(0, left)
	total, progress, method := max(left.steps(), 1e-9), j.Events.Phase("filling"), j.chosen
	hurry := false
	for n, i := range todo {
		own := costs[n]
		if !hurry && own.network > 0 && j.wouldBeLate(own, left) {
			hurry, method = true, j.hurried
			j.warnings = append(j.warnings, fmt.Sprintf("time ran short, so from %s on the Gaussian alone fills the gaps; %s gives more",
				j.record.Timeline.Label(book.parts[i].From), advice.Setting("minutes")))
		}
		done := total - left.steps()
		fills, passes, err := j.drawPart(ctx, book.parts[i], method, func(share float64) { progress((done + share*own.steps()) / total) })
		if err == nil {
			err = book.add(i, fills, passes)
		}
		if err != nil {
			return t, err
		}
		left = cost{left.network - own.network, left.gaussian - own.gaussian}
	}
	return book.tally(), nil
}

// placed is a fill and its step.
type placed struct {
	step int
	record.Fill
}

func (j *job) drawPart(ctx context.Context, part pieces.Range, method func(int) evidence.Method, progress func(float64)) (fills []placed, passes int, err error) {
	r, e := j.record, j.student.Evidence
	byNetwork, otherwise := j.cells(part, method)
	interpolator, perVariable := r.Interpolator(), r.Kinds.Layout.Cells()
	for _, drawnBy := range []evidence.Method{evidence.Gaussian, evidence.Network} {
		d, cells, began := j.student.Drawer(drawnBy, j.Members), otherwise, time.Now()
		if drawnBy == evidence.Network {
			cells = byNetwork
		}
		if drawnBy == evidence.Network || len(byNetwork) == 0 {
			d.Progress = progress
		}
		drawn, err := d.Draw(ctx, r, cells)
		if err != nil {
			return nil, 0, err
		}
		for i, c := range cells {
			v := c.Place / perVariable
			a := gaps.Adjustment{Widening: e.WideningOf(v, method(v))}
			if _, _, censored := r.Bounds(c.Step, c.Place); method(v) == evidence.Interpolation && !censored {
				line, _ := interpolator.At(c.Step, c.Place)
				a.Centre = &line
			}
			fills = append(fills, placed{c.Step, r.Summarise(c, drawn.Members(i), a)})
		}
		if len(cells) > 0 {
			passes = max(passes, drawn.Passes)
			j.student.Pace[drawnBy] = time.Since(began).Seconds() / (d.Work(r, cells) * float64(d.Members))
		}
	}
	slices.SortFunc(fills, func(a, b placed) int { return (a.step-b.step)*r.Size() + a.Place - b.Place })
	return fills, passes, nil
}
