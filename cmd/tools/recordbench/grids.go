package main

import (
	"time"

	"sda/internal/seeded"
	"sda/internal/vector"
)

// Made-up clouds hide these shares of each map: in the tests of kept models, and in files to fill.
const cloudCover, lightCover = 0.6, 0.4

// A network is how the tested steps are read: at fixed cells, or between clouds.
type network string

const (
	stations network = "stations"
	clouds   network = "clouds"
)

// split tests a kept model: it learns a record's first steps, and is tested on the next.
type split struct {
	file string
	gridSource
	// For development, the learned and the tested steps end earlier by some steps.
	learned, tested, earlier int
	stations                 int
	noise                    float64
}

var (
	pressure = split{
		file: "erainterim_mslp_2000-2010.nc", gridSource: gridSource{[]string{"msl"}, date(2000, 1, 1).Add(12 * time.Hour), day, 24},
		learned: 3653, tested: 60, earlier: 365, stations: 15, noise: 50,
	}
	currents = split{
		file: "globcurrent_agulhas_2002.nc", gridSource: gridSource{[]string{"u", "v"}, date(2002, 1, 1), day, 1},
		learned: 306, tested: 60, earlier: 60, stations: 100, noise: 0.02,
	}
	// The shipped weather model learned 2001 to 2008, so it has seen a part of the development's steps.
	atlantic = split{
		file: "ncep_slp_natl_2001-2010.nc", gridSource: gridSource{[]string{"slp"}, date(2001, 1, 1), day, 1},
		learned: 2922, tested: 730, earlier: 730, stations: 15, noise: 50,
	}
)

// pose gives every hiding the same history, so that they share one model.
func (s split) pose(n network, cloudyHistory bool) func(hiding) (*task, error) {
	return func(h hiding) (*task, error) {
		learned := s.learned
		if h.development {
			learned -= s.earlier
		}
		r, err := h.read(s.file, s.gridSource, learned+s.tested)
		if err != nil {
			return nil, err
		}
		t := &task{history: r.part(0, learned), truth: r.part(learned, learned+s.tested), noise: s.noise, members: 16}
		if cloudyHistory {
			t.history = clouded(t.history, cloudCover, seeded.New("history", 1, 0))
		}
		random := h.random("tests")
		noisy := withNoise(t.truth, s.noise, random)
		t.given = atStations(noisy, s.stations, random)
		if n == clouds {
			t.given = clouded(noisy, cloudCover, random)
		}
		return t, nil
	}
}

// weather reconstructs every day of 2009 and 2010 from 15 barometers, with the shipped model.
func weather(h hiding) (*task, error) {
	t, err := atlantic.pose(stations, false)(h)
	if err == nil {
		t.shipped = "weather"
	}
	return t, err
}

// toFill is the task of filling a grid from itself. Its peers take the readings to be nearly exact.
func toFill(truth, given record) *task {
	return &task{truth: truth, given: given, history: given, noise: 0.02}
}

func (h hiding) underClouds(truth record) *task {
	return toFill(truth, clouded(truth, lightCover, h.random("clouds")))
}

// alboran lays the real clouds of some days later over its first five days or, for development,
// those of some days before over the next five. There are five such hidings.
func alboran(h hiding) (*task, error) {
	const tested = 5
	truth, err := h.read("alboranSST_small.nc", gridSource{[]string{"SST"}, date(2017, 5, 14), day, 1}, 2*tested)
	if err != nil {
		return nil, err
	}
	first, later := 0, [tested]int{3, 2, 1, 4, 5}[(h.number-1)%tested]
	if h.development {
		first, later = tested, -later
	}
	given, size := truth.clone(), truth.size()
	for i := first * size; i < (first+tested)*size; i++ {
		if vector.IsGap(truth.values[i+later*size]) {
			given.values[i] = gap
		}
	}
	return toFill(truth, given), nil
}

func chlorophyll(h hiding) (*task, error) {
	truth, err := h.read("hard-grids/channel_chlorophyll.nc", gridSource{[]string{"CHL"}, date(2010, 1, 1), month, daysInMonth}, 1)
	if err != nil {
		return nil, err
	}
	t := h.underClouds(truth)
	t.skewed = true
	return t, nil
}

func radar(h hiding) (*task, error) {
	const interval = 5 * time.Minute
	truth, err := h.read("hard-grids/radar_rain.nc", gridSource{[]string{"rainfall"}, date(2015, 8, 27).Add(time.Hour), interval, interval.Seconds()}, 1)
	if err != nil {
		return nil, err
	}
	return h.underClouds(truth), nil
}

// agulhas is the last 30 days of the currents or, for development, the first.
func agulhas(h hiding) (*task, error) {
	const steps = 30
	r, err := h.read(currents.file, currents.gridSource, 2*steps)
	if err != nil {
		return nil, err
	}
	if h.development {
		return h.underClouds(r.part(0, steps)), nil
	}
	return h.underClouds(r.part(r.steps()-steps, r.steps())), nil
}
