package main

import (
	"encoding/json"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"os/exec"
	"regexp"
	"strings"
	"testing"
)

// runTutorial follows a page of the docs in the present folder, and returns what was printed. It saves each block that comes
// after "as `NAME`:", and runs the blocks of sh, after a prelude that may redefine their commands.
func runTutorial(t *testing.T, page, prelude string) string {
	t.Helper()
	script := prelude + "\n"
	for _, block := range regexp.MustCompile("(?s)(?:as `([^`]+)`:\n\n)?```(\\w+)\n(.*?)```").FindAllStringSubmatch(page, -1) {
		if name, language, text := block[1], block[2], block[3]; language == "sh" {
			script += text
		} else if name != "" {
			script += "cat > " + name + " <<'END'\n" + text + "END\n"
		}
	}
	printed, err := exec.CommandContext(t.Context(), "sh", "-ec", script).CombinedOutput()
	if err != nil {
		t.Fatalf("%v:\n%s", err, printed)
	}
	return string(printed)
}

// epidemics returns runs like those of the tutorial's simulator, for a machine without Python.
func epidemics() []byte {
	random, text := rand.New(rand.NewPCG(1, 2)), []byte("run,day,susceptible,infected,contact\n")
	for run := range 2000 {
		contact, susceptible, infected := 0.3+0.5*random.Float64(), 10000.0, 5+45*random.Float64()
		for day := range 40 {
			text = fmt.Appendf(text, "%d,%d,%.1f,%.2f,%.4f\n", run, day, susceptible, infected, contact)
			cases := min(susceptible, contact*math.Exp(0.2*random.NormFloat64())*infected*susceptible/10000)
			susceptible, infected = susceptible-cases, 0.8*infected+cases
		}
	}
	return text
}

// Only the training is cut short.
func TestTheSimulatorsTutorialWorks(t *testing.T) {
	page, err := os.ReadFile("../../docs/your-simulator.md")
	if err != nil {
		t.Fatal(err)
	}
	t.Chdir(t.TempDir())
	prelude := `sda() { if [ "$1" = train ]; then command sda "$@" --steps 400 --channels 16 --blocks 4; else command sda "$@"; fi; }`
	if _, err := exec.LookPath("python3"); err != nil {
		prelude += "; python3() { cat epidemics.csv; }"
		if err := os.WriteFile("epidemics.csv", epidemics(), 0o644); err != nil {
			t.Fatal(err)
		}
	}
	printed := runTutorial(t, string(page), prelude)
	for _, want := range []string{"is a simulation: 2000 complete runs", `"contact" is a parameter`, "infected (never read)", "runs that training held out", "sda, by variable (20 cases)"} {
		if !strings.Contains(printed, want) {
			t.Errorf("%q is not in:\n%s", want, printed)
		}
	}
	var r report
	data, _ := os.ReadFile("report.json")
	if err := json.Unmarshal(data, &r); err != nil || len(r.Parameters) != 1 {
		t.Fatalf("the report is %s (%v)", data, err)
	}
	// The counts grow by a factor of 1.34 a day, and a fifth of the infected recover.
	if p := r.Parameters[0]; p.Posterior.Mean < 0.47 || p.Posterior.Mean > 0.63 || p.Posterior.Std > p.Prior.Std/2 {
		t.Errorf("the contact rate is %+v", p)
	}
	if picture, _ := os.ReadFile("posterior.png"); !strings.HasPrefix(string(picture), "\x89PNG") {
		t.Error("there is no plot")
	}
}
