//go:build !linux

package ingest

import "os"

func enlargePipe(*os.File) {}
