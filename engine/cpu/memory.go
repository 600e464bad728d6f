package cpu

import "slices"

// allocate places every array that has no memory yet in one arena, where it
// holds its place from its stage to the last that reads it.
func allocate(stages []*stage) {
	lastReader := map[*array]*step{}
	for _, s := range stages {
		for _, step := range s.steps {
			for _, a := range step.in {
				lastReader[a] = step
			}
		}
	}
	var shared arena
	rooms, expiring := make([]int, len(stages)), map[*stage][]*array{}
	var placed []*array
	for i, s := range stages {
		for _, step := range s.steps {
			a := step.out
			if a.data != nil {
				continue
			}
			last := lastReader[a].stage
			if a.private = last == s; !a.private {
				a.offset = shared.take(a.size)
				placed, expiring[last] = append(placed, a), append(expiring[last], a)
			}
		}
		s.furnish(lastReader)
		rooms[i] = shared.take(s.workers * s.room)
		shared.give(rooms[i])
		for _, a := range expiring[s] {
			shared.give(a.offset)
		}
	}
	memory := make([]float32, shared.size)
	for _, a := range placed {
		a.data = memory[a.offset:][:a.size:a.size]
	}
	for i, s := range stages {
		s.memory = memory[rooms[i]:]
	}
}

// furnish places a slice of each private array in a worker's room.
func (s *stage) furnish(lastReader map[*array]*step) {
	var room arena
	for _, step := range s.steps {
		if a := step.out; a.private {
			a.offset = room.take(a.size / s.parts * s.slice)
		}
		for _, a := range step.in {
			if a.private && lastReader[a] == step {
				room.give(a.offset)
			}
		}
	}
	s.room = room.size
}

// arena hands out places in memory that does not exist yet.
type arena struct {
	taken []span // in ascending order
	size  int
}

type span struct{ from, to int }

// take returns the first gap that fits, on a cache line. It leaves a line free
// after it, so that arrays of equal size do not compete for the same cache sets.
func (a *arena) take(size int) (offset int) {
	const line = 16
	size = (ceilDiv(size, line) + 1) * line
	i := 0
	for ; i < len(a.taken) && a.taken[i].from-offset < size; i++ {
		offset = a.taken[i].to
	}
	a.taken, a.size = slices.Insert(a.taken, i, span{offset, offset + size}), max(a.size, offset+size)
	return offset
}

func (a *arena) give(offset int) {
	a.taken = slices.DeleteFunc(a.taken, func(s span) bool { return s.from == offset })
}
