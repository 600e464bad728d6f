package shader

import (
	"slices"
	"strings"
	"testing"
)

func TestDirectivesNest(t *testing.T) {
	const text = "a $N\n#each i N\n  #if NO\nnever\n  #end\n  #if N\n#each j N\n${i}_$j\n#end\n  #end\n#end\nz\n"
	e := expansion{values: map[string]string{"N": "2", "NO": "0"}}
	e.expand(slices.Collect(strings.Lines(text)))
	if got, want := e.text.String(), "a 2\n0_0\n0_1\n1_0\n1_1\nz\n"; got != want {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestAMissingSettingIsNamed(t *testing.T) {
	defer func() {
		if got := recover(); got != "shader: no setting WORKGROUP" {
			t.Errorf("got %v", got)
		}
	}()
	New("noise", nil).Source()
}
