package kernel

import "testing"

func TestTheSelfCheckTellsRightFromWrong(t *testing.T) {
	for _, s := range Sets() {
		if !sound(s.Tiles) {
			t.Errorf("%s fails", s.Name)
		}
	}
	for name, spoil := range map[string]func(*Product){
		"a tap too few":  func(p *Product) { p.Taps-- },
		"a row too few":  func(p *Product) { p.Rows-- },
		"a stray store":  func(p *Product) { p.Out.Data[p.Rows*p.Out.Stride] = 99 },
		"no zero border": func(p *Product) { p.Zeros = p.A },
	} {
		if sound([]Tile{{Width: 4, Run: func(p *Product) { spoil(p); tile2x4(p) }}}) {
			t.Errorf("%s passes", name)
		}
	}
}
