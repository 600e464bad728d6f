package learn

import (
	"math"
	"slices"

	"sda/internal/fill/gaps"
	"sda/internal/fill/trial"
	"sda/internal/posterior/pieces"
)

// Without dates, only its values can tell whether a model has seen a stretch. A model keeps the
// smallest hashes of all runs of a few values, which are a random sample of those runs that
// survives edits, cuts and additions elsewhere (Broder's min-hash).
const (
	fingerprintRun  = 8
	keptFingerprint = 128
)

// eachFingerprint calls yield with the hash of each run of measured values that is not flat, and its last step.
func eachFingerprint(r *gaps.Record, yield func(hash uint32, step int)) {
	// Each value shifts the earlier ones up, and out after a run of them.
	const shift, multiplier = 64 / fingerprintRun, 0x9e3779b97f4a7c15
	var rolling uint64
	last, changes := float32(0), 0
	for i := range r.Len() {
		value := float32(r.At(i))
		if math.IsNaN(float64(value)) || value == last {
			continue
		}
		mixed := uint64(math.Float32bits(value)) * multiplier
		rolling, last, changes = rolling<<shift+(mixed^mixed>>32), value, changes+1
		if changes >= fingerprintRun {
			yield(uint32((rolling^rolling>>32)*multiplier>>32), i/r.Size())
		}
	}
}

// fingerprints returns what a model keeps of undated records, in order.
func fingerprints(records []*gaps.Record) (smallest []uint32) {
	for _, r := range records {
		if r.Timeline.Dated() {
			continue
		}
		eachFingerprint(r, func(hash uint32, _ int) {
			if len(smallest) == keptFingerprint && hash > smallest[keptFingerprint-1] {
				return
			}
			if i, isKept := slices.BinarySearch(smallest, hash); !isKept {
				smallest = slices.Insert(smallest, i, hash)
				smallest = smallest[:min(len(smallest), keptFingerprint)]
			}
		})
	}
	return smallest
}

// unseen returns the stretches that a model did not learn: by their dates, or else by their values.
func (s *Student) unseen(kept memory) (stretches []trial.Stretch) {
	for i, r := range s.Records {
		var seen pieces.Range
		if r.Timeline.Dated() && s.Source.Next.Dated() {
			for seen.From < r.Steps && r.Timeline.At(seen.From) < kept.Start {
				seen.From++
			}
			for seen.To = r.Steps; seen.To > seen.From && r.Timeline.At(seen.To-1) >= s.Source.Next.Start; {
				seen.To--
			}
		} else {
			seen, s.maybeSeen = recognise(r, kept.Fingerprints), len(kept.Fingerprints) == 0
		}
		stretches = append(stretches, trial.Stretch{Record: i, Range: pieces.Range{To: seen.From}}, trial.Stretch{Record: i, Range: pieces.Range{From: seen.To, To: r.Steps}})
	}
	return slices.DeleteFunc(stretches, func(s trial.Stretch) bool { return s.Len() == 0 })
}

// recognise returns the steps from the first to the last fingerprint, and as far beyond as the next may have been.
func recognise(r *gaps.Record, kept []uint32) pieces.Range {
	// Fewer than these may match by chance.
	const leastMatches, beyond = 3, 5
	var steps []int
	eachFingerprint(r, func(hash uint32, step int) {
		if _, isKept := slices.BinarySearch(kept, hash); isKept {
			steps = append(steps, step)
		}
	})
	if len(steps) < leastMatches {
		return pieces.Range{}
	}
	seen := pieces.Range{From: steps[0], To: steps[len(steps)-1] + 1}
	return seen.Widen(beyond*seen.Len()/(len(steps)-1)+fingerprintRun, pieces.Range{To: r.Steps})
}
