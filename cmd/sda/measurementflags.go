package main

import (
	"fmt"
	"strings"

	"github.com/spf13/pflag"

	"sda/internal/data/kind"
	"sda/internal/learn"
)

// measurementFlags overrule what is found of a record's measurements.
type measurementFlags struct {
	kinds    []string
	suspects string
}

func (f *measurementFlags) register(flags *pflag.FlagSet, suspectChoices string) {
	flags.StringArrayVar(&f.kinds, "kind", nil, "`NAME=KIND`, where KIND is "+kind.Choices+"; may be repeated (default: found)")
	flags.StringVar(&f.suspects, "suspects", learn.LeaveSuspects, "`what` to do with readings that look like faults: "+suspectChoices)
}

func (f *measurementFlags) apply(o *learn.Options) error {
	o.Kinds, o.Suspects = map[string]string{}, f.suspects
	for _, entry := range f.kinds {
		cut := strings.LastIndexByte(entry, '=')
		if cut < 0 {
			return fmt.Errorf("--kind %s: write NAME=KIND, where KIND is %s", entry, kind.Choices)
		}
		o.Kinds[strings.TrimSpace(entry[:cut])] = entry[cut+1:]
	}
	return nil
}
