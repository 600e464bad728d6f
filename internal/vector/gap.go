package vector

import "math"

// IsGap reports whether a value is missing, which NaN stands for.
func IsGap[T float32 | float64](value T) bool { return math.IsNaN(float64(value)) }
