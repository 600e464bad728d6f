package train

import (
	"context"
	"testing"
	"time"

	"sda/engine/graph"
	"sda/engine/tensor"
	"sda/internal/seeded"
	"sda/internal/testkit/graphtest"
	"sda/internal/testkit/modeltest"
)

// BenchmarkHostShare times the parts of a training step on XLA's CPU plugin: drawing
// a batch, which the prefetcher does beside the device; writing it, for which the
// device waits; and the run. The first two bound the steps a second on any GPU.
// It reports the least time of each.
func BenchmarkHostShare(b *testing.B) {
	on, _, err := Backend("cpu")
	if err != nil {
		b.Fatal(err)
	}
	for name, examples := range map[string]int{"lorenz63": 64, "kolmogorov": 4} {
		b.Run(name, func(b *testing.B) {
			m := modeltest.Shipped(name)
			shape := append([]int{4 * m.Window}, m.Layout.Shape()...)
			series := Series{States: tensor.Of(graphtest.Random(1, tensor.Size(shape)), shape...)}
			source, err := newSource(m, []Series{series}, m.Symmetries.Augment(m.Layout))
			if err != nil {
				b.Fatal(err)
			}
			optimiser := newOptimiser(m.Parameters())
			objective, err := newObjective(m, optimiser.live(), examples)
			if err != nil {
				b.Fatal(err)
			}
			program, err := on.Compile(optimiser.descend(graph.Mean(objective.perExample, 0))...)
			if err != nil {
				b.Fatal(err)
			}
			defer program.Release()

			least := map[string]time.Duration{}
			timed := func(part string, f func()) {
				start := time.Now()
				f()
				if took := time.Since(start); least[part] == 0 || took < least[part] {
					least[part] = took
				}
			}
			for step := 1; b.Loop(); step++ {
				var batch recording
				random := seeded.New("training", 1, step)
				timed("draw", func() {
					objective.feed(&batch, source.draw(examples, random), Levels{Median: 1, Spread: 1}, 0, 1, random)
				})
				timed("write", func() {
					batch.replay(program)
					optimiser.prepare(program, step, 1e-3)
				})
				timed("run", func() { err = program.Run(context.Background()) })
				if err != nil {
					b.Fatal(err)
				}
			}
			for part, took := range least {
				b.ReportMetric(1e3*took.Seconds(), "ms/"+part)
			}
			host := least["draw"] + least["write"]
			b.ReportMetric(100*float64(host)/float64(host+least["run"]), "%host")
		})
	}
}
