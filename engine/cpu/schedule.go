package cpu

// machine is what the schedule knows of the hardware.
type machine struct {
	workers int
	// parallelCost is the least work that is worth waking another core for.
	parallelCost float64
	// sliceSize is the number of elements that a slice of a stage's largest array
	// should have, to fit a core's own cache. partLimit is the most that a part of
	// it may have, to fit the shared one.
	sliceSize, partLimit int
}

func typicalMachine(workers int) machine {
	return machine{workers: workers, parallelCost: 8e6, sliceSize: 16 << 10, partLimit: 1 << 20}
}

// stage is a run of steps that splits into independent parts.
type stage struct {
	steps   []*step
	parts   int
	largest int // the size of its largest array
	cost    float64

	slice   int // the parts that a worker takes at a time
	workers int

	// memory holds the private arrays: room elements for each worker.
	memory []float32
	room   int
}

// schedule groups steps, operands first, into stages.
func schedule(steps []*step, m machine) []*stage {
	var stages []*stage
	for len(steps) > 0 {
		s := &stage{}
		var early []*step
		for ; len(steps) > 0; steps = steps[1:] {
			next := steps[0]
			if s.canWaitFor(next) {
				early = append(early, next)
			} else if !s.admit(next, m) {
				break
			}
		}
		s.divide(m)
		stages = append(append(stages, schedule(early, m)...), s)
	}
	return stages
}

// canWaitFor reports whether a step is a small one that needs nothing from the
// stage, such as a layer's bias. It runs beforehand rather than cut the stage in two.
func (s *stage) canWaitFor(next *step) bool {
	for _, a := range next.in {
		if s.holds(a) {
			return false
		}
	}
	return next.out.size <= s.largest/4
}

func (s *stage) holds(a *array) bool { return a.producer != nil && a.producer.stage == s }

// admit adds a step, unless the stage would then split too coarsely.
func (s *stage) admit(next *step, m machine) bool {
	parts, largest, cost := gcd(s.parts, next.units), max(s.largest, next.out.size), s.cost+next.cost
	for i, a := range next.in {
		if s.holds(a) {
			parts = gcd(parts, gcd(next.grains[i], a.producer.outGrain))
		}
	}
	isEven := float64(ceilDiv(parts, m.workers)*m.workers) <= 1.15*float64(parts)
	isFine := isEven && largest/parts <= m.partLimit
	if len(s.steps) > 0 && cost >= m.parallelCost && !isFine {
		return false
	}
	s.steps, s.parts, s.largest, s.cost = append(s.steps, next), parts, largest, cost
	next.stage = s
	return true
}

// divide chooses the slice and the number of workers.
func (s *stage) divide(m machine) {
	const tileRows = 12 // a multiple of every tile's rows
	s.slice = max(1, int(float64(m.sliceSize)*float64(s.parts)/float64(s.largest)))
	for _, step := range s.steps {
		s.slice = max(s.slice, ceilDiv(step.least, step.units/s.parts))
	}
	if s.slice > 2*tileRows {
		s.slice = ceilDiv(s.slice, tileRows) * tileRows
	}
	workers := int(min(float64(m.workers), 1+s.cost/m.parallelCost))
	s.slice = min(s.slice, ceilDiv(s.parts, workers))
	s.workers = min(workers, ceilDiv(s.parts, s.slice))
}

func gcd(a, b int) int {
	for b != 0 {
		a, b = b, a%b
	}
	return a
}

func ceilDiv(a, b int) int { return (a + b - 1) / b }
