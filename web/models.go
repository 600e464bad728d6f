package web

import (
	"embed"
	"io/fs"
	"path"
	"strings"
)

const modelSuffix = ".safetensors"

//go:embed models
var models embed.FS

// ModelNames returns the names of the shipped models, sorted.
func ModelNames() []string {
	files, _ := fs.Glob(models, "models/*"+modelSuffix) // The pattern is well formed.
	names := make([]string, len(files))
	for i, file := range files {
		names[i] = strings.TrimSuffix(path.Base(file), modelSuffix)
	}
	return names
}

// Model returns the file of a shipped model.
func Model(name string) (data []byte, ok bool) {
	data, err := models.ReadFile("models/" + name + modelSuffix)
	return data, err == nil
}
