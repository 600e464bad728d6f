package main

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"

	"sda/internal/atomicfile"
	"sda/internal/data/shard"
	"sda/internal/fill"
)

func mergeCommand() *cobra.Command {
	var f outputFlags
	cmd := &cobra.Command{
		Use:   "merge [PART...] --out FILE",
		Short: "Join the parts that --shard wrote",
		Long: `Join the parts that --shard wrote into the file that an unsplit run would have written.

Without arguments, the parts are those named after --out: for flow.npy they are
flow.part-0-of-8.npy and so on. A part that is missing, or from another run, is named, and
nothing is written. The parts are kept. The flags other than --out apply to sda assimilate's.`,
		Example: `  sda merge --out flow.npy
  sda merge parts/*.npy --out filled.csv --report report.json --plot filled.png`,
		RunE: func(cmd *cobra.Command, paths []string) error { return runMerge(cmd, paths, &f) },
	}
	cmd.Flags().SortFlags = false
	f.register(cmd.Flags())
	cmd.MarkFlagsOneRequired("out")
	return cmd
}

func runMerge(cmd *cobra.Command, paths []string, f *outputFlags) error {
	if len(paths) == 0 {
		if paths = shard.Find(f.out); len(paths) == 0 {
			if _, err := os.Stat(fill.WorkFolder(f.out)); err == nil {
				return fmt.Errorf("the parts of %s are those of sda fill; run that command again without --shard, and it joins them", f.out)
			}
			return fmt.Errorf("there are no parts of %s beside it; name them", f.out)
		}
	}
	parts, err := shard.Open(paths)
	if err != nil {
		return err
	}
	if err := f.checkDistinct(paths); err != nil {
		return err
	}
	job, isArray, wantsMore := parts[0].Job, strings.EqualFold(filepath.Ext(f.out), ".npy"), f.report != "" || f.plot != ""
	switch {
	case job.Command == "assimilate" && (!isArray || wantsMore || !isFinished(parts)):
		if err := f.check(shard.Shard{Count: 1}); err != nil {
			return err
		}
		return mergeAssimilation(cmd, parts, f)
	case wantsMore:
		return errors.New("--report and --plot are for the parts of sda assimilate")
	case !parts[0].IsArray:
		return mergeEvaluation(job, parts.Records(), f.out)
	case !isArray:
		return fmt.Errorf("%s: the parts are arrays, so name it .npy", f.out)
	}
	if err := atomicfile.Write(f.out, parts.WriteArray); err != nil {
		return err
	}
	fmt.Fprintf(cmd.ErrOrStderr(), "wrote %s from %d parts\n", f.out, len(parts))
	return nil
}
