package learn

import (
	"context"
	"encoding/json"
	"math"
	"slices"
	"time"

	"sda/engine/model"
	"sda/engine/tensor"
	"sda/internal/data/dataset"
	"sda/internal/data/kind"
	"sda/internal/data/series"
	"sda/internal/fill/evidence"
	"sda/internal/fill/gaps"
	"sda/internal/fill/trial"
	"sda/internal/learn/plan"
	"sda/internal/posterior/drawers"
	"sda/internal/posterior/pieces"
	"sda/internal/posterior/relation"
)

// foldShares returns how much of the record each fold hides. The first fold's model is the one
// that is kept, so it loses least. Further folds each fit a Gaussian of their own, which a
// small table can afford, and together they test nearly all of it.
func foldShares(d *dataset.Dataset) []float64 {
	const first, further, mostFurther, affordable = 0.1, 0.2, 4, 400_000
	steps, variables := 0, float64(len(d.Layout.Variables))
	for _, run := range d.Runs {
		steps += run.States.Shape[0]
	}
	count := min(int(affordable/(float64(steps)*variables*math.Sqrt(variables))), mostFurther)
	if d.Layout.Cells() > 1 {
		count = 0
	}
	return append([]float64{first}, slices.Repeat([]float64{further}, count)...)
}

// outside marks the places that are to stay empty: those that never have a value, unless
// the files' own mask says that the field exists there.
func outside(d *dataset.Dataset, records []*gaps.Record) []bool {
	marked := slices.Repeat([]bool{true}, d.Layout.Size())
	for place, exists := range d.Domain {
		marked[place] = !exists
	}
	for _, r := range records {
		for i := range r.Len() {
			marked[i%len(marked)] = marked[i%len(marked)] && math.IsNaN(r.At(i))
		}
	}
	return marked
}

// Unfilled marks the places that a model of a dataset would never fill.
func Unfilled(d *dataset.Dataset, records []*gaps.Record) []bool {
	return withHelpers(outside(d, records), d)
}

// UnfilledBy marks those that a kept model never fills.
func UnfilledBy(m *model.Model, d *dataset.Dataset) []bool {
	source, _ := series.DecodeSource(m.Source, m.Layout) // A damaged one is reported when the files are read.
	return withHelpers(source.Mask(max(m.Layout.Size(), d.Layout.Size()))[:d.Layout.Size()], d)
}

// withHelpers also marks the variables that only inform the others.
func withHelpers(marked []bool, d *dataset.Dataset) []bool {
	marked = slices.Clone(marked)
	for place := len(marked) - d.Helpers*d.Layout.Cells(); place < len(marked); place++ {
		marked[place] = true
	}
	return marked
}

// A split is what a learner gets: a fold's records in the model's variables, with no test value in them.
type split struct {
	*dataset.Dataset
	// origins says where each of the runs lies in the records.
	origins []trial.Stretch
}

// split returns a fold's. It also gives the fold's records the bounds that their own values show,
// so that no hidden value sets a bound for its own test.
func (s *Student) split(d *dataset.Dataset, fold int) (split, error) {
	records, kinds := s.test.Folds[fold], s.Records[0].Kinds
	copied := *d
	copied.Layout, copied.Runs, copied.Domain = kinds.ModelLayout(), nil, nil
	for _, isOutside := range s.outside {
		copied.Domain = append(copied.Domain, !isOutside)
	}
	for v, k := range kinds.Kinds {
		if cells := d.Layout.Cells(); k.Form == kind.Direction {
			copied.Domain = append(copied.Domain, copied.Domain[v*cells:][:cells]...)
		}
	}
	one := split{Dataset: &copied}
	var seen []kind.Series
	for i, r := range records {
		for _, steps := range segments(r) {
			copied.Runs, one.origins = append(copied.Runs, r.Encode(steps)), append(one.origins, trial.Stretch{Record: i, Range: steps})
			if d.Layout.Cells() == 1 {
				seen = append(seen, r.Read(steps))
			}
		}
	}
	own := &kind.Set{Layout: kinds.Layout, Kinds: slices.Clone(kinds.Kinds)}
	// Hidden values may be all that told a kind's form, and then that is no reason to fail.
	if found, err := kind.Find(seen, d.Layout, s.options.Kinds, quantities(d)...); seen != nil && err == nil && s.options.Kept == nil {
		for v, k := range found.Kinds {
			if k.Form == kind.Plain && own.Kinds[v].Form == kind.Plain && !slices.Contains(s.options.Signed, d.Layout.Variables[v]) {
				own.Kinds[v].Floor, own.Kinds[v].Ceiling = k.Floor, k.Ceiling
			}
		}
	}
	for _, r := range records {
		if !slices.Contains(s.Records, r) {
			r.Kinds = own
		}
	}
	var err error
	copied.Kinds, err = json.Marshal(kinds)
	return one, err
}

// segments cuts a very large record, so that only the steps near hidden values are copied.
func segments(r *gaps.Record) (cut []pieces.Range) {
	const mostCopied, length = 1 << 26, 64
	if r.Len() <= mostCopied {
		return []pieces.Range{{To: r.Steps}}
	}
	wasHidden := false
	for from := 0; from < r.Steps; from += length {
		steps := pieces.Range{From: from, To: min(from+length, r.Steps)}
		if isHidden := r.Hides(steps); from == 0 || isHidden != wasHidden {
			cut, wasHidden = append(cut, steps), isHidden
		}
		cut[len(cut)-1].To = steps.To
	}
	return cut
}

// fit designs a model for a split, and fits its Gaussian.
func (s *Student) fit(ctx context.Context, from split, o Options) (Learner, *plan.Plan, error) {
	o.Signed = s.Records[0].Kinds.Signed()
	learner, p, err := newLearner(from.Dataset, o)
	if err == nil {
		err = learner.Fit(ctx)
	}
	if err != nil {
		return nil, nil, err
	}
	if m := p.Model; drawers.StartsFromGaussian(m) && o.Kept == nil {
		m.Parts.Paired = m.Parts.Autoregression
		var runs []tensor.Dense
		for _, run := range from.Runs {
			runs = append(runs, run.States)
		}
		relation.Store(m.Tensors, relation.Find(runs))
	}
	return learner, p, nil
}

// crossFit tests the further folds, each with a Gaussian that never saw its hidden values.
func (s *Student) crossFit(ctx context.Context, d *dataset.Dataset, deadline time.Time) error {
	o := s.options
	o.Adjust, o.Kept = nil, nil
	for fold := 1; fold < len(s.test.Folds) && s.Model.Parts.Autoregression && (deadline.IsZero() || time.Now().Before(deadline)); fold++ {
		from, err := s.split(d, fold)
		if err != nil {
			return err
		}
		_, p, err := s.fit(ctx, from, o)
		if err == nil {
			err = s.assess(ctx, p.Model, evidence.Gaussian, fold, deadline)
		}
		if err != nil {
			return err
		}
	}
	return nil
}
