//go:build unix

package ingest

import (
	"os"
	"syscall"
)

// inodeOf leaves out the device, whose number may change at a reboot.
func inodeOf(info os.FileInfo) uint64 { return uint64(info.Sys().(*syscall.Stat_t).Ino) }
