package main

import (
	"fmt"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"
)

// TestMain puts streamkit on the PATH: this very program, or the one that STREAMKIT_BINARY names.
func TestMain(m *testing.M) {
	if binary := os.Getenv("STREAMKIT_BINARY"); binary != "" {
		os.Setenv("PATH", filepath.Dir(binary)+string(os.PathListSeparator)+os.Getenv("PATH"))
		os.Exit(m.Run())
	}
	testscript.Main(m, map[string]func(){"streamkit": main})
}

// TestScripts runs the command line as testdata/script describes it.
func TestScripts(t *testing.T) {
	testscript.Run(t, testscript.Params{
		Dir: "../../testdata/script",
		Setup: func(env *testscript.Env) error {
			testdata, err := filepath.Abs("../../testdata")
			env.Setenv("TESTDATA", testdata)
			env.Setenv("LOG", filepath.Join(testdata, "access.log"))
			env.Setenv("LC_ALL", "C")
			env.Setenv("GORACE", "atexit_sleep_ms=0")
			return err
		},
		Cmds: map[string]func(*testscript.TestScript, bool, []string){"sh": shell, "fails": fails, "is": is, "within": within},
	})
}

// shell runs "sh COMMAND" under bash with pipefail.
func shell(ts *testscript.TestScript, negated bool, args []string) {
	if err := ts.Exec("bash", "-o", "pipefail", "-ec", args[0]); (err != nil) != negated {
		ts.Fatalf("got %v", err)
	}
}

// fails runs "fails STATUS COMMAND".
func fails(ts *testscript.TestScript, _ bool, args []string) {
	if err := ts.Exec("bash", "-o", "pipefail", "-c", args[1]); fmt.Sprint(err) != "exit status "+args[0] {
		ts.Fatalf("got %v", err)
	}
}

// is checks that the last output was exactly the given lines, in which \t is a tab.
func is(ts *testscript.TestScript, _ bool, lines []string) {
	var want strings.Builder
	for _, line := range lines {
		want.WriteString(strings.ReplaceAll(line, `\t`, "\t") + "\n")
	}
	if got := ts.ReadFile("stdout"); got != want.String() {
		ts.Fatalf("got %q, want %q", got, want.String())
	}
}

// within checks "within LOW HIGH" against the number that the last output was.
func within(ts *testscript.TestScript, _ bool, args []string) {
	number := func(text string) float64 {
		n, err := strconv.ParseFloat(strings.TrimSpace(text), 64)
		ts.Check(err)
		return n
	}
	if got := number(ts.ReadFile("stdout")); got < number(args[0]) || got > number(args[1]) {
		ts.Fatalf("%v is outside the range", got)
	}
}
