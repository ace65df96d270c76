package terminal

import (
	"fmt"
	"strings"
	"time"

	"streamkit/internal/units"
)

// Progress describes, in one line, how far the reading of files has come.
func Progress(done, total int64, elapsed time.Duration) string {
	const cells = 20
	share := min(1, float64(done)/float64(max(total, 1)))
	full := int(share * cells)
	line := fmt.Sprintf("%3.0f%% %s%s  %s of %s  %s/s", 100*share, strings.Repeat("█", full), strings.Repeat("░", cells-full),
		units.FormatSize(float64(done)), units.FormatSize(float64(total)), units.FormatSize(float64(done)/elapsed.Seconds()))
	if share > 0 {
		line += fmt.Sprintf("  %s left", time.Duration(float64(elapsed)*(1-share)/share).Round(time.Second))
	}
	return line
}
