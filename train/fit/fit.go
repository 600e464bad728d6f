// Package fit learns from a user's files, with nothing to configure. [Fill] is what
// sda fill does, and [Files] what sda train --data does. Package train gives control
// of every setting.
package fit

import (
	"context"
	"fmt"
	"path/filepath"
	"strings"
	"time"

	"sda/engine/model"
	"sda/internal/data/dataset"
	"sda/internal/learn"
	"sda/internal/learn/simulation"
)

// Files learns tables, NumPy arrays or NetCDF files, each one trajectory or more,
// on all of this machine's cores. It trains for at most budget, and for less if
// the held-out data stops improving. It then tests the network, which is kept only if it
// beats its Gaussian. Several complete runs are learned as a simulation. [model.Model.Encode] saves the result.
func Files(ctx context.Context, budget time.Duration, seed uint64, paths ...string) (*model.Model, error) {
	if budget <= 0 {
		return nil, fmt.Errorf("the time for training must be positive, not %v", budget)
	}
	data, isSimulation, err := simulation.Read(paths, dataset.Options{}, nil, "")
	if err != nil {
		return nil, err
	}
	var o learn.Options
	o.Name, o.Budget, o.Seed = strings.TrimSuffix(filepath.Base(paths[0]), filepath.Ext(paths[0])), budget, seed
	if isSimulation {
		result, err := simulation.Learn(ctx, data, simulation.Options{Name: o.Name, Budget: budget, Seed: seed})
		if err != nil {
			return nil, fmt.Errorf("%s: %w", paths[0], err)
		}
		return result.Model, nil
	}
	student, err := learn.Learn(ctx, data, o)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", paths[0], err)
	}
	return student.Export()
}
