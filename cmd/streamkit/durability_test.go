package main

import (
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
)

// TestKillDuringSave kills a run as soon as its temporary file has reached each of several sizes.
func TestKillDuringSave(t *testing.T) {
	folder := t.TempDir()
	runExample(t, folder, "echo old | streamkit bloom build --memory 32MB --hashes 4 -o s; echo new >keys")
	caught := 0
	for _, size := range []int64{0, 1, 16e6, 32e6, 0, 1} {
		add := exec.Command("streamkit", "bloom", "add", "s", "keys")
		add.Dir = folder
		if err := add.Start(); err != nil {
			t.Fatal(err)
		}
		ended := make(chan error, 1)
		go func() { ended <- add.Wait() }()
		for len(ended) == 0 {
			if info, err := os.Stat(filepath.Join(folder, ".s.tmp")); err == nil && info.Size() >= size {
				add.Process.Kill()
				break
			}
		}
		<-ended
		if os.Remove(filepath.Join(folder, ".s.tmp")) == nil {
			caught++
		}
		if got := runExample(t, folder, "{ echo old; echo new; } | streamkit bloom test s"); !strings.HasPrefix(got, "old\n") {
			t.Fatalf("killed at %d bytes, the filter has %q", size, got)
		}
	}
	if caught == 0 {
		t.Error("no kill came during a save")
	}
	if got := runExample(t, folder, "touch .s.tmp; streamkit bloom add s keys; ls -A"); got != "keys\ns\ntestdata\n" {
		t.Errorf("the next run leaves %q", got)
	}
}
