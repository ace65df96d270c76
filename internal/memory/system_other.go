//go:build !linux

package memory

// available has no cheap way to ask here, so it refuses only what no machine has.
func available(bytes uint64) bool { return bytes < 1<<41 }

func adviseHuge([]byte) {}
