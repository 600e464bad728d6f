package limits

import (
	"math"
	"os"
	"path/filepath"
	"testing"
)

func TestProductNeverOverflows(t *testing.T) {
	if n, ok := Product([]int{3, 4, 5}, 60); n != 60 || !ok {
		t.Errorf("got %d, %v", n, ok)
	}
	for _, shape := range [][]int{{3, 4, 6}, {-1, -1}, {math.MaxInt/2 + 1, 4}, {0, 61}} {
		if _, ok := Product(shape, 60); ok {
			t.Errorf("%v passed", shape)
		}
	}
}

func TestReadFileStopsAtTheLimit(t *testing.T) {
	path := filepath.Join(t.TempDir(), "five")
	_ = os.WriteFile(path, []byte("12345"), 0o644)
	if data, err := ReadFile(path, 5); string(data) != "12345" || err != nil {
		t.Errorf("got %q, %v", data, err)
	}
	if _, err := ReadFile(path, 4); err == nil {
		t.Error("a file past the limit was read")
	}
}
