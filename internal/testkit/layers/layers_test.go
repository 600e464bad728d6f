package layers

import (
	"go/ast"
	"go/parser"
	"go/token"
	"io/fs"
	"maps"
	"os"
	"path"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"
)

// layers lists the packages from the bottom up. A pattern that ends in a slash means the packages beneath it, and any
// other a package and those beneath it; the longest that matches decides. A package that none matches is a helper,
// and belongs to whatever imports it.
var layers = [][]string{
	{"sda/engine/"},
	{"sda/train", "sda/wgsl"},
	{"sda/internal/format"},
	{"sda/internal/data"},
	{"sda/internal/posterior", "sda/internal/fill/evidence", "sda/internal/fill/gaps", "sda/internal/fill/trial"},
	{"sda/internal/assimilation", "sda/internal/learn", "sda/internal/fill"},
	{"sda/engine", "sda/train/fit", "sda/app"},
	{"sda/cmd"},
}

// forbidden gives, for some packages, those that they must not depend on although they lie lower.
var forbidden = map[string][]string{
	// Formats know nothing of models.
	"sda/internal/format": {"sda/engine/model", "sda/engine/state", "sda/engine/observe", "sda/train"},
	// These would multiply the page's download.
	"sda/internal/assimilation": {"github.com/gomlx", "gonum.org/v1/plot", "github.com/xuri", "net/http"},
	// The page is handed its executors.
	"sda/app":   {"sda/wgsl"},
	"sda/train": {"sda/wgsl"},
	"sda/wgsl":  {"sda/train"},
}

func matches(pattern, name string) bool {
	return name == pattern || strings.HasPrefix(name, strings.TrimSuffix(pattern, "/")+"/")
}

// layerOf returns -1 for a helper, or a package of another module.
func layerOf(name string) int {
	layer, longest := -1, 0
	for i, patterns := range layers {
		for _, pattern := range patterns {
			if matches(pattern, name) && len(pattern) > longest {
				layer, longest = i, len(pattern)
			}
		}
	}
	return layer
}

// faults returns each chain of imports that points upwards or is forbidden. Upwards, it names only the package at fault.
func faults(imports map[string][]string) (found []string) {
	for _, from := range slices.Sorted(maps.Keys(imports)) {
		var banned []string
		for pattern, patterns := range forbidden {
			if matches(pattern, from) {
				banned = append(banned, patterns...)
			}
		}
		seen := map[string]bool{}
		var follow func(name, chain string, onlyHelpers bool)
		follow = func(name, chain string, onlyHelpers bool) {
			for _, next := range imports[name] {
				isUpwards := onlyHelpers && layerOf(from) >= 0 && layerOf(next) > layerOf(from)
				if isUpwards || slices.ContainsFunc(banned, func(pattern string) bool { return matches(pattern, next) }) {
					found = append(found, chain+" → "+next)
				} else if !seen[next] {
					seen[next] = true
					follow(next, chain+" → "+next, onlyHelpers && layerOf(next) < 0)
				}
			}
		}
		follow(from, from, true)
	}
	return found
}

// eachFile parses the module's Go files other than tests, whatever platform they are for.
func eachFile(t *testing.T, visit func(name string, file *ast.File)) {
	t.Helper()
	root := os.DirFS("../../..")
	err := fs.WalkDir(root, ".", func(name string, entry fs.DirEntry, err error) error {
		switch {
		case err != nil:
			return err
		case entry.IsDir() && name != "." && (entry.Name()[0] == '.' || entry.Name() == "testdata" || entry.Name() == "node_modules"):
			return fs.SkipDir
		case path.Ext(name) != ".go" || strings.HasSuffix(name, "_test.go"):
			return nil
		}
		source, err := fs.ReadFile(root, name)
		if err != nil {
			return err
		}
		file, err := parser.ParseFile(token.NewFileSet(), name, source, parser.SkipObjectResolution)
		if err == nil {
			visit(name, file)
		}
		return err
	})
	if err != nil {
		t.Fatal(err)
	}
}

func TestImportsPointDown(t *testing.T) {
	imports := map[string][]string{}
	eachFile(t, func(name string, file *ast.File) {
		from := path.Join("sda", path.Dir(name))
		for _, spec := range file.Imports {
			if to, _ := strconv.Unquote(spec.Path.Value); !slices.Contains(imports[from], to) {
				imports[from] = append(imports[from], to)
			}
		}
	})
	if !slices.Contains(imports["sda/engine"], "sda/internal/assimilation") {
		t.Fatal("the module's imports were not found")
	}
	for _, chain := range faults(imports) {
		t.Error(chain)
	}
}

func TestFaultsAreFoundThroughHelpers(t *testing.T) {
	got := faults(map[string][]string{
		"sda/engine":                {"sda/internal/data/series", "sda/engine/sample"},
		"sda/engine/sample":         {"sda/internal/helper"},
		"sda/internal/helper":       {"sda/internal/data/series"},
		"sda/internal/assimilation": {"sda/internal/data/series"},
		"sda/internal/data/series":  {"github.com/xuri/excelize/v2"},
	})
	want := []string{
		"sda/engine/sample → sda/internal/helper → sda/internal/data/series",
		"sda/internal/assimilation → sda/internal/data/series → github.com/xuri/excelize/v2",
	}
	if !slices.Equal(got, want) {
		t.Errorf("found %q", got)
	}
}

// Only the command has flags. Other code names a setting through package advice.
func TestOnlyTheCommandNamesFlags(t *testing.T) {
	flag := regexp.MustCompile(`[ (]--[a-z]|^"--[a-z-]+:? `)
	eachFile(t, func(name string, file *ast.File) {
		if matches("cmd", name) || matches("internal/testkit", name) {
			return
		}
		for node := range ast.Preorder(file) {
			if text, ok := node.(*ast.BasicLit); ok && flag.MatchString(text.Value) {
				t.Errorf("%s: %s", name, text.Value)
			}
		}
	})
}
