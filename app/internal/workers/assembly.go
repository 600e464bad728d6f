package workers

import (
	"context"
	"slices"

	"sda/engine/graph"
	"sda/engine/sample"
	"sda/engine/tensor"
)

// An assembly joins the reports on the shares of an ensemble.
type assembly []part

// A part is one share: its latest report, and the estimate of its members so far.
type part struct {
	report
	size     int // in members
	estimate []float32
}

// add takes a report on share i, and shows the whole to watch if that has advanced.
func (a assembly) add(i int, r report, watch func(sample.Progress) error) error {
	p := &a[i]
	switch {
	case r.Error != "":
		return failure{r}
	case r.IsLast:
		r.Done, r.Total, r.Level = p.Done, p.Total, p.Level
		p.report = r
		return nil
	}
	p.report = r
	if r.Shape != nil {
		p.estimate = append(p.estimate[:r.First*tensor.Size(r.Shape[1:])], r.members...)
	}
	if a[0].Total == 0 || watch == nil {
		return nil
	}
	return watch(a.progress(r))
}

// progress counts steps as the first share does, and gives its noise level. The estimate
// is of the members from the first on that have one, in the shape of the latest report's.
func (a assembly) progress(latest report) sample.Progress {
	done := 0.0
	for _, p := range a {
		done += float64(p.Done) / float64(max(1, p.Total))
	}
	at := sample.Progress{Done: max(1, int(done*float64(a[0].Total))/len(a)), Total: a[0].Total, Level: a[0].Level}
	if latest.Shape == nil {
		return at
	}
	var joined estimates
	for _, p := range a {
		members := len(p.estimate) / tensor.Size(latest.Shape[1:])
		at.Members, joined.parts = at.Members+members, append(joined.parts, p.estimate)
		if members < p.size {
			break
		}
	}
	at.Program, at.Estimate = joined, graph.Variable(append([]int{at.Members}, latest.Shape[1:]...)...)
	return at
}

func (a assembly) result() sample.Result {
	var members []float32
	for _, p := range a {
		members = append(members, p.members...)
	}
	shape := slices.Clone(a[0].Shape)
	shape[0] = len(members) / tensor.Size(shape[1:])
	return sample.Result{Ensemble: tensor.Of(members, shape...), Passes: a[0].Passes}
}

// estimates is a program that can only be read.
type estimates struct {
	graph.Program
	parts [][]float32
}

func (e estimates) Read(context.Context, *graph.Node) ([]float32, error) {
	return slices.Concat(e.parts...), nil
}
