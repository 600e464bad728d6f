package main

import (
	"bytes"
	"context"
	"crypto/sha256"
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"

	"sda/cmd/tools/internal/usage"
)

// build is one binary of sda.
type build struct {
	bench
	path, hash string
}

func (b bench) open(path string) (build, error) {
	content, err := os.ReadFile(path)
	return build{b, path, fmt.Sprintf("%x", sha256.Sum256(content))}, err
}

func (b build) method() method {
	return method{settings: b.hash, fill: func(ctx context.Context, t *task, folder string) (answer, error) {
		given, err := t.given.write(filepath.Join(folder, "given"))
		if err != nil {
			return answer{}, err
		}
		if t.members > 0 {
			return b.assimilate(ctx, t, given)
		}
		return b.fill(ctx, t, given)
	}}
}

// learningFlags are those that the run's settings add to sda fill or sda train. By default there are none.
func (b bench) learningFlags(t *task) []string {
	switch {
	case b.gaussian && t.members == 0:
		return []string{"--gaussian"}
	case b.steps > 0 && t.members > 0:
		return []string{fmt.Sprint("--steps=", b.steps)}
	}
	return nil
}

// call runs sda, and adds what that took to spent.
func (b build) call(ctx context.Context, spent *usage.Cost, seed uint64, arguments ...string) error {
	return spent.Run(exec.CommandContext(ctx, b.path, append(arguments, fmt.Sprint("--seed=", seed))...))
}

// fill runs sda fill, all of whose cost counts as filling. The fills and bands are those of the file that it writes.
func (b build) fill(ctx context.Context, t *task, given string) (a answer, err error) {
	folder := filepath.Dir(given)
	out, report, members := filepath.Join(folder, "filled"+filepath.Ext(given)), filepath.Join(folder, "report.json"), filepath.Join(folder, "members.npy")
	arguments := append([]string{"fill", given, "--out", out, "--report", report}, b.learningFlags(t)...)
	help, err := exec.CommandContext(ctx, b.path, "fill", "--help").Output()
	if err != nil {
		return a, fmt.Errorf("%s fill --help: %w", b.path, err)
	}
	withMembers := t.wantsMembers && bytes.Contains(help, []byte("--ensemble"))
	if withMembers {
		arguments = append(arguments, "--ensemble", members)
	}
	if err := b.call(ctx, &a.Filling, t.seed, arguments...); err != nil {
		return a, err
	}
	if err := a.readFills(out, t); err != nil {
		return a, fmt.Errorf("%s: %w", out, err)
	}
	if withMembers {
		if err := a.addMembers(members, t, 0, t.given.steps()); err != nil {
			return a, err
		}
	}
	a.Stated, err = statedErrors(report)
	return a, err
}

// readFills reads the means, medians and bands of the hidden values.
func (a *answer) readFills(path string, t *task) error {
	r, suffixes := t.given, []string{"", "_q05", "_q50", "_q95"}
	var filled record
	var err error
	if r.isGrid() {
		s := gridSource{stride: r.interval.Minutes()}
		if r.interval == month {
			s.stride = daysInMonth * day.Minutes()
		}
		for _, suffix := range suffixes {
			for _, name := range r.names {
				s.names = append(s.names, name+suffix)
			}
		}
		filled, err = s.read(path)
	} else {
		filled, err = tableSource{headers: 1, labels: 1}.read(path)
	}
	if err != nil {
		return err
	}
	if filled.steps() != r.steps() || filled.cells() != r.cells() {
		return fmt.Errorf("it has %d steps of %d cells, not %d of %d", filled.steps(), filled.cells(), r.steps(), r.cells())
	}
	for k, into := range []*[]float32{&a.Mean, &a.Low, &a.Median, &a.High} {
		for _, i := range t.hidden {
			name := r.names[r.variable(i)] + suffixes[k]
			v := slices.Index(filled.names, name)
			if v < 0 {
				return fmt.Errorf("it has no %q", name)
			}
			*into = append(*into, filled.values[i/r.size()*filled.size()+v*r.cells()+i%r.cells()])
		}
	}
	return nil
}

// statedErrors returns the RMSE that a report states for the method that filled each variable.
func statedErrors(path string) (map[string]float64, error) {
	text, err := os.ReadFile(path)
	if err != nil {
		return nil, err
	}
	var report struct {
		Evidence struct {
			Variables []struct {
				Name, Method string
				Scores       map[string]struct{ RMSE struct{ Value float64 } }
			}
		}
	}
	if err := json.Unmarshal(text, &report); err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	stated := map[string]float64{}
	for _, v := range report.Evidence.Variables {
		if s, ok := v.Scores[v.Method]; ok {
			stated[v.Name] = s.RMSE.Value
		}
	}
	return stated, nil
}

// assimilate runs sda assimilate with a shipped model, or one that sda train learned once for all hidings.
func (b build) assimilate(ctx context.Context, t *task, given string) (a answer, err error) {
	folder, model := filepath.Dir(given), t.shipped
	if model == "" {
		kept := filepath.Join(b.out, "model."+key(fmt.Sprint(b.hash, b.learningFlags(t)), t.history))
		model = kept + ".safetensors"
		a.Learning, err = keep(kept, func() (spent usage.Cost, _ error) {
			history, err := t.history.write(filepath.Join(folder, "history"))
			if err == nil {
				err = b.call(ctx, &spent, 1, append([]string{"train", "--data", history, "--out", model}, b.learningFlags(t)...)...)
			}
			return spent, err
		})
		if err != nil {
			return a, err
		}
	}
	out := filepath.Join(folder, "members.npy")
	err = b.call(ctx, &a.Filling, t.seed, "assimilate", "--model", model, "--obs", given, "--out", out, fmt.Sprint("--std=", t.noise), fmt.Sprint("--members=", t.members))
	if err == nil {
		err = a.addMembers(out, t, 0, t.given.steps())
	}
	return a, err
}
