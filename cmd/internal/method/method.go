// Package method turns the text of --method into a run of SDA or of a classical
// method, with settings tuned for the system at hand.
//
// The text is a name and any options, joined by colons: "enks:size=80:lag=10".
// Slashes give several values, and so several methods: "enks:lag=5/10/20".
package method

import (
	"flag"
	"fmt"
	"slices"
	"strings"

	"sda/engine/classic"
	"sda/internal/systems"
)

// Names lists the methods, for help texts and messages.
const Names = "sda, dps, bpf, enks, 4dvar, oi"

const maxCombinations = 1000

// A Method is a name and the options that the user gave.
type Method struct {
	Name    string
	options []string
}

// Sampling holds the options of the methods that use the network.
type Sampling struct {
	DPS bool
	// Preset is empty for the command's own.
	Preset string
	// Levels and Corrections are negative for the preset's own.
	Levels, Corrections int
}

// settings holds every method's options.
type settings struct {
	sampling    Sampling
	particles   int
	smoother    classic.Smoother
	variational classic.Variational
	start       string
	reach       int
	states      int
}

// Parse reads the text of one --method.
func Parse(text string) ([]Method, error) {
	parts := strings.Split(strings.ToLower(strings.TrimSpace(text)), ":")
	if !slices.Contains(strings.Split(Names, ", "), parts[0]) {
		return nil, fmt.Errorf("unknown method %q; there are %s", parts[0], Names)
	}
	methods := []Method{{Name: parts[0]}}
	for _, option := range parts[1:] {
		key, values, _ := strings.Cut(option, "=")
		var product []Method
		for _, m := range methods {
			for value := range strings.SplitSeq(values, "/") {
				product = append(product, Method{m.Name, append(slices.Clone(m.options), key+"="+value)})
			}
		}
		if methods = product; len(methods) > maxCombinations {
			return nil, fmt.Errorf("method %s: the options make more than %d combinations", parts[0], maxCombinations)
		}
	}
	for _, m := range methods {
		if _, _, err := m.resolve("", ""); err != nil {
			return nil, err
		}
	}
	return methods, nil
}

// String returns the method as the user wrote it.
func (m Method) String() string { return strings.Join(append([]string{m.Name}, m.options...), ":") }

// Describe returns the method with every setting that it takes on a scenario.
func (m Method) Describe(system, scenario string) string {
	_, flags, err := m.resolve(system, scenario)
	if err != nil || m.Samples() {
		return m.String()
	}
	text := m.Name
	flags.VisitAll(func(f *flag.Flag) {
		// Stored results are found by this text, and those without a retry do not mention it.
		if option := f.Name + "=" + f.Value.String(); option != "retry=false" {
			text += ":" + option
		}
	})
	return text
}

// Samples reports whether the method is a way to sample with the network.
func (m Method) Samples() bool { return m.Name == "sda" || m.Name == "dps" }

// Sampling returns the options of a method that samples.
func (m Method) Sampling() Sampling {
	s, _, _ := m.resolve("", "") // Parse has met any error
	return s.sampling
}

// resolve applies the system's tuning, then the scenario's, then that for a start from sda's members, then the user's options.
func (m Method) resolve(system, scenario string) (*settings, *flag.FlagSet, error) {
	s := &settings{sampling: Sampling{DPS: m.Name == "dps", Levels: -1, Corrections: -1}}
	flags := s.bind(m.Name)
	tuned := systems.Named(system).Options(m.Name, scenario)
	if slices.Contains(m.options, "start=sda") {
		tuned = append(tuned, systems.Named(system).Options(m.Name+":start=sda", scenario)...)
	}
	for _, option := range slices.Concat(tuned, m.options) {
		key, value, _ := strings.Cut(option, "=")
		if flags.Lookup(key) == nil {
			var keys []string
			flags.VisitAll(func(f *flag.Flag) { keys = append(keys, f.Name) })
			return nil, nil, fmt.Errorf("method %s has no option %q; it has %s", m.Name, key, strings.Join(keys, ", "))
		}
		if value == "" || strings.HasPrefix(value, "-") || flags.Set(key, value) != nil {
			return nil, nil, fmt.Errorf("method %s: %s must be %s, not %q", m.Name, key, flags.Lookup(key).Usage, value)
		}
	}
	if m.Name == "4dvar" && !slices.Contains([]string{"enks", "oi", "sda", "climate"}, s.start) {
		return nil, nil, fmt.Errorf("method 4dvar: start must be %s, not %q", flags.Lookup("start").Usage, s.start)
	}
	return s, flags, nil
}

// bind declares a method's options. A usage says what a value must be.
func (s *settings) bind(name string) *flag.FlagSet {
	const count, number, truth = "a whole number from 0", "a number from 0", "true or false"
	flags := flag.NewFlagSet(name, flag.ContinueOnError)
	switch name {
	case "sda", "dps":
		flags.StringVar(&s.sampling.Preset, "preset", "", "fast or paper")
		flags.IntVar(&s.sampling.Levels, "levels", -1, count)
		flags.IntVar(&s.sampling.Corrections, "corrections", -1, count)
	case "bpf":
		flags.IntVar(&s.particles, "particles", 1<<16, count)
	case "enks":
		flags.IntVar(&s.smoother.Size, "size", 40, count)
		flags.Float64Var(&s.smoother.Inflation, "inflation", 1, number)
		flags.Float64Var(&s.smoother.Radius, "radius", 0, number)
		flags.IntVar(&s.smoother.Lag, "lag", 16, count)
		flags.BoolVar(&s.smoother.Perturb, "perturb", false, truth)
	case "4dvar":
		flags.Float64Var(&s.variational.ModelError, "error", 0, number)
		flags.IntVar(&s.variational.Iterations, "iterations", 300, count)
		flags.IntVar(&s.variational.Relax, "relax", 0, count)
		flags.BoolVar(&s.variational.Perturb, "perturb", true, truth)
		flags.BoolVar(&s.variational.Retry, "retry", false, truth)
		flags.StringVar(&s.start, "start", "enks", "enks, oi, sda or climate")
	case "oi":
		flags.IntVar(&s.reach, "reach", 32, count)
		flags.IntVar(&s.states, "states", 1<<15, count)
	}
	return flags
}
