package terminal

import (
	"fmt"
	"slices"
	"time"

	"streamkit/internal/units"
)

// A Pulse is the last line of a live view: how fast records come, and how the answer has moved.
type Pulse struct{ samples []sample }

type sample struct {
	at      time.Time
	records uint64
	value   float64
}

const (
	sampleInterval = 500 * time.Millisecond
	mostSamples    = 30
	rateSamples    = 4 // the rate is over the last two seconds
)

// Line notes the records and the answer at a moment, and describes them within a width, if that is not 0.
func (p *Pulse) Line(now time.Time, records uint64, value float64, width int) string {
	all := append(p.samples, sample{now, records, value})
	if len(p.samples) == 0 || now.Sub(p.samples[len(p.samples)-1].at) >= sampleInterval {
		p.samples = all[max(0, len(all)-mostSamples):]
	}
	line := []rune(units.Plural(records, "record"))
	if from := all[max(0, len(all)-1-rateSamples)]; now.After(from.at) {
		rate := float64(records-min(records, from.records)) / now.Sub(from.at).Seconds()
		line = append(line, []rune(fmt.Sprintf("  %s/s  ", units.Thousands(fmt.Sprintf("%.0f", rate))))...)
		if width > 0 {
			all = all[max(0, min(len(all), len(all)+len(line)-width)):]
		}
		line = append(line, sparkline(all)...)
	}
	if width > 0 {
		line = line[:min(len(line), width)]
	}
	return string(line)
}

func sparkline(samples []sample) (line []rune) {
	levels := []rune("▁▂▃▄▅▆▇█")
	var values []float64
	for _, s := range samples {
		values = append(values, s.value)
	}
	for _, value := range values {
		level := 0
		if share := (value - slices.Min(values)) / (slices.Max(values) - slices.Min(values)); share > 0 {
			level = int(share*float64(len(levels)-1) + 0.5)
		}
		line = append(line, levels[level])
	}
	return line
}
