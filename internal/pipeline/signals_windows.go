package pipeline

import (
	"errors"
	"os"

	"golang.org/x/sys/windows"
)

func notifyReport(chan<- os.Signal) {}

// IsClosedPipe reports whether err comes from a write that nobody is left to read.
func IsClosedPipe(err error) bool {
	return errors.Is(err, windows.ERROR_BROKEN_PIPE) || errors.Is(err, windows.ERROR_NO_DATA)
}
