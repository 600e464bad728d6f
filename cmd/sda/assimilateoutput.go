package main

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"sda/cmd/internal/chart"
	"sda/engine/metric"
	"sda/engine/observe"
	"sda/engine/tensor"
	"sda/internal/advice"
	"sda/internal/atomicfile"
	"sda/internal/data/dataset"
	"sda/internal/data/result"
	"sda/internal/data/shard"
	"sda/internal/format/labelled"
)

// outputFlags say where an ensemble goes.
type outputFlags struct {
	out, report, plot string
	everyMember       bool
	quantiles         []float64
}

func (f *outputFlags) register(flags *pflag.FlagSet) {
	flags.StringVar(&f.out, "out", "-", "the `file` to write: .npy, .npz, .nc, .csv, .tsv or .xlsx; - is a table on standard output")
	flags.StringVar(&f.report, "report", "", "write the passes, time and residual to this JSON `file`")
	flags.StringVar(&f.plot, "plot", "", "draw the ensemble in this .png or .svg `file`")
	flags.BoolVar(&f.everyMember, "every-member", false, "make a table hold every member, not the mean and quantiles")
	flags.Float64SliceVar(&f.quantiles, "quantiles", nil, "the `probabilities` of the quantiles (default 0.05,0.5,0.95)")
}

func (f *outputFlags) output(cmd *cobra.Command) dataset.Output {
	o := dataset.Output{Path: f.out, EveryMember: f.everyMember}
	if cmd != nil {
		o.Stdout = cmd.OutOrStdout()
	}
	return o
}

// check fails before the work if an output could not be written after it.
func (f *outputFlags) check(part shard.Shard) error {
	slices.Sort(f.quantiles)
	f.quantiles = slices.Compact(f.quantiles)
	switch {
	case slices.ContainsFunc(f.quantiles, func(p float64) bool { return !(p >= 0 && p <= 1) }):
		return fmt.Errorf("--quantiles %v: each must be from 0 to 1", f.quantiles)
	case part.IsSplit() && f.out == "-":
		return errors.New("a shard needs --out, after which its part is named")
	case f.plot != "":
		if err := chart.CheckPath(f.plot); err != nil {
			return err
		}
	}
	return cmp.Or(f.output(nil).Check(), checkPaths(f.report, f.plot))
}

func (f *outputFlags) checkFor(p *problem) error {
	if f.output(nil).IsTable() {
		return result.CheckTable(p.Observed)
	}
	return nil
}

// checkDistinct refuses outputs that would replace an input, or each other.
func (f *outputFlags) checkDistinct(inputs []string) error {
	return atomicfile.Distinct(inputs, f.out, f.report, f.plot)
}

// report is the file of --report.
type report struct {
	Version      int     `json:"version"`
	Model        string  `json:"model"`
	Method       string  `json:"method"`
	Preset       string  `json:"preset"`
	Backend      string  `json:"backend"`
	Seed         uint64  `json:"seed"`
	Members      int     `json:"members"`
	Length       int     `json:"length"`
	Observations int     `json:"observations"`
	Passes       int     `json:"passes"`
	Seconds      float64 `json:"seconds"`
	Residual     float64 `json:"residual"`
	// RMSE is that of the mean, if the truth is known.
	RMSE *float64 `json:"rmse,omitempty"`
	// Parameters are a simulator's, each with its posterior and its prior.
	Parameters []result.Parameter `json:"parameters,omitempty"`
	Warnings   []string           `json:"warnings,omitempty"`
	// Notes say what was assumed of the files.
	Notes []string `json:"notes,omitempty"`
}

// write judges the members that were drawn and writes every output. The ensemble goes last, so
// that a failure leaves --out as it was.
func (f *outputFlags) write(cmd *cobra.Command, p *problem, drawn tensor.Dense, r report) error {
	concluded, err := p.Conclude(drawn)
	if err != nil {
		return err
	}
	// The classical methods are not expected to keep to the equations: interpolation does not even know them.
	if chosen, err := parseMethod(r.Method); err == nil && !chosen.Samples() {
		concluded.Strain = ""
	}
	concluded.Quantiles = f.quantiles
	r.Residual, r.Warnings, r.Notes = concluded.Residual, append(r.Warnings, concluded.Warnings()...), nil
	for _, note := range p.Notes {
		r.Notes = append(r.Notes, advice.Flags(note))
	}
	picture := chart.Ensemble{Title: r.Model, Layout: concluded.Layout, Members: concluded.Members, Rows: plainly(p.Observed.Rows), Timeline: p.Observed.Timeline, Axes: p.Observed.Source.Axes}
	picture.Kinds, picture.Exact, picture.Files = concluded.Kinds, concluded.Exact, p.Observed.Source.Files
	r.Parameters, picture.Parameters = concluded.Parameters, concluded.Parameters
	if source := p.Observed.Source; len(source.Masked) > 0 {
		picture.Masked = source.Mask(concluded.Layout.Size())
	}
	if p.truth.Data != nil && p.truth.Shape[0] >= p.Length {
		picture.Truth = p.truth.Range(0, p.Length).Data
		r.RMSE = new(metric.RMSE(concluded.Members, picture.Truth))
	}
	if f.plot != "" {
		if err := picture.Save(f.plot); err != nil {
			return err
		}
	}
	if err := r.save(f.report); err != nil {
		return err
	}
	out := f.output(cmd)
	out.Attributes = labelled.Attributes{labelled.Text("source", fmt.Sprintf("sda assimilate: model %s, method %s, preset %s, seed %d", r.Model, r.Method, r.Preset, r.Seed))}
	if !out.IsTable() {
		concluded.Ensemble = concluded.AsArray()
	}
	if err := out.Write(concluded.Ensemble); err != nil {
		return err
	}
	if !out.IsTable() && concluded.Exact != nil {
		fmt.Fprintf(cmd.ErrOrStderr(), "%s keeps seven digits of each value, and a running total or a value far from zero may need more; a .csv keeps them all\n", f.out)
	}
	if f.out != "-" {
		fmt.Fprintf(cmd.ErrOrStderr(), "wrote %s: %d members of %d steps from %d observations, residual %.3g\n", f.out, r.Members, r.Length, r.Observations, r.Residual)
	}
	fmt.Fprint(cmd.ErrOrStderr(), result.ParameterTable(r.Parameters))
	for _, warning := range r.Warnings {
		fmt.Fprintln(cmd.ErrOrStderr(), "warning:", warning)
	}
	return nil
}

// plainly restates each reading of log(NAME) as one of NAME, so that a plot can mark it.
func plainly(rows []observe.Row) []observe.Row {
	rows = slices.Clone(rows)
	for i, r := range rows {
		if name, isLog := strings.CutPrefix(r.Variable, "log("); isLog && strings.HasSuffix(name, ")") && r.IsInstant() {
			rows[i].Variable, rows[i].Value = strings.TrimSuffix(name, ")"), math.Exp(r.Value)
		}
	}
	return rows
}

func (r report) save(path string) error {
	if path == "" {
		return nil
	}
	data, err := json.MarshalIndent(r, "", "  ")
	if err != nil {
		return err
	}
	return atomicfile.WriteBytes(path, append(data, '\n'))
}
