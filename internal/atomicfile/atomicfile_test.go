package atomicfile_test

import (
	"errors"
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"sda/internal/atomicfile"
)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// expect checks a file's text, and the number of files in its folder.
func expect(t *testing.T, path, text string, files int) {
	t.Helper()
	got, err := os.ReadFile(path)
	must(t, err)
	entries, err := os.ReadDir(filepath.Dir(path))
	must(t, err)
	if string(got) != text || len(entries) != files {
		t.Errorf("got %q among %v, want %q among %d files", got, entries, text, files)
	}
}

func TestWriteMakesFolders(t *testing.T) {
	path := filepath.Join(t.TempDir(), "a", "b", "out.csv")
	must(t, atomicfile.WriteBytes(path, []byte("new")))
	expect(t, path, "new", 1)
}

func TestTheOldFileStaysUntilTheNewIsWhole(t *testing.T) {
	path, failure := filepath.Join(t.TempDir(), "out.csv"), errors.New("the run diverged")
	must(t, os.WriteFile(path, []byte("old"), 0o644))
	err := atomicfile.Write(path, func(w io.Writer) error {
		_, err := w.Write(make([]byte, 1<<20))
		must(t, err)
		expect(t, path, "old", 2)
		return failure
	})
	if !errors.Is(err, failure) {
		t.Errorf("got %v", err)
	}
	expect(t, path, "old", 1)
}

func TestLinksAndPermissionsSurvive(t *testing.T) {
	folder := t.TempDir()
	path, link := filepath.Join(folder, "out.csv"), filepath.Join(folder, "latest.csv")
	must(t, os.WriteFile(path, []byte("old"), 0o600))
	must(t, os.Symlink("out.csv", link))
	must(t, atomicfile.WriteBytes(link, []byte("new")))
	expect(t, path, "new", 2)
	info, err := os.Stat(path)
	must(t, err)
	if _, err := os.Readlink(link); err != nil || info.Mode().Perm() != 0o600 {
		t.Errorf("the link gives %v, and the mode is %v", err, info.Mode())
	}
}

func TestImpossiblePathsAreNamed(t *testing.T) {
	folder := t.TempDir()
	file := filepath.Join(folder, "file")
	must(t, os.WriteFile(file, []byte("old"), 0o644))
	for _, path := range []string{folder, filepath.Join(file, "out.csv")} {
		for _, err := range []error{atomicfile.Check(path), atomicfile.WriteBytes(path, nil)} {
			if err == nil || !strings.HasPrefix(err.Error(), "cannot write "+path+": ") || strings.Contains(err.Error(), ".sda-") {
				t.Errorf("%s: got %v", path, err)
			}
		}
	}
	expect(t, file, "old", 1)
}

func TestCheckChangesNoFile(t *testing.T) {
	path := filepath.Join(t.TempDir(), "out.csv")
	must(t, os.WriteFile(path, []byte("old"), 0o644))
	must(t, atomicfile.Check(path))
	must(t, atomicfile.Check(path+".new"))
	expect(t, path, "old", 1)
}
