package evidence

import "testing"

func TestRoughNumbersHaveNoExponent(t *testing.T) {
	for value, want := range map[float64]string{648: "650", 69.4: "69", 2.01: "2", 5.68: "5.7", 0.0000123: "0.000012", 123456: "120000"} {
		if got := Rough(value); got != want {
			t.Errorf("%v is written %q, want %q", value, got, want)
		}
	}
}
