package terminal

import (
	"testing"
	"time"
)

func TestPulse(t *testing.T) {
	var p Pulse
	start := time.Unix(0, 0)
	for i := range 7 {
		p.Line(start.Add(time.Duration(i)*time.Second), uint64(1000*i), float64(i), 0)
	}
	for width, want := range map[int]string{0: "7,000 records  1,000/s  ▁▂▃▄▅▆▇█", 26: "7,000 records  1,000/s  ▁█", 5: "7,000"} {
		again := p
		if got := again.Line(start.Add(7*time.Second), 7000, 7, width); got != want {
			t.Errorf("width %d: got %q", width, got)
		}
	}
}
