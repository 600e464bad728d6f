package main

import (
	"github.com/spf13/pflag"

	"sda/internal/data/dataset"
)

// fileFlags settle what a user's file leaves open.
type fileFlags struct {
	dataset.Settings
	signed []string
}

func (f *fileFlags) register(flags *pflag.FlagSet) {
	flags.StringVar(&f.Time, "time", "", "the `column` or dimension of the times, or none to take rows as steps (default: found)")
	flags.StringVar(&f.Dates, "dates", "", "the `order` in dates like 03/04/20: dmy, mdy or ymd")
	flags.StringVar(&f.Interval, "interval", "", "combine rows into steps of this `length`, such as 10min, 1h, 1d or 1month: levels are averaged, amounts summed, and a log of changes held")
	flags.StringArrayVar(&f.Bad, "bad", nil, "`COLUMN=VALUE,...`: make gaps of the readings that these flags mark, as in air_qc=3,4; may be repeated")
	flags.StringArrayVar(&f.Missing, "missing", nil, "a further `value` that marks a gap, as -999 or COLUMN=99; none or COLUMN=none keeps numbers that look like markers; may be repeated")
	flags.StringArrayVar(&f.Role, "role", nil, "`COLUMN=ROLE`: measurement, level, amount, state, site, quantity, run, constant, counter, flag, text, time, year, month, day, doy, clock, hour, minute, second or zone; may be repeated (default: found)")
	flags.StringVar(&f.Header, "header", "", "the `line` of a table's header, or none (default: found)")
	flags.StringSliceVar(&f.Names, "names", nil, "the `names` of all of a table's columns, in place of its header")
	flags.StringVar(&f.Decimal, "decimal", "", "the decimal `mark`: point or comma (default: found)")
	flags.StringVar(&f.Encoding, "encoding", "", "the code `page` of a table that is not in Unicode, such as windows-1251 or gbk")
	flags.StringVar(&f.Sheet, "sheet", "", "the `name` of a workbook's sheet (default: the largest)")
	flags.StringSliceVar(&f.Axes, "axes", nil, "the `axes` of a NumPy array, among trajectory,step,variable,x,y")
	registerGridFlags(flags, &f.Selection)
}

func (f *fileFlags) registerForTraining(flags *pflag.FlagSet) {
	flags.StringSliceVar(&f.Variables, "variables", nil, "learn only these `columns` or variables")
	flags.StringSliceVar(&f.Periodic, "periodic", nil, "the `axes` of a grid that wrap around: x, y or none (default: a full circle of longitude)")
	flags.StringSliceVar(&f.signed, "signed", nil, "`variables` that may be negative, though they never are in the data")
	f.register(flags)
}

func (f *fileFlags) options() (dataset.Options, error) { return f.Options() }
