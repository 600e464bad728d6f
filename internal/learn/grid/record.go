package grid

import (
	"math"
	"slices"
	"time"

	"sda/engine/tensor"
	"sda/internal/learn/plan"
	"sda/internal/randomfield"
)

const (
	// stepsForMaps is the shortest record that gives each cell a mean of its own, and holds out steps to weigh patterns.
	stepsForMaps = 60
	// solvedPerSecond is about how many values a round of the Gaussian's fit gets through.
	solvedPerSecond = 300_000
	// mostHeld bounds the values that the fit keeps in memory.
	mostHeld = 1 << 26
)

func (p Learner) grid() randomfield.Grid {
	layout := p.Model.Layout
	nx, ny := layout.Extent()
	wrapsX, wrapsY := layout.Wraps()
	steps := p.Census.Steps
	for _, origin := range p.Origins {
		steps = max(steps, origin.To) // The empty steps count too.
	}
	g := randomfield.NewGrid(len(layout.Variables), nx, ny, [2]bool{wrapsX, wrapsY}, steps)
	if p.keepsField() {
		g.Tile[0] = max(g.Tile[0], p.Model.Window)
	}
	return g
}

// record returns what the Gaussian is fitted to, and with how much work.
func (p Learner) record() randomfield.Record {
	r := randomfield.Record{Grid: p.grid(), Executor: p.Options.Executor, Seed: p.Options.Seed}
	values, held := p.Census.Steps*r.Size(), mostHeld
	// A spectrum needs only so many values, however large the grid. Patterns need more, the more steps there are.
	r.Work = min(12*values+400_000, 2_000_000+20_000*p.Census.Steps, 10_000_000)
	if p.Budget > 0 {
		share := 0.3
		if !p.CanTrain() {
			share = 0.6
		}
		affordable := share * p.Budget.Seconds() * solvedPerSecond
		r.Work, held = int(min(affordable, 24*float64(values)+400_000)), int(min(4*affordable+1<<22, mostHeld))
		r.Deadline = time.Now().Add(time.Duration(1.5 * share * float64(p.Budget)))
	}
	steps := 0
	groups := [][]plan.Role{{plan.Training}, {plan.Validation}}
	if p.Census.Steps < stepsForMaps {
		groups = [][]plan.Role{{plan.Training, plan.Validation}}
	}
	for i, roles := range groups {
		for _, b := range evenly(cutBlocks(p.Joined(roles...), r.Tile[0]), float64(held)/float64(values)) {
			one := p.standardBlock(b)
			one.HeldOut = i > 0
			if !one.HeldOut {
				steps += one.Steps()
			}
			r.Blocks = append(r.Blocks, one)
		}
	}
	// With less than two years, a cell's own seasonal cycle would be that year's weather.
	r.Local = []bool{steps >= stepsForMaps}
	for _, cycle := range p.Source.Cycles {
		next := p.Source.Next
		repeats := float64(steps) * next.Days() / cycle.Period.Days(next.Calendar)
		r.Local = append(r.Local, slices.Repeat([]bool{r.Local[0] && repeats >= 1.5}, 2)...)
	}
	return r
}

// cutBlocks cuts each block into equal ones of at most a length.
func cutBlocks(blocks []plan.Block, length int) (parts []plan.Block) {
	for _, b := range blocks {
		steps := b.To - b.From
		count := (steps + length - 1) / length
		for i := range count {
			parts = append(parts, plan.Block{Series: b.Series, From: b.From + i*steps/count, To: b.From + (i+1)*steps/count, Role: b.Role})
		}
	}
	return parts
}

// evenly returns a share of some blocks, spread over them, and one at least.
func evenly(blocks []plan.Block, share float64) (chosen []plan.Block) {
	count := min(int(math.Ceil(share*float64(len(blocks)))), len(blocks))
	for i := range count {
		chosen = append(chosen, blocks[(2*i+1)*len(blocks)/(2*count)])
	}
	return chosen
}

// standardBlock copies a block's values and their noise, in the model's standard units
// and with the trend still in them. Its gaps hold 0.
func (p Learner) standardBlock(b plan.Block) randomfield.Block {
	m, s, origin := p.Model, p.Series[b.Series].Range(b.From, b.To), p.Origins[b.Series]
	steps, cells := b.To-b.From, m.Layout.Cells()
	out := randomfield.Block{
		Values: tensor.Zeros(steps, m.Layout.Size()), Measured: make([]bool, len(s.States.Data)),
		Known: tensor.Of(s.Context.Data, steps, m.Context),
	}
	var noise []float32
	if all := p.Noise[origin.Run]; all.Data != nil {
		noise, out.Noise = all.Range(origin.From+b.From, origin.From+b.To).Data, make([]float32, len(out.Measured))
	}
	for layer := range steps * len(m.Std) {
		v := layer % len(m.Std)
		for i := layer * cells; i < (layer+1)*cells; i++ {
			value := float64(s.States.Data[i])
			if math.IsNaN(value) {
				continue
			}
			out.Values.Data[i], out.Measured[i] = float32((m.Unlink(v, value)-m.Mean[v])/m.Std[v]), true
			if noise != nil && noise[i] > 0 {
				_, std := m.UnlinkReading(v, value, float64(noise[i]))
				out.Noise[i] = float32(min(std/m.Std[v], 1e3))
			}
		}
	}
	return out
}

// rescale moves the climate's constant gain into the model's deviations, so that a
// standardised state has about unit variance about its trend.
func (p Learner) rescale(c randomfield.Climate) {
	m := p.Model
	cells := m.Layout.Cells()
	for v := range m.Std {
		scale := max(math.Exp(float64(c.Gain.Data[v])), 0.02)
		m.Std[v] *= scale
		c.Gain.Data[v] -= float32(math.Log(scale))
		for k := range c.Trend.Shape[0] {
			for i := v * cells; i < (v+1)*cells; i++ {
				c.Trend.At(k).Data[i] /= float32(scale)
			}
		}
	}
}

// knownFields returns [x, y, field]: the position, and each variable's mask, mean and scale.
func (p Learner) knownFields(c randomfield.Climate, g *randomfield.Gaussian) tensor.Dense {
	position := func(i, n int, wraps bool) float32 {
		if wraps {
			return 0
		}
		return float32(2*i+1-n) / float32(n)
	}
	var fields []float32
	cells := g.X * g.Y
	for cell := range cells {
		fields = append(fields, position(cell/g.Y, g.X, g.Periodic[0]), position(cell%g.Y, g.Y, g.Periodic[1]))
		for place := cell; place < g.Size(); place += cells {
			if p.Census.Masked[place] {
				fields = append(fields, 1, 0, 0)
			} else {
				fields = append(fields, 0, float32(math.Asinh(float64(c.Trend.Data[place]))), g.Scale.Data[place]-1)
			}
		}
	}
	return tensor.Of(fields, g.X, g.Y, len(fields)/cells)
}
