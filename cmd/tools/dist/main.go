// Command dist builds the release archives and the wheels, from the root of the repository.
//
// Each holds one static program, with the page and the shipped models inside it,
// and the manual or the Python package. They are built without cgo, and so cannot load XLA. The same
// sources give the same bytes.
package main

import (
	"bytes"
	"cmp"
	"crypto/sha256"
	"flag"
	"fmt"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"slices"
	"strings"

	"sda/internal/atomicfile"
)

func main() {
	version := flag.String("version", "unversioned", "the version that sda --version prints")
	platforms := flag.String("platforms", "linux/amd64,linux/arm64,darwin/amd64,darwin/arm64,windows/amd64", "what to build for")
	folder := flag.String("out", "dist", "the folder of the archives")
	local := flag.String("local", "", "build only a wheel for this machine, which Python calls by this `tag`, and print its name")
	flag.Parse()
	var err error
	if *local != "" {
		err = localWheel(*version, *folder, *local)
	} else {
		err = release(*version, strings.Split(*platforms, ","), *folder)
	}
	if err != nil {
		fmt.Fprintln(os.Stderr, "dist:", err)
		os.Exit(1)
	}
}

func release(version string, platforms []string, folder string) error {
	manual, err := readManual(os.DirFS("."))
	if err != nil {
		return err
	}
	var sums bytes.Buffer
	save := func(name string, data []byte) error {
		path := filepath.Join(folder, name)
		fmt.Printf("%s (%.1f MB)\n", path, float64(len(data))/1e6)
		fmt.Fprintf(&sums, "%x  %s\n", sha256.Sum256(data), name)
		return atomicfile.WriteBytes(path, data)
	}
	for _, platform := range platforms {
		system, processor, _ := strings.Cut(platform, "/")
		if err := (target{system, processor}).release(version, manual, save); err != nil {
			return fmt.Errorf("%s: %w", platform, err)
		}
	}
	return atomicfile.WriteBytes(filepath.Join(folder, "SHA256SUMS"), sums.Bytes())
}

// release saves a target's archive, and its wheel if Python has a name for the target.
func (t target) release(version string, manual []file, save func(name string, data []byte) error) error {
	program, notices, err := t.build(version, "-trimpath")
	if err != nil {
		return err
	}
	name, pack, extension := fmt.Sprintf("sda-%s-%s-%s", version, t.system, t.processor), packTar, ".tar.gz"
	if t.system == "windows" {
		pack, extension = packZip, ".zip"
	}
	var archive bytes.Buffer
	if err := pack(&archive, name, append([]file{program, notices}, manual...)); err != nil {
		return err
	}
	if err := save(name+extension, archive.Bytes()); err != nil || platformTags[t] == nil {
		return err
	}
	name, wheel, err := packWheel(os.DirFS("."), version, platformTags[t], program, notices)
	if err != nil {
		return err
	}
	return save(name, wheel)
}

// localWheel builds the program as go build would, and so reuses what that has compiled. The
// wheel is only for the pip that asked for it, whose name for the platform is in tag.
func localWheel(version, folder, tag string) error {
	program, notices, err := target{}.build(version)
	if err != nil {
		return err
	}
	name, wheel, err := packWheel(os.DirFS("."), version, []string{tag}, program, notices)
	if err != nil {
		return err
	}
	fmt.Println(name)
	return atomicfile.WriteBytes(filepath.Join(folder, name), wheel)
}

func readManual(root fs.FS) (files []file, err error) {
	for _, top := range []string{"README.md", "LICENSE", "CITATION.cff", "docs"} {
		err := fs.WalkDir(root, top, func(path string, entry fs.DirEntry, err error) error {
			if err != nil || entry.IsDir() {
				return err
			}
			data, err := fs.ReadFile(root, path)
			files = append(files, file{path, 0o644, data})
			return err
		})
		if err != nil {
			return nil, err
		}
	}
	return files, nil
}

// A target is a platform to build for without cgo. The zero target is this machine, as Go is set up on it.
type target struct{ system, processor string }

func (t target) goTool(arguments ...string) (string, error) {
	cmd := exec.Command("go", arguments...)
	cmd.Stderr = os.Stderr
	if t != (target{}) {
		cmd.Env = append(os.Environ(), "CGO_ENABLED=0", "GOOS="+t.system, "GOARCH="+t.processor)
	}
	out, err := cmd.Output()
	return strings.TrimSpace(string(out)), err
}

// build returns the program, and the licences of what is linked into it.
func (t target) build(version string, flags ...string) (program, notices file, _ error) {
	program, notices = file{name: "sda", mode: 0o755}, file{name: "THIRD-PARTY.txt", mode: 0o644}
	scratch, err := os.MkdirTemp("", "sda-dist")
	if err != nil {
		return program, notices, err
	}
	defer os.RemoveAll(scratch)
	if cmp.Or(t.system, runtime.GOOS) == "windows" {
		program.name += ".exe"
	}
	path := filepath.Join(scratch, program.name)
	flags = append(flags, "-buildvcs=false", "-ldflags", "-s -w -X main.version="+version, "-o", path, "./cmd/sda")
	if _, err := t.goTool(append([]string{"build"}, flags...)...); err != nil {
		return program, notices, err
	}
	if program.data, err = os.ReadFile(path); err == nil {
		notices.data, err = t.licences()
	}
	return program, notices, err
}

func (t target) licences() ([]byte, error) {
	list, err := t.goTool("list", "-deps", "-f", "{{with .Module}}{{if not .Main}}{{.Path}} {{.Dir}}{{end}}{{end}}", "./cmd/sda")
	if err != nil {
		return nil, err
	}
	goRoot, err := t.goTool("env", "GOROOT")
	if err != nil {
		return nil, err
	}
	var text bytes.Buffer
	for _, line := range slices.Compact(slices.Sorted(strings.SplitSeq(list+"\nGo "+goRoot, "\n"))) {
		module, folder, _ := strings.Cut(line, " ")
		entries, _ := os.ReadDir(folder)
		for _, entry := range entries {
			isNotice := func(prefix string) bool { return strings.HasPrefix(strings.ToUpper(entry.Name()), prefix) }
			if !entry.IsDir() && slices.ContainsFunc([]string{"LICEN", "COPYING", "NOTICE"}, isNotice) {
				data, err := os.ReadFile(filepath.Join(folder, entry.Name()))
				if err != nil {
					return nil, err
				}
				fmt.Fprintf(&text, "==== %s: %s\n\n%s\n", module, entry.Name(), data)
			}
		}
	}
	return text.Bytes(), nil
}
