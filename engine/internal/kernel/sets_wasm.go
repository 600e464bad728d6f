package kernel

//go:noescape
func wasmTile3x4(p *Product)

// vectorSets has no vectors to offer, since Go's assembler knows none of
// WebAssembly's. Its products are still over twice as fast as the portable ones.
func vectorSets() []*Set {
	s := portable()
	s.Name, s.Tiles = "WebAssembly", []Tile{{Rows: 3, Vectors: 4, Width: 4, Run: wasmTile3x4}}
	return []*Set{s}
}
