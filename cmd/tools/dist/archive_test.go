package main

import (
	"archive/tar"
	"archive/zip"
	"bytes"
	"compress/gzip"
	"io"
	"io/fs"
	"os"
	"testing"
)

func TestArchivesUnpackToAFolderWithAProgram(t *testing.T) {
	files := []file{{"sda", 0o755, []byte("program")}}
	var tarball, zipped bytes.Buffer
	if packTar(&tarball, "sda-1", files) != nil || packZip(&zipped, "sda-1", files) != nil {
		t.Fatal("packing failed")
	}
	plain, _ := gzip.NewReader(&tarball)
	members := tar.NewReader(plain)
	header, err := members.Next()
	if data, _ := io.ReadAll(members); err != nil || header.Name != "sda-1/sda" || header.Mode != 0o755 || string(data) != "program" {
		t.Errorf("the tarball holds %+v, %q, %v", header, data, err)
	}
	folder, _ := zip.NewReader(bytes.NewReader(zipped.Bytes()), int64(zipped.Len()))
	if data, err := fs.ReadFile(folder, "sda-1/sda"); err != nil || string(data) != "program" {
		t.Errorf("the zip file holds %q, %v", data, err)
	}
}

func TestAWheelHoldsThePackageAndAProgramThatCanRun(t *testing.T) {
	name, wheel, err := packWheel(os.DirFS("../../.."), "v1.2", platformTags[target{"darwin", "arm64"}], file{"sda", 0o755, []byte("program")}, file{name: "NOTICES"})
	if err != nil || name != "sda-1.2-py3-none-macosx_12_0_arm64.whl" {
		t.Fatal(name, err)
	}
	folder, _ := zip.NewReader(bytes.NewReader(wheel), int64(len(wheel)))
	record, _ := fs.ReadFile(folder, "sda-1.2.dist-info/RECORD")
	for _, f := range folder.File {
		if !bytes.Contains(record, []byte(f.Name+",")) || (f.Name == "sda/bin/sda") != (f.Mode() == 0o755) {
			t.Errorf("%s, of mode %v, in the record\n%s", f.Name, f.Mode(), record)
		}
	}
	if _, err := fs.Stat(folder, "sda/__init__.py"); err != nil {
		t.Error(err)
	}
	for version, want := range map[string]string{"1234567": "0+1234567", "v1.2-3-gAbc-dirty": "0+v1.2.3.gabc.dirty", "": "0"} {
		if got := wheelVersion(version); got != want {
			t.Errorf("%q becomes %q", version, got)
		}
	}
}
