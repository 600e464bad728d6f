package train

// fillGaps replaces each NaN of a standardised window [step, size] by the value
// before it in time, or by the mean, and gives it a weight of 0 in the loss.
func fillGaps(window, weights []float32, size int) {
	for i, v := range window {
		switch {
		case v == v:
			weights[i] = 1
		case i >= size:
			window[i] = window[i-size]
		default:
			window[i] = 0
		}
	}
}
