//go:build !unix

package store

import "os"

func keepOwner(*os.File, os.FileInfo) {}

func syncFolder(string) error { return nil }
