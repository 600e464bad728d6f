package trial

import (
	"context"
	"math"
	"slices"
	"time"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"sda/internal/data/kind"
	"sda/internal/fill/evidence"
	"sda/internal/fill/gaps"
	"sda/internal/posterior"
	"sda/internal/seeded"
)

// outcome is how one method did on one hidden value, or on the sum over one hidden gap.
type outcome struct {
	gaps.Cell
	record, variable, depth int32
	// group numbers the outcomes that may err together, and length is the steps or cells of the gap.
	group, length int32
	miss, crps    float32
	// need is the factor by which the band would just have reached the truth.
	need float32
	// mean and width are the fill's, and apart the mean distance between two members.
	mean, width, apart float32
	// across, for the network, is the mean distance from its members to the Gaussian's, if those were kept.
	across float32
}

// result is the outcomes of one trial.
type result struct {
	values, sums []outcome
	// members is kept only of the Gaussian, and only if they are few.
	members gaps.Ensemble
}

// FewMembers is as many as [Test.Trust] can use.
const FewMembers = 6

// trialsOf returns those that a method still has to go through in a fold. The network has only
// the first fold, and only as much of it as the Gaussian went through and the work allows.
func (t *Test) trialsOf(method evidence.Method, fold int) []trial {
	if method == evidence.Network {
		return t.trials[:min(t.within(t.networkSteps), len(t.results[evidence.Gaussian]))]
	}
	return slices.DeleteFunc(slices.Clone(t.trials), func(one trial) bool { return one.fold != fold && !t.isOfOneModel })
}

// Work returns the steps that the network would go through.
func (t *Test) Work(d gaps.Drawer) (steps float64) {
	for _, one := range t.trialsOf(evidence.Network, 0) {
		steps += d.Work(t.Folds[one.fold][one.Record], one.cells)
	}
	return steps
}

// Run has a drawer fill a fold's hidden values: the Gaussian each fold in turn, and the network the
// first, which replaces its earlier outcomes. Unless the deadline is zero, no trial but the first begins
// that would end after it. It returns the steps that the drawer went through.
func (t *Test) Run(ctx context.Context, method evidence.Method, fold int, d gaps.Drawer, deadline time.Time) (steps float64, err error) {
	trials, progress, began := t.trialsOf(method, fold), d.Progress, time.Now()
	drawn := make([]gaps.Ensemble, len(trials))
	delete(t.results, evidence.Network)
	for i, one := range trials {
		if i > 0 && !deadline.IsZero() && time.Since(began)/time.Duration(i) > time.Until(deadline) {
			break
		}
		if progress != nil {
			d.Progress = func(done float64) { progress((float64(i) + done) / float64(len(trials))) }
		}
		if drawn[i].Size() == 0 {
			work, err := t.drawWithNeighbours(ctx, d, trials[i:], drawn[i:])
			if err != nil {
				return 0, err
			}
			steps += work
		}
		t.score(one, drawn[i], method)
		drawn[i] = gaps.Ensemble{}
	}
	return steps, nil
}

// drawWithNeighbours draws the first of some trials and, in a table, those that lie within its margin, since
// a model with a long memory would otherwise solve for the same steps again and again. It returns the steps gone through.
func (t *Test) drawWithNeighbours(ctx context.Context, d gaps.Drawer, trials []trial, drawn []gaps.Ensemble) (steps float64, err error) {
	_, margin := d.Reach()
	first, hidden := trials[0], t.Folds[trials[0].fold][trials[0].Record]
	var chosen []int
	var cells []gaps.Cell
	for i, one := range trials {
		isNear := hidden.Kinds.Layout.Cells() == 1 && one.To > first.From-margin && one.From < first.To+margin
		if i == 0 || isNear && drawn[i].Size() == 0 && one.fold == first.fold && one.Record == first.Record {
			chosen, cells = append(chosen, i), append(cells, one.cells...)
		}
	}
	slices.SortFunc(cells, gaps.Cell.Compare)
	all, err := d.Draw(ctx, hidden, cells)
	if err != nil {
		return 0, err
	}
	for _, i := range chosen {
		drawn[i] = gaps.NewEnsemble(len(trials[i].cells), all.Size())
		for j, c := range trials[i].cells {
			k, _ := slices.BinarySearchFunc(cells, c, gaps.Cell.Compare)
			copy(drawn[i].Members(j), all.Members(k))
		}
	}
	return d.Work(hidden, cells), nil
}

// Probe has a drawer fill one trial, unscored, and returns the steps that it went through.
func (t *Test) Probe(ctx context.Context, d gaps.Drawer) (steps float64, err error) {
	if len(t.trials) == 0 {
		return 0, nil
	}
	one := t.trials[0]
	hidden := t.Folds[one.fold][one.Record]
	_, err = d.Draw(ctx, hidden, one.cells)
	return d.Work(hidden, one.cells), err
}

// score adds a method's result. The Gaussian's members also give interpolation's, as [posterior.Calibrated] does.
func (t *Test) score(one trial, drawn gaps.Ensemble, method evidence.Method) {
	truth, hidden := t.records[one.Record], t.Folds[one.fold][one.Record]
	lines, random, number := hidden.Lines(), seeded.New("readings", 0, len(t.results[method])), len(t.results[method])
	shifted, outcomes := gaps.NewEnsemble(len(one.cells), drawn.Size()), make([]outcome, len(one.cells))
	for i, c := range one.cells {
		// Where the files give each reading's error, the members are of the field without it.
		members, noise := drawn.Members(i), truth.Noise(c.Step, c.Place)
		for m := 0; noise > 0 && m+1 < len(members); m += 2 {
			e := noise * random.NormFloat64()
			members[m], members[m+1] = members[m]+e, members[m+1]-e
		}
		line, depth := lines(c.Step, c.Place)
		outcomes[i] = outcome{Cell: c, record: int32(one.Record), variable: int32(c.Place / truth.Kinds.Layout.Cells()), depth: int32(classOf(depth))}
		if method == evidence.Gaussian {
			copy(shifted.Members(i), members)
			if !math.IsNaN(line) {
				floats.AddConst(line-hidden.Kind(c.Place).Centre(slices.Clone(members)), shifted.Members(i))
				hidden.Confine(c, shifted.Members(i))
			}
		}
	}
	own := t.judgeAll(one, drawn, outcomes)
	if method == evidence.Gaussian {
		t.results[evidence.Interpolation] = append(t.results[evidence.Interpolation], t.judgeAll(one, shifted, outcomes))
		if drawn.Size() <= FewMembers {
			own.members = drawn
		}
	} else if gaussian := t.results[evidence.Gaussian][number].members; gaussian.Size() > 0 {
		for i, c := range one.cells {
			own.values[i].across = meanDistance(drawn.Members(i), gaussian.Members(i), truth.Kind(c.Place))
		}
	}
	t.results[method] = append(t.results[method], own)
}

func meanDistance(a, b []float64, k kind.Kind) float32 {
	sum := 0.0
	for _, x := range a {
		for _, y := range b {
			sum += math.Abs(k.Difference(x, y))
		}
	}
	return float32(sum / float64(len(a)*len(b)))
}

// judgeAll completes copies of a trial's outcomes, and adds those of the sums over its gaps.
func (t *Test) judgeAll(one trial, drawn gaps.Ensemble, outcomes []outcome) result {
	r, truth := result{values: slices.Clone(outcomes)}, t.records[one.Record]
	indices := make([]int, len(one.cells))
	for i, c := range one.cells {
		indices[i] = c.Step*truth.Size() + c.Place
	}
	var sorted []float64
	for _, gap := range posterior.Gaps(truth.Kinds.Layout, indices) {
		sums, trueSum, middle := make([]float64, drawn.Size()), 0.0, one.cells[gap[len(gap)/2]]
		for _, i := range gap {
			c, o := one.cells[i], &r.values[i]
			sorted = append(sorted[:0], drawn.Members(i)...)
			k, value := truth.Kind(c.Place), truth.Value(c.Step, c.Place)
			// The members now lie around their mean, and so, for a direction too, does the truth.
			mean := k.Centre(sorted)
			o.judge(sorted, mean, mean-k.Difference(mean, value), partners(drawn.Members(i), k))
			o.group, o.length = t.groupOf(one.Record, middle.Step, c.Place), int32(len(gap))
			floats.Add(sums, drawn.Members(i))
			trueSum += value
		}
		if len(gap) >= posterior.LeastSummed && truth.Kind(middle.Place).Form == kind.Plain {
			sum := r.values[gap[len(gap)/2]]
			between := partners(sums, kind.Kind{})
			slices.Sort(sums)
			sum.judge(sums, stat.Mean(sums, nil), trueSum, between)
			r.sums = append(r.sums, sum)
		}
	}
	return r
}

// groupOf numbers a gap, given its middle step, by its block of time. A grid's quarters count apart and,
// on a record of a few maps, its sixteenths.
func (t *Test) groupOf(record, step, place int) int32 {
	const fewMaps, mostParts = 16, 16
	for _, r := range t.records[:record] {
		step += r.Steps
	}
	nx, ny := t.records[0].Kinds.Layout.Extent()
	cell, parts := place%(nx*ny), 2
	if len(t.records) == 1 && t.records[0].Steps < fewMaps {
		parts = 4
	}
	return int32(mostParts*(step/t.blocks[place/(nx*ny)]) + cell/ny*parts/nx*parts + cell%ny*parts/ny)
}

// partners sums the distances between members 0 and 1, 2 and 3, and so on. Those may mirror each other.
func partners(members []float64, k kind.Kind) (sum float64) {
	for m := 0; m+1 < len(members); m += 2 {
		sum += math.Abs(k.Difference(members[m], members[m+1]))
	}
	return sum
}

// judge sets the errors of sorted members. Their CRPS is the fair one, from the pairs that are independent.
func (o *outcome) judge(members []float64, mean, truth, partners float64) {
	var distance, spread float64
	n := float64(len(members))
	for i, m := range members {
		distance, spread = distance+math.Abs(m-truth), spread+(2*float64(i)+1-n)*(m-truth)
	}
	apart := (spread - partners) / max(n*(n-1)/2-math.Floor(n/2), 1)
	low, high := kind.Quantile(members, 0.05), kind.Quantile(members, 0.95)
	o.miss, o.crps, o.mean, o.width, o.apart = float32(mean-truth), float32(distance/n-apart/2), float32(mean), float32(high-low), float32(apart)

	edge, slack := high, 1e-7*math.Abs(truth)
	if truth < mean {
		edge = low
	}
	switch need := (truth - mean) / (edge - mean); {
	case truth >= low-slack && truth <= high+slack:
		o.need = 0
		if need > 0 {
			o.need = float32(min(need, 1))
		}
	case need > 1:
		o.need = float32(min(need, math.MaxFloat32))
	default:
		o.need = math.MaxFloat32
	}
}
