// Package hint attaches advice to an error, to be printed on a line of its own.
package hint

import (
	"errors"
	"fmt"
)

type hinted struct {
	error
	advice string
}

func (h hinted) Unwrap() error { return h.error }

// Add returns err with advice on what to do about it.
func Add(err error, format string, args ...any) error {
	return hinted{err, fmt.Sprintf(format, args...)}
}

// Of returns the advice that err carries, or "".
func Of(err error) string {
	h, _ := errors.AsType[hinted](err)
	return h.advice
}
