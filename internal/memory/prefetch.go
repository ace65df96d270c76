//go:build (amd64 || arm64) && !purego

package memory

import "unsafe"

//go:noescape
func prefetch(table unsafe.Pointer, indexes []uint64, size uintptr)
