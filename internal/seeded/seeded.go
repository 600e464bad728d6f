// Package seeded derives independent random sources from one seed, so that a
// piece of work draws the same numbers wherever and whenever it runs.
package seeded

import (
	"crypto/sha256"
	"encoding/binary"
	"math/rand/v2"
)

// New returns the source numbered index among those that seed gives to purpose.
func New(purpose string, seed uint64, index int) *rand.Rand {
	key := binary.LittleEndian.AppendUint64([]byte(purpose), seed)
	sum := sha256.Sum256(binary.LittleEndian.AppendUint64(key, uint64(index)))
	return rand.New(rand.NewPCG(binary.LittleEndian.Uint64(sum[:]), binary.LittleEndian.Uint64(sum[8:])))
}
