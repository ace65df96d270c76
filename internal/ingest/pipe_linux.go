package ingest

import (
	"os"

	"golang.org/x/sys/unix"
)

// enlargePipe lets the writer run ahead by the most that Linux grants without privilege. It has no
// effect on other files.
func enlargePipe(f *os.File) {
	if raw, err := f.SyscallConn(); err == nil {
		_ = raw.Control(func(fd uintptr) { _, _ = unix.FcntlInt(fd, unix.F_SETPIPE_SZ, 1<<20) })
	}
}
