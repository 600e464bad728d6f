package worker

import (
	"fmt"
	"strconv"
	"strings"

	"sda/app/fill/internal/message"
	"sda/internal/advice"
	"sda/internal/data/dataset"
	"sda/internal/data/kind"
	"sda/internal/fill"
)

// interpret returns what the visitor's settings mean.
func interpret(s message.Settings) (reading dataset.Options, o fill.Options, err error) {
	reading, err = dataset.Settings{
		Time: s.Get("time"), Dates: s.Get("dates"), Interval: s.Get("interval"), Decimal: s.Get("decimal"),
		Encoding: s.Get("encoding"), Sheet: s.Get("sheet"), Header: s.Get("header"),
		Missing: s["missing"], Names: s["names"], Role: s["role"], Axes: s["axes"], Variables: s["variables"], Periodic: s["periodic"],
		Selection: dataset.Selection{Region: s.Get("region"), Period: s.Get("period"), Level: s.Get("layer"), Quality: s.Get("quality"), Unseen: s.Get("unseen")},
	}.Options()
	if err != nil {
		return reading, o, err
	}
	o.Signed, o.Suspects, o.Kinds = s["signed"], s.Get("suspects"), map[string]string{}
	for _, entry := range s["kind"] {
		cut := strings.LastIndexByte(entry, '=')
		if cut < 0 {
			return reading, o, fmt.Errorf("%s: write NAME=KIND, where KIND is %s", advice.Setting("kind"), kind.Choices)
		}
		o.Kinds[strings.TrimSpace(entry[:cut])] = entry[cut+1:]
	}
	var seed int
	for name, number := range map[string]*int{"steps": &o.Steps, "members": &o.Members, "seed": &seed} {
		if text := s.Get(name); text != "" {
			if *number, err = strconv.Atoi(text); err != nil || *number < 0 {
				return reading, o, fmt.Errorf("%s must be a whole number, not %q", advice.Setting(name), text)
			}
		}
	}
	o.Seed, o.Gaussian = uint64(seed), s.Get("steps") != "" && o.Steps == 0
	return reading, o, nil
}
