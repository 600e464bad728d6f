package learn

import (
	"context"
	"crypto/sha256"
	"encoding/binary"
	"encoding/json"
	"fmt"
	"maps"
	"math"
	"slices"
	"time"

	"sda/engine/model"
	"sda/internal/data/dataset"
	"sda/internal/fill/evidence"
	"sda/internal/fill/gaps"
	"sda/internal/fill/trial"
	"sda/internal/posterior/drawers"
	"sda/internal/posterior/grid"
	"sda/internal/seeded"
)

// memory is what a model keeps of its evidence, and of the record that it learned.
type memory struct {
	*evidence.Evidence
	// Digest identifies that record, and Start is its first instant if it has dates.
	Digest string  `json:"digest"`
	Start  float64 `json:"start"`
	// Fingerprints tell its stretches if it has none.
	Fingerprints []uint32 `json:"fingerprints,omitempty"`
}

// Export returns the model as it should be kept: with its evidence, and with a network
// that corrects nothing if it lost to the Gaussian.
func (s *Student) Export() (m *model.Model, err error) {
	m, source := &model.Model{Description: s.Model.Description, Tensors: maps.Clone(s.Model.Tensors)}, s.Source
	if source.Evidence = nil; s.Evidence != nil {
		kept := memory{Evidence: s.Evidence, Digest: Digest(s.Records), Start: math.MaxFloat64, Fingerprints: fingerprints(s.Records)}
		for _, r := range s.Records {
			kept.Start = min(kept.Start, r.Timeline.Start)
		}
		if source.Evidence, err = json.Marshal(kept); err != nil {
			return nil, err
		}
		if (s.Evidence.Gain != nil || s.Evidence.StoppedAt > 0) && !s.Evidence.NetworkWon() {
			m = drawers.Silenced(m)
		}
	}
	m.Source, err = source.Encode()
	return m, err
}

// Digest identifies records by their times and values.
func Digest(records []*gaps.Record) string {
	hash, buffer := sha256.New(), []byte{}
	for _, r := range records {
		fmt.Fprint(hash, r.Timeline, r.Steps, r.Suspects, r.Censored)
		for step, size := 0, r.Size(); step < r.Steps; step++ {
			buffer = buffer[:0]
			for i := step * size; i < (step+1)*size; i++ {
				value := r.At(i)
				if math.IsNaN(value) {
					value = math.Inf(1) // NaN has many spellings.
				}
				buffer = binary.LittleEndian.AppendUint64(buffer, math.Float64bits(value))
			}
			hash.Write(buffer)
		}
	}
	return fmt.Sprintf("%x", hash.Sum(nil)[:12])
}

// Adopt meets a dataset, which [Read] read for it, with a trained model. On the very
// record that it learned, the model's own evidence stands. Otherwise it is tested on
// the steps that it did not learn, if there are enough of those.
func Adopt(ctx context.Context, d *dataset.Dataset, m *model.Model, o Options) (*Student, error) {
	s, err := newStudent(d, m, o)
	if err != nil {
		return nil, err
	}
	if err := s.use(m); err != nil {
		return nil, err
	}
	s.Masked = UnfilledBy(m, d)
	if err := s.checkSigns(); err != nil {
		return nil, err
	}
	kept := memory{Start: -math.MaxFloat64}
	if raw := s.Source.Evidence; len(raw) > 0 {
		if kept.Evidence, err = evidence.Decode(raw, len(d.Layout.Variables)); err != nil {
			return nil, err
		}
		if err := json.Unmarshal(raw, &kept); err != nil {
			return nil, fmt.Errorf("the model's evidence is damaged: %w", err)
		}
	}
	if kept.Digest == Digest(s.Records) {
		s.inherit(kept.Evidence)
		return s, nil
	}
	const rounds, share = 3, 0.2
	s.test = trial.Design(trial.Plan{
		Records: s.Records, Stretches: s.unseen(kept), Masked: s.Masked, IsOfOneModel: true,
		Shares: slices.Repeat([]float64{share}, rounds), Random: seeded.New("evidence", o.Seed, 0),
	})
	s.test.InTiles(grid.TilesOf(m))
	methods := []evidence.Method{evidence.Gaussian}
	if !m.Parts.GaussianOnly && !o.Gaussian && (kept.Evidence == nil || kept.Gain == nil || kept.NetworkWon()) {
		methods = append(methods, evidence.Network)
	}
	for _, method := range methods {
		deadline := o.Deadline
		if !deadline.IsZero() {
			deadline = time.Now().Add(time.Until(deadline) / 5)
		}
		if err := s.assess(ctx, m, method, 0, deadline); err != nil {
			return nil, err
		}
	}
	if kept.Evidence != nil && !s.Evidence.HasScores() {
		for v := range kept.Variables {
			kept.Variables[v].Gaps = s.Evidence.Variables[v].Gaps
		}
		kept.Borrowed, kept.MaybeSeen = true, false
		s.inherit(kept.Evidence)
	}
	return s, nil
}

// inherit takes a model's own evidence, less the network if that is not wanted.
func (s *Student) inherit(e *evidence.Evidence) {
	if s.Evidence = e; s.options.Gaussian {
		e.DropNetwork()
	}
}
