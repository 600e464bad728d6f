package main

import (
	"fmt"
	"slices"
	"strings"
	"text/tabwriter"

	"sda/cmd/internal/chart"
	"sda/internal/advice"
	"sda/internal/atomicfile"
	"sda/internal/data/shard"
	"sda/internal/fill"
	"sda/internal/fill/evidence"
)

// writeBesides writes the model, the report and the plot.
func (f *fillFlags) writeBesides(result *fill.Result) error {
	if f.saveModel != "" {
		if err := atomicfile.Write(f.saveModel, result.Model.Encode); err != nil {
			return err
		}
	}
	if f.report != "" {
		report := result.Report
		report.Notes, report.Warnings = withFlags(report.Notes), withFlags(report.Warnings)
		if err := atomicfile.Write(f.report, report.Encode); err != nil {
			return err
		}
	}
	if f.plot == "" {
		return nil
	}
	r := result.Record
	picture := chart.Filled{Title: result.Name, Data: result.Data, Fills: result.Fills, Kinds: r.Kinds.Kinds}
	for _, i := range r.Suspects {
		picture.Suspects = append(picture.Suspects, [2]int{i / r.Size(), i % r.Size()})
	}
	return picture.Save(f.plot)
}

func withFlags(messages []string) []string {
	messages = slices.Clone(messages)
	for i, text := range messages {
		messages[i] = advice.Flags(text)
	}
	return messages
}

func printOutcome(out *meter, path string, part shard.Shard, r fill.Report) {
	if part.IsSplit() {
		out.printf("shard %s is done, in %s; once all are, the same command without --shard writes %s", part, fill.WorkFolder(path), path)
		return
	}
	if r.Evidence != nil {
		printEvidence(out, r.Evidence)
	}
	for _, warning := range r.Warnings {
		out.printf("warning: %s", warning)
	}
	if path == "-" {
		path = "the table"
	}
	if r.Filled == 0 && r.Left > 0 {
		out.printf("warning: wrote %s with nothing filled: all of its %d missing values stay empty, for the reasons above", path, r.Left)
		return
	}
	if r.Filled == 0 && r.Untimed {
		out.printf("wrote %s with nothing filled: it has no empty cells, and as no times were found, missing rows cannot be seen (name their column with --time, or say --time none)", path)
		return
	}
	if r.Filled == 0 {
		out.printf("wrote %s with nothing filled: the record has no gaps to fill (if a number or a word marks them, name it with --missing)", path)
		return
	}
	left := ""
	if r.Left > 0 {
		left = fmt.Sprintf("; %d missing values stay empty, for the reasons above", r.Left)
	}
	out.printf("wrote %s: %d values filled, from %d members, in %.0f s%s", path, r.Filled, r.Members, r.Seconds, left)
}

func printEvidence(out *meter, e *evidence.Evidence) {
	const mostRows = 40
	rows := e.Table()
	if !e.HasScores() {
		return
	}
	var text strings.Builder
	columns := tabwriter.NewWriter(&text, 0, 0, 2, ' ', 0)
	for _, row := range rows[:min(len(rows), 1+mostRows)] {
		_, _ = columns.Write([]byte("  " + strings.Join(row, "\t") + "\n"))
	}
	_ = columns.Flush()
	out.printf("\n%s\n\n%s", e.Caption(), text.String())
	if len(rows) > 1+mostRows {
		out.printf("  and %d more variables, which the report of sda fill lists\n", len(rows)-1-mostRows)
	}
	if verdict := e.Verdict(); verdict != "" {
		out.printf("%s", verdict)
	}
}
