package worker

import (
	"math"
	"slices"
	"testing"

	"sda/app/fill/internal/message"
	"sda/app/internal/dom/domtest"
	"sda/internal/invented"
)

func TestALargeRecordIsFirstFilledRoughly(t *testing.T) {
	ours, theirs := domtest.Pipe()
	go func() { _ = Serve(t.Context(), theirs, nil, func() {}) }()
	station := invented.Station(110)
	ours.Send(message.Encode(message.Request{Verb: message.Start, Work: message.Work{
		Files: []message.File{{Name: station.Name, Data: station.Data}}, Settings: message.Settings{"steps": {"0"}, "members": {"20"}},
	}}))
	var outcomes []*message.Outcome
	for reply := (message.Reply{}); !reply.IsLast; {
		data, err := ours.Receive(t.Context())
		if err == nil {
			reply, err = message.Decode[message.Reply](data)
		}
		if err != nil || reply.Failure != "" {
			t.Fatal(err, reply.Failure)
		}
		if reply.Outcome != nil {
			outcomes = append(outcomes, reply.Outcome)
		}
	}
	rough, final := outcomes[0], outcomes[len(outcomes)-1]
	if !rough.IsGlance || rough.Evidence != nil || final.IsGlance || final.Evidence == nil || !slices.Equal(rough.Indices, final.Indices) {
		t.Fatalf("the first of %d outcomes must be a glance without evidence, and the last a tested fill of the same gaps", len(outcomes))
	}
	covered := 0.0
	for i, index := range rough.Indices {
		// The file has one decimal.
		if truth := math.Round(10*station.Truth[index]) / 10; rough.Low[i] <= truth && truth <= rough.High[i] {
			covered += 1 / float64(len(rough.Indices))
		}
	}
	if covered < 0.8 || covered > 0.97 {
		t.Errorf("the rough 90%% band covers %.0f%% of the truth", 100*covered)
	}
}
