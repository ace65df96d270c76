package store

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"

	"github.com/gofrs/flock"
)

// A Target is a file that this process alone may replace, until Release. Readers need no lock, since
// the file is only ever replaced whole.
type Target struct {
	name string // as the user gave it
	path string // with symbolic links followed, so that they survive
	lock *flock.Flock
}

// Claim locks the named file, which need not exist. If another process has it, Claim calls waiting
// and then waits.
func Claim(name string, waiting func()) (*Target, error) {
	t := &Target{name: name, path: name}
	if info, err := os.Stat(name); err == nil && info.IsDir() {
		return nil, fmt.Errorf("%s: is a folder", name)
	} else if err == nil && !info.Mode().IsRegular() {
		return t, nil // a device or a pipe is simply written to
	}
	var err error
	if t.path, err = followLinks(name); err == nil {
		err = t.acquire(waiting)
	}
	return t, t.describe(err)
}

// SamePlace reports whether two names lead to one file, which need not exist.
func SamePlace(a, b string) bool {
	place := func(name string) string {
		path, err := followLinks(name)
		if err != nil {
			return name
		}
		path, _ = filepath.Abs(path)
		return path
	}
	return place(a) == place(b)
}

// followLinks differs from filepath.EvalSymlinks in that the last link may dangle.
func followLinks(path string) (string, error) {
	for range 40 {
		folder, base := filepath.Split(path)
		folder, err := filepath.EvalSymlinks(folder + ".")
		if err != nil {
			return "", err
		}
		path = filepath.Join(folder, base)
		link, err := os.Readlink(path)
		if err != nil {
			return path, nil
		}
		if path = link; !filepath.IsAbs(link) {
			path = folder + string(filepath.Separator) + link
		}
	}
	return "", errors.New("too many levels of symbolic links")
}

func (t *Target) beside(suffix string) string {
	return filepath.Join(filepath.Dir(t.path), "."+filepath.Base(t.path)+suffix)
}

// acquire locks a file beside the target. Its holder removes it on release, so a lock counts only
// if the locked file still has the name.
func (t *Target) acquire(waiting func()) error {
	for announced := false; ; {
		t.lock = flock.New(t.beside(".lock"), flock.SetPermissions(0o666))
		locked, err := t.lock.TryLock()
		if err == nil && !locked {
			if !announced {
				waiting()
				announced = true
			}
			err = t.lock.Lock()
		}
		if err != nil {
			return err
		}
		held, err := t.lock.Stat()
		if named, namedErr := os.Stat(t.lock.Path()); err == nil && namedErr == nil && os.SameFile(held, named) {
			return nil
		}
		if err := errors.Join(err, t.lock.Unlock()); err != nil {
			return err
		}
	}
}

// Release gives up the lock. A process that dies gives it up too.
func (t *Target) Release() {
	if t.lock != nil {
		_ = os.Remove(t.lock.Path()) // if it stays, it is used again
		_ = t.lock.Unlock()
		t.lock = nil
	}
}

// Replace makes the file hold what write writes. Whenever it fails, or the process or the machine
// dies, the file is either as it was or complete.
func (t *Target) Replace(write func(io.Writer) error) error {
	if t.lock == nil {
		device, err := os.OpenFile(t.path, os.O_WRONLY, 0)
		if err != nil {
			return t.describe(err)
		}
		return t.describe(errors.Join(write(device), device.Close()))
	}
	// Under the lock the name can be fixed, so what a killed run left is cleared by the next.
	temporary := t.beside(".tmp")
	_ = os.Remove(temporary)
	err := t.writeTemporary(temporary, write)
	if err == nil {
		err = os.Rename(temporary, t.path)
	}
	if err != nil {
		_ = os.Remove(temporary)
		return t.describe(err)
	}
	return t.describe(syncFolder(filepath.Dir(t.path)))
}

func (t *Target) writeTemporary(path string, write func(io.Writer) error) error {
	mode := fs.FileMode(0o666)
	old, err := os.Stat(t.path)
	if err == nil {
		mode = old.Mode().Perm()
	}
	f, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, mode)
	if err != nil {
		return err
	}
	defer f.Close()
	if old != nil {
		keepOwner(f, old)
		if err := f.Chmod(mode); err != nil { // the umask has no say over an existing file
			return err
		}
	}
	if err := write(f); err != nil {
		return err
	}
	if err := f.Sync(); err != nil {
		return err
	}
	return f.Close()
}

// describe names the user's file, and not the lock or the temporary file.
func (t *Target) describe(err error) error {
	if err == nil {
		return nil
	}
	if system, ok := errors.AsType[*fs.PathError](err); ok {
		err = system.Err
	}
	return fmt.Errorf("%s: cannot save: %w", t.name, err)
}
