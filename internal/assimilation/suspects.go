package assimilation

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"sda/engine/observe"
	"sda/internal/advice"
	"sda/internal/data/kind"
)

// leaveOutSuspects drops the readings that look like faults of the instrument, and says which. One of them would drag
// the members far from all the readings around it. A reading is judged by the others of its variable and, since those
// may be too few, by the data that the model learned.
func (p *Problem) leaveOutSuspects() {
	const mostNamed = 5
	m, readings := p.Model, p.series(func(kind.Kind) bool { return true })
	// Only a table comes from a sensor that can freeze. In a list, equal values are what the user asks for.
	find := kind.Outliers
	if p.Observed.Frame != nil {
		find = kind.Suspects
	}
	amongOthers := find(readings, m.Layout)
	// Where much of a variable is far out, the fault is rather in its units, which a poor fit will tell.
	counts, farOut := make([]int, len(m.Layout.Variables)), make([]int, len(m.Layout.Variables))
	for _, r := range p.Observed.Rows {
		v, _ := m.indexOf(r)
		if counts[v]++; m.isPlain(r) && m.isFarOut(r, v) {
			farOut[v]++
		}
	}
	var named []string
	before := len(p.Observed.Rows)
	p.Observed.Rows = slices.DeleteFunc(p.Observed.Rows, func(r observe.Row) bool {
		if !m.isPlain(r) {
			return false
		}
		v, index := m.indexOf(r)
		_, isListed := slices.BinarySearch(amongOthers, index)
		// A list may read one place twice, and only one of the two was judged among the others.
		isSuspect := isListed && r.Value == readings.Exact[index] || 4*farOut[v] <= counts[v] && m.isFarOut(r, v)
		if isSuspect && len(named) < mostNamed {
			named = append(named, fmt.Sprintf("%q is %.7g at %s", r.Variable, r.Value, p.locate(r)))
		}
		return isSuspect
	})
	if more := before - len(p.Observed.Rows) - len(named); more > 0 {
		named = append(named, fmt.Sprint(more, " more"))
	}
	if len(named) > 0 {
		p.Notes = append(p.Notes, fmt.Sprintf("warning: suspect readings, frozen or far from the others of their variable, are left out: %s; %s keeps them",
			strings.Join(named, "; "), advice.Setting("suspects", "trust")))
	}
}

// isFarOut reports whether a reading of variable v lies far beyond anything that the model has seen.
func (m *Model) isFarOut(r observe.Row, v int) bool {
	const farthest = 30 // standard deviations
	away := r.Value - m.Mean[v]
	switch k := m.Kinds.Kinds[v]; {
	case k.Form == kind.Direction:
		// Half a circle past either end allows for both conventions, 0 to 360 and -180 to 180.
		return math.Abs(away) > *k.Ceiling-*k.Floor
	case k.Form == kind.Total, m.NonNegative[v] && away > 0:
		// A total has no usual size, and a downpour may lie any number of deviations above the mean.
		return false
	}
	return math.Abs(away) > farthest*m.Deviation[v]+3*r.Std
}
