package main

import "sda/internal/vector"

// The methods here are what each field uses for its own kind of record.

// learnNormal fills a value with its column's mean in that calendar month. A month that was never measured gets the whole column's.
func learnNormal(t *task) filler {
	r := t.given
	// Month 0 is the whole year.
	sums, counts := make([][13]float64, r.size()), make([][13]float64, r.size())
	for i, value := range r.values {
		for _, m := range []int{0, int(r.at(i / r.size()).Month())} {
			if !vector.IsGap(value) {
				sums[i%r.size()][m] += float64(value)
				counts[i%r.size()][m]++
			}
		}
	}
	return func() (a answer, _ error) {
		for _, i := range t.hidden {
			column, m := i%r.size(), r.at(i/r.size()).Month()
			if counts[column][m] == 0 {
				m = 0
			}
			a.Mean = append(a.Mean, float32(sums[column][m]/counts[column][m]))
		}
		return a, nil
	}
}

// sameTimeWithin fills a value with the mean at that time of day within some days, or twice as many until there is one.
func sameTimeWithin(days int) func(*task) filler {
	return func(t *task) filler {
		r := t.given
		stride := int(day/r.interval) * r.size()
		return func() (a answer, _ error) {
			for _, i := range t.hidden {
				var near []float32
				for reach := days * stride; near == nil && reach < 2*len(r.values); reach *= 2 {
					for k := max(i-reach, i%stride); k <= min(i+reach, len(r.values)-1); k += stride {
						if !vector.IsGap(r.values[k]) {
							near = append(near, r.values[k])
						}
					}
				}
				a.Mean = append(a.Mean, float32(sum(near)/float64(len(near))))
			}
			return a, nil
		}
	}
}

// tidalSpeeds are those of 16 constituents, in degrees an hour.
var tidalSpeeds = []float64{
	28.9841042, 30, 28.4397295, 30.0821373, 29.5284789, 27.8953548, 27.9682084, 28.5125831, // M2, S2, N2, K2, L2, 2N2, μ2, ν2
	15.0410686, 13.9430356, 14.9589314, 13.3986609, // K1, O1, P1, Q1
	57.9682084, 58.9841042, 57.4238337, 86.9523127, // M4, MS4, MN4, M6
}

// learnHarmonic fits a table of one column with the tidal constituents, by least squares. What
// they leave is interpolated, which joins the fill to the gap's ends.
func learnHarmonic(t *task) filler {
	var periods []float64
	for _, speed := range tidalSpeeds {
		periods = append(periods, 360/speed/24)
	}
	tide := fitWaves(t.given, periods).means(t.given)
	return func() (a answer, _ error) {
		surge := t.given.clone().values
		for step := range surge {
			surge[step] -= float32(tide.At(step, 0))
		}
		a.Mean = t.interpolate(surge)
		for j, step := range t.hidden {
			a.Mean[j] += float32(tide.At(step, 0))
		}
		return a, nil
	}
}
