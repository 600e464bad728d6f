package fill

import (
	"cmp"
	"crypto/sha256"
	"encoding/binary"
	"encoding/json"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"reflect"
	"regexp"
	"slices"
	"strings"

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
	stateSuffix      = ".json"
)

var workFile = regexp.MustCompile(`^([0-9a-f]{24}(\.safetensors|\.checkpoint|\.json|(\.part-\d+-of-\d+)?\.fills)|\.sda-\d+)$`)

// folder holds a job's work. Without a name it keeps nothing.
type folder struct{ name, digest string }

func newFolder(j *job, r *gaps.Record) (folder, error) {
	if j.Work == "" {
		return folder{}, nil
	}
	hash := sha256.New()
	fmt.Fprint(hash, withoutMembers, learn.Digest([]*gaps.Record{r}), j.data.Layout, j.data.Runs[0].Noise.Data != nil,
		j.Seed, j.Members, j.Levels, j.Steps, j.Window, j.Kinds, j.Signed, j.Suspects == learn.FillSuspects, j.Gaussian, j.Deadline.IsZero())
	j.hashRest(hash)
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

// findWork sets the job's folder, and takes up what an earlier run decided. A grid's work of
// version 1 was begun with as many members as a table's, and goes on with those.
func (j *job) findWork(membersOfATable int) (err error) {
	if own := j.Members; j.isMembersOpen && own != membersOfATable && j.Work != "" {
		j.Members = membersOfATable
		if earlier, err := newFolder(j, j.record); err != nil || !earlier.hasWork() {
			j.Members = own
		}
	}
	j.folder, err = newFolder(j, j.record)
	j.state = j.folder.loadState()
	j.Members = cmp.Or(j.state.Members, j.Members)
	return err
}

func (f folder) hasWork() bool {
	entries, _ := os.ReadDir(f.name)
	return slices.ContainsFunc(entries, func(e os.DirEntry) bool { return strings.HasPrefix(e.Name(), f.digest) })
}

// hashRest adds what else decides the result, but only where a job has it. One that has none
// of it thus keeps the digest of version 1, and continues from a folder of that version.
func (j *job) hashRest(hash io.Writer) {
	run := j.data.Runs[0]
	for values := range slices.Chunk(run.Noise.Data, 1<<16) {
		_ = binary.Write(hash, binary.LittleEndian, values) // A hash takes anything.
	}
	for _, part := range []struct {
		name  string
		value any
	}{
		{"domain", j.data.Domain}, {"skipped", run.Skipped}, {"helpers", j.data.Helpers},
		{"longest", j.MaxGap}, {"ends", j.Ends == "leave"}, {"members", j.KeepMembers},
	} {
		if !reflect.ValueOf(part.value).IsZero() {
			fmt.Fprint(hash, part.name, part.value)
		}
	}
}

// state is what a job with a deadline decided on the way, which holds for the run that continues it.
type state struct {
	Version int `json:"version"`
	Members int `json:"members"`
	// HurriedFrom is empty, or the time from which there was none left for the network.
	HurriedFrom string `json:"hurried_from,omitempty"`
}

const stateVersion = 1

// loadState returns the zero value if there is none that can be read.
func (f folder) loadState() (s state) {
	data, err := os.ReadFile(f.path(stateSuffix))
	if err != nil || json.Unmarshal(data, &s) != nil || s.Version != stateVersion || limits.Range("members", s.Members, limits.Members) != nil {
		return state{}
	}
	return s
}

func (f folder) saveState(s state) error {
	if f.name == "" {
		return nil
	}
	s.Version = stateVersion
	return atomicfile.Write(f.path(stateSuffix), func(w io.Writer) error { return json.NewEncoder(w).Encode(s) })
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
