package main

import (
	"cmp"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"

	"gonum.org/v1/gonum/mat"

	"sda/internal/seeded"
)

// task is a history to learn from, and tests.
type task struct {
	history record
	tests   []*test
	// noise is the deviation of the observations' errors.
	noise   float64
	minutes float64
	members int
	folder  string
}

// test is what was observed of some steps, and what was true.
type test struct {
	name            string
	observed, truth record
}

// hidden lists the values that are scored.
func (t *test) hidden() (indices []int) {
	for i, value := range t.observed.values {
		if isGap(value) && !isGap(t.truth.values[i]) {
			indices = append(indices, i)
		}
	}
	return indices
}

func (t *test) hiddenTruth() (values []float32) {
	for _, i := range t.hidden() {
		values = append(values, t.truth.values[i])
	}
	return values
}

// cloudCover is the share of a map that made-up clouds hide.
const cloudCover = 0.6

func (b bench) task(name string) (t *task, err error) {
	base, isCloudy := strings.CutSuffix(name, "-cloudy")
	random := seeded.New("tests", b.seed, 0)
	switch base {
	case "pressure":
		const tenYears, year = 3653, 365
		t, err = b.split(source{"erainterim_mslp_2000-2010.nc", []string{"msl"}, 0.5, 24}, tenYears, year, 15, 50, random)
	case "currents":
		t, err = b.split(source{"globcurrent_agulhas_2002.nc", []string{"u", "v"}, 731, 1}, 306, 60, 100, 0.02, random)
	case "weather":
		t, err = b.weather(random)
	case "sea":
		t, err = b.sea()
	case "size":
		t = size(random)
	default:
		err = fmt.Errorf("unknown task %q; there are pressure, currents and size, each also with -cloudy, sea and weather", name)
	}
	if err != nil {
		return nil, err
	}
	if isCloudy {
		t.history = clouded(t.history, cloudCover, seeded.New("history", b.seed, 0))
	}
	t.minutes, t.members = cmp.Or(b.minutes, t.minutes), cmp.Or(b.members, t.members)
	return t, nil
}

// split learns a record's first steps, and tests on the next 60: read at some fixed
// cells, and between clouds. For development, all of that is earlier by some steps.
func (b bench) split(s source, learned, earlier, stations int, noise float64, random *rand.Rand) (*task, error) {
	const tested = 60
	r, err := s.read(b.data)
	if err != nil {
		return nil, err
	}
	if b.development {
		learned -= earlier
	}
	if r.steps() < learned+tested {
		return nil, fmt.Errorf("%s has only %d steps", s.file, r.steps())
	}
	truth := r.part(learned, learned+tested)
	noisy := withNoise(truth, noise, random)
	return &task{history: r.part(0, learned), noise: noise, minutes: 5, members: 16, tests: []*test{
		{"stations", atStations(noisy, stations, random), truth},
		{"clouds", clouded(noisy, cloudCover, random), truth},
	}}, nil
}

// sea lays the real clouds of later days over five of the ten. What is left is both the
// history and the observations.
func (b bench) sea() (*task, error) {
	truth, err := source{"alboranSST_small.nc", []string{"SST"}, 6343, 1}.read(b.data)
	if err != nil {
		return nil, err
	}
	first, later := 0, 3
	if b.development {
		first, later = 5, -3
	}
	observed, size := truth.part(0, truth.steps()), truth.size()
	for i := first * size; i < (first+5)*size; i++ {
		if isGap(truth.values[i+later*size]) {
			observed.values[i] = gap
		}
	}
	return &task{history: observed, noise: 0.02, minutes: 5, members: 16, tests: []*test{{"clouds", observed, truth}}}, nil
}

// size is a year of a made-up field on 200 by 300 cells, and then half-cloudy days.
func size(random *rand.Rand) *task {
	const history, noise = 365, 0.05
	r := invent(200, 300, history+150, random)
	t := &task{history: r.part(0, history), noise: noise, minutes: 2, members: 1}
	for _, steps := range []int{15, 150} {
		truth := r.part(history, history+steps)
		t.tests = append(t.tests, &test{fmt.Sprintf("%d days", steps), clouded(withNoise(truth, noise, random), 0.5, random), truth})
	}
	return t
}

// invent returns a smooth field of about unit variance, whose waves have a power law
// and last for some ten steps.
func invent(rows, columns, steps int, random *rand.Rand) record {
	const waves, memory = 48, 0.9
	r := record{names: []string{"field"}}
	axis := func(n int) (degrees []float64, basis *mat.Dense) {
		basis = mat.NewDense(n, waves, nil)
		for i := range n {
			degrees = append(degrees, 0.1*float64(i))
			for k := range waves {
				basis.Set(i, k, math.Cos(float64(k/2*i)*2*math.Pi/400+float64(k%2)*math.Pi/2))
			}
		}
		return degrees, basis
	}
	var down, across *mat.Dense
	r.latitude, down = axis(rows)
	r.longitude, across = axis(columns)
	weights, field := mat.NewDense(waves, waves, nil), mat.NewDense(rows, columns, nil)
	for step := range steps {
		kept := memory * float64(min(step, 1))
		weights.Apply(func(i, j int, w float64) float64 {
			return kept*w + math.Sqrt(1-kept*kept)*random.NormFloat64()*3/float64(9+(i/2)*(i/2)+(j/2)*(j/2))
		}, weights)
		field.Product(down, weights, across.T())
		for _, v := range field.RawMatrix().Data {
			r.values = append(r.values, float32(v))
		}
	}
	return r
}

func withNoise(r record, noise float64, random *rand.Rand) record {
	r = r.part(0, r.steps())
	for i := range r.values {
		r.values[i] += float32(noise * random.NormFloat64())
	}
	return r
}

// atStations keeps some fixed cells, of those that have a value at the first step.
func atStations(r record, count int, random *rand.Rand) record {
	cells := slices.DeleteFunc(random.Perm(r.cells()), func(cell int) bool { return isGap(r.values[cell]) })[:count]
	kept := r
	kept.values = slices.Repeat([]float32{gap}, len(r.values))
	for first := 0; first < len(r.values); first += r.cells() {
		for _, cell := range cells {
			kept.values[first+cell] = r.values[first+cell]
		}
	}
	return kept
}

// clouded hides a share of each step's map, where white noise that was smoothed by a
// Gaussian of 3 cells is highest.
func clouded(r record, cover float64, random *rand.Rand) record {
	r = r.part(0, r.steps())
	for step := range slices.Chunk(r.values, r.size()) {
		height := smoothNoise(len(r.latitude), len(r.longitude), random)
		limit := slices.Sorted(slices.Values(height))[int((1-cover)*float64(len(height)))]
		for i := range step {
			if height[i%len(height)] >= limit {
				step[i] = gap
			}
		}
	}
	return r
}

// smoothNoise filters white noise along both axes, with mirrors at the edges.
func smoothNoise(rows, columns int, random *rand.Rand) []float64 {
	const deviation, reach = 3, 12
	values := make([]float64, rows*columns)
	for i := range values {
		values[i] = random.NormFloat64()
	}
	for range 2 {
		// Each pass filters along the columns' direction, and transposes.
		sums, turned := make([]float64, columns), make([]float64, len(values))
		for row := range rows {
			clear(sums)
			for lag := -reach; lag <= reach; lag++ {
				from := (row + lag + 2*reach*rows) % (2 * rows)
				weight := math.Exp(-0.5 * float64(lag*lag) / (deviation * deviation))
				for column, v := range values[min(from, 2*rows-1-from)*columns:][:columns] {
					sums[column] += weight * v
				}
			}
			for column, sum := range sums {
				turned[column*rows+row] = sum
			}
		}
		values, rows, columns = turned, columns, rows
	}
	return values
}
