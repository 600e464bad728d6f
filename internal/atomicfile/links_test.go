//go:build unix

package atomicfile

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"syscall"
	"testing"
)

func TestANewFileObeysTheUmask(t *testing.T) {
	defer syscall.Umask(syscall.Umask(0o077))
	path := filepath.Join(t.TempDir(), "a")
	check(t, WriteBytes(path, nil))
	if info, err := os.Stat(path); err != nil || info.Mode().Perm() != 0o600 {
		t.Error(info.Mode(), err)
	}
}

func TestLinksAreFollowedToWhatDoesNotExistYet(t *testing.T) {
	t.Chdir(t.TempDir())
	check(t, os.Symlink("far/a.zarr", "store"))
	check(t, os.Symlink("far/a.csv", "file"))
	for range 2 {
		check(t, WriteFolder("store", func(folder string) error { return os.WriteFile(filepath.Join(folder, ".zgroup"), nil, 0o600) }))
		check(t, WriteBytes("file", nil))
	}
	for _, path := range []string{"far/a.zarr/.zgroup", "far/a.csv"} {
		_, err := os.Stat(path)
		check(t, err)
	}
}

func TestLinksHideNoClash(t *testing.T) {
	t.Chdir(t.TempDir())
	check(t, os.MkdirAll("out.zarr/in.zarr", 0o700))
	check(t, os.Symlink("out.zarr/in.zarr", "in.zarr"))
	check(t, os.Symlink(".", "here"))
	check(t, os.Symlink("loop", "loop"))
	for _, outputs := range [][]string{{"out.zarr"}, {"here/in.zarr/sub.zarr"}, {"n.csv", "here/n.csv"}} {
		if Distinct([]string{"in.zarr"}, outputs...) == nil {
			t.Errorf("%q is accepted", outputs)
		}
	}
	check(t, Distinct([]string{"in.zarr"}, "here/n.csv", "m.csv", "loop"))
}

func TestOnlyWhatAnEndedWriterLeftIsRemoved(t *testing.T) {
	ended := exec.CommandContext(t.Context(), "true")
	check(t, ended.Run())
	t.Chdir(t.TempDir())
	left := func(target string, pid int) string {
		return fmt.Sprintf("%s%010d%010d", temporaryPrefix(target), pid, 0)
	}
	stays := map[string]bool{left("a", ended.Process.Pid): false, left("a", os.Getpid()): true, left("b", ended.Process.Pid): true}
	for name := range stays {
		check(t, os.WriteFile(name, nil, 0o600))
	}
	check(t, WriteBytes("a", nil))
	for name, want := range stays {
		if _, err := os.Stat(name); (err == nil) != want {
			t.Errorf("%s: %v", name, err)
		}
	}
}

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}
