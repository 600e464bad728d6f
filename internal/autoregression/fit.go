package autoregression

// Fit is a process, and the means to judge it on the series that it learned.
type Fit struct {
	*Process
	// others has, for each fold, the process of the other folds.
	others [folds]*Process
	// firsts counts the steps that were predicted before each series, and then all of them.
	firsts []int
	reach  int
}

// Without returns a like process that did not learn from the steps around one step of
// a series. Its errors there are those that the whole process makes on new data.
func (f *Fit) Without(series, step int) *Process {
	row := f.firsts[series] + max(step-f.reach, 0)
	return f.others[min(row*folds/max(f.firsts[len(f.firsts)-1], 1), folds-1)]
}

// WithoutShare is [Fit.Without] for the step that lies a share of the way through all the series.
func (f *Fit) WithoutShare(share float64) *Process { return f.others[min(int(share*folds), folds-1)] }

func newFit(p *Process, series []Readings, reach int, parts [folds]moments, s shrinkage) (*Fit, error) {
	f := &Fit{Process: p, firsts: []int{0}, reach: reach}
	for i, r := range series {
		f.firsts = append(f.firsts, f.firsts[i]+max(r.Values.Shape[0]-reach, 0))
	}
	for fold := range folds {
		var rest moments
		for i, part := range parts {
			if i != fold {
				rest.add(1, part)
			}
		}
		if f.others[fold] = p; rest.count < folds {
			continue
		}
		f.others[fold] = &Process{mean: p.mean}
		for _, own := range p.filters {
			r, err := newRegression(own.ladder, len(p.mean), rest)
			if err != nil {
				return nil, err
			}
			other, _, err := r.filter(rest, s)
			if err != nil {
				return nil, err
			}
			f.others[fold].filters = append(f.others[fold].filters, other)
		}
	}
	return f, nil
}
