package draw

import (
	"strconv"
	"strings"
)

// Number writes v to some significant digits, with a true minus sign.
func Number(v float64, digits int) string {
	if v == 0 {
		return "0"
	}
	rounded, _ := strconv.ParseFloat(strconv.FormatFloat(v, 'e', digits-1, 64), 64) // It reads what was just written.
	return strings.ReplaceAll(strconv.FormatFloat(rounded, 'g', max(6, digits), 64), "-", "−")
}
