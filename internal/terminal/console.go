// Package terminal writes answers and messages, and keeps a live view or a progress line out of
// their way.
package terminal

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"strconv"
	"strings"
	"sync"

	"github.com/mattn/go-isatty"
	"golang.org/x/term"

	"streamkit/internal/hint"
	"streamkit/internal/output"
)

// A Console is the process's standard output and standard error. It is safe for concurrent use.
type Console struct {
	Quiet bool // no warnings

	mu      sync.Mutex
	drawn   *os.File // where a view is on the screen, if one is
	writing int      // calls of Write under way
}

// Is reports whether f is a terminal.
func Is(f *os.File) bool { return isatty.IsTerminal(f.Fd()) || isatty.IsCygwinTerminal(f.Fd()) }

// CanDraw reports whether f is a terminal that obeys escape sequences.
func CanDraw(f *os.File) bool { return Is(f) && os.Getenv("TERM") != "dumb" && enableEscapes(f) }

// HasColor reports whether what is written to f may be coloured.
func HasColor(f *os.File) bool { return os.Getenv("NO_COLOR") == "" && CanDraw(f) }

// Size returns the size of the terminal f. For another file, the width is COLUMNS; 0 is unknown.
func Size(f *os.File) (width, height int) {
	if width, height, err := term.GetSize(int(f.Fd())); err == nil && width > 0 {
		return width, height
	}
	width, _ = strconv.Atoi(os.Getenv("COLUMNS"))
	return max(width, 0), 0
}

// Write writes to standard output.
func (c *Console) Write(p []byte) (int, error) {
	c.mu.Lock()
	if c.drawn != nil && Is(os.Stdout) {
		c.erase()
	}
	c.writing++
	c.mu.Unlock()
	n, err := os.Stdout.Write(p)
	c.mu.Lock()
	c.writing--
	c.mu.Unlock()
	if system, ok := errors.AsType[*fs.PathError](err); ok {
		err = fmt.Errorf("cannot write the output: %w", system.Err)
	}
	return n, err
}

// Error reports err, with its hint.
func (c *Console) Error(err error) {
	message := "streamkit: " + output.Printable(strings.ReplaceAll(err.Error(), "\n", "; ")) + "\n"
	if advice := hint.Of(err); advice != "" {
		message += "hint: " + output.Printable(advice) + "\n"
	}
	c.Erase()
	fmt.Fprint(os.Stderr, message)
}

// Warn is Error for what does not change the exit status.
func (c *Console) Warn(err error) {
	if !c.Quiet {
		c.Error(err)
	}
}

// Draw shows lines on the terminal f, in place of the view that was there.
//
// The cursor rests at the view's top left corner, so that nothing depends on how many rows the view
// takes after the terminal has been resized. No mode stays changed between calls, so there is
// nothing to restore however the process ends.
func (c *Console) Draw(f *os.File, lines []string) {
	const noWrap, wrap, eraseLine = "\x1b[?7l", "\x1b[?7h", "\x1b[K"
	if _, height := Size(f); height > 2 && len(lines) >= height {
		lines = append(lines[:height-3:height-3], "…", lines[len(lines)-1])
	}
	frame := "\r" + noWrap + eraseLine + strings.Join(lines, "\r\n"+eraseLine) + wrap
	// Erasing below is safe only from a fresh line: at the margin it would take the last character.
	frame += fmt.Sprintf("\r\n\x1b[J\x1b[%dA", len(lines))
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.writing == 0 { // or it may be writing to this screen, or to a pager that has it
		c.drawn = f
		fmt.Fprint(f, frame)
	}
}

// Erase removes the view, if there is one.
func (c *Console) Erase() {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.erase()
}

func (c *Console) erase() {
	if c.drawn != nil {
		// From the second column, since tmux takes an erase from the corner for a request to scroll.
		fmt.Fprint(c.drawn, "\r \x1b[J\r\x1b[K")
		c.drawn = nil
	}
}
