package main

import (
	"bytes"
	"cmp"
	"context"
	"crypto/sha256"
	"encoding/binary"
	"encoding/gob"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"

	"sda/internal/atomicfile"
)

var errNotRun = errors.New("it has not been run")

// key is a hash of some settings and records, by which a result that follows from them is kept.
func key(settings string, records ...record) string {
	hash := sha256.New()
	fmt.Fprintln(hash, settings)
	for _, r := range records {
		fmt.Fprintln(hash, r.names, r.start, r.interval)
		_ = binary.Write(hash, binary.LittleEndian, r.values) // A hash takes all that it is given.
	}
	return fmt.Sprintf("%x", hash.Sum(nil)[:8])
}

// keep returns the result that a file holds, or else computes it and saves it there.
func keep[T any](path string, compute func() (T, error)) (result T, _ error) {
	saved, err := os.ReadFile(path)
	if err == nil {
		if err := gob.NewDecoder(bytes.NewReader(saved)).Decode(&result); err != nil {
			return result, fmt.Errorf("%s: %w; remove it to run that again", path, err)
		}
		return result, nil
	}
	if !errors.Is(err, fs.ErrNotExist) {
		return result, err
	}
	if err := os.MkdirAll(filepath.Dir(path), 0o750); err != nil {
		return result, err
	}
	if result, err = compute(); err != nil {
		return result, err
	}
	var encoded bytes.Buffer
	if err := gob.NewEncoder(&encoded).Encode(result); err != nil {
		return result, err
	}
	return result, atomicfile.WriteBytes(path, encoded.Bytes())
}

// answer returns a method's kept answer to a task, or runs it. A binary's answers are
// kept under its hash, whether it was given as ours or as the other.
func (b bench) answer(ctx context.Context, t *task, name string, m method) (answer, error) {
	label := fmt.Sprintf("%s.%d.", strings.ReplaceAll(t.name, "/", "-"), t.seed)
	kind, settings := name, m.settings
	if name == ours || name == other {
		kind, settings = ours, fmt.Sprint(m.settings, b.learningFlags(t))
	}
	return keep(filepath.Join(b.out, label+kind+"."+key(settings, t.given, t.history)), func() (answer, error) {
		if b.onlyKnown {
			return answer{}, errNotRun
		}
		fmt.Fprintf(os.Stderr, "Running %s by %s, with seed %d.\n", t.name, name, t.seed)
		if err := os.MkdirAll(cmp.Or(b.work, b.out), 0o750); err != nil {
			return answer{}, err
		}
		folder, err := os.MkdirTemp(b.work, label+name+".")
		if err != nil {
			return answer{}, err
		}
		if b.work == "" {
			defer os.RemoveAll(folder)
		}
		a, err := m.fill(ctx, t, folder)
		if err != nil {
			return a, err
		}
		err = a.complete(t)
		return a, err
	})
}
