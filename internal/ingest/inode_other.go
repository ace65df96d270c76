//go:build !unix

package ingest

import "os"

// inodeOf makes all files alike, so that they are told apart by their contents.
func inodeOf(os.FileInfo) uint64 { return 0 }
