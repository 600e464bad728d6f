package observe

import "math"

// Point returns the column of the flat trajectory that observation i reads, if it reads that
// one value as it is, with a Gaussian error of its own.
func (s *Set) Point(i int) (column int, ok bool) {
	row := s.Operator.Row(i)
	if len(row) != 1 || row[0].Weight != 1 || s.Response[i] != Linear || !s.IsGaussian(i) {
		return 0, false
	}
	return int(row[0].Column), true
}

// LogPoint is [Set.Point] for a formula of one value x that is a straight line in log(x),
// such as log10(x/1000). It restates the observation as one of log(x) itself.
//
// Deprecated: it is plumbing between sda's own packages.
func (s *Set) LogPoint(i int) (column int, value, std float64, ok bool) {
	row := s.Operator.Row(i)
	if len(row) != 1 || s.Response[i] != OfFormula || !s.IsGaussian(i) {
		return 0, 0, 0, false
	}
	at := func(log float64) float64 { return s.Read(i, []float64{math.Exp(log)}, nil) }
	intercept, slope := at(0), at(1)-at(0)
	for _, log := range []float64{-25, -2.5, 0.4, 3.7, 25} {
		if !(math.Abs(at(log)-intercept-slope*log) < 1e-9*math.Abs(slope)) {
			return 0, 0, 0, false
		}
	}
	return int(row[0].Column), (s.Value[i] - intercept) / slope, s.Std[i] / math.Abs(slope), true
}
