// Package export makes the files that the page offers for download.
package export

import "bytes"

// A Buffer collects a file, and lets the browser breathe at every write.
type Buffer struct {
	Breathe func()
	data    bytes.Buffer
}

func (b *Buffer) Write(p []byte) (int, error) {
	b.Breathe()
	return b.data.Write(p)
}

// Bytes returns all that was written.
func (b *Buffer) Bytes() []byte { return b.data.Bytes() }
