//go:build unix

package fill

import (
	"bytes"
	"context"
	"os"
	"strings"
	"syscall"
	"testing"
)

// A limit on the size of files stands in for a disk that fills up as the output is written.
func TestAFullDiskLosesNothing(t *testing.T) {
	task := quickTask(t, pair(400, 11, outages))
	_, want := run(t, task)
	var usual syscall.Rlimit
	if err := syscall.Getrlimit(syscall.RLIMIT_FSIZE, &usual); err != nil {
		t.Fatal(err)
	}
	full := task
	full.Besides = func(*Result) error {
		return syscall.Setrlimit(syscall.RLIMIT_FSIZE, &syscall.Rlimit{Cur: 4096, Max: usual.Max})
	}
	_, err := full.Run(context.Background())
	if err := syscall.Setrlimit(syscall.RLIMIT_FSIZE, &usual); err != nil {
		t.Fatal(err)
	}
	if old, _ := os.ReadFile("out.csv"); err == nil || !strings.HasPrefix(err.Error(), "cannot write out.csv: ") || !bytes.Equal(old, want) {
		t.Fatalf("the error is %v", err)
	}
	var said []string
	task.Events.Note = func(text string) { said = append(said, text) }
	if _, got := run(t, task); !bytes.Equal(got, want) || !mentions(said, "already filled") {
		t.Errorf("the work was lost: %q", said)
	}
}
