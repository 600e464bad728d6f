//go:build js

package wgsl

import (
	"errors"
	"math/bits"
	"slices"

	"sda/wgsl/internal/webgpu"
)

// What a pool keeps of the buffers that no program holds.
const (
	idleBytes   = 256 << 20
	idleBuffers = 2048
)

// A pool reuses buffers. After an edit, the page's next program wants nearly
// the same ones as its last.
type pool struct {
	device         *webgpu.Device
	idle           []*webgpu.Buffer // the longest unused first
	buffers, bytes int              // idle or not
}

// sizeClass rounds up to one of four sizes between successive powers of two.
func sizeClass(bytes int) int {
	step := max(256, 1<<bits.Len(uint(bytes))>>3)
	return max((bytes+step-1)/step, 1) * step
}

// take returns buffers of at least the given sizes, with any content.
func (p *pool) take(shapes ...webgpu.Shape) ([]*webgpu.Buffer, error) {
	taken := make([]*webgpu.Buffer, len(shapes))
	var missing []webgpu.Shape
	for i, shape := range shapes {
		shape.Bytes = sizeClass(shape.Bytes)
		if taken[i] = p.reuse(shape); taken[i] == nil {
			missing = append(missing, shape)
		}
	}
	fresh, err := p.device.Allocate(missing...)
	if errors.Is(err, ErrMemory) && len(p.idle) > 0 {
		p.trim(0)
		fresh, err = p.device.Allocate(missing...)
	}
	if err != nil {
		p.give(slices.DeleteFunc(taken, func(b *webgpu.Buffer) bool { return b == nil }))
		return nil, err
	}
	for i := range taken {
		if taken[i] == nil {
			taken[i], fresh = fresh[0], fresh[1:]
			p.count(taken[i], 1)
		}
	}
	return taken, nil
}

func (p *pool) reuse(shape webgpu.Shape) *webgpu.Buffer {
	for i, b := range slices.Backward(p.idle) {
		if b.Shape == shape {
			p.idle = slices.Delete(p.idle, i, i+1)
			return b
		}
	}
	return nil
}

func (p *pool) give(buffers []*webgpu.Buffer) {
	p.idle = append(p.idle, buffers...)
	p.trim(idleBytes)
}

// trim destroys the longest unused buffers until the rest fit in the given bytes.
func (p *pool) trim(bytes int) {
	for _, b := range p.idle {
		bytes -= b.Bytes
	}
	for bytes < 0 || len(p.idle) > idleBuffers {
		b := p.idle[0]
		p.idle, bytes = p.idle[1:], bytes+b.Bytes
		p.destroy(b)
	}
}

func (p *pool) destroy(b *webgpu.Buffer) {
	p.device.Destroy(b)
	p.count(b, -1)
}

func (p *pool) count(b *webgpu.Buffer, sign int) {
	p.buffers += sign
	p.bytes += sign * b.Bytes
}
