package atomicfile

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
)

// WriteFolder is [Write] for a Zarr store, which is a folder. Fill is given an empty
// one. Only an empty folder or another store is replaced.
func WriteFolder(path string, fill func(folder string) error) error {
	path = filepath.Clean(path)
	if err := CheckFolder(path); err != nil {
		return err
	}
	target := resolve(path)
	staging, err := temporaryBeside(target)
	if err == nil {
		err = os.Mkdir(staging, 0o700)
	}
	if err != nil {
		return describe(path, err)
	}
	fresh, old := filepath.Join(staging, "new"), filepath.Join(staging, "old")
	if err = os.Mkdir(fresh, 0o777); err == nil {
		err = fill(fresh)
	}
	if _, absent := os.Lstat(target); err == nil && absent == nil {
		err = os.Rename(target, old)
	}
	if err == nil {
		if err = os.Rename(fresh, target); err != nil {
			if stuck := os.Rename(old, target); stuck != nil && !errors.Is(stuck, os.ErrNotExist) {
				return fmt.Errorf("%w; the old one is now %s", describe(path, err), old)
			}
		}
	}
	if _ = os.RemoveAll(staging); err != nil {
		return describe(path, err)
	}
	removeStale(target)
	return nil
}

// CheckFolder is [Check] for [WriteFolder].
func CheckFolder(path string) error {
	path = filepath.Clean(path)
	entries, err := os.ReadDir(path)
	isMark := func(e os.DirEntry) bool { return e.Name() == ".zgroup" || e.Name() == "zarr.json" }
	if err != nil && !errors.Is(err, os.ErrNotExist) || len(entries) > 0 && !slices.ContainsFunc(entries, isMark) {
		return fmt.Errorf("cannot write %s: it exists, and is no Zarr store", path)
	}
	return checkBeside(path)
}
