package ingest

import (
	"errors"
	"fmt"
	"io/fs"
)

// An atLine is an error that belongs to one line of a source.
type atLine struct {
	line int64
	error
}

func (e atLine) Unwrap() error { return e.error }

// DisplayName is the name of a source as messages give it.
func DisplayName(name string) string {
	if name == Stdin {
		return "stdin"
	}
	return name
}

// locate puts the source's name, and the line if there is one, before err.
func (s *source) locate(err error) error {
	if at, ok := errors.AsType[atLine](err); ok {
		return fmt.Errorf("%s:%d: %w", DisplayName(s.name), at.line, err)
	}
	if system, ok := errors.AsType[*fs.PathError](err); ok {
		err = system.Err
	}
	return fmt.Errorf("%s: %w", DisplayName(s.name), err)
}
