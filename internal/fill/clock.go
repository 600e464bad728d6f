package fill

import (
	"context"
	"errors"
	"fmt"
	"runtime"
	"time"

	"sda/internal/advice"
	"sda/internal/fill/evidence"
	"sda/internal/learn"
	"sda/internal/learn/plan"
	"sda/internal/posterior/pieces"
	"sda/train"
)

// longRun is how long a job must take for its cost to be said first.
const longRun = 30 * time.Second

var errNoTime = errors.New("no time for a network")

// cost is the steps that the network and the Gaussian go through for each member.
type cost struct{ network, gaussian float64 }

// steps weighs the two roughly, for a progress bar.
func (c cost) steps() float64 { return c.network + c.gaussian/16 }

// cost is that of some parts, with the network or without.
func (j *job) cost(parts []pieces.Range, withNetwork bool) cost {
	steps := 0.0
	for _, part := range parts {
		steps += j.drawer.Work(j.record, j.cells(part))
	}
	if withNetwork {
		return cost{network: steps}
	}
	return cost{gaussian: steps}
}

// duration is how long a cost takes at the pace so far.
func (j *job) duration(c cost) time.Duration {
	pace := j.student.Pace
	return time.Duration((c.network*pace[evidence.Network] + c.gaussian*pace[evidence.Gaussian]) * float64(j.Members) * float64(time.Second))
}

// writing is a generous guess at the time that the output takes.
func (j *job) writing() time.Duration {
	return time.Duration(j.record.Len()) * time.Microsecond
}

// wouldBeLate reports whether, after the next part, even the Gaussian would miss the deadline.
func (j *job) wouldBeLate(next, left cost) bool {
	rest := cost{gaussian: max(left.gaussian-next.gaussian, left.network-next.network)}
	return !j.Deadline.IsZero() && j.duration(next)+j.duration(rest)+j.writing() > time.Until(j.Deadline)
}

// trainInTime trains and tests the network. If that would leave the Gaussian no time to
// fill, it gives up with errNoTime.
func (j *job) trainInTime(ctx context.Context) error {
	if j.Gaussian {
		return nil
	}
	limited, untrained := ctx, j.student.Evidence
	if !j.Deadline.IsZero() {
		var cancel context.CancelFunc
		limited, cancel = context.WithDeadline(ctx, j.Deadline.Add(-j.duration(j.cost(j.parts(), false))-j.writing()))
		defer cancel()
	}
	duration, deadline, err := j.schedule(limited)
	if err == nil {
		err = j.student.Train(limited, duration, deadline)
	}
	if errors.Is(err, context.DeadlineExceeded) && ctx.Err() == nil {
		j.student.Evidence, err = untrained, errNoTime
	}
	return err
}

// schedule returns how long the network may train, which is 0 without a deadline,
// and by when its test must end.
func (j *job) schedule(ctx context.Context) (training time.Duration, tested time.Time, err error) {
	const tiny = 1 << 16 // A job of fewer values is over before its cost could be read.
	if j.Deadline.IsZero() && j.record.Len() < tiny || !j.student.CanTrain() {
		return 0, tested, nil
	}
	testing, err := j.student.Probe(ctx)
	if err != nil {
		return 0, tested, err
	}
	c := j.cost(j.parts(), true)
	j.expected = func(training time.Duration) { j.announce(training+testing, c) }
	if j.Deadline.IsZero() {
		return 0, tested, nil
	}
	left := time.Until(j.Deadline)*95/100 - j.writing()
	if filling := j.duration(c); filling > left/3 && j.isMembersOpen {
		j.Members = max(int(float64(j.Members)*float64(left/3)/float64(filling))&^1, learn.FewMembers)
	}
	left -= j.duration(c) * 6 / 5
	testing = min(testing*6/5, left/4)
	if training = left - testing; training < time.Until(j.Deadline)/8 || training <= 0 {
		return 0, tested, errNoTime
	}
	return training, time.Now().Add(left), nil
}

// adjust returns what sets a plan's checkpoint and steps, and says the job's cost once
// the pace of training is known.
func (j *job) adjust(resume bool) func(*plan.Plan) error {
	return func(p *plan.Plan) error {
		if j.Adjust != nil {
			if err := j.Adjust(p); err != nil {
				return err
			}
		}
		o := &p.Options
		if o.Checkpoint, o.Resume = j.folder.path(checkpointSuffix), resume; j.Steps > 0 {
			o.Steps = j.Steps
		}
		var first *train.Progress
		o.Watch = func(at train.Progress) {
			if first == nil {
				first = &at
			}
			if took := at.Elapsed - first.Elapsed; took > time.Second && j.expected != nil {
				j.expected(time.Duration(float64(took) * (1 - at.Done) / (at.Done - first.Done)))
			}
		}
		return nil
	}
}

// announce says, once, what a long job will cost from now on.
func (j *job) announce(learningTime time.Duration, c cost) {
	filling := j.duration(c)
	if j.expected = nil; j.isAnnounced || learningTime+filling < longRun {
		return
	}
	j.isAnnounced = true
	var memory runtime.MemStats
	runtime.ReadMemStats(&memory)
	const sampler = 200 << 20 // what a chunk of members takes besides
	text := fmt.Sprintf("expect about %s for the fill of %d members", rounded(filling), j.Members)
	if learningTime > 0 {
		text = fmt.Sprintf("expect up to %s of training and testing, then about %s for the fill of %d members", rounded(learningTime), rounded(filling), j.Members)
	}
	shorter := advice.Setting("minutes") + " or " + advice.Setting("gaussian")
	if j.Members > learn.FewMembers {
		shorter = advice.Setting("members", fmt.Sprint(learn.FewMembers)) + ", " + shorter
	}
	j.say("%s, in about %.1f GB of memory; %s would shorten it", text, float64(memory.Sys+sampler)/1e9, shorter)
}

func rounded(d time.Duration) string {
	switch {
	case d < 90*time.Second:
		return fmt.Sprintf("%.0f s", max(d.Seconds(), 1))
	case d < 90*time.Minute:
		return fmt.Sprintf("%.0f min", d.Minutes())
	}
	return fmt.Sprintf("%.1f h", d.Hours())
}
