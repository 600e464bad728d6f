// Simulators stands in for a user who has a simulator of their own. It writes runs for sda train --data,
// and scores the models that come of them beside methods that know the equations.
//
//	go run ./cmd/tools/simulators runs vanderpol vanderpol.npz
//	go run ./cmd/tools/simulators score vanderpol first.safetensors second.safetensors
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"io"
	"os"
	"slices"

	"sda/engine/tensor"
	"sda/internal/atomicfile"
	"sda/internal/format/npz"
	"sda/internal/seeded"
)

// Training runs come from this seed, and the cases from the flag's, whose default no tuning has used.
const runsSeed, casesSeed = 1, 1_000_000

func main() {
	var b bench
	flag.IntVar(&b.cases, "cases", 12, "truths for each way of observing")
	flag.IntVar(&b.members, "members", 64, "members of each ensemble")
	flag.Uint64Var(&b.seed, "seed", casesSeed, "seed of the truths, their readings and the members")
	flag.StringVar(&b.kept, "keep", "", "keep the references' ensembles in this `folder`, for later runs")
	flag.StringVar(&b.only, "only", "", "score only the ways of observing whose titles hold this `text`")
	flag.Parse()
	if err := run(context.Background(), b, flag.Args(), os.Stdout); err != nil {
		fmt.Fprintln(os.Stderr, "simulators:", err)
		os.Exit(1)
	}
}

func run(ctx context.Context, b bench, args []string, out io.Writer) error {
	all := []simulator{lorenz(), doubleWell(), vanDerPol(), predators(), kuramoto()}
	var names []string
	for _, s := range all {
		names = append(names, s.name)
	}
	if len(args) < 2 || args[0] == "runs" && len(args) != 3 || !slices.Contains(names, args[1]) {
		return fmt.Errorf("usage: simulators [flags] (runs SYSTEM FILE.npz | score SYSTEM MODEL...), where SYSTEM is one of %v", names)
	}
	b.simulator = all[slices.Index(names, args[1])]
	switch args[0] {
	case "runs":
		return atomicfile.Write(args[2], b.writeRuns)
	case "score":
		return b.score(ctx, args[2:], out)
	}
	return errors.New("the first argument is runs or score")
}

// writeRuns writes an archive as a user would: an array [run, step, cell...] for each variable, and [run] for each parameter.
func (s simulator) writeRuns(w io.Writer) error {
	variables, cells := len(s.layout.Variables), s.layout.Cells()
	arrays := make([]npz.Array, variables)
	for run := range s.runs {
		states := s.simulate(s.steps, seeded.New("runs", runsSeed, run))
		for v := range arrays {
			for step := range s.steps {
				if v < variables-s.parameters || step == 0 {
					arrays[v].Data = append(arrays[v].Data, states.At(step).Data[v*cells:][:cells]...)
				}
			}
		}
	}
	for v, name := range s.layout.Variables {
		shape := append([]int{s.runs, s.steps}, s.layout.Grid...)
		if v >= variables-s.parameters {
			shape = shape[:1]
		}
		arrays[v] = npz.Array{Name: name, Dense: tensor.Of(arrays[v].Data, shape...)}
	}
	return npz.Write(w, arrays...)
}
