package simulation

import (
	"cmp"
	"math"

	"sda/engine/model"
	"sda/engine/tensor"
	"sda/train"
)

// A size is what differs between the networks of a table, a line and a plane of cells.
type size struct {
	// A window spans so many of the data's memories, within these bounds.
	memories, shortest, longest int
	// places is the steps times cells in a batch.
	places int
	levels train.Levels
	rate   float64
}

func sizeFor(m *model.Model) size {
	switch nx, ny := m.Layout.Extent(); {
	case nx*ny == 1:
		return size{memories: 10, shortest: 64, longest: 256, places: 1536, levels: train.Levels{Median: 0.5, Spread: 1.9}, rate: 0.004}
	case nx == 1 || ny == 1:
		return size{memories: 5, shortest: 24, longest: 64, places: 4096, levels: train.Levels{Median: 0.5, Spread: 1.4}, rate: 0.004}
	}
	return size{memories: 2, shortest: 8, longest: 12, places: 16384, levels: train.Levels{Median: 1, Spread: 1.4}, rate: 0.005}
}

// chooseWindow returns a window that spans several of the data's memories, in runs of a length. Runs
// that are not much longer are taken whole.
func (s size) chooseWindow(memory, length int) int {
	window := min(max(s.memories*memory, s.shortest), s.longest)
	if 4*length <= 5*window {
		return length
	}
	return window
}

// design gives a standardised model its network and its sampler, for so many values to learn from.
func design(m *model.Model, values int) {
	nx, ny := m.Layout.Extent()
	states := len(m.Layout.Variables) - len(m.Unknowns())
	// A network needs a few channels for each variable, and more data bears more of them.
	width := 24
	if values >= 1<<16 && nx*ny == 1 {
		width = 32
	}
	width = min(max(width, 8*((3*states+2*len(m.Unknowns())+7)/8+1)), 128)
	m.Network = model.Architecture{Kind: "gated", Channels: []int{width}, Dilations: dilations(m.Window)}
	m.ReadsPoints = true
	switch {
	case nx*ny == 1:
		m.Network.Blocks = []int{12}
	case nx == 1 || ny == 1:
		m.Network.Blocks = []int{8}
		if max(nx, ny) > 64 {
			// Coarser resolutions let the network see as far along a long line.
			m.Network.Channels, m.Network.Blocks = []int{width, width, width}, []int{2, 2, 3, 2, 2}
		}
	default:
		m.Network = model.Architecture{Kind: "gated", Channels: []int{width, 2 * width, 8 * width / 3}, Blocks: []int{1, 2, 1, 2, 1}, Patch: 2}
		// On a plane a fitted Gaussian knows more than a network can learn in minutes, but it cannot infer parameters.
		m.ReadsPoints = len(m.Unknowns()) > 0
	}
	m.Gaussian, m.Stride = !m.ReadsPoints, max(1, m.Window*2/3)
}

// dilations doubles the spacing of a block's taps until a few blocks see across a window.
func dilations(window int) []int {
	spacings := []int{1}
	for next := 2; 4*next <= window && next <= 32; next *= 2 {
		spacings = append(spacings, next)
	}
	return spacings
}

// tell gives the network what it cannot see for itself: the step, if the runs change with time, and the
// place, if they differ from cell to cell.
func (f fields) tell(m *model.Model) {
	if inTime := f.profile(0, max(m.Simulation.Steps, m.Window)); inTime.varies && m.ReadsPoints {
		steps := inTime.moments.Shape[0]
		var inputs []float32
		for step := range steps {
			// The last two say how far the run has gone, finely near its start.
			inputs = append(inputs, inTime.moments.At(step).Data...)
			inputs = append(inputs, 2*float32(step)/float32(steps)-1, 2/float32(1+step))
		}
		m.SetClock(tensor.Of(inputs, steps, len(inputs)/steps))
	}
	if g := m.Symmetries; m.Layout.Cells() == 1 || g.Ring || g.Shifts != [2]bool{} {
		return
	}
	nx, ny := m.Layout.Extent()
	if periods := m.Symmetries.ForcingPeriods; periods > 0 {
		m.Tensors[model.FieldsTensor] = m.Symmetries.Forcing(nx, ny)
	} else if inSpace := f.profile(1, nx*ny); inSpace.varies {
		m.Tensors[model.FieldsTensor] = tensor.Of(inSpace.moments.Data, nx, ny, 2*len(f.states))
	}
}

// The default amount of training is a number of steps, so that a seed gives the same model on any machine.
const (
	// work is the multiplications in the forward passes of a whole training: about eight minutes of one core.
	work = 3e12
	// mostVisits bounds how often training sees each state, since a network learns few runs by heart.
	mostVisits = 700
	// decay is the weight decay of a training that makes so many visits. One with fewer has less in proportion.
	decay = 0.2
	// leastSteps is the fewest from which a network is of any use.
	leastSteps = 400
)

// schedule returns how to train a model on so many states. If it is timed, only their number bounds the steps.
func (s size) schedule(m *model.Model, states int, isTimed bool) train.Options {
	batch := max(s.places/(m.Window*m.Layout.Cells()), 2)
	bearable := mostVisits * float64(states) / float64(batch*m.Window)
	steps := min(bearable, work/(float64(batch)*multiplications(m)))
	o := train.Options{Batch: batch, Rate: s.rate, Decay: decay * steps / bearable, Levels: s.levels}
	if isTimed {
		steps = bearable
	}
	o.Steps = max(100*int(math.Round(steps/100)), leastSteps)
	return o
}

// multiplications estimates those of the network's forward pass over one window.
func multiplications(m *model.Model) (total float64) {
	nx, ny := m.Layout.Extent()
	axes, net := 0.0, m.Network
	for _, side := range []int{nx, ny} {
		if side > 1 {
			axes++
		}
	}
	// A gated block has twice its width of outputs at each tap, and one more layer; on a plane, two such gates.
	perBlock := []float64{2*3 + 1, 2*9 + 1, 2*3 + 1 + 2*9 + 1}[int(axes)]
	for i, blocks := range net.Blocks {
		resolution := min(i, len(net.Blocks)-1-i)
		side := float64(cmp.Or(net.Patch, 1) << resolution)
		width := float64(net.Channels[resolution])
		total += float64(blocks) * perBlock * width * width * float64(m.Window*nx*ny) / math.Pow(side, axes)
	}
	return total
}
