package correction

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"sda/engine/graph"
	"sda/engine/model"
	"sda/engine/tensor"
	"sda/internal/autoregression"
	"sda/internal/vector"
)

// VolatilityTensor names a model's [Volatility].
const VolatilityTensor = "autoregression.volatility"

var errDamaged = errors.New("the model's corrections to its Gaussian are damaged")

// Model is all that fills a table's gaps.
type Model struct {
	Process    *autoregression.Process
	Volatility Volatility
	// Network is nil if there is none.
	Network *Network
	// Spared, unless nil, marks the columns that the network leaves as they are.
	Spared  []bool
	tensors map[string]tensor.Dense
}

// Load reads a model of so many columns and known inputs from a model file's tensors,
// whose shapes tell the size of its network, if it has one.
func Load(tensors map[string]tensor.Dense, columns, inputs int, hasNetwork bool) (*Model, error) {
	process, err := autoregression.Load(tensors, columns)
	if err != nil {
		return nil, err
	}
	m := &Model{Process: process, Volatility: Volatility(tensors[VolatilityTensor]), tensors: tensors}
	if !slices.Equal(m.Volatility.Shape, []int{columns, cueCount(inputs)}) || !tensors[VolatilityTensor].Finite() {
		return nil, errDamaged
	}
	if !hasNetwork {
		return m, nil
	}
	n := Network{Columns: columns, Inputs: inputs, Channels: len(tensors[prefix+"out.weight"].Data) / outputs}
	for tensors[fmt.Sprint(prefix, "block", n.Blocks, ".bias")].Data != nil {
		n.Blocks++
	}
	if n.Channels < 2 {
		return nil, errDamaged
	}
	for _, p := range n.Parameters() {
		if w := tensors[p.Name]; !slices.Equal(w.Shape, p.Shape) || !w.Finite() {
			return nil, errDamaged
		}
	}
	m.Network = &n
	return m, nil
}

// Draw returns a stretch's posterior, and draws of its unknowns, [member][unknown].
// Noisy and censored values keep the Gaussian's draws, which are true to their readings.
func (m *Model) Draw(ctx context.Context, on graph.Executor, s Stretch, members int, noise autoregression.Noise) (*autoregression.Posterior, [][]float64, error) {
	g, err := Describe(ctx, m.Process, s)
	if err != nil {
		return nil, nil, err
	}
	answers, err := m.answers(ctx, on, g)
	if err != nil {
		return nil, nil, err
	}
	drawn, scales, bounds := g.Draw(members, noise), m.Volatility.scales(g), s.Bounds
	for a, i := range g.Unknown {
		for len(bounds) > 0 && bounds[0].Index < i {
			bounds = bounds[1:]
		}
		if !vector.IsGap(s.Values.Data[i]) || len(bounds) > 0 && bounds[0].Index == i {
			continue
		}
		for _, x := range drawn {
			z := (x[a] - g.Mean[a]) / g.deviations[a]
			if answers != nil && (m.Spared == nil || !m.Spared[i%len(m.Spared)]) {
				answer, lengths := answers[i*outputs:][:outputs], pieces(z)
				z = float64(answer[0])
				for k, length := range lengths {
					z += float64(answer[1+k]) * length
				}
			}
			x[a] = g.Mean[a] + g.deviations[a]*scales[a]*z
		}
	}
	return g.Posterior, drawn, nil
}

// answers runs the network, if there is one, and returns [step, column, output].
func (m *Model) answers(ctx context.Context, on graph.Executor, g *Gaps) ([]float32, error) {
	if m.Network == nil {
		return nil, nil
	}
	// A long stretch goes through in overlapping slices, so that memory does not grow with it.
	const mostCells = 1 << 16
	sight, columns := m.Network.sight(), len(g.Columns)
	length := min(max(mostCells/columns, 4*sight), g.steps())
	in := m.Network.newInput(1, length, m.Process.Ties())
	out := quantiles(m.Network.apply(func(p model.Parameter) *graph.Node { return graph.Constant(m.tensors[p.Name]) }, in))
	result := graph.Variable(out.Shape...)
	program, err := on.Compile(graph.Update{Variable: result, Value: out})
	if err != nil {
		return nil, err
	}
	defer program.Release()
	answers, known := make([]float32, g.steps()*columns*outputs), g.withOnes()
	for done := 0; done < g.steps(); {
		from := min(max(done-sight, 0), g.steps()-length)
		program.Write(in.cells, g.cells.Range(from, from+length).Data)
		program.Write(in.known, known.Range(from, from+length).Data)
		if err := program.Run(ctx); err != nil {
			return nil, err
		}
		values, err := program.Read(ctx, result)
		if err != nil {
			return nil, err
		}
		copy(answers[done*columns*outputs:], values[(done-from)*columns*outputs:])
		if done = from + length; done < g.steps() {
			done -= sight
		}
	}
	return answers, nil
}
