package main

import (
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
)

// scripts is the folder of the peers that are written in Python, from the repository's root.
const scripts = "cmd/tools/peers/gaps/"

// imputer is a general method, which learns the history for the task's minutes.
func (b bench) imputer(name string) method {
	return method{fmt.Sprint(b.peerMinutes, b.samples), func(ctx context.Context, t *task, folder string) (answer, error) {
		history, err := t.history.write(filepath.Join(folder, "history"))
		if err != nil {
			return answer{}, err
		}
		seconds := 60 * cmp.Or(b.peerMinutes, t.peerMinutes)
		return b.runPython(ctx, t, folder, scripts+"fill.py",
			fmt.Sprint("--seconds=", seconds), fmt.Sprint("--members=", b.samples), fmt.Sprint("--seed=", t.seed), name, history)
	}}
}

// driven is a specialist that predicts the hidden columns from the others.
func (b bench) driven(name string) method {
	return method{fill: func(ctx context.Context, t *task, folder string) (answer, error) {
		var columns []string
		for _, o := range t.outages {
			columns = append(columns, t.given.names[o.column])
		}
		return b.runPython(ctx, t, folder, scripts+"driven.py", name, strings.Join(slices.Compact(columns), ","))
	}}
}

// runPython runs a script on one thread, with a file for each stretch as its last arguments. The script writes
// members beside each of them, and prints its processor seconds.
func (b bench) runPython(ctx context.Context, t *task, folder string, arguments ...string) (a answer, _ error) {
	stretch := func(i int) string { return filepath.Join(folder, fmt.Sprint("stretch", i)) }
	for i, s := range t.stretches {
		path, err := t.given.part(s[0], s[1]).write(stretch(i))
		if err != nil {
			return a, err
		}
		arguments = append(arguments, path)
	}
	command := exec.CommandContext(ctx, b.python, append([]string{"-B"}, arguments...)...)
	// PyPOTS writes its settings into the home folder.
	command.Env = append(os.Environ(), "OMP_NUM_THREADS=1", "OPENBLAS_NUM_THREADS=1", "MKL_NUM_THREADS=1", "HOME="+folder)
	var printed bytes.Buffer
	command.Stdout = &printed
	if err := a.Learning.Run(command); err != nil {
		return a, err
	}
	var seconds struct{ Learning, Filling float64 }
	text := bytes.TrimSpace(printed.Bytes())
	if err := json.Unmarshal(text[bytes.LastIndexByte(text, '\n')+1:], &seconds); err != nil {
		return a, fmt.Errorf("the last line that %s printed: %w", arguments[0], err)
	}
	a.Learning.Seconds, a.Filling.Seconds = seconds.Learning, seconds.Filling
	for i, s := range t.stretches {
		if err := a.addMembers(stretch(i)+".npy", t, s[0], s[1]); err != nil {
			return a, err
		}
	}
	return a, nil
}
