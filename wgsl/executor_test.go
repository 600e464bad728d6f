//go:build js

package wgsl

import (
	"errors"
	"testing"

	"sda/engine/cpu"
	"sda/internal/graphtest"
	"sda/wgsl/internal/lower"
)

func open(t *testing.T) *Executor {
	t.Helper()
	e, err := New(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(e.Close)
	return e
}

// onEachTarget runs a test with the kernels for this adapter and with those for
// a real GPU. They share one executor, and so the pipelines that are the same.
func onEachTarget(t *testing.T, test func(*testing.T, *Executor)) {
	e := open(t)
	t.Run("adapter", func(t *testing.T) { test(t, e) })
	e.target = lower.Target{}
	t.Run("hardware", func(t *testing.T) { test(t, e) })
}

func agree(t *testing.T, e *Executor, cases ...graphtest.Case) {
	t.Helper()
	for _, c := range cases {
		if err := c.Compare(t.Context(), e, cpu.New()); err != nil {
			t.Error(err)
		}
	}
}

func TestWithoutAnAdapter(t *testing.T) {
	if _, err := New(t.Context()); !errors.Is(err, ErrUnavailable) {
		t.Fatalf("got %v, want %v", err, ErrUnavailable)
	}
}

func TestEveryOperationAgreesWithGo(t *testing.T) {
	onEachTarget(t, func(t *testing.T, e *Executor) {
		agree(t, e, graphtest.Cases()...)
		t.Log(e.Stats())
	})
}
