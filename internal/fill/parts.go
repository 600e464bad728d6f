package fill

import (
	"context"
	"fmt"
	"time"

	"sda/internal/advice"
	"sda/internal/data/record"
	"sda/internal/fill/evidence"
	"sda/internal/fill/gaps"
	"sda/internal/posterior/pieces"
)

// choose sets the job's drawer by the evidence so far.
func (j *job) choose() (err error) {
	j.drawer, err = j.student.Chosen(true, j.Members)
	return err
}

// parts divides the record into the units that are drawn, kept and dealt out to
// shards. They depend only on the record and the model.
func (j *job) parts() (parts []pieces.Range) {
	const leastValues, mostValues = 1 << 15, 1 << 22
	r := j.record
	length, margin := j.drawer.Reach()
	own := max(min(length-2*margin, mostValues/r.Size()), margin, 1)
	own *= max(leastValues/(own*r.Size()), 1)
	for from := 0; from < r.Steps; {
		to := min(from+own, r.Steps)
		// A gap's sum is calibrated as one, so a part goes on to the end of a gap, if that is near.
		if end := r.EndOfOutage(to-1, 1, own) + 1; end < to+own {
			to = end
		}
		if r.Steps-to <= margin && (r.Steps-from)*r.Size() <= mostValues {
			to = r.Steps
		}
		for !r.CanCut(to) {
			to++
		}
		parts, from = append(parts, pieces.Range{From: from, To: to}), to
	}
	return parts
}

// drawParts draws this shard's parts that the journal lacks. When the network would
// miss the deadline, the Gaussian draws the rest.
func (j *job) drawParts(ctx context.Context, book *journal) error {
	var todo []int
	var costs []cost
	var left cost
	for i := range book.parts {
		if !book.has(i) && (!j.Shard.IsSplit() || i%j.Shard.Count == j.Shard.Index) {
			own := j.cost(book.parts[i:i+1], j.student.Evidence.NetworkWon())
			todo, costs, left = append(todo, i), append(costs, own), cost{left.network + own.network, left.gaussian + own.gaussian}
		}
	}
	if done := book.count(); done > 0 && !j.Shard.IsSplit() {
		j.say("%d of the record's %d parts are already filled in %s", done, len(book.parts), j.Work)
	}
	j.announce(0, left)
	total, progress, drawer, isHurried := max(left.steps(), 1e-9), j.Events.Phase("filling"), j.drawer, false
	for n, i := range todo {
		own := costs[n]
		if !isHurried && own.network > 0 && (j.state.HurriedFrom != "" || j.wouldBeLate(own, left)) {
			var err error
			if drawer, err = j.hurry(book.parts[i].From); err != nil {
				return err
			}
			isHurried = true
		}
		done, began := total-left.steps(), time.Now()
		drawn, err := j.drawPart(ctx, book.parts[i], drawer, func(share float64) { progress((done + share*own.steps()) / total) })
		if err == nil {
			err = book.add(i, drawn)
		}
		if err != nil {
			return err
		}
		if method, work := evidence.Gaussian, own.network+own.gaussian; work > 0 {
			if own.network > 0 && !isHurried {
				method = evidence.Network
			}
			j.student.Pace[method] = time.Since(began).Seconds() / (work * float64(j.Members))
		}
		left = cost{left.network - own.network, left.gaussian - own.gaussian}
	}
	if from := j.state.HurriedFrom; from != "" {
		j.warnings = append(j.warnings, fmt.Sprintf("time ran short, so from %s on the Gaussian alone fills the gaps; %s gives more", from, advice.Setting("minutes")))
	}
	return nil
}

// hurry returns the drawer that does without the network, and remembers from which step on.
func (j *job) hurry(step int) (gaps.Drawer, error) {
	if j.state.HurriedFrom == "" {
		j.state.HurriedFrom = j.record.Timeline.Label(step)
	}
	if err := j.folder.saveState(j.state); err != nil {
		return gaps.Drawer{}, err
	}
	return j.student.Chosen(false, j.Members)
}

// placed is a fill and its step.
type placed struct {
	step int
	record.Fill
}

// drawnPart is a part's fills, in order.
type drawnPart struct {
	fills  []placed
	passes int
	// departures is empty, or [member, fill]: how far each member lies from the fill's mean.
	departures []float32
}

func (j *job) drawPart(ctx context.Context, steps pieces.Range, d gaps.Drawer, progress func(float64)) (part drawnPart, err error) {
	cells := j.cells(steps)
	d.Progress = progress
	drawn, err := d.Draw(ctx, j.record, cells)
	if err != nil {
		return part, err
	}
	part = drawnPart{fills: make([]placed, len(cells)), passes: drawn.Passes}
	if j.KeepMembers {
		part.departures = make([]float32, d.Members*len(cells))
	}
	var sorted []float64
	for i, c := range cells {
		part.fills[i].step = c.Step
		part.fills[i].Fill, sorted = j.record.Summarise(c, drawn.Members(i), sorted)
		for member := 0; j.KeepMembers && member < d.Members; member++ {
			part.departures[member*len(cells)+i] = float32(drawn.Members(i)[member] - part.fills[i].Mean)
		}
	}
	smoothBands(j.record, part.fills, drawn)
	return part, nil
}
