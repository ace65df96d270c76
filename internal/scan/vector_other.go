//go:build !(amd64 || arm64) || purego

package scan

import "streamkit/internal/batch"

func positionsVector([]uint32, []byte, byte, uint32) (n, done int) { return 0, 0 }

func blankFieldVector([]batch.Span, []byte, []batch.Span, int) bool { return false }

func delimitedFieldVector([]batch.Span, []byte, []batch.Span, int, byte) bool { return false }

func markVector(Bitmap, []byte, byte, byte) (done int) { return 0 }
