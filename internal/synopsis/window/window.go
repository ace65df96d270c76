// Package window answers questions about the recent part of a stream.
//
// A window of length n holds the rows whose clocks are above now-n. Clocks count records or
// nanoseconds; nothing here knows which.
package window

import "streamkit/internal/synopsis"

// A Synopsis forgets by itself what has left its window.
type Synopsis interface {
	synopsis.Synopsis
	// Advance moves the end of the window to now, unless it is later already.
	Advance(now int64)
}

// Never is a clock earlier than any row's, from which a window's length can still be subtracted.
const Never = -1 << 62

// MaxLength is that of the longest window.
const MaxLength = 1 << 62
