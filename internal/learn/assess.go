package learn

import (
	"cmp"
	"context"
	"time"

	"sda/engine/model"
	"sda/internal/fill/evidence"
	"sda/internal/fill/gaps"
	"sda/internal/posterior"
	"sda/internal/posterior/drawers"
	"sda/internal/posterior/table"
)

const (
	// FewestMembers is the least whose range holds a 90% band.
	FewestMembers = 19
	// FewMembers is the even number next to that, since a grid's members come in mirrored pairs.
	FewMembers = 20
)

// testMembers is few, since a band's coverage does not depend on their number from
// [FewestMembers] on. With fewer than those, the test sees the narrower band that the user will get.
func (s *Student) testMembers() int {
	most := 32
	if s.Model.Layout.Cells() > 1 || s.plan == nil {
		most = FewMembers
	}
	return min(cmp.Or(s.options.Members, most), most)
}

// Chosen returns what fills the gaps as the evidence says. Without the network, the Gaussian stands in for it.
func (s *Student) Chosen(withNetwork bool, members int) (gaps.Drawer, error) {
	d, err := drawers.Choose(s.Model, s.Evidence.Choices(s.Records[0].Kinds, withNetwork))
	if err != nil {
		return gaps.Drawer{}, err
	}
	return s.drawer(d, s.Model, members)
}

// alone returns what draws all variables by one of a model's methods, without calibration.
func (s *Student) alone(m *model.Model, method evidence.Method, members int) (gaps.Drawer, error) {
	gaussian, network, err := drawers.Open(m)
	if err != nil {
		return gaps.Drawer{}, err
	}
	if method == evidence.Network {
		return s.drawer(network, m, members)
	}
	return s.drawer(gaussian, m, members)
}

func (s *Student) drawer(d posterior.Drawer, m *model.Model, members int) (gaps.Drawer, error) {
	o := s.options
	return gaps.NewDrawer(d, m, posterior.Settings{Executor: o.executor(), Members: members, Seed: o.Seed, Levels: o.Levels})
}

// assess tests one of a model's methods on a fold, times it, and judges the evidence so far.
func (s *Student) assess(ctx context.Context, m *model.Model, method evidence.Method, fold int, deadline time.Time) error {
	if m.Gaussian {
		d, err := s.alone(m, method, s.testMembers())
		if err != nil {
			return err
		}
		progress, began, folds := s.options.Events.Phase("testing the "+method.String()), time.Now(), len(s.test.Folds)
		if method == evidence.Network {
			folds = 1
		}
		d.Progress = func(done float64) { progress((float64(fold) + done) / float64(folds)) }
		steps, err := s.test.Run(ctx, method, fold, d, deadline)
		if err != nil {
			return err
		}
		if steps > 0 {
			s.Pace[method] = time.Since(began).Seconds() / (steps * float64(d.Members))
		}
	}
	s.judge()
	return nil
}

func (s *Student) judge() {
	s.Evidence = s.test.Judge(s.trusted())
	s.Evidence.MaybeSeen = s.maybeSeen
	// A network over white noise has no Gaussian to be compared with, or to fall back on.
	for v := 0; !s.Model.Gaussian && v < len(s.Evidence.Variables); v++ {
		s.Evidence.Variables[v].Method = evidence.Network
	}
}

// trusted marks the measurements that a table's network may draw, and is nil for other models.
func (s *Student) trusted() (marked []bool) {
	if !s.Model.Parts.Autoregression {
		return nil
	}
	for _, share := range table.Trust(s.Model)[:len(s.Records[0].Kinds.Kinds)] {
		marked = append(marked, share > 0 || s.Model.Parts.Correction)
	}
	return marked
}

// Probe times the network on one trial, before it is trained, and returns how
// long its test should take.
func (s *Student) Probe(ctx context.Context) (time.Duration, error) {
	// Much of a table's cost is the same for any number of members, so few would mislead.
	members := min(max((1<<18)/(s.Model.Window*s.Model.Layout.Size()), 2), s.testMembers())
	awake := &model.Model{Description: s.Model.Description, Tensors: s.Model.Tensors}
	awake.Parts.GaussianOnly = false
	d, err := s.alone(awake, evidence.Network, members)
	if err != nil {
		return 0, err
	}
	began := time.Now()
	steps, err := s.test.Probe(ctx, d)
	if err != nil || steps == 0 {
		return 0, err
	}
	s.Pace[evidence.Network] = time.Since(began).Seconds() / (steps * float64(members))
	return time.Duration(s.Pace[evidence.Network] * s.test.Work(d) * float64(s.testMembers()) * float64(time.Second)), nil
}
