package main

import (
	"github.com/spf13/pflag"

	"sda/internal/data/dataset"
)

// registerGridFlags adds the flags that choose a part of gridded files.
func registerGridFlags(flags *pflag.FlagSet, s *dataset.Selection) {
	flags.StringVar(&s.Region, "region", "", "read only this `box` of a grid: west,east,south,north, as in -6,0,34,38")
	flags.StringVar(&s.Period, "period", "", "read only these `times` of a grid, as in 2020, 2019/2020 or 2020-06-01/2020-08-31")
	flags.StringVar(&s.Level, "layer", "", "read only these `depths`, heights or pressures of a grid, in the file's units, as in 850 or 0,10")
	flags.StringVar(&s.Quality, "quality", "", "the worst `value` of a grid's quality flag to accept, or any (default: all but those that it calls bad)")
	flags.StringVar(&s.Unseen, "unseen", "", "the `choice` for cells of a grid that never have a value: leave or fill (default: fill those that a mask includes)")
}
