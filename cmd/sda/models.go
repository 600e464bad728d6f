package main

import (
	"errors"
	"fmt"
	"io/fs"
	"strings"

	"sda/engine/model"
	"sda/internal/limits"
	"sda/web"
)

// modelBytes returns the file of a shipped model, or else the file at that path.
func modelBytes(nameOrPath string) ([]byte, error) {
	if data, ok := web.Model(nameOrPath); ok {
		return data, nil
	}
	data, err := limits.ReadFile(nameOrPath, limits.ModelBytes)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, fmt.Errorf("there is no model %q: it is no file, and the shipped models are %s", nameOrPath, strings.Join(web.ModelNames(), ", "))
	}
	return data, err
}

// loadModel reads a shipped model or a model file.
func loadModel(nameOrPath string) (*model.Model, error) {
	data, err := modelBytes(nameOrPath)
	if err != nil {
		return nil, err
	}
	return model.Decode(nameOrPath, data)
}
