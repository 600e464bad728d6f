package fit_test

import (
	"context"
	"fmt"
	"log"
	"math/rand/v2"
	"os"
	"path/filepath"
	"time"

	"sda/engine"
	"sda/engine/metric"
	"sda/train/fit"
)

// Two gauges stand on one river, the lower of them a day downstream. When it
// fails, the upper one tells what it would have read.
func ExampleFiles() {
	folder, err := os.MkdirTemp("", "river")
	check(err)
	defer os.RemoveAll(folder)
	history, recent := filepath.Join(folder, "history.csv"), filepath.Join(folder, "recent.csv")

	random, table, level := rand.New(rand.NewPCG(1, 2)), "day,upper,lower\n", 0.0
	for day := range 300 {
		before := level
		level = 0.7*level + random.NormFloat64()
		table += fmt.Sprintf("%d,%.2f,%.2f\n", day, level, 2*before+0.1*random.NormFloat64())
	}
	check(os.WriteFile(history, []byte(table), 0o644))
	check(os.WriteFile(recent, []byte("day,upper,lower\n400,1.5,\n401,-0.5,\n402,0.2,\n"), 0o644))

	ctx := context.Background()
	m, err := fit.Files(ctx, 200*time.Millisecond, 1, history) // Give real data some minutes.
	check(err)
	problem, err := engine.ReadProblem(m, recent, 0.05)
	check(err)
	ensemble, err := engine.Assimilate(ctx, problem, 16, 1)
	check(err)

	mean := metric.Mean(ensemble).Data // [step, variable]
	fmt.Printf("the lower gauge read %.0f, and then %.0f\n", mean[1*2+1], mean[2*2+1])
	// Output: the lower gauge read 3, and then -1
}

func check(err error) {
	if err != nil {
		log.Fatal(err)
	}
}
