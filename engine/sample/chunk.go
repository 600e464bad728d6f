package sample

import "sda/engine/graph"

const (
	// chunkValues bounds the values that a chunk's forward pass computes, most of
	// which are kept for the backward passes.
	chunkValues = 64 << 20
	// arrayValues bounds any one array by half of WebGPU's default binding limit.
	arrayValues = 16 << 20
)

// chunkSize returns how many members to draw at once, so that working memory does
// not grow with the ensemble and the chunks are about equal.
func chunkSize(problem Problem, members int) (int, error) {
	p, err := newPosterior(problem, 1)
	if err != nil {
		return 0, err
	}
	total, largest := 1, 1
	for _, n := range graph.Sorted(p.denoise(graph.Variable(p.shape...), graph.Variable(1))) {
		if n.Op != graph.OpConstant && n.Op != graph.OpReshape {
			total, largest = total+n.Size(), max(largest, n.Size())
		}
	}
	most := max(1, min(chunkValues/total, arrayValues/largest))
	return ceilDiv(members, ceilDiv(members, most)), nil
}

func ceilDiv(a, b int) int { return (a + b - 1) / b }
