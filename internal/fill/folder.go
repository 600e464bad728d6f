package fill

import (
	"crypto/sha256"
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"regexp"

	"sda/engine/model"
	"sda/internal/atomicfile"
	"sda/internal/fill/gaps"
	"sda/internal/learn"
	"sda/internal/limits"
)

// The files of a job's work so far. Each name begins with a digest of all that decides
// the result, so one job never continues from another's, and shards need no lock.
const (
	modelSuffix      = ".safetensors"
	checkpointSuffix = ".checkpoint"
	journalSuffix    = ".fills"
)

var workFile = regexp.MustCompile(`^([0-9a-f]{24}(\.safetensors|\.checkpoint|(\.part-\d+-of-\d+)?\.fills)|\.sda-\d+)$`)

// folder holds a job's work. Without a name it keeps nothing.
type folder struct{ name, digest string }

func newFolder(j *job, r *gaps.Record) (folder, error) {
	if j.Work == "" {
		return folder{}, nil
	}
	hash := sha256.New()
	fmt.Fprint(hash, journalVersion, learn.Digest([]*gaps.Record{r}), j.data.Layout, j.data.Runs[0].Noise.Data != nil,
		j.Seed, j.Members, j.Levels, j.Steps, j.Window, j.Kinds, j.Signed, j.Suspects == learn.FillSuspects, j.Gaussian, j.Deadline.IsZero())
	if points := j.data.Runs[0].Points; points != nil {
		if err := json.NewEncoder(hash).Encode(points); err != nil {
			return folder{}, err
		}
	}
	if j.Model != nil {
		if err := j.Model.Encode(hash); err != nil {
			return folder{}, err
		}
	}
	return folder{j.Work, fmt.Sprintf("%x", hash.Sum(nil)[:12])}, nil
}

func (f folder) path(suffix string) string {
	if f.name == "" {
		return ""
	}
	return filepath.Join(f.name, f.digest+suffix)
}

func (f folder) create() error {
	if f.name == "" {
		return nil
	}
	return os.MkdirAll(f.name, 0o755)
}

// load returns a model of the job's, or nil if there is none that can be read.
func (f folder) load(suffix string) *model.Model {
	data, err := limits.ReadFile(f.path(suffix), limits.ModelBytes)
	if err != nil {
		return nil
	}
	m, err := model.Decode(f.path(suffix), data)
	if err != nil {
		return nil
	}
	return m
}

func (f folder) save(m *model.Model) error {
	if f.name == "" {
		return nil
	}
	return atomicfile.Write(f.path(modelSuffix), m.Encode)
}

// tidy removes the files that any job left in a folder, and the folder if that is all it held.
func tidy(name string) {
	entries, _ := os.ReadDir(name)
	for _, entry := range entries {
		if workFile.MatchString(entry.Name()) {
			_ = os.Remove(filepath.Join(name, entry.Name()))
		}
	}
	_ = os.Remove(name)
}
