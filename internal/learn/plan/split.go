package plan

import (
	"math"
	"slices"
	"sort"

	"sda/internal/vector"
	"sda/train"
)

// Role is what a stretch of the record is used for.
type Role int

// The roles.
const (
	Training Role = iota
	// Validation chooses the network's weights.
	Validation
)

// Block is the steps From up to To of one of the plan's series.
type Block struct {
	Series, From, To int
	Role             Role
}

// Part returns the stretches that have one of the roles, joined where they touch.
// They share the memory of [Plan.Series], their completed values included.
func (p *Plan) Part(roles ...Role) []train.Series {
	var parts []train.Series
	for _, b := range p.Joined(roles...) {
		parts = append(parts, p.Series[b.Series].Range(b.From, b.To))
	}
	return parts
}

// Joined returns the blocks that have one of the roles, joined where they touch.
func (p *Plan) Joined(roles ...Role) (blocks []Block) {
	for _, b := range p.Blocks {
		switch last := len(blocks) - 1; {
		case !slices.Contains(roles, b.Role):
		case last >= 0 && blocks[last].Series == b.Series && blocks[last].To == b.From:
			blocks[last].To = b.To
		default:
			blocks = append(blocks, b)
		}
	}
	return blocks
}

// CanTrain reports whether the record has a window to train a network on, and one to validate it.
func (p *Plan) CanTrain() bool {
	holdsWindow := func(b Block) bool { return b.To-b.From >= p.Model.Window }
	return slices.ContainsFunc(p.Joined(Training), holdsWindow) && slices.ContainsFunc(p.Joined(Validation), holdsWindow)
}

// split holds out about a tenth of the steps for validation. It lays the series end to end, cuts
// that line into equal parts, and takes a block from each. So every season is trained on and validated.
func (p *Plan) split() {
	const mostParts, attempts = 12, 8
	l := newLine(p)
	total, window := len(l.roles), p.Model.Window
	parts := min(max(total/10/max(3*window, 16), 1), mostParts)
	length := max((total/parts+2)/10, window)
	// Multiples of the golden ratio never fall in step with a cycle.
	phase := 0.0
	for part := 0; part < parts && total >= 3*window; part++ {
		first, slack := part*total/parts, total/parts-length
		for range attempts {
			phase = math.Mod(phase+math.Phi, 1)
			from := l.snap(first+int(phase*float64(slack+1)), window)
			if l.holdOut(from, l.snap(from+length, window)) {
				break
			}
		}
	}
	for i := range p.Origins {
		roles := l.roles[l.starts[i]:l.starts[i+1]]
		for from, to := 0, 1; from < len(roles); to++ {
			if to == len(roles) || roles[to] != roles[from] {
				p.Blocks, from = append(p.Blocks, Block{i, from, to, roles[from]}), to
			}
		}
	}
}

// line is a plan's series laid end to end.
type line struct {
	*Plan
	// starts has each series' first step, and then the end.
	starts []int
	roles  []Role
	// spare counts the values of each variable that may still be held out.
	spare []int
}

func newLine(p *Plan) *line {
	l := &line{Plan: p, starts: []int{0}}
	for i, s := range p.Series {
		l.starts = append(l.starts, l.starts[i]+s.States.Shape[0])
	}
	l.roles = make([]Role, l.starts[len(p.Series)])
	for _, n := range p.Census.Counts {
		l.spare = append(l.spare, n/2)
	}
	return l
}

// seriesAt returns the series that holds a step.
func (l *line) seriesAt(step int) int { return sort.SearchInts(l.starts, step+1) - 1 }

// snap moves a cut to the nearer end of its series, if it would leave less than a window there.
func (l *line) snap(step, window int) int {
	if step >= len(l.roles) {
		return len(l.roles)
	}
	i := l.seriesAt(step)
	switch before, after := step-l.starts[i], l.starts[i+1]-step; {
	case len(l.Series) == 1 || min(before, after) >= window:
		return step
	case before < after:
		return l.starts[i]
	default:
		return l.starts[i+1]
	}
}

// holdOut marks a validation block, unless that would leave some
// variable with less than half of its values to learn from.
func (l *line) holdOut(from, to int) bool {
	spare, cells := slices.Clone(l.spare), l.Model.Layout.Cells()
	for step := from; step < to; step++ {
		if l.roles[step] != Training {
			return false
		}
		i := l.seriesAt(step)
		for place, value := range l.Series[i].States.At(step - l.starts[i]).Data {
			if !vector.IsGap(value) {
				spare[place/cells]--
			}
		}
	}
	if slices.Min(spare) < 0 {
		return false
	}
	l.spare = spare
	for step := from; step < to; step++ {
		l.roles[step] = Validation
	}
	return true
}

// Data returns the series that train the network and that choose its weights.
func (p *Plan) Data() train.Data {
	return train.Data{Series: p.Part(Training), Validation: p.Part(Validation)}
}
