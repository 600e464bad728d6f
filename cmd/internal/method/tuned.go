package method

import "strings"

// tuned returns the options that did best in `make tune`, for a system or for
// one of its scenarios. Best is the lowest CRPS, unless a setting within a
// standard error of it has a far better spread.
func tuned(method, where string) []string {
	return strings.Fields(map[string]string{
		"enks lorenz63":             "size=1000 lag=64",
		"enks lorenz63 multimodal":  "inflation=1.05",
		"4dvar lorenz63 multimodal": "start=climate",
		"oi lorenz63":               "reach=64",

		"enks lorenz96":           "size=400 inflation=1.02 radius=20 lag=20 perturb=true",
		"enks lorenz96 standard":  "size=100 inflation=1.005 radius=0 lag=80 perturb=false",
		"enks lorenz96 sparse":    "size=1000 inflation=1 lag=24",
		"4dvar lorenz96":          "error=0.1 relax=1 iterations=1000",
		"4dvar lorenz96 standard": "error=0.001 relax=0 iterations=500",
		"4dvar lorenz96 absolute": "error=0.003 relax=2 iterations=300",

		// The flow's are reasonable values that no search has confirmed.
		"enks kolmogorov": "size=32 inflation=1.05 radius=16 lag=4",
		"oi kolmogorov":   "reach=12 states=1024",
	}[method+" "+where])
}
