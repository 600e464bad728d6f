package atomicfile

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
)

// Distinct refuses outputs that would replace an input, lie inside one that is a
// folder, or replace each other. Empty names are ignored.
func Distinct(inputs []string, outputs ...string) error {
	for i, out := range outputs {
		for _, input := range inputs {
			if _, err := os.Stat(input); err == nil && (Same(input, out) || isInside(out, input) || isInside(input, out)) {
				return fmt.Errorf("%s is an input, so it is not written over; choose another name", input)
			}
		}
		for _, other := range outputs[:i] {
			if Same(other, out) {
				return fmt.Errorf("%s is named for two outputs; choose another name for one", out)
			}
		}
	}
	return nil
}

// Same reports whether two paths name one file, which need not exist.
func Same(a, b string) bool {
	infoA, errA := os.Stat(a)
	infoB, errB := os.Stat(b)
	return a != "" && b != "" && resolve(a) == resolve(b) || errA == nil && errB == nil && os.SameFile(infoA, infoB)
}

// isInside reports whether a path, or what it links to, lies in a folder.
func isInside(path, folder string) bool {
	within := resolve(folder) + string(filepath.Separator)
	link := filepath.Join(resolve(filepath.Dir(filepath.Clean(path))), filepath.Base(path))
	return path != "" && folder != "" && (strings.HasPrefix(resolve(path), within) || strings.HasPrefix(link, within))
}

// resolve returns the absolute path that a path leads to through any links, although its end need not exist.
func resolve(path string) string {
	const mostLinks = 40
	missing := ""
	for links := 0; links < mostLinks; {
		if whole, err := filepath.EvalSymlinks(path); err == nil {
			return absolute(filepath.Join(whole, missing))
		}
		path = filepath.Clean(path)
		target, err := os.Readlink(path)
		switch {
		case err == nil && filepath.IsAbs(target):
			path, links = target, links+1
		case err == nil:
			path, links = filepath.Join(resolve(filepath.Dir(path)), target), links+1
		case filepath.Dir(path) == path:
			links = mostLinks
		default:
			path, missing = filepath.Dir(path), filepath.Join(filepath.Base(path), missing)
		}
	}
	return absolute(filepath.Join(path, missing))
}

func absolute(path string) string {
	if filepath.IsAbs(path) {
		return path
	}
	// The name of the working folder may itself pass through a link.
	here, _ := os.Getwd()
	if plain, err := filepath.EvalSymlinks(here); err == nil {
		here = plain
	}
	return filepath.Join(here, path)
}
