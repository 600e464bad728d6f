package trial

import (
	"context"
	"slices"

	"sda/internal/data/record"
	"sda/internal/fill/evidence"
	"sda/internal/fill/gaps"
)

// Try hides some measured cells of a user's own choice, which are in order, and has a drawer fill them.
// It scores those fills, and interpolation's, with every value counting the same.
func Try(ctx context.Context, d gaps.Drawer, r *gaps.Record, cells []gaps.Cell) (fills []record.Fill, own, line evidence.Score, err error) {
	hidden := *r
	hidden.Hidden = make([][]bool, r.Steps)
	for _, c := range cells {
		if hidden.Hidden[c.Step] == nil {
			hidden.Hidden[c.Step] = make([]bool, r.Size())
		}
		hidden.Hidden[c.Step][c.Place] = true
	}
	drawn, err := d.Draw(ctx, &hidden, cells)
	if err != nil {
		return nil, own, line, err
	}
	for i, c := range cells {
		fill, _ := r.Summarise(c, drawn.Members(i), nil)
		fills = append(fills, fill)
	}
	t := &Test{records: []*gaps.Record{r}, Folds: [][]*gaps.Record{{&hidden}}, results: map[evidence.Method][]result{}}
	t.blocks = slices.Repeat([]int{1}, len(r.Kinds.Kinds))
	t.score(trial{cells: cells}, drawn, evidence.Gaussian)
	scoreOf := func(method evidence.Method) evidence.Score {
		return t.scoreOf(sample{t.results[method][0].values, slices.Repeat([]float64{1 / float64(len(cells))}, len(cells))}, sample{}, 1)
	}
	return fills, scoreOf(evidence.Gaussian), scoreOf(evidence.Interpolation), nil
}
