// Command streamkit answers questions about streams of lines, in one pass and small memory.
package main

import (
	"cmp"
	"errors"
	"os"
	"runtime"
	"runtime/debug"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"streamkit/internal/memory"
	"streamkit/internal/pipeline"
	"streamkit/internal/terminal"
)

// version is read by the Makefile too.
const version = "0.1.0"

// A status ends the program without a further message.
type status int

const (
	statusNegative   status = 1
	statusFailed     status = 2
	statusClosedPipe status = 141 // as if by SIGPIPE
)

func (status) Error() string { return "exit status" }

func main() { os.Exit(run(os.Args[1:])) }

func run(args []string) int {
	time.AfterFunc(10*time.Millisecond, tuneCollector) // a run that ends sooner never collects
	console := new(terminal.Console)
	err := execute(newOptions(console), args)
	console.Erase()
	if s, ok := errors.AsType[status](err); ok {
		return int(s)
	}
	switch {
	case err == nil:
		return 0
	case pipeline.IsClosedPipe(err):
		return int(statusClosedPipe)
	}
	console.Error(err)
	return int(statusFailed)
}

// tuneCollector keeps memory close to what is live, once that is more than a little. Tables hold no
// pointers, so collections are cheap. Until then it looks again after each collection.
func tuneCollector() {
	var stats runtime.MemStats
	if runtime.ReadMemStats(&stats); stats.HeapAlloc > 12<<20 {
		debug.SetGCPercent(30)
	} else {
		runtime.AddCleanup(new([32]byte), func(struct{}) { tuneCollector() }, struct{}{})
	}
}

func execute(o *options, args []string) (err error) {
	defer memory.Catch(&err)
	root := newRoot(o)
	command := commandFor(root, args)
	if o.attachShared(command); command.HasSubCommands() { // options come first, and cobra will look further
		o.attachAll()
	}
	if len(args) > 0 && strings.HasPrefix(args[0], cobra.ShellCompRequestCmd) {
		o.registerCompletions(root)
		if expanded, err := o.expandLongOptions(root, args[1:max(1, len(args)-1)]); err == nil { // the last word is unfinished
			copy(args[1:], expanded)
		}
	} else if args, err = o.expandLongOptions(root, args); err != nil {
		return err
	}
	root.SetArgs(args)
	return cmp.Or(root.Execute(), o.helpErr)
}

func newRoot(o *options) *cobra.Command {
	root := family(&cobra.Command{
		Use:   "streamkit",
		Short: "Answer questions about streams of lines, in one pass and small memory",
		Long: `streamkit samples lines, filters them through Bloom filters, and counts distinct keys,
frequent keys and recent events. Every estimate comes with its bounds.

Each command reads the files named, or standard input for none or "-". Long options take two
dashes or one. Shares are 0.01, 1% or 1/100; counts 1000000 or 1e6; sizes 512MB or 1GiB.`,
		Example: `# Count the clients in a log
streamkit distinct -f 1 testdata/access.log
# List its busiest paths
streamkit topk -f 7 testdata/access.log`,
		Version:       version,
		SilenceErrors: true,
		SilenceUsage:  true,
	})
	root.AddCommand(
		sampleCommand(o), reservoirCommand(o), dedupeCommand(o),
		distinctCommand(o), topkCommand(o), majorityCommand(o), dgimCommand(o), statsCommand(o), momentsCommand(o),
		bloomCommand(o), freqCommand(o),
		showCommand(o), mergeCommand(o), compareCommand(o), inspectCommand(o), exportCommand(o),
	)
	root.SetOut(o.console)
	root.Flags().Bool("version", false, "print the version")
	root.SetHelpFunc(func(command *cobra.Command, _ []string) {
		o.attachShared(command)
		o.helpErr = o.write([]byte(helpText(command)))
	})
	root.SetFlagErrorFunc(o.explainOptionError)
	return root
}
