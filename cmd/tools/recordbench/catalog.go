package main

import (
	"fmt"
	"slices"
	"strings"
)

// The two methods that are no peers.
const (
	ours  = "sda"
	other = "other"
)

// slowPeers need PyTorch and minutes for each hiding, so they run only when named.
var slowPeers = []string{"saits", "csdi"}

// An entry is a task of the benchmark, before anything is hidden.
type entry struct {
	group, name string
	hidings     int
	methods     []string
	pose        func(hiding) (*task, error)
}

// catalog lists the whole benchmark.
func catalog() (all []entry) {
	var group string
	add := func(name string, hidings int, pose func(hiding) (*task, error), peers ...string) {
		all = append(all, entry{group, name, hidings, append([]string{ours, other}, peers...), pose})
	}

	group = "long-gaps"
	add("sydney-rain", 3, sydneyRain, "normal")
	add("quebec-rain", 3, quebecRain, "normal")
	add("hourly-rain", 3, hourlyRain, "normal")
	add("quebec-heat", 3, quebecHeat, "normal", "linear")
	add("rivers", 3, rivers, "runoff")
	add("karamea", 3, karamea, "normal", "linear")
	add("groundwater", 3, groundwater, "recharge", "linear")
	add("aberdeen-tide", 3, aberdeenTide, "harmonic")
	add("canada-tide", 3, canadaTide, "harmonic")
	add("meter", 3, meter, "fortnight")
	add("solar", 3, solar, "week")
	add("carbon", 3, carbon, "light")

	group = "tables"
	peers := append([]string{"linear", "autoregression", "boosting"}, slowPeers...)
	add("tharandt", 3, lastSteps(tharandt), peers...)
	add("transformer", 3, lastSteps(transformer), peers...)
	add("wind", 3, lastSteps(wind), peers...)
	add("aqi", 1, airQuality, peers...)

	group = "satellites"
	add("alboran", 3, alboran, "interpolation", "dineof")
	add("chlorophyll", 3, chlorophyll, "interpolation", "dineof")
	add("radar", 3, radar, "interpolation", "dineof")
	add("agulhas", 3, agulhas, "interpolation", "dineof")

	group = "models"
	for _, network := range []network{stations, clouds} {
		add("pressure/"+string(network), 3, pressure.pose(network, false), "interpolation", "smoother")
		add("pressure-cloudy/"+string(network), 3, pressure.pose(network, true), "interpolation", "smoother")
		add("currents/"+string(network), 3, currents.pose(network, false), "interpolation", "smoother")
		add("currents-cloudy/"+string(network), 3, currents.pose(network, true), "interpolation", "smoother")
	}
	add("weather", 1, weather, "smoother")

	group = "sizes"
	add("minutes", 1, yearOfMinutes, "linear")
	add("wide", 1, manySensors, "linear")
	add("stack", 1, stack, "dineof")
	add("size/15", 1, largeGrid(15))
	add("size/150", 1, largeGrid(150))
	return all
}

// places are the words that choose an entry.
func (e entry) places() []string {
	record, _, _ := strings.Cut(e.name, "/")
	return []string{e.group, record, e.name}
}

// choose returns the entries in any of the groups or tasks named, with any of the methods named; "peers"
// names all but the slow ones. Where no word names one of these two kinds, all of it is chosen.
func choose(all []entry, words []string) (chosen []entry, _ error) {
	places, methods := []string{}, []string{"peers"}
	for _, e := range all {
		places, methods = append(places, e.places()...), append(methods, e.methods...)
	}
	for _, word := range words {
		if !slices.Contains(places, word) && !slices.Contains(methods, word) {
			list := func(s []string) string { return strings.Join(slices.Compact(slices.Sorted(slices.Values(s))), ", ") }
			return nil, fmt.Errorf("unknown word %q; the groups and tasks are %s, and the methods %s", word, list(places), list(methods))
		}
	}
	named := func(word string) bool { return slices.Contains(words, word) }
	anyPlace, anyMethod := slices.ContainsFunc(places, named), slices.ContainsFunc(methods, named)
	for _, e := range all {
		e.methods = slices.DeleteFunc(slices.Clone(e.methods), func(m string) bool {
			implied := !anyMethod || named("peers") && m != ours && m != other
			return !named(m) && (!implied || slices.Contains(slowPeers, m))
		})
		if len(e.methods) > 0 && (!anyPlace || slices.ContainsFunc(e.places(), named)) {
			chosen = append(chosen, e)
		}
	}
	if chosen == nil {
		return nil, fmt.Errorf("nothing matches %q", strings.Join(words, " "))
	}
	return chosen, nil
}
