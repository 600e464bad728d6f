package gaps

// Leave marks the gaps that are to stay empty: those of more than so many steps, unless that is 0,
// and with ends those before a place's first reading or after its last. A censored value counts as a reading.
func (r *Record) Leave(longest int, ends bool) {
	if longest == 0 && !ends {
		return
	}
	r.left = make([][]bool, r.Steps)
	size := r.Size()
	began := make([]int, size)
	for step := range r.Steps + 1 {
		for place, from := range began {
			if step < r.Steps && r.IsGap(step, place) && !r.IsCensored(step, place) {
				continue
			}
			began[place] = step + 1
			if isKept := (longest == 0 || step-from <= longest) && (!ends || from > 0 && step < r.Steps); isKept {
				continue
			}
			for at := from; at < step; at++ {
				if r.left[at] == nil {
					r.left[at] = make([]bool, size)
				}
				r.left[at][place] = true
			}
		}
	}
}

// IsLeft reports whether a gap is to stay empty at the user's wish.
func (r *Record) IsLeft(step, place int) bool {
	return r.left != nil && r.left[step] != nil && r.left[step][place]
}

// IsCensored reports whether a value is only known to lie beyond a limit.
func (r *Record) IsCensored(step, place int) bool {
	if len(r.Censored) == 0 {
		return false
	}
	_, _, censored := r.Bounds(step, place)
	return censored
}
