package autoregression

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"sda/internal/vector"
)

// skyline is a symmetric matrix, each row from its first entry that may not be
// zero to the diagonal. No row starts before the one above it.
type skyline [][]float64

func (s skyline) first(i int) int { return i + 1 - len(s[i]) }

func (s skyline) diagonal(i int) *float64 { return &s[i][len(s[i])-1] }

func (s skyline) clone() skyline {
	c, entries := make(skyline, len(s)), slices.Concat(s...)
	for i, row := range s {
		c[i], entries = entries[:len(row):len(row)], entries[len(row):]
	}
	return c
}

// below appends to dst the entries of column i under the diagonal.
func (s skyline) below(dst []float64, i int) []float64 {
	for j := i + 1; j < len(s) && s.first(j) <= i; j++ {
		dst = append(dst, s[j][i-s.first(j)])
	}
	return dst
}

// factorise replaces the matrix by its Cholesky factor L, and reports whether it
// was positive definite.
func (s skyline) factorise() bool {
	for i, row := range s {
		last := len(row) - 1
		for k := range last {
			above := s[i-last+k]
			end := len(above) - 1
			// Far from the diagonal the entries decay into subnormal numbers, which are slow.
			if row[k] = (row[k] - vector.Dot(row[:k], above[end-k:end])) / above[end]; math.Abs(row[k]) < 1e-60 {
				row[k] = 0
			}
		}
		pivot := row[last] - vector.Dot(row[:last], row[:last])
		if !(pivot > 0) {
			return false
		}
		row[last] = math.Sqrt(pivot)
	}
	return true
}

// forward replaces b by L⁻¹ b.
func (s skyline) forward(b []float64) {
	for i, row := range s {
		last := len(row) - 1
		b[i] = (b[i] - vector.Dot(row[:last], b[i-last:i])) / row[last]
	}
}

// backward replaces each vector b by L⁻ᵀ b.
func (s skyline) backward(vectors ...[]float64) {
	for i, row := range slices.Backward(s) {
		last := len(row) - 1
		for _, b := range vectors {
			b[i] /= row[last]
			vector.AddScaled(b[i-last:i], -b[i], row[:last])
		}
	}
}

// inverseDiagonal returns the diagonal of (L Lᵀ)⁻¹, by Takahashi's recursion, which
// needs the inverse within the skyline only.
func (s skyline) inverseDiagonal() []float64 {
	// inverse[i] is the inverse's row i, from the diagonal rightwards.
	diagonal, inverse := make([]float64, len(s)), make([][]float64, len(s))
	var column []float64
	kept := len(s)
	for i := len(s) - 1; i >= 0; i-- {
		column = s.below(column[:0], i)
		n, pivot := len(column), *s.diagonal(i)
		row := make([]float64, 1+n)
		for k, l := range column {
			other := inverse[i+1+k][:n-k]
			row[1+k] += other[0]*l + vector.AddScaledAndDot(row[2+k:], l, other[1:], column[k+1:])
		}
		floats.Scale(-1/pivot, row)
		row[0] = (1/pivot - vector.Dot(row[1:], column)) / pivot
		diagonal[i], inverse[i] = row[0], row
		for ; kept > i+1+n; kept-- {
			inverse[kept-1] = nil
		}
	}
	return diagonal
}
