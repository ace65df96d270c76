//go:build !purego

package scan

import "testing"

func TestPositionsWithoutAVX512(t *testing.T) {
	defer func(had bool) { hasAVX512 = had }(hasAVX512)
	hasAVX512 = false
	TestPositions(t)
}
