package main

import (
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
)

// runExample runs a shell script in a folder that has testdata/, as a clone does.
func runExample(t *testing.T, folder, script string) string {
	t.Helper()
	if testdata, err := filepath.Abs("../../testdata"); err == nil {
		_ = os.Symlink(testdata, filepath.Join(folder, "testdata")) // an earlier example may have made it
	}
	shell := exec.Command("bash", "-o", "pipefail", "-ec", script)
	shell.Dir, shell.Env = folder, append(os.Environ(), "LC_ALL=C", "COLUMNS=", "GORACE=atexit_sleep_ms=0")
	var messages strings.Builder
	shell.Stderr = &messages
	out, err := shell.Output()
	if err != nil || messages.Len() > 0 {
		t.Errorf("%s\n%v: %s", script, err, messages.String())
	}
	return string(out)
}

func TestHelpExamplesRun(t *testing.T) {
	for _, command := range allCommands() {
		if strings.Count(command.Example, "# ") < 2 {
			t.Errorf("%s has fewer than two examples", command.CommandPath())
		}
		if !command.HasSubCommands() && !(strings.Contains(command.Long, "Error: ") && strings.Contains(command.Long, "Memory: ")) {
			t.Errorf("%s does not state its error and its memory", command.CommandPath())
		}
		runExample(t, t.TempDir(), command.Example)
	}
}

// TestManualExamples runs each line that starts with $ in a console block, and compares what follows it.
func TestManualExamples(t *testing.T) {
	for _, page := range []string{"README.md", "docs/recipes.md"} {
		folder, blocks := t.TempDir(), strings.Split(string(readFile(t, "../../"+page)), "```console")[1:]
		if len(blocks) == 0 {
			t.Errorf("%s has no examples", page)
		}
		for _, block := range blocks {
			block, _, _ = strings.Cut(block, "\n```")
			for _, example := range strings.Split(block, "\n$ ")[1:] {
				command, want, _ := strings.Cut(example+"\n", "\n")
				if got := runExample(t, folder, command); got != want {
					t.Errorf("%s: %s\ngot\n%swant\n%s", page, command, got, want)
				}
			}
		}
	}
}
