package autoregression

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"sda/engine/tensor"
	"sda/internal/vector"
)

var gap = float32(math.NaN())

// rule predicts two variables from those at each lag, with errors root · noise.
type rule struct {
	lags [][4]float64
	root [4]float64
}

// rules are those of [handMade], by reach. The last two lags of the last rule form one span.
var rules = []rule{
	{nil, [4]float64{1.2, 0, 0.5, 1}},
	{[][4]float64{{0.8, 0.1, 0, 0.5}}, [4]float64{0.5, 0, 0.2, 0.7}},
	{[][4]float64{{1.1, 0.1, 0.2, 0.4}, {-0.4, 0, 0, 0.1}, {0.1, 0, -0.05, 0.1}, {0.1, 0, -0.05, 0.1}}, [4]float64{0.3, 0, 0.3, 0.5}},
}

func handMade() *Process {
	p, l := &Process{mean: []float64{0.5, -1}}, ladder{0, 1, 2, 4}
	for i, spans := range []int{1, 2, 4} {
		plain := mat.NewDense(2, 2*spans, nil)
		plain.Copy(mat.NewDiagDense(2, []float64{1, 1}))
		for span := 1; span < spans; span++ {
			plain.Slice(0, 2, 2*span, 2*span+2).(*mat.Dense).Scale(-float64(l.width(span)), mat.NewDense(2, 2, rules[i].lags[l[span]-1][:]))
		}
		f := &filter{ladder: l[:spans], weights: &mat.Dense{}}
		_ = f.weights.Solve(mat.NewDense(2, 2, rules[i].root[:]), plain)
		p.filters = append(p.filters, f)
	}
	return p
}

// kalman is a Kalman filter whose state is the whole series so far, and thus a smoother.
func kalman(r Readings, centre []float64) (mean *mat.VecDense, covariance *mat.Dense) {
	n := len(r.Values.Data)
	mean, covariance = mat.NewVecDense(n, nil), mat.NewDense(n, n, nil)
	for step := range n / 2 {
		rule := rules[min(step, 1)+min(step/4, 1)]
		move, kick := mat.NewDense(n, n, nil), mat.NewDense(n, 2, nil)
		for i := range 2 * step {
			move.Set(i, i, 1)
		}
		for k := range 4 {
			kick.Set(2*step+k/2, k%2, rule.root[k])
			for lag, a := range rule.lags {
				move.Set(2*step+k/2, 2*(step-1-lag)+k%2, a[k])
			}
		}
		var noise mat.Dense
		noise.Mul(kick, kick.T())
		mean.MulVec(move, mat.VecDenseCopyOf(mean))
		covariance.Product(move, mat.DenseCopyOf(covariance), move.T())
		covariance.Add(covariance, &noise)
		for i := 2 * step; i < 2*step+2; i++ {
			if value := r.Values.Data[i]; !vector.IsGap(value) {
				with := mat.VecDenseCopyOf(covariance.ColView(i))
				total := with.AtVec(i) + math.Pow(float64(r.Noise[i]), 2)
				mean.AddScaledVec(mean, (float64(value)-centre[i%2]-mean.AtVec(i))/total, with)
				covariance.RankOne(covariance, -1/total, with, with)
			}
		}
	}
	for i := range n {
		mean.SetVec(i, mean.AtVec(i)+centre[i%2])
	}
	return mean, covariance
}

func independent(seed uint64) Noise {
	random := rand.New(rand.NewPCG(seed, 1))
	return func(_, _, _ int) float64 { return random.NormFloat64() }
}

func column(drawn [][]float64, a int) (values []float64) {
	for _, x := range drawn {
		values = append(values, x[a])
	}
	return values
}

func TestPosteriorIsTheKalmanSmoothers(t *testing.T) {
	p, random := handMade(), rand.New(rand.NewPCG(1, 1))
	for _, steps := range []int{1, 3, 7, 40, 40} {
		r := Readings{Values: tensor.Zeros(steps, 2), Noise: make([]float32, 2*steps)}
		for i := range r.Values.Data {
			// Among the gaps are both ends, and one far longer than the reach.
			switch r.Values.Data[i] = float32(random.NormFloat64()); {
			case i == 0 || i == 2*steps-1 || i >= 24 && i < 56 || random.IntN(4) == 0:
				r.Values.Data[i] = gap
			case random.IntN(5) == 0:
				r.Noise[i] = 0.4
			}
		}
		post, err := p.Condition(t.Context(), r)
		if err != nil {
			t.Fatal(err)
		}
		mean, covariance := kalman(r, p.mean)
		deviations, drawn := post.Deviations(), post.Draw(4000, independent(1))
		for a, i := range post.Unknown {
			if math.Abs(post.Mean[a]-mean.AtVec(i)) > 1e-6 || math.Abs(deviations[a]-math.Sqrt(covariance.At(i, i))) > 1e-6 {
				t.Fatalf("value %d of %d is %v ± %v, not %v ± %v", i, 2*steps, post.Mean[a], deviations[a], mean.AtVec(i), math.Sqrt(covariance.At(i, i)))
			}
			for b := max(a-3, 0); b <= a; b++ {
				got, want := stat.Covariance(column(drawn, a), column(drawn, b), nil), covariance.At(i, post.Unknown[b])
				if math.Abs(got-want) > 0.09*deviations[a]*deviations[b] {
					t.Errorf("draws of values %d and %d have the covariance %.3f, not %.3f", i, post.Unknown[b], got, want)
				}
			}
		}
	}
}

func TestBoundedDrawsAreThoseThatRejectionKeeps(t *testing.T) {
	r := Readings{Values: tensor.Of([]float32{1, 0, gap, gap, gap, -1, gap, gap, gap, 0, 0.5, -1}, 6, 2)}
	bounds := []Bound{{Index: 2, Limit: 0.9}, {Index: 4, Limit: 0.6}, {Index: 6, Limit: 0.6}, {Index: 7, Limit: -0.5, Above: true}}
	free, err := handMade().Condition(t.Context(), r)
	if err != nil {
		t.Fatal(err)
	}
	breaks := func(x []float64) bool {
		return slices.ContainsFunc(bounds, func(b Bound) bool {
			value := x[slices.Index(free.Unknown, b.Index)]
			return b.Clamp(value) != value
		})
	}
	kept := slices.DeleteFunc(free.Draw(100_000, independent(1)), breaks)
	r.Bounds = bounds
	post, err := handMade().Condition(t.Context(), r)
	if err != nil {
		t.Fatal(err)
	}
	drawn := post.Draw(4000, independent(2))
	if len(kept) < 1000 || slices.ContainsFunc(drawn, breaks) {
		t.Fatalf("rejection kept %d draws, or a draw breaks a bound", len(kept))
	}
	for a := range post.Unknown {
		mean, std := stat.MeanStdDev(column(drawn, a), nil)
		wantMean, wantStd := stat.MeanStdDev(column(kept, a), nil)
		if math.Abs(mean-wantMean) > 0.12*wantStd || math.Abs(std/wantStd-1) > 0.1 {
			t.Errorf("unknown %d is %.3f ± %.3f, not %.3f ± %.3f", a, mean, std, wantMean, wantStd)
		}
	}
}

func TestABoundFarOutIsMet(t *testing.T) {
	r := Readings{Values: tensor.Of([]float32{0, 0, gap, 0, 0, 0}, 3, 2), Bounds: []Bound{{Index: 2, Limit: 50, Above: true}}}
	post, err := handMade().Condition(t.Context(), r)
	if err != nil {
		t.Fatal(err)
	}
	if x := column(post.Draw(100, independent(1)), 0); !(slices.Min(x) >= 50 && slices.Max(x) < 50.1) {
		t.Errorf("the draws run from %v to %v", slices.Min(x), slices.Max(x))
	}
}

func TestSurprisesAreErrorsOfLeavingOneOut(t *testing.T) {
	p, x, random := handMade(), tensor.Zeros(20, 2), rand.New(rand.NewPCG(1, 1))
	for i := range x.Data {
		x.Data[i] = float32(random.NormFloat64())
	}
	surprises, _ := p.Surprises(double(x))
	for i := 8; i < 32; i++ {
		r := Readings{Values: tensor.Of(slices.Clone(x.Data), 20, 2)}
		r.Values.Data[i] = gap
		post, _ := p.Condition(t.Context(), r)
		if want := (float64(x.Data[i]) - post.Mean[0]) / post.Deviations()[0]; math.Abs(surprises[i]-want) > 1e-6 {
			t.Errorf("value %d has the surprise %v, not %v", i, surprises[i], want)
		}
	}
}

func TestStoringKeepsAProcessAndDamageIsRefused(t *testing.T) {
	tensors := map[string]tensor.Dense{}
	handMade().Store(tensors)
	p, err := Load(tensors, 2)
	if err != nil || !slices.EqualFunc(p.Covariance(5), handMade().Covariance(5), func(a, b float32) bool { return max(a-b, b-a) < 1e-4 }) {
		t.Fatalf("the process came back as %+v, %v", p, err)
	}
	for name, whole := range tensors {
		for _, damaged := range []tensor.Dense{{}, tensor.Of(slices.Repeat([]float32{gap}, len(whole.Data)), whole.Shape...)} {
			if tensors[name] = damaged; !isRefused(tensors) {
				t.Errorf("%s may be %v", name, damaged)
			}
		}
		tensors[name] = whole
	}
}

func isRefused(tensors map[string]tensor.Dense) bool {
	_, err := Load(tensors, 2)
	return err != nil
}
