//go:build unix

package pipeline

import (
	"errors"
	"os"
	"os/signal"
	"syscall"
)

func notifyReport(c chan<- os.Signal) {
	signal.Notify(c, syscall.SIGUSR1)
	signal.Ignore(syscall.SIGPIPE, syscall.SIGXFSZ) // the write fails instead, and locks are released
}

// IsClosedPipe reports whether err comes from a write that nobody is left to read.
func IsClosedPipe(err error) bool { return errors.Is(err, syscall.EPIPE) }
