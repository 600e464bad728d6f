package series

import (
	"math"
	"strconv"
	"testing"

	"sda/internal/data/record"
)

func TestWrittenFillsKeepTheTotalOfTheirMeans(t *testing.T) {
	var r remainders
	first, second := &track{}, &track{}
	sums := map[*track]float64{}
	for step := range 1000 {
		for k, mean := range map[*track]float64{first: 0.013 * float64(step%3), second: 2.46} {
			written, err := strconv.ParseFloat(spellFill(r.keepTotal(k, record.Fill{Mean: mean}, 1), 1)[0], 64)
			if err != nil || math.Abs(written-mean) >= 0.1 || mean == 0 && written != 0 {
				t.Fatalf("%v is written as %v (%v)", mean, written, err)
			}
			sums[k] += written - mean
		}
	}
	if math.Abs(sums[first]) > 0.051 || math.Abs(sums[second]) > 0.051 {
		t.Errorf("the totals are off by %v and %v", sums[first], sums[second])
	}
}
