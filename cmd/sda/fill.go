package main

import (
	"cmp"
	"context"
	"errors"
	"math"
	"os"
	"time"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"sda/cmd/internal/chart"
	"sda/internal/atomicfile"
	"sda/internal/data/shard"
	"sda/internal/fill"
	"sda/internal/limits"
	"sda/train"
)

// fillFlags are the flags of sda fill.
type fillFlags struct {
	out, report, plot     string
	model, saveModel      string
	ensemble, summary, by string
	maxGap, ends          string
	minutes               float64
	gaussian              bool
	members, steps        int
	seed                  uint64
	backend, shard        string
	measurements          measurementFlags
	files                 fileFlags
}

func fillCommand() *cobra.Command {
	var f fillFlags
	cmd := &cobra.Command{
		Use:   "fill FILE... --out FILE",
		Short: "Fill the gaps of a table or a grid, with a band and the evidence for it",
		Long: `Fill the gaps of a table or a grid, learning from the file itself.

The output has the input's layout, and its measured values as they were. A gap gets the mean
of an ensemble; NAME_q05, NAME_q50 and NAME_q95 give its median and 90% band, and NAME_filled
marks it. Several files are joined into one record.

Measured values are first hidden and filled as a test. Each variable gets the method that did
best, and the errors are printed. A run that is stopped continues when it is started again.`,
		Example: `  sda fill station.csv --out filled.csv --plot filled.png
  sda fill rain.csv --out filled.csv --summary totals.csv --by month --max-gap 30d
  sda fill sst/*.nc --out filled.nc --minutes 10
  sda fill 2023.csv --out filled.csv --save-model site.safetensors
  sda fill 2024.csv --out filled-2024.csv --model site.safetensors`,
		RunE: func(cmd *cobra.Command, paths []string) error { return runFill(cmd, paths, &f) },
	}
	f.register(cmd.Flags())
	cmd.MarkFlagsOneRequired("out")
	for _, pair := range [][]string{{"minutes", "steps"}, {"gaussian", "steps"}, {"model", "steps"}, {"model", "save-model"}, {"model", "kind"}, {"model", "signed"}} {
		cmd.MarkFlagsMutuallyExclusive(pair...)
	}
	return cmd
}

func (f *fillFlags) register(flags *pflag.FlagSet) {
	flags.SortFlags = false
	flags.StringVar(&f.out, "out", "", "the filled `file`: .csv, .tsv, .xlsx or .parquet for a table, .nc, .zarr or .tif for a grid; - is a table on standard output")
	flags.Float64Var(&f.minutes, "minutes", 0, "end within this time, and use it for a better model (default: a modest, fixed amount of work)")
	flags.BoolVar(&f.gaussian, "gaussian", false, "use the Gaussian alone, without a network: far quicker, and often nearly as good")
	flags.IntVar(&f.members, "members", 0, "members of the ensemble (default: 64, or 32 for a grid, down to 20 for a large record)")
	flags.Uint64Var(&f.seed, "seed", 0, "seed of the training, the test and the members")
	flags.StringVar(&f.report, "report", "", "write the evidence, notes and suspect readings to this JSON `file`")
	flags.StringVar(&f.plot, "plot", "", "draw the filled record in this .png or .svg `file`")
	flags.StringVar(&f.summary, "summary", "", "write means, sums and extremes, each with its 90% range, to this .csv, .tsv or .xlsx `file`")
	flags.StringVar(&f.by, "by", "", "the `period` of the summary: day, month, year or all (default all)")
	flags.StringVar(&f.ensemble, "ensemble", "", "write the members to this `file`: .npy or, for a table, .csv, .tsv or .xlsx")
	flags.StringVar(&f.maxGap, "max-gap", "", "leave longer gaps than this `length` empty: a time such as 6h, or a number of steps")
	flags.StringVar(&f.ends, "ends", "fill", "`what` to do before a series' first reading and after its last: fill or leave")
	flags.StringVar(&f.saveModel, "save-model", "", "keep the model in this `file`")
	flags.StringVar(&f.model, "model", "", "use the model in this `file`, from --save-model or sda train, and learn nothing")
	f.measurements.register(flags, "leave (out of the fit, and in the output), fill (like gaps) or trust")
	f.files.registerForTraining(flags)
	flags.IntVar(&f.steps, "steps", 0, "train for at most this many steps")
	flags.StringVar(&f.backend, "backend", "native", "native, or one of gomlx's: cuda, cpu (XLA), go, auto")
	flags.StringVar(&f.shard, "shard", "", "with --model, fill only part `I/N` of the record, I from 0; the command without it then writes --out")
}

func runFill(cmd *cobra.Command, paths []string, f *fillFlags) error {
	if len(paths) == 0 {
		return errors.New("name the file to fill, as in: sda fill station.csv --out filled.csv")
	}
	task, err := f.task(cmd, paths)
	if err != nil {
		return err
	}
	progress := newMeter(cmd.ErrOrStderr(), "")
	task.Events, task.Besides = progress.events(isVerbose(cmd)), f.writeBesides
	result, err := task.Run(cmd.Context())
	if progress.clear(); err != nil {
		_, noWork := os.Stat(fill.WorkFolder(f.out))
		if errors.Is(err, context.Canceled) || noWork == nil {
			progress.printf("%s was not written, and no file was changed", f.out)
		}
		if noWork == nil {
			progress.printf("the work so far is in %s, and the same command continues from there", fill.WorkFolder(f.out))
		}
		return err
	}
	printOutcome(progress, f.out, task.Shard, result.Report)
	return nil
}

func (f *fillFlags) task(cmd *cobra.Command, paths []string) (t fill.Task, err error) {
	t = fill.Task{Inputs: paths, Out: f.out, Stdout: cmd.OutOrStdout()}
	t.Seed, t.Members, t.Steps, t.Signed, t.KeepModel = f.seed, f.members, f.steps, f.files.signed, f.saveModel != ""
	t.Gaussian, t.Ensemble, t.Summary, t.By, t.MaxGap, t.Ends = f.gaussian, f.ensemble, f.summary, f.by, f.maxGap, f.ends
	switch flags := cmd.Flags(); {
	case flags.Changed("minutes") && !(f.minutes > 0 && f.minutes < math.MaxInt32/60), flags.Changed("steps") && f.steps < 1:
		return t, errors.New("--minutes or --steps must be positive")
	case flags.Changed("members"):
		err = limits.Range("--members", f.members, limits.Members)
	}
	if f.minutes > 0 {
		t.Deadline = time.Now().Add(time.Duration(f.minutes * float64(time.Minute)))
	}
	if err == nil && f.plot != "" {
		err = chart.CheckPath(f.plot)
	}
	if err := cmp.Or(err, atomicfile.Distinct(append(paths, f.model), f.out, f.report, f.plot, f.saveModel, f.ensemble, f.summary), checkPaths(f.report, f.plot, f.saveModel)); err != nil {
		return t, err
	}
	if err := f.measurements.apply(&t.Options.Options); err != nil {
		return t, err
	}
	if t.Reading, err = f.files.options(); err != nil {
		return t, err
	}
	// A job array may well fill a file a task, so Slurm's variables alone make no shard.
	if f.shard != "" {
		if t.Shard, err = shard.Parse(f.shard, f.out, os.Getenv); err != nil {
			return t, err
		}
	}
	if f.model != "" {
		if t.Model, err = loadModel(f.model); err != nil {
			return t, err
		}
	}
	t.Executor, _, err = train.Backend(f.backend)
	return t, err
}
