package randomfield

import "math"

// Inpaint replaces each NaN of a field [x, y, variable] of anomalies by a smooth guess, as the fit does
// before it has a Gaussian to draw them from. A variable that has no value at all gets 0.
func Inpaint(field []float32, nx, ny int) {
	variables := len(field) / (nx * ny)
	values, known := make([]float32, nx*ny), make([]bool, nx*ny)
	for v := range variables {
		for cell := range values {
			values[cell] = field[cell*variables+v]
			known[cell] = !math.IsNaN(float64(values[cell]))
		}
		inpaint(values, known, nx, ny)
		for cell, value := range values {
			field[cell*variables+v] = value
		}
	}
}
