package stamp

import (
	"fmt"
	"math"
	"strconv"
	"strings"
)

const daySeconds = 86400

// Duration reads the seconds in 26:30, 26:30:00.5 or "1 days 02:30:00". It returns NaN for any other cell.
func Duration(cell string) float64 {
	seconds := 0.0
	if count, rest, found := strings.Cut(cell, " day"); found {
		days, err := strconv.Atoi(count)
		if err != nil || days < 0 {
			return math.NaN()
		}
		seconds, cell = float64(days)*daySeconds, strings.TrimLeft(rest, "s, ")
	}
	parts := strings.Split(cell, ":")
	if len(parts) < 2 || len(parts) > 3 {
		return math.NaN()
	}
	for i, part := range parts {
		v, err := strconv.ParseFloat(part, 64)
		if err != nil || strings.Trim(part, "0123456789.") != "" || i > 0 && v >= 60 {
			return math.NaN()
		}
		seconds += v * 3600 / math.Pow(60, float64(i))
	}
	return seconds
}

// SpellDuration is the inverse of [Duration], in the spelling of another cell.
func SpellDuration(seconds float64, like string) string {
	micro, days := int(math.Round(seconds*1e6)), ""
	if _, clock, found := strings.Cut(like, " day"); found {
		days, like = fmt.Sprint(micro/(daySeconds*1e6), " days "), strings.TrimLeft(clock, "s, ")
		micro %= daySeconds * 1e6
	}
	whole := micro / 1e6
	text := fmt.Sprintf("%s%0*d:%02d", days, min(2, strings.Index(like, ":")), whole/3600, whole/60%60)
	if strings.Count(like, ":") > 1 || micro%60e6 != 0 {
		text += fmt.Sprintf(":%02d", whole%60) + strings.TrimRight(fmt.Sprintf(".%06d", micro%1e6), ".0")
	}
	return text
}
