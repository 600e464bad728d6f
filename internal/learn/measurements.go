package learn

import (
	"fmt"
	"slices"
	"strings"

	"sda/engine/model"
	"sda/internal/advice"
	"sda/internal/data/dataset"
	"sda/internal/data/kind"
	"sda/internal/data/series"
	"sda/internal/fill/evidence"
	"sda/internal/fill/gaps"
	"sda/internal/posterior/pieces"
)

// Read reads a user's files. If a model is given, they are read as its own were.
func Read(paths []string, o dataset.Options, m *model.Model) (*dataset.Dataset, error) {
	if m != nil {
		source, kinds, err := stored(m)
		if err != nil {
			return nil, err
		}
		o.Known = &dataset.Known{Layout: kinds.Layout, Source: source}
	}
	return dataset.Read(paths, o)
}

func stored(m *model.Model) (series.Source, *kind.Set, error) {
	source, err := series.DecodeSource(m.Source, m.Layout)
	if err != nil {
		return source, nil, err
	}
	kinds, err := kind.Stored(source.Kinds, m.Layout)
	return source, kinds, err
}

// Screen returns a dataset's runs, with their suspect readings set aside unless the options trust them.
func Screen(d *dataset.Dataset, o Options) ([]*gaps.Record, error) {
	if !slices.Contains([]string{"", LeaveSuspects, FillSuspects, TrustSuspects}, o.Suspects) {
		return nil, fmt.Errorf("%s: it must be %s, %s or %s", advice.Setting("suspects", o.Suspects), LeaveSuspects, FillSuspects, TrustSuspects)
	}
	return gaps.Screen(d, o.Suspects == TrustSuspects), nil
}

// newStudent sets the suspect readings aside, and finds the measurements' kinds or
// takes them from a model.
func newStudent(d *dataset.Dataset, m *model.Model, o Options) (s *Student, err error) {
	s = &Student{Records: o.Screened, Pace: map[evidence.Method]float64{}, options: o}
	if s.Records == nil {
		if s.Records, err = Screen(d, o); err != nil {
			return nil, err
		}
	}
	var sound []kind.Series
	for _, r := range s.Records {
		sound = append(sound, r.Read(pieces.Range{To: r.Steps}))
	}
	var kinds *kind.Set
	if m != nil {
		kinds, err = admit(m, sound, d)
	} else {
		kinds, err = findKinds(sound, d, o)
	}
	if err != nil {
		return nil, err
	}
	for _, r := range s.Records {
		r.Kinds = kinds
	}
	return s, nil
}

// Describe says in a line what a dataset is.
func Describe(d *dataset.Dataset) string {
	first, last, steps := d.Runs[0], d.Runs[0], 0
	for _, run := range d.Runs {
		if steps += run.States.Shape[0]; run.Timeline.Start < first.Timeline.Start {
			first = run
		} else if run.Timeline.Start > last.Timeline.Start {
			last = run
		}
	}
	text := fmt.Sprintf("the record has %d steps", steps)
	if t := last.Timeline; steps == 1 {
		text = "the record has one step"
	} else if t.Dated() {
		text += fmt.Sprintf(" of %s, from %s to %s", t.Interval, first.Timeline.Label(0), t.Label(last.States.Shape[0]-1))
	}
	if len(d.Runs) > 1 {
		text += fmt.Sprintf(", in %d trajectories", len(d.Runs))
	}
	if nx, ny := d.Layout.Extent(); nx*ny > 1 {
		text += fmt.Sprintf(", on a grid of %d by %d", nx, ny)
	}
	if d.Reading != nil {
		return text // The reader has named the columns.
	}
	return text + "; its measurements are " + series.Quote(d.Layout.Variables[:len(d.Layout.Variables)-d.Helpers])
}

// quantities says what each measurement is of, where the files do.
func quantities(d *dataset.Dataset) []string {
	quantities := make([]string, len(d.Layout.Variables))
	for v := range quantities {
		quantities[v] = d.Reading.Quantity(v)
	}
	if d.Files != nil {
		for _, field := range d.Files.Fields {
			_, first, _ := d.Files.Find(field.Name)
			for v := first; v < min(first+field.Len(), len(quantities)) && field.Standard != ""; v++ {
				quantities[v] = field.Standard
			}
		}
	}
	return quantities
}

func findKinds(sound []kind.Series, d *dataset.Dataset, o Options) (*kind.Set, error) {
	kinds, err := kind.Find(sound, d.Layout, o.Kinds, quantities(d)...)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", advice.Setting("kind"), err)
	}
	for _, name := range o.Signed {
		v, _, ok := d.Layout.Find(name)
		if !ok {
			return nil, fmt.Errorf("%s: unknown variable %q; the data has %s", advice.Setting("signed"), name, d.Layout.Names())
		}
		if kinds.Kinds[v].Form == kind.Plain {
			kinds.Kinds[v].Floor = nil
		}
	}
	var phrases []string
	named := map[string][]string{}
	for v, k := range kinds.Kinds {
		if text := k.String(); text != "" {
			if len(named[text]) == 0 {
				phrases = append(phrases, text)
			}
			named[text] = append(named[text], d.Layout.Variables[v])
		}
	}
	for i, text := range phrases {
		const mostNamed = 8
		switch n := len(named[text]); {
		case n == len(kinds.Kinds) && n > 3:
			phrases[i] += ": all"
		case n > mostNamed:
			phrases[i] += fmt.Sprintf(": %s and %d more", series.Quote(named[text][:2]), n-2)
		default:
			phrases[i] += ": " + series.Quote(named[text])
		}
	}
	if len(phrases) > 0 {
		o.Events.Notef("%s (%s changes that)", strings.Join(phrases, "; "), advice.Setting("kind"))
	}
	return kinds, nil
}

// admit returns a model's kinds, widened to what new data shows.
func admit(m *model.Model, sound []kind.Series, d *dataset.Dataset) (*kind.Set, error) {
	_, kinds, err := stored(m)
	if err != nil {
		return nil, err
	}
	if !slices.Equal(kinds.Layout.Variables, d.Layout.Variables) || !slices.Equal(kinds.Layout.Grid, d.Layout.Grid) {
		return nil, fmt.Errorf("the model is of other data: it has %s", kinds.Layout.Names())
	}
	for _, s := range sound {
		kinds.Admit(s)
	}
	return kinds, nil
}

// A Suspect is a reading that was kept out of the fit and of its neighbours' fills.
type Suspect struct {
	Variable string  `json:"variable"`
	Time     string  `json:"time"`
	Value    float64 `json:"value"`
	// Cell is its x and y, on a grid.
	Cell []int `json:"cell,omitempty"`
}

// Suspects lists the first so many suspect readings, and counts them all.
func Suspects(records []*gaps.Record, most int) (first []Suspect, count int) {
	for _, r := range records {
		layout, size := r.Kinds.Layout, r.Size()
		_, ny := layout.Extent()
		count += len(r.Suspects)
		for _, i := range r.Suspects[:min(len(r.Suspects), most-len(first))] {
			cell := i % layout.Cells()
			first = append(first, Suspect{layout.Variables[i%size/layout.Cells()], r.Timeline.Label(i / size), r.At(i), []int{cell / ny, cell % ny}[:len(layout.Grid)]})
		}
	}
	return first, count
}

// DescribeSuspects names a few of the suspect readings, and is empty if there are none.
// Equal ones in a row, as from a frozen sensor, are named together.
func DescribeSuspects(records []*gaps.Record) string {
	const mostNamed, mostRead = 5, 1 << 17
	type stretch struct {
		first, last Suspect
		count       int
	}
	all, left := Suspects(records, mostRead)
	var named []*stretch
	latest := map[string]*stretch{}
	for _, one := range all {
		if s := latest[one.Variable]; s != nil && s.last.Value == one.Value && len(one.Cell) == 0 {
			s.last, s.count = one, s.count+1
		} else if len(named) < mostNamed {
			latest[one.Variable] = &stretch{one, one, 1}
			named = append(named, latest[one.Variable])
		}
	}
	var list []string
	for _, s := range named {
		when := "at " + s.first.Time
		if s.count > 1 {
			when = fmt.Sprintf("%d times from %s to %s", s.count, s.first.Time, s.last.Time)
		}
		list, left = append(list, fmt.Sprintf("%q is %.7g %s", s.first.Variable, s.first.Value, when)), left-s.count
	}
	if left > 0 {
		list = append(list, fmt.Sprintf("and %d more", left))
	}
	if len(list) == 0 {
		return ""
	}
	return "suspect readings, kept out of the fit: " + strings.Join(list, ", ")
}
