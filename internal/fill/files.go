package fill

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"

	"sda/internal/advice"
	"sda/internal/atomicfile"
	"sda/internal/data/dataset"
	"sda/internal/data/record"
)

// Task is a fill from files to a file.
type Task struct {
	Options
	Inputs  []string
	Reading dataset.Options
	// Out is the filled file, or "-" for a table on Stdout.
	Out    string
	Stdout io.Writer
	// Ensemble, unless empty, is a file for the members. Summary is one for their totals By
	// "day", "month" or "year" or, by default, of "all".
	Ensemble, Summary, By string
	// Besides, if not nil, writes further outputs. Out goes last, so that a failure
	// leaves it as it was.
	Besides func(*Result) error
}

// WorkFolder returns where the work for an output is kept until that is written.
func WorkFolder(out string) string { return filepath.Clean(out) + ".work" }

// Run reads, fills and writes. A task that fails or is cancelled leaves its work in
// [WorkFolder], and the same task continues from there. A shard writes nothing else.
func (t Task) Run(ctx context.Context) (*Result, error) {
	if len(t.Inputs) == 0 {
		return nil, errors.New("there are no files to fill")
	}
	if err := atomicfile.Distinct(t.Inputs, t.Out, t.Ensemble, t.Summary); err != nil {
		return nil, err
	}
	d, err := Read(t.Inputs, t.Reading, t.Model)
	if err != nil {
		return nil, err
	}
	if err := cmp.Or(t.check(d.Writer), t.checkMembers(d)); err != nil {
		return nil, err
	}
	t.KeepMembers = t.Ensemble != "" || t.Summary != ""
	if t.Out != "-" {
		t.Work = WorkFolder(t.Out)
	}
	if t.Name == "" {
		t.Name = strings.TrimSuffix(filepath.Base(t.Inputs[0]), filepath.Ext(t.Inputs[0]))
	}
	result, err := Fill(ctx, d, t.Options)
	if err != nil {
		_ = os.Remove(t.Work) // It goes only if it is empty.
		return nil, fmt.Errorf("%s: %w", t.Inputs[0], err)
	}
	if t.Shard.IsSplit() {
		return result, result.Close()
	}
	if t.Ensemble != "" {
		err = result.writeEnsemble(ctx, t.Ensemble)
	}
	if err == nil && t.Summary != "" {
		err = result.writeSummary(ctx, t.Summary, t.By)
	}
	if err == nil && t.Besides != nil {
		err = t.Besides(result)
	}
	if err == nil {
		err = t.write(ctx, result)
	}
	if err := errors.Join(err, result.Close()); err != nil {
		return nil, err
	}
	tidy(t.Work)
	return result, nil
}

func (t Task) asFolder(w record.Writer) (record.FolderWriter, bool) {
	folders, ok := w.(record.FolderWriter)
	return folders, ok && folders.IsFolder(t.Out)
}

// check fails before the work if the output could not be written after it.
func (t Task) check(w record.Writer) error {
	if err := w.Check(t.Out); err != nil || t.Out == "-" {
		return err
	}
	if _, ok := t.asFolder(w); ok {
		return atomicfile.CheckFolder(t.Out)
	}
	for _, companion := range record.Companions(w, t.Out) {
		if err := errors.Join(atomicfile.Distinct(t.Inputs, companion.Name), atomicfile.Check(companion.Name)); err != nil {
			return err
		}
	}
	return atomicfile.Check(t.Out)
}

func (t Task) checkMembers(d *dataset.Dataset) (err error) {
	switch {
	case t.Summary != "":
		err = checkSummary(t.Summary, t.By, d)
	case t.By != "":
		err = fmt.Errorf("%s needs %s, the file for the totals", advice.Setting("by"), advice.Setting("summary"))
	}
	if err == nil && t.Ensemble != "" {
		err = checkEnsemble(t.Ensemble, d)
	}
	return err
}

func (t Task) write(ctx context.Context, result *Result) error {
	writer := result.Data.Writer
	fills := func(step int) ([]record.Fill, error) {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		return result.Fills(step)
	}
	if folders, ok := t.asFolder(writer); ok {
		return atomicfile.WriteFolder(t.Out, func(folder string) error { return folders.WriteFolder(folder, fills) })
	}
	if t.Out == "-" {
		return writer.Write(t.Stdout, t.Out, fills)
	}
	for _, companion := range record.Companions(writer, t.Out) {
		if err := atomicfile.Write(companion.Name, func(w io.Writer) error { return companion.Write(w, fills) }); err != nil {
			return err
		}
	}
	return atomicfile.Write(t.Out, func(w io.Writer) error { return writer.Write(w, t.Out, fills) })
}
