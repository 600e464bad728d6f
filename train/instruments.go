package train

import (
	"math"
	"math/rand/v2"
	"slices"

	"sda/engine/model"
	"sda/engine/tensor"
)

// instruments draws the random patterns of readings on which a model that reads points is trained.
// A pattern is the precision of each value of a window [step, x, y, variable].
type instruments struct {
	// states and parameters divide the variables between them.
	states, parameters []int
	// favoured is the states, with a second entry for each that a mirror image shares: its
	// readings leave several modes, whose weights take the most examples to learn.
	favoured []int
}

func instrumentsFor(m *model.Model) (in instruments) {
	for v := range m.Layout.Variables {
		if m.IsUnknown(v) {
			in.parameters = append(in.parameters, v)
			continue
		}
		in.states, in.favoured = append(in.states, v), append(in.favoured, v)
		if negated := m.Symmetries.Negated; len(negated) > 0 && !slices.Contains(negated, v) {
			in.favoured = append(in.favoured, v)
		}
	}
	return in
}

// readStates adds the readings of one instrument or, now and then, of several.
func (in instruments) readStates(window tensor.Dense, random *rand.Rand) {
	const severalShare, mostInstruments = 0.25, 4
	count := 1
	if random.Float64() < severalShare {
		count += 1 + random.IntN(min(len(in.states), mostInstruments-1))
	}
	steps, variables := window.Shape[0], window.Shape[3]
	for range count {
		reads, cells, precisions := drawSchedule(steps, random), drawCells(window.Shape[1], window.Shape[2], random), in.drawPrecisions(variables, random)
		for step := range steps {
			if !reads(step) {
				continue
			}
			state := window.At(step).Data
			for _, cell := range cells {
				for v, precision := range precisions {
					state[cell*variables+v] += precision
				}
			}
		}
	}
}

// drawPrecisions returns how precisely one instrument reads each variable: mostly it reads just
// one, and otherwise some or all. Its noise is from about a hundredth of the data's deviation to all of it.
func (in instruments) drawPrecisions(variables int, random *rand.Rand) []float32 {
	const (
		oneShare, allShare = 0.7, 0.2
		medianNoise        = 0.12
		// The variables that one instrument reads differ in noise by about this much in the logarithm.
		unevenness = 0.3
	)
	chance := 0.0
	switch kind := random.Float64(); {
	case kind < allShare:
		chance = 1
	case kind < 1-oneShare:
		chance = random.Float64()
	}
	precisions := make([]float32, variables)
	certain, noise := in.favoured[random.IntN(len(in.favoured))], medianNoise*math.Exp(random.NormFloat64())
	for _, v := range in.states {
		if v == certain || random.Float64() < chance {
			std := noise * math.Exp(unevenness*random.NormFloat64())
			precisions[v] = float32(1 / (std * std))
		}
	}
	return precisions
}

// drawCells returns where an instrument reads: at every cell to every tenth along each axis, on a
// lattice or scattered.
func drawCells(nx, ny int, random *rand.Rand) (cells []int) {
	if nx*ny == 1 {
		return []int{0}
	}
	spacing := int(math.Pow(11, random.Float64()))
	apartX, apartY := min(spacing, nx), min(spacing, ny)
	x, y, scattered := random.IntN(apartX), random.IntN(apartY), random.IntN(3) == 0
	for cell := range nx * ny {
		isRead := cell/ny%apartX == x && cell%ny%apartY == y
		if scattered {
			isRead = random.IntN(apartX*apartY) == 0
		}
		if isRead {
			cells = append(cells, cell)
		}
	}
	return cells
}

// readParameters now and then gives some or all of the parameters a reading, from a vague one to
// one that fixes them. It lies in the window's first step and cell, where the model looks for it.
func (in instruments) readParameters(window tensor.Dense, random *rand.Rand) {
	const share, finest = 0.25, 1e-3
	if len(in.parameters) == 0 || random.Float64() >= share {
		return
	}
	certain, chance := in.parameters[random.IntN(len(in.parameters))], 1.5*random.Float64()
	for _, v := range in.parameters {
		if v == certain || random.Float64() < chance {
			std := math.Pow(finest, random.Float64())
			window.Data[v] = float32(1 / (std * std))
		}
	}
}

// drawSchedule returns when an instrument reads: regularly or at random, mostly every
// step to every twentieth, and now and then only within or only outside one stretch.
func drawSchedule(steps int, random *rand.Rand) func(step int) bool {
	period := int(math.Pow(21, random.Float64()))
	if random.IntN(8) == 0 {
		period = 1 + random.IntN(steps)
	}
	phase, regular := random.IntN(period), random.IntN(3) > 0
	a, b := random.IntN(steps), random.IntN(steps)
	limited, within := random.IntN(4) == 0, random.IntN(2) == 0
	return func(step int) bool {
		switch {
		case limited && within != (min(a, b) <= step && step <= max(a, b)):
			return false
		case regular:
			return step%period == phase
		}
		return random.IntN(period) == 0
	}
}
