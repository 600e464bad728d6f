package main

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/spf13/pflag"

	"sda/engine/model"
	"sda/internal/learn/simulation"
	"sda/internal/systems/recipe"
)

// trainFlags are the flags of sda train.
type trainFlags struct {
	system, out, backend string
	from                 string
	data                 []string
	minutes              float64
	steps                int
	seed                 uint64
	resume               bool
	files                fileFlags
	measurements         measurementFlags
	as                   string
	physics              simulation.Physics

	// These override a recipe where they are given.
	network                          model.Architecture
	window, stride, batch            int
	readsPoints                      bool
	gaussian                         bool
	rate, level, spread              float64
	trajectories, length, resolution int
}

func (f *trainFlags) register(flags *pflag.FlagSet) {
	flags.SortFlags = false
	flags.StringVar(&f.system, "system", "", "learn a built-in system: lorenz63, lorenz96 or kolmogorov")
	flags.StringArrayVar(&f.data, "data", nil, "learn from a `file`; repeat it for more trajectories")
	flags.StringVar(&f.out, "out", "", "the model `file` to write")
	flags.Float64Var(&f.minutes, "minutes", 0, "train for this long")
	flags.IntVar(&f.steps, "steps", 0, "train for this many steps")
	flags.StringVar(&f.backend, "backend", "auto", "auto, cuda, cpu (XLA), go, or native (without gomlx)")
	flags.Uint64Var(&f.seed, "seed", 0, "seed of the simulation, the first weights and the batches")
	flags.BoolVar(&f.resume, "resume", false, "continue from the checkpoint beside --out")
	flags.StringVar(&f.from, "from", "", "train this model `file` further, on the same system or data and with the same network flags")
	flags.StringVar(&f.as, "as", "", "learn --data as a simulation or as a record (default: a simulation if it is several complete runs)")
	f.files.registerForTraining(flags)

	flags.StringSliceVar(&f.physics.Mirror, "mirror", nil, "a simulation's `variables` whose signs may all be changed together, or none (default: found)")
	flags.StringSliceVar(&f.physics.Shift, "shift", nil, "the `axes`, x or y, along which a simulation's periodic grid may be shifted")
	flags.IntVar(&f.physics.ForcingPeriods, "forcing-periods", 0, "periods along y of the sine that forces a simulated flow's u, which gives its shifts and mirrors")
	flags.Float64Var(&f.physics.Advection, "advection", 0, "`cells` that a simulated flow (u, v) covers in a step at a velocity of 1; the network then looks along it")

	flags.StringVar(&f.network.Kind, "network", "", "gated (ours, the default), or the paper's window, conv or unet")
	flags.IntSliceVar(&f.network.Channels, "channels", nil, "the network's width at each resolution")
	flags.IntSliceVar(&f.network.Blocks, "blocks", nil, "residual blocks at each resolution, down and then up")
	flags.IntSliceVar(&f.network.Dilations, "dilations", nil, "spacing in time of successive gated blocks")
	flags.IntVar(&f.network.Patch, "patch", 0, "side of the squares of cells that enter as one position")
	flags.IntVar(&f.window, "window", 0, "steps in a training segment, 2k+1 in the paper")
	flags.IntVar(&f.stride, "stride", 0, "steps between windows when sampling; 0 convolves the whole trajectory")
	flags.BoolVar(&f.gaussian, "gaussian", false, "fit a Gaussian prior for the network to correct")
	flags.BoolVar(&f.readsPoints, "reads-points", false, "a network that reads point observations and needs no guidance for them (default: for most simulations)")
	flags.IntVar(&f.batch, "batch", 0, "windows in a step")
	flags.Float64Var(&f.rate, "rate", 0, "the highest learning rate")
	flags.Float64Var(&f.level, "level", 0, "median noise level in training")
	flags.Float64Var(&f.spread, "level-spread", 0, "deviation of the noise level's logarithm")
	flags.IntVar(&f.trajectories, "trajectories", 0, "trajectories of --system to simulate")
	flags.IntVar(&f.length, "length", 0, "states in each of them")
	flags.IntVar(&f.resolution, "resolution", 128, "cells a side of the flow's solver")
}

// apply overrides a recipe by the flags that were given.
func (f *trainFlags) apply(flags *pflag.FlagSet, r *recipe.Recipe) error {
	m, o := r.Model, &r.Options
	overrides := map[string]func(){
		"channels":     func() { m.Network.Channels = f.network.Channels },
		"blocks":       func() { m.Network.Blocks = f.network.Blocks },
		"dilations":    func() { m.Network.Dilations = f.network.Dilations },
		"patch":        func() { m.Network.Patch = f.network.Patch },
		"network":      func() { m.Network.Kind = f.network.Kind },
		"window":       func() { m.Window = f.window },
		"stride":       func() { m.Stride = f.stride },
		"gaussian":     func() { m.Gaussian = f.gaussian },
		"batch":        func() { o.Batch = f.batch },
		"rate":         func() { o.Rate = f.rate },
		"level":        func() { o.Levels.Median = f.level },
		"level-spread": func() { o.Levels.Spread = f.spread },
		"trajectories": func() { r.Trajectories = f.trajectories },
		"length":       func() { r.Length = f.length },
		"steps":        func() { o.Steps, o.Duration = f.steps, 0 },
		"minutes":      func() { o.Steps, o.Duration = 0, time.Duration(f.minutes*float64(time.Minute)) },
	}
	flags.Visit(func(flag *pflag.Flag) {
		if override, ok := overrides[flag.Name]; ok {
			override()
		}
	})
	if !flags.Changed("stride") {
		m.Stride = min(m.Stride, m.Window)
	}
	if !m.Gaussian {
		m.Advection = 0
	}
	o.Seed, o.Resume, o.Checkpoint, o.From = f.seed, f.resume, f.out+".checkpoint", f.from
	m.Training.Command = commandLine(flags)
	if o.Steps <= 0 && o.Duration <= 0 {
		return errors.New("--minutes or --steps must be positive")
	}
	return m.Check()
}

// commandLine spells the command for the model's record. Files go by their base
// names, so that a published model does not show its owner's folders.
func commandLine(flags *pflag.FlagSet) string {
	words := []string{"sda", "train"}
	flags.Visit(func(flag *pflag.Flag) {
		values := []string{flag.Value.String()}
		if list, ok := flag.Value.(pflag.SliceValue); ok {
			values = list.GetSlice()
		}
		if flag.Value.Type() == "intSlice" {
			values = []string{strings.Join(values, ",")}
		}
		for _, value := range values {
			if slices.Contains([]string{"data", "from", "out"}, flag.Name) {
				value = value[strings.LastIndexAny(value, `/\`)+1:]
			}
			if strings.ContainsAny(value, " \t\"'$`\\;&|<>()*?") {
				value = "'" + strings.ReplaceAll(value, "'", `'\''`) + "'"
			}
			words = append(words, fmt.Sprintf("--%s=%s", flag.Name, value))
		}
	})
	return strings.Join(words, " ")
}
