// Package invented makes gappy files whose hidden values are known, for a visitor who has
// no file and for the tests.
package invented

import (
	"bytes"
	"fmt"
	"math"
	"math/rand/v2"
	"time"

	"sda/internal/format/labelled"
	"sda/internal/format/netcdf"
)

// A File is its bytes, and its values as they were before any was hidden.
type File struct {
	Name  string
	Data  []byte
	Truth []float64
}

// wander returns a process with a deviation of 1 that forgets in about so many steps.
func wander(random *rand.Rand, memory float64) func() float64 {
	x, kept := random.NormFloat64(), math.Exp(-1/memory)
	return func() float64 {
		x = kept*x + math.Sqrt(1-kept*kept)*random.NormFloat64()
		return x
	}
}

// Station returns a weather station's hourly table, whose Truth is [hour, variable]. Its
// sensors fail singly and together, one marks its gaps with -999, and one reading is a spike.
func Station(days int) File {
	random, hours := rand.New(rand.NewPCG(1, 2)), 24*days
	air, cloud, gust, damp := wander(random, 90), wander(random, 14), wander(random, 7), wander(random, 20)
	f, out := File{Name: "invented-station.csv"}, bytes.NewBufferString("time,temperature (°C),humidity (%),sunshine (W/m²),wind (m/s)\n")
	var warmth float64
	var failing [4]int // the hours for which each sensor is still out
	for hour := range hours {
		front, clearness := air(), 1/(1+math.Exp(1.6*cloud()-0.5))
		sun := 880 * max(0, 0.25-0.75*math.Cos(2*math.Pi*float64(hour)/24)) * (0.2 + 0.8*clearness)
		warmth += (sun/55 - warmth) / 4
		row := [4]float64{
			11 + 3*front + warmth + 0.15*random.NormFloat64(),
			100 / (1 + math.Exp(0.24*warmth-1.9+0.3*damp()+0.04*random.NormFloat64())),
			sun,
			math.Exp(0.7 + 0.35*gust() + 0.05*warmth - 0.2*front),
		}
		f.Truth = append(f.Truth, row[:]...)
		switch hour {
		case hours * 2 / 5:
			failing[0] = 40
		case hours * 3 / 4:
			failing = [4]int{14, 14, 14, 14}
		}
		out.WriteString(time.Date(2024, time.May, 1, hour, 0, 0, 0, time.UTC).Format("2006-01-02 15:04"))
		for v, value := range row {
			if failing[v]--; failing[v] < -1 && random.Float64() < 0.012 {
				failing[v] = int(random.ExpFloat64() * 8)
			}
			switch {
			case v == 0 && hour == hours/7:
				out.WriteString(",85.0")
			case failing[v] < 0:
				fmt.Fprintf(out, ",%.1f", value)
			case v == 1:
				out.WriteString(",-999")
			default:
				out.WriteString(",")
			}
		}
		out.WriteString("\n")
	}
	f.Data = out.Bytes()
	return f
}

// waves returns a smooth field with a deviation of about 1, whose waves drift by up to so many radians a day.
func waves(random *rand.Rand, wavenumber, drift float64) func(day, y, x int) float64 {
	var all [14][4]float64
	for i := range all {
		all[i] = [4]float64{wavenumber * random.NormFloat64(), wavenumber * random.NormFloat64(), drift * random.Float64(), 2 * math.Pi * random.Float64()}
	}
	return func(day, y, x int) (sum float64) {
		for _, w := range all {
			sum += math.Sin(w[0]*float64(x) + w[1]*float64(y) + w[2]*float64(day) + w[3])
		}
		return sum * math.Sqrt(2.0/float64(len(all)))
	}
}

// Sea returns daily maps of a sea's temperature under clouds, around an island, as NetCDF.
// Its variable is "sst", and its Truth is [day, y, x] with NaN on the island.
func Sea(days, side int) File {
	random := rand.New(rand.NewPCG(3, 4))
	eddies, clouds := waves(random, 8/float64(side), 0.4), waves(random, 6/float64(side), 6)
	f, seen := File{Name: "invented-sea.nc"}, []float64{}
	for i := range days * side * side {
		day, y, x := i/(side*side), i/side%side, i%side
		north, east := float64(y)/float64(side), float64(x)/float64(side)
		value := 21 - 3*north + 0.8*eddies(day, y, x) + 0.03*random.NormFloat64()
		if math.Hypot(east-0.72, 1.4*(north-0.3)) < 0.12 {
			value = math.NaN()
		}
		if f.Truth = append(f.Truth, value); clouds(day, y, x) > 0.5 {
			value = math.NaN()
		}
		seen = append(seen, value)
	}
	var file labelled.File
	var dimensions []labelled.Dimension
	add := func(name, units string, values []float64, along ...labelled.Dimension) {
		whole := labelled.Box{Start: make([]int, len(along))}
		for _, d := range along {
			whole.Count = append(whole.Count, d.Length)
		}
		stored := labelled.Of(labelled.Float32, values)
		file.Variables = append(file.Variables, labelled.Variable{
			Name: name, Dimensions: along, Type: labelled.Float32, Attributes: labelled.Attributes{labelled.Text("units", units)},
			Source: func(start, count []int) (labelled.Values, error) {
				part := labelled.Make(labelled.Float32, labelled.Size(count))
				labelled.Copy(part, labelled.Box{Start: start, Count: count}, stored, whole)
				return part, nil
			},
		})
	}
	for i, name := range []string{"time", "y", "x"} {
		coordinate := make([]float64, []int{days, side, side}[i])
		for k := range coordinate {
			coordinate[k] = float64(k) * []float64{1, 5, 5}[i]
		}
		dimensions = append(dimensions, labelled.Dimension{Name: name, Length: len(coordinate)})
		add(name, []string{"days since 2024-06-01", "km", "km"}[i], coordinate, dimensions[i])
	}
	add("sst", "degC", seen, dimensions...)
	var out bytes.Buffer
	if err := netcdf.Encode(&out, &file); err != nil {
		panic(err) // The file is sound, and the buffer takes it.
	}
	f.Data = out.Bytes()
	return f
}
