// Recordbench hides values of real records, has sda and its peers fill them, and prints one report.
//
//	recordbench -data FOLDER [flags] [WORD...]
//
// Words choose groups, tasks and methods. It drives sda through its command line alone, so it
// scores any build. Every answer is kept, so the same command continues after a stop. See docs/benchmark.md.
package main

import (
	"cmp"
	"context"
	"errors"
	"flag"
	"fmt"
	"io"
	"os"
	"os/signal"
	"syscall"
)

// bench is the settings of a run.
type bench struct {
	data, out, work     string
	sda, other, python  string
	hidings, steps      int
	samples             int
	peerMinutes         float64
	development         bool
	gaussian, onlyKnown bool
}

func main() {
	var b bench
	flag.StringVar(&b.data, "data", "data", "the `folder` of the real records")
	flag.StringVar(&b.out, "out", "out/records", "the `folder` that keeps answers and models")
	flag.StringVar(&b.work, "work", "", "keep each run's inputs and outputs in this `folder`")
	flag.StringVar(&b.sda, "sda", "bin/sda", "the `binary` to score")
	flag.StringVar(&b.other, "other", "", "another sda `binary` to score beside it")
	flag.StringVar(&b.python, "python", "python3", "a `Python` that has cmd/tools/peers/gaps/requirements.txt")
	flag.IntVar(&b.hidings, "hidings", 0, "how many times to hide other values (default: each task's own)")
	flag.BoolVar(&b.development, "development", false, "use another set of hidings, for tuning")
	flag.BoolVar(&b.gaussian, "gaussian", false, "pass --gaussian to sda fill")
	flag.IntVar(&b.steps, "steps", 0, "pass --steps to sda train")
	flag.Float64Var(&b.peerMinutes, "peer-minutes", 0, "the processor time in which a peer in Python learns (default: each task's own)")
	flag.IntVar(&b.samples, "samples", 16, "the number of CSDI's samples")
	flag.BoolVar(&b.onlyKnown, "report", false, "run nothing, and report the kept answers")
	flag.Parse()
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	err := b.run(ctx, catalog(), flag.Args(), os.Stdout)
	stop()
	if err != nil {
		fmt.Fprintln(os.Stderr, "recordbench:", err)
		os.Exit(1)
	}
}

// run scores the chosen methods on the chosen tasks. A method that fails does not stop the others.
func (b bench) run(ctx context.Context, all []entry, words []string, w io.Writer) error {
	methods, err := b.methods()
	if err != nil {
		return err
	}
	chosen, err := choose(all, words)
	if err != nil {
		return err
	}
	var contests []contest
	var failures []error
	for _, e := range chosen {
		c := contest{entry: e, scores: map[string]map[int]score{}}
		for number := 1; number <= cmp.Or(b.hidings, e.hidings) && ctx.Err() == nil; number++ {
			failures = append(failures, b.compete(ctx, c, number, methods))
		}
		contests = append(contests, c)
	}
	_, err = io.WriteString(w, report(contests))
	return errors.Join(append(failures, err, ctx.Err())...)
}

// compete adds every method's score on one hiding to a contest.
func (b bench) compete(ctx context.Context, c contest, number int, methods map[string]method) error {
	h := hiding{data: b.data, number: number, development: b.development}
	t, err := c.pose(h)
	if err != nil {
		return fmt.Errorf("%s: %w", c.name, err)
	}
	t.name, t.seed, t.hidden = c.name, h.seed(), t.findHidden()
	var failures []error
	for _, name := range c.methods {
		m, ok := methods[name]
		if !ok || ctx.Err() != nil {
			continue
		}
		a, err := b.answer(ctx, t, name, m)
		switch {
		case errors.Is(err, errNotRun):
		case err != nil:
			failures = append(failures, fmt.Errorf("%s by %s, hiding %d: %w", c.name, name, number, err))
		default:
			c.add(name, number, t.score(a))
		}
	}
	return errors.Join(failures...)
}
