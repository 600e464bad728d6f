package plot

import (
	"slices"
	"testing"

	"sda/app/fill/internal/message"
	"sda/app/internal/draw"
	"sda/engine/state"
)

func TestNorthIsUpWhicheverWayTheFileRuns(t *testing.T) {
	for north, isFlipped := range map[int]bool{2: false, 0: true} {
		p := New(&message.Record{
			Layout: state.Layout{Variables: []string{"v"}, Grid: []int{2, 3}}, Steps: 1, Values: make([]float64, 6),
			Map: &message.Map{Aspect: 1, FlipY: isFlipped},
		})
		bounds := draw.Rect{W: 900, H: 400}
		box := p.panel(bounds, filledMap)
		corner := draw.Point{X: box.Right() - 1, Y: box.Y + 1}
		if got, _ := p.Select(bounds, corner, corner); !slices.Equal(got, []int{p.Layout.Index(0, 1, north)}) {
			t.Errorf("with y flipped (%v), the top right corner is %v", isFlipped, got)
		}
	}
}
