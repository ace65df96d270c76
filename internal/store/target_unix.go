//go:build unix

package store

import (
	"errors"
	"os"
	"syscall"
)

// keepOwner does what it may: only root can give a file away, and only a member to a group.
func keepOwner(f *os.File, old os.FileInfo) {
	if owner, ok := old.Sys().(*syscall.Stat_t); ok && f.Chown(int(owner.Uid), int(owner.Gid)) != nil {
		_ = f.Chown(-1, int(owner.Gid))
	}
}

// syncFolder makes a rename durable, on file systems that can.
func syncFolder(path string) error {
	folder, err := os.Open(path)
	if err != nil {
		return nil // it may be writable and not readable
	}
	defer folder.Close()
	if err := folder.Sync(); !errors.Is(err, syscall.EINVAL) && !errors.Is(err, errors.ErrUnsupported) {
		return err
	}
	return nil
}
