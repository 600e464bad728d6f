package simulation

import (
	"fmt"
	"slices"

	"sda/engine/model"
	"sda/internal/advice"
	"sda/internal/data/dataset"
	"sda/internal/learn"
	"sda/internal/vector"
)

// What a user may say that their files are.
const (
	AsSimulation = "simulation"
	AsRecord     = "record"
)

const (
	// leastRuns is how many complete runs make a simulation, unless the user says that fewer do.
	leastRuns = 3
	// completeShare is the share of a simulation's runs that must be complete. The others
	// are taken to be failures of the solver.
	completeShare = 0.8
)

// Is reports whether a dataset is to be learned as a simulation. As is [AsSimulation],
// [AsRecord], or empty to go by the data: several complete runs are a simulation, unless
// their dates make them the periods of one history.
func Is(d *dataset.Dataset, as string) (bool, error) {
	switch as {
	case AsSimulation, AsRecord:
		return as == AsSimulation, nil
	case "":
	default:
		return false, fmt.Errorf("%s: it must be %s or %s", advice.Setting("as", as), AsSimulation, AsRecord)
	}
	if len(d.Runs) < leastRuns {
		return false, nil
	}
	runs := completeRuns(d)
	if len(runs) < leastRuns || float64(len(runs)) < completeShare*float64(len(d.Runs)) {
		return false, nil
	}
	first := runs[0].Timeline
	startsApart := slices.ContainsFunc(runs, func(r dataset.Run) bool { return r.Timeline.Start != first.Start })
	return !first.Dated() || !startsApart, nil
}

// Read reads a user's files, and says whether they are a simulation: as [Is] does or, if a model
// is given to be trained further, as that model was learned.
func Read(paths []string, o dataset.Options, kept *model.Model, as string) (d *dataset.Dataset, isSimulation bool, err error) {
	if kept != nil {
		learned := AsRecord
		if kept.Simulation != nil {
			learned = AsSimulation
		}
		if as != "" && as != learned {
			return nil, false, fmt.Errorf("%s: the model that is to be trained further was learned as a %s", advice.Setting("as", as), learned)
		}
		as = learned
	}
	o.Series.AsRecord = as == AsRecord
	if d, err = learn.Read(paths, o, kept); err != nil {
		return nil, false, err
	}
	if isSimulation, err = Is(d, as); err != nil || isSimulation || o.Series.AsRecord || len(d.Runs) == 1 {
		return d, isSimulation, err
	}
	// A record's tables are read in another way: runs are sites, and a site's constants are no variables.
	o.Series.AsRecord = true
	d, err = learn.Read(paths, o, kept)
	return d, false, err
}

// completeRuns returns the runs that have no gap. Empty steps at the end of a run, which
// pad it to the length of the others, are dropped first.
func completeRuns(d *dataset.Dataset) (runs []dataset.Run) {
	size := d.Layout.Size()
	for _, run := range d.Runs {
		values := run.States.Data
		end := slices.IndexFunc(values, vector.IsGap)
		if end < 0 {
			end = len(values)
		}
		if end%size != 0 || end/size < 2 || slices.ContainsFunc(values[end:], func(v float32) bool { return !vector.IsGap(v) }) {
			continue
		}
		run.States = run.States.Range(0, end/size)
		if run.Exact != nil {
			run.Exact = run.Exact[:end]
		}
		runs = append(runs, run)
	}
	return runs
}
