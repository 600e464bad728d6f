package main

import (
	"io"
	"os"
	"regexp"
	"strings"
	"testing"
)

// The tutorials show their real output. Its figures may differ between processors, but not its words.
func TestTheTutorialsOfFillingWork(t *testing.T) {
	figures := regexp.MustCompile(`[-+]?[\d.…]+|\s+`)
	for name, shown := range map[string][]string{
		"first-table": {"taken as markers of gaps", "suspect readings", "Measured values were hidden", "wrote filled.csv"},
		"first-grid":  {"cells that never have a value", "a network seldom pays", "wrote filled.nc"},
	} {
		t.Run(name, func(t *testing.T) {
			page, err := os.ReadFile("../../docs/" + name + ".md")
			if err != nil {
				t.Fatal(err)
			}
			t.Chdir(t.TempDir())
			printed := figures.ReplaceAllString(runTutorial(t, string(page), ""), "")
			for _, start := range shown {
				line := regexp.MustCompile(`(?m)^.*` + start + `.*$`).Find(page)
				if line == nil || !strings.Contains(printed, figures.ReplaceAllString(string(line), "")) {
					t.Errorf("the page has %q, and the commands print:\n%s", line, printed)
				}
			}
			if totals, _ := os.ReadFile("totals.csv"); strings.Count(string(totals), "\n") < 9 {
				t.Errorf("the totals are %q", totals)
			}
		})
	}
}

func TestASampleReplacesNothing(t *testing.T) {
	t.Chdir(t.TempDir())
	if err := os.WriteFile("station.csv", []byte("mine"), 0o644); err != nil {
		t.Fatal(err)
	}
	err := writeSample(io.Discard, "station.csv")
	if kept, _ := os.ReadFile("station.csv"); err == nil || string(kept) != "mine" {
		t.Errorf("the file has %.20q, after %v", kept, err)
	}
}
