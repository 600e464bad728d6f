//go:build js

package wgsl

import (
	"context"
	"errors"
	"fmt"

	"sda/engine/cpu"
	"sda/internal/devicecheck"
	"sda/wgsl/internal/lower"
)

// check compares the device with the Go executor.
func (e *Executor) check(ctx context.Context) error {
	err := devicecheck.Check(ctx, e, cpu.New())
	if errors.Is(err, devicecheck.ErrWrong) {
		return fmt.Errorf("%w: %w", ErrFaulty, err)
	}
	return err
}

// withTile runs f with every product that can take a tile on that tile, however small the product.
func (e *Executor) withTile(tile lower.Tile, f func() error) error {
	defer func(own lower.Target) { e.target = own }(e.target)
	e.target = lower.Target{Tile: tile}
	return f()
}

// Speed returns the floating-point operations a second that the device reaches on
// a convolution. No program may be compiled or run meanwhile.
func (e *Executor) Speed(ctx context.Context) (float64, error) {
	return e.speedWith(ctx, e.target.Tile)
}

func (e *Executor) speedWith(ctx context.Context, tile lower.Tile) (speed float64, err error) {
	if speed, ok := e.speeds[tile]; ok {
		return speed, nil
	}
	err = e.withTile(tile, func() error {
		if err := e.check(ctx); err != nil {
			return err
		}
		speed, err = e.meter.Speed(ctx, e)
		return err
	})
	if err == nil {
		e.speeds[tile] = speed
	}
	return speed, err
}

// Tune checks and times each register tile on the device, and keeps the fastest
// for later programs. How many registers a GPU has cannot be asked, and a tile
// that needs more runs several times slower. No program may be compiled or run meanwhile.
func (e *Executor) Tune(ctx context.Context) error {
	const margin = 1.1 // less than this may be the timing's error
	defer e.pool.trim(0)
	best := 0.0
	for _, tile := range lower.Tiles(e.device.Software, e.device.Quads) {
		speed, err := e.speedWith(ctx, tile)
		if err != nil {
			return err
		}
		if speed > margin*best {
			best, e.target.Tile = speed, tile
		}
	}
	return nil
}
