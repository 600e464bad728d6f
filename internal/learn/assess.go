package learn

import (
	"cmp"
	"context"
	"time"

	"sda/engine/model"
	"sda/internal/fill/evidence"
	"sda/internal/posterior/drawers"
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

// assess tests a method, times it, and judges the evidence so far.
func (s *Student) assess(ctx context.Context, method evidence.Method, deadline time.Time) error {
	if s.Model.Gaussian {
		d, began := s.Drawer(method, s.testMembers()), time.Now()
		d.Progress = s.options.Events.Phase("testing the " + method.String())
		steps, err := s.test.Run(ctx, method, d, deadline)
		if err != nil {
			return err
		}
		if steps > 0 {
			s.Pace[method] = time.Since(began).Seconds() / (steps * float64(d.Members))
		}
	}
	s.Evidence = s.test.Judge()
	return nil
}

// Probe times the network on one trial, before it is trained, and returns how
// long its test should take.
func (s *Student) Probe(ctx context.Context) (time.Duration, error) {
	// Much of a table's cost is the same for any number of members, so few would mislead.
	members := min(max((1<<18)/(s.Model.Window*s.Model.Layout.Size()), 2), s.testMembers())
	probe, began := s.Drawer(evidence.Network, members), time.Now()
	awake := &model.Model{Description: s.Model.Description, Tensors: s.Model.Tensors}
	awake.Parts.GaussianOnly = false
	_, network, err := drawers.Open(awake)
	if err != nil {
		return 0, err
	}
	probe.Drawer = network
	steps, err := s.test.Probe(ctx, probe)
	if err != nil || steps == 0 {
		return 0, err
	}
	s.Pace[evidence.Network] = time.Since(began).Seconds() / (steps * float64(members))
	d := s.Drawer(evidence.Network, s.testMembers())
	return time.Duration(s.Pace[evidence.Network] * s.test.Work(d) * float64(d.Members) * float64(time.Second)), nil
}
