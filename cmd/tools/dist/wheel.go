package main

import (
	"bytes"
	"crypto/sha256"
	"encoding/base64"
	"fmt"
	"io/fs"
	"path"
	"regexp"
	"strings"
)

// pythonSource is the folder that holds the Python package.
const pythonSource = "cmd/python"

const wheelMetadata = `Metadata-Version: 2.1
Name: sda
Version: %s
Summary: Score-based data assimilation: fill gaps, and draw trajectories that fit observations
License: MIT
Requires-Python: >=3.10
Requires-Dist: numpy>=2.2
Requires-Dist: pandas>=2.2
Requires-Dist: pyarrow
Requires-Dist: xarray>=2024.1
Requires-Dist: netCDF4
`

// platformTags are Python's names for each target. A static program runs with either C library of Linux.
var platformTags = map[target][]string{
	{"linux", "amd64"}:   {"manylinux2014_x86_64", "musllinux_1_1_x86_64"},
	{"linux", "arm64"}:   {"manylinux2014_aarch64", "musllinux_1_1_aarch64"},
	{"darwin", "amd64"}:  {"macosx_12_0_x86_64"},
	{"darwin", "arm64"}:  {"macosx_12_0_arm64"},
	{"windows", "amd64"}: {"win_amd64"},
	{"windows", "arm64"}: {"win_arm64"},
}

// wheelVersion returns a release's number as it is, and any other version as a local one of 0, which Python accepts.
func wheelVersion(version string) string {
	if regexp.MustCompile(`^v?\d+(\.\d+)+$`).MatchString(version) {
		return strings.TrimPrefix(version, "v")
	}
	words := regexp.MustCompile(`[a-z0-9]+`).FindAllString(strings.ToLower(version), -1)
	return strings.TrimSuffix("0+"+strings.Join(words, "."), "+")
}

// packWheel returns the name and the bytes of a wheel: the Python package with the program inside it, and the licences.
func packWheel(root fs.FS, version string, tags []string, program, notices file) (name string, _ []byte, _ error) {
	version = wheelVersion(version)
	info := "sda-" + version + ".dist-info/"
	licence, err := fs.ReadFile(root, "LICENSE")
	if err != nil {
		return "", nil, err
	}
	var files []file
	sources, _ := fs.Glob(root, pythonSource+"/sda/*.py") // The pattern is well formed.
	for _, source := range append(sources, pythonSource+"/sda/py.typed") {
		data, err := fs.ReadFile(root, source)
		if err != nil {
			return "", nil, err
		}
		files = append(files, file{"sda/" + path.Base(source), 0o644, data})
	}
	wheel := "Wheel-Version: 1.0\nGenerator: sda\nRoot-Is-Purelib: false\n"
	for _, tag := range tags {
		wheel += "Tag: py3-none-" + tag + "\n"
	}
	files = append(files,
		file{"sda/bin/" + program.name, program.mode, program.data},
		file{info + "METADATA", 0o644, fmt.Appendf(nil, wheelMetadata, version)},
		file{info + "WHEEL", 0o644, []byte(wheel)},
		file{info + "entry_points.txt", 0o644, []byte("[console_scripts]\nsda = sda.__main__:main\n")},
		file{info + "LICENSE", 0o644, licence},
		file{info + notices.name, notices.mode, notices.data},
	)
	var record []byte
	for _, f := range files {
		sum := sha256.Sum256(f.data)
		record = fmt.Appendf(record, "%s,sha256=%s,%d\n", f.name, base64.RawURLEncoding.EncodeToString(sum[:]), len(f.data))
	}
	var archive bytes.Buffer
	err = packZip(&archive, "", append(files, file{info + "RECORD", 0o644, fmt.Appendf(record, "%sRECORD,,\n", info)}))
	return fmt.Sprintf("sda-%s-py3-none-%s.whl", version, strings.Join(tags, ".")), archive.Bytes(), err
}
