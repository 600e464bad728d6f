package train

import (
	"os"
	"testing"

	"sda/engine/graph"
	"sda/internal/graphtest"
)

// gomlxBackends returns gomlx in pure Go, and XLA if a plugin is installed.
// SDA_REQUIRE_XLA makes its absence a failure.
func gomlxBackends(t *testing.T) []graph.Executor {
	t.Helper()
	pure, _, err := Backend("go")
	if err != nil {
		t.Fatal(err)
	}
	xla, _, err := Backend("cpu")
	if err == nil {
		return []graph.Executor{pure, xla}
	}
	if os.Getenv("SDA_REQUIRE_XLA") != "" {
		t.Fatal(err)
	}
	t.Log(err)
	return []graph.Executor{pure}
}

func TestGomlxAgreesOnEveryOperation(t *testing.T) {
	for _, on := range gomlxBackends(t) {
		for _, c := range graphtest.Cases() {
			if err := c.Compare(t.Context(), on, graphtest.Reference{}); err != nil {
				t.Errorf("%s, %s: %.400v", on.Name(), c.Name, err)
			}
		}
	}
}
