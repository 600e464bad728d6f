package words

import (
	"fmt"
	"testing"
)

func TestNamesComeApart(t *testing.T) {
	for name, want := range map[string]string{
		"windSpeed_10m": "[wind speed 10m] [wind speed m]",
		"pH":            "[ph] [ph]",
		"TA_QC.2":       "[ta qc 2] [ta qc]",
		"log10Höhe":     "[log10höhe] [log höhe]",
		"":              "[] []",
	} {
		if got := fmt.Sprint(Split(name), Letters(name)); got != want {
			t.Errorf("%q gave %s", name, got)
		}
	}
	if !AnyAmong(Split("sst_error"), "err error") || AnyAmong(Split("terror"), "err error") || Among("", "a  b") {
		t.Error("only whole words may match")
	}
}
