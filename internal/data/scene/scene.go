// Package scene stores everything that decides a posterior: the model's name,
// the observations, the seed and the sampler's settings.
//
// A scene has two forms. The JSON file is saved by the page and read by
// `sda assimilate --obs`; the link is the part of the page's address after "#".
// Both carry a version.
package scene

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"math"

	"sda/engine/observe"
	"sda/internal/limits"
)

// Version is the newest format that this package reads. Version 2 lets an observation lie between
// steps, span several, or share an offset. A scene with none of those is written as version 1.
const Version = 2

// MostLevels bounds [Scene.Levels].
const MostLevels = 4096

// A Scene is one assimilation problem. A number left at zero takes the reader's default.
type Scene struct {
	Version int    `json:"version"`
	Model   string `json:"model"`
	Length  int    `json:"length,omitempty"`
	Members int    `json:"members,omitempty"`
	Seed    uint64 `json:"seed"`
	// Preset is "fast", which is the default, or "paper".
	Preset string `json:"preset,omitempty"`
	// Levels replaces the preset's number of noise levels.
	Levels int `json:"levels,omitempty"`
	// Start is the date of step 0, for a model that knows the season.
	Start string `json:"start,omitempty"`

	// Example names the scenario that made the observations, until they are edited.
	Example string `json:"example,omitempty"`
	// Truth is the seed of the page's hidden truth, or zero if there is none.
	Truth uint64 `json:"truth,omitempty"`
	// Noise is the std that the page gives to new observations.
	Noise float64 `json:"noise,omitempty"`

	Observations []observe.Row `json:"observations"`
}

// Encode returns the scene's file. It fails if a number is not finite.
func (s Scene) Encode() ([]byte, error) {
	s.Version = s.leastVersion()
	if s.Observations == nil {
		s.Observations = []observe.Row{}
	}
	data, err := json.MarshalIndent(s, "", " ")
	return append(data, '\n'), err
}

// leastVersion returns the oldest format that holds the scene.
func (s Scene) leastVersion() int {
	for _, r := range s.Observations {
		if r.Fraction != 0 || r.Steps != 0 || r.Sum || r.OffsetStd != 0 || r.Instrument != "" {
			return 2
		}
	}
	return 1
}

// Decode reads a scene's file. The name is for messages.
func Decode(name string, data []byte) (Scene, error) {
	s, err := decode(bytes.TrimPrefix(data, []byte("\ufeff")))
	if err != nil {
		return Scene{}, fmt.Errorf("%s: %w", name, err)
	}
	for i := range s.Observations {
		s.Observations[i].Place = fmt.Sprintf("%s: observation %d", name, i+1)
	}
	return s, nil
}

func decode(data []byte) (Scene, error) {
	var head struct{ Version int }
	if err := json.Unmarshal(data, &head); err != nil {
		return Scene{}, fmt.Errorf("not a scene: %w", err)
	}
	if err := checkVersion(head.Version); err != nil {
		return Scene{}, err
	}
	var s Scene
	if err := decodeStrictly(data, &s); err != nil {
		return Scene{}, err
	}
	return s, s.check()
}

// decodeStrictly refuses unknown fields, so that a misspelt one is not silently lost.
func decodeStrictly(data []byte, into any) error {
	decoder := json.NewDecoder(bytes.NewReader(data))
	decoder.DisallowUnknownFields()
	return decoder.Decode(into)
}

func checkVersion(version int) error {
	switch {
	case version < 1:
		return errors.New(`not a scene: it has no "version"`)
	case version > Version:
		return fmt.Errorf("the scene has version %d, and this sda reads up to %d; use a newer one", version, Version)
	}
	return nil
}

// check covers all that does not depend on the model; [observe.Compile] does the rest.
func (s Scene) check() error {
	for _, count := range []struct {
		name        string
		value, most int
	}{{"length", s.Length, limits.Length}, {"members", s.Members, limits.Members}, {"levels", s.Levels, MostLevels}} {
		if count.value < 0 || count.value > count.most {
			return fmt.Errorf("%s must be from 1 to %d, not %d", count.name, count.most, count.value)
		}
	}
	switch {
	case s.Levels == 1:
		return errors.New("levels must be at least 2")
	case s.Preset != "" && s.Preset != "fast" && s.Preset != "paper":
		return fmt.Errorf(`unknown preset %q; there are "fast" and "paper"`, s.Preset)
	case !(s.Noise >= 0 && s.Noise <= math.MaxFloat32):
		return fmt.Errorf("noise must be positive and finite, not %v", s.Noise)
	}
	return nil
}
