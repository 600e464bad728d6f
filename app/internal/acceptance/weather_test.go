//go:build !js

package acceptance

import (
	"slices"
	"strings"
	"testing"

	"sda/app/internal/draw"
	"sda/internal/testkit/browser"
)

func TestALowIsPlacedOnTheWeatherMap(t *testing.T) {
	v := newVisit(t, browser.Options{}, plainServer())
	hasCoasts := func() bool {
		return slices.ContainsFunc(v.tab.Requests(), func(address string) bool { return strings.Contains(address, "coast.json") })
	}
	if v.open(tiny); hasCoasts() {
		t.Error("the coasts were fetched for a model that has no map")
	}
	v.open("model=weather&members=2&levels=3&start=2009-10-01")
	if !hasCoasts() || v.text("notice-text") != "" {
		t.Errorf("the coasts were not fetched: %s", v.text("notice-text"))
	}
	v.set("frame", "6")
	box := v.sketchBox()
	v.drag("mouse", []draw.Point{{X: box.X + box.W/2, Y: box.Y + box.H/2}, {X: box.X + 0.6*box.W, Y: box.Y + box.H/3}})
	v.until("!location.hash.includes('example')")
	v.finish()
	v.expect("frame-label", "7 October")
	defer v.audit("the weather map")
	rows := v.scene().Observations
	if len(rows) != 5 || rows[0].Step != 6 || rows[0].X <= 16 || rows[0].Y <= 8 || rows[0].Value > 100_000 {
		t.Fatalf("a low that is dragged north-east is %+v", rows)
	}
	// An ensemble is [member, step, variable, x, y].
	if got := v.ensemble().At(1).At(6).At(0).At(rows[0].X).Data[rows[0].Y]; float64(got) > rows[0].Value+4*rows[0].Std || float64(got) < rows[0].Value-4*rows[0].Std {
		t.Errorf("a member has %v Pa at a low of %v", got, rows[0].Value)
	}
}
