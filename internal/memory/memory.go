// Package memory allocates and prefetches tables that are much larger than the processor's caches.
package memory

import (
	"fmt"
	"unsafe"

	"streamkit/internal/units"
)

const (
	// Line is the size of a cache line.
	Line     = 64
	hugePage = 2 << 20
)

// A ShortageError says that the system will not provide an amount of memory.
type ShortageError struct{ Bytes float64 }

func (e *ShortageError) Error() string {
	return fmt.Sprintf("not enough memory: another %s is needed", units.FormatSize(e.Bytes))
}

// Check returns a *ShortageError if an allocation of this size cannot succeed. The Go runtime
// would end the process instead.
func Check(bytes float64) error {
	if bytes >= hugePage && (bytes > 1<<46 || !available(uint64(bytes))) {
		return &ShortageError{bytes}
	}
	return nil
}

// Need panics, as Table does, unless so much more memory can be had.
func Need(bytes float64) {
	if err := Check(bytes); err != nil {
		panic(err)
	}
}

// Table returns n zeroed elements, which hold no pointers. A large table starts on a cache line
// and lies in huge pages, where the system has them. Like bytes.Buffer, Table panics if memory
// runs out; Catch turns that into an error.
func Table[T any](n int) []T {
	size := n * int(unsafe.Sizeof(*new(T)))
	if size < hugePage {
		return make([]T, n) // Go aligns anything above 32 KiB to a page
	}
	Need(float64(size))
	// What lies around the aligned part is never touched, and so costs nothing.
	room := make([]byte, size+hugePage)
	room = room[-uintptr(unsafe.Pointer(&room[0]))%hugePage:][:size]
	adviseHuge(room)
	return unsafe.Slice((*T)(unsafe.Pointer(&room[0])), n)
}

// Grow returns s with room for n more elements. It at least doubles the capacity if it must move
// s, and panics as Table does.
func Grow[T any](s []T, n int) []T {
	if n <= cap(s)-len(s) {
		return s
	}
	capacity := max(2*cap(s), len(s)+n)
	size := float64(capacity) * float64(unsafe.Sizeof(*new(T)))
	Need(size)
	grown := make([]T, 0, capacity)
	if size >= 8*hugePage { // page faults would cost more than the copy
		adviseHuge(unsafe.Slice((*byte)(unsafe.Pointer(unsafe.SliceData(grown))), int(size)))
	}
	return append(grown, s...)
}

// Append is append, but grows as Grow does.
func Append[T any](s []T, value T) []T {
	if len(s) == cap(s) {
		s = Grow(s, 1)
	}
	return append(s, value)
}

// Catch, when deferred, stores in *err the shortage with which a function of this package panicked.
func Catch(err *error) {
	switch cause := recover().(type) {
	case nil:
	case *ShortageError:
		*err = cause
	default:
		panic(cause)
	}
}

// Prefetch starts to load table[i] into the cache for each of indexes.
func Prefetch[T any](table []T, indexes []uint64) {
	prefetch(unsafe.Pointer(unsafe.SliceData(table)), indexes, unsafe.Sizeof(*new(T)))
}

// PrefetchEach starts to load what each pointer points to.
func PrefetchEach[T any](pointers []*T) {
	if unsafe.Sizeof(uintptr(0)) == 8 {
		prefetch(nil, unsafe.Slice((*uint64)(unsafe.Pointer(unsafe.SliceData(pointers))), len(pointers)), 1)
	}
}
