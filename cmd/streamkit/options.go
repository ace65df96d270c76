package main

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"regexp"
	"runtime"
	"strconv"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"streamkit/internal/hint"
	"streamkit/internal/ingest"
	"streamkit/internal/keyhash"
	"streamkit/internal/output"
	"streamkit/internal/pipeline"
	"streamkit/internal/terminal"
	"streamkit/internal/units"
)

// options holds what the shared options say. Each is defined once, and commands take them by name.
type options struct {
	console    *terminal.Console
	shared     *pflag.FlagSet
	unattached map[*cobra.Command]string // the names of each command's shared options
	command    *cobra.Command            // the one that is running
	holdsLock  bool
	helpErr    error // from writing the help, which cobra would drop

	input         ingest.Options
	decimalComma  bool
	threads       int
	seed          uint64
	format        output.Format
	save, state   string
	resume, armor bool
	scope         scope
	query         query
}

// A query chooses what to print of a synopsis.
type query struct {
	top       int
	threshold float64
	last      []units.Extent
	quantiles []float64 // in percent
	sample    bool
	histogram bool
}

// The shared options that commands usually take together.
const (
	inputOptions = "field delimiter header null from pattern where each ignore-case trim encoding decimal-comma skip " +
		"keep-empty strict max-record threads quiet"
	windowOptions  = "window time time-format timezone"
	scopeOptions   = "by max-groups per every reset " + windowOptions
	stateOptions   = "save state resume armor seed hash"
	queryOptions   = "top threshold last quantiles sample histogram"
	summaryOptions = inputOptions + " " + scopeOptions + " " + stateOptions + " to"
)

const (
	groupNote  = "group"
	maxThreads = 1024
)

func newOptions(console *terminal.Console) *options {
	o := &options{console: console, shared: pflag.NewFlagSet("", pflag.ContinueOnError), unattached: make(map[*cobra.Command]string)}
	o.input.Hash.Algorithm = keyhash.Default
	o.threads = runtime.GOMAXPROCS(0)

	o.group("", func(flags *pflag.FlagSet) {
		define(flags, &o.query.top, "k,top", countBetween[int](1, 1e7), "list `N` keys (default 10)")
		define(flags, &o.query.threshold, "threshold", shareFrom(2e-8), "list every key that may have more than this `SHARE` of the total")
		define(flags, &o.query.last, "last", listOf(units.ParseExtent), "answer for each of the last `K,...` of the window instead")
		define(flags, &o.query.quantiles, "quantiles", listOf(parsePercent), "the quantiles, as a `LIST` of percentages (default 50,90,99)")
		defineSwitch(flags, &o.query.sample, "sample", "divide the variance by n-1, as for a sample")
		defineSwitch(flags, &o.query.histogram, "histogram", "print a histogram instead of the figures")
		define(flags, &o.input.Weight, "weight", ingest.ParseFields, "each record counts for the number in `FIELD`")
	})
	o.group("Input", func(flags *pflag.FlagSet) {
		in := &o.input
		define(flags, &in.Key, "f,field", ingest.ParseFields,
			"the key, as a `LIST` of fields: 2, 1,3, 2-4, 3-, -1 (the last), 0 (the whole record, the default), or names")
		define(flags, &in.Delimiter, "d,delimiter", parseDelimiter, "split at each `TEXT`, as cut does, not at runs of blanks; \\t is a tab")
		defineSwitch(flags, &in.Header, "H,header", "each file's first record names the columns; naming a column implies it")
		defineSwitch(flags, &in.Null, "z,null", "records end in NUL, in and out")
		defineChoice(flags, &in.Format, "from", ingest.Formats, "the input's `FORMAT`: %s (default by the file's name, or by its records if a field is named)")
		define(flags, &in.Pattern, "pattern", regexp.Compile, "the groups of `REGEX` are the fields, by number or name")
		define(flags, &in.Where, "where", func(text string) ([]ingest.Condition, error) {
			condition, err := ingest.ParseCondition(text)
			return append(in.Where, condition), err
		}, "use only records that meet `COND`: a field, one of = != ~ !~ < <= > >=, and a value; may be repeated")
		defineSwitch(flags, &in.Each, "each", "each selected field (all, without -f) is a key of its own")
		defineSwitch(flags, &in.Folding.IgnoreCase, "i,ignore-case", "fold the key's case")
		defineSwitch(flags, &in.Folding.Trim, "trim", "strip blanks around the key")
		define(flags, &in.Encoding, "encoding", ingest.ParseEncoding, "read the code page `NAME`, such as windows-1252")
		defineSwitch(flags, &o.decimalComma, "decimal-comma", "1,5 is 1.5; implied in a file of semicolons, unless --decimal-comma=false")
		define(flags, &in.Skip, "skip", countBetween(0, math.MaxInt), "skip `N` title lines of each file")
		defineSwitch(flags, &in.KeepEmpty, "keep-empty", "empty lines and empty fields are keys")
		defineSwitch(flags, &in.Strict, "strict", "the first unusable record is an error")
		define(flags, &in.MaxRecord, "max-record", sizeUpTo(ingest.LargestMaxRecord), "the longest record's `SIZE` (default 64MiB)")
	})
	o.group("Scope", o.defineScope)
	o.group("State and output", func(flags *pflag.FlagSet) {
		define(flags, &o.save, "o,save", nonEmpty, "save the synopsis to `FILE`; with -, write it instead of the answer")
		define(flags, &o.state, "state", nonEmpty, "load the synopsis from `FILE` if it exists, update it, and save it")
		defineSwitch(flags, &o.resume, "resume", "with --state, skip what earlier runs read of these files")
		defineSwitch(flags, &o.armor, "armor", "write the synopsis as one line of text")
		defineChoice(flags, &o.input.Hash.Algorithm, "hash", keyhash.Algorithms, "the hash's `NAME`: %s; the last two only for distinct, to share sketches with those systems")
		define(flags, &o.seed, "seed", parseSeed, "seed `N` for hashing and sampling; without it hashing is the same in each run, and sampling is fresh")
		defineChoice(flags, &o.format, "to", output.Formats, "the output's `FORMAT`: %s (default table on a terminal, else plain)")
		define(flags, &o.threads, "j,threads", countBetween(1, maxThreads), "use `N` workers (default all cores)")
		defineSwitch(flags, &console.Quiet, "q,quiet", "no warnings or progress")
	})
	return o
}

// group defines shared options that the help lists under a title, or with the command's own if that is "".
func (o *options) group(title string, define func(*pflag.FlagSet)) {
	flags := pflag.NewFlagSet(title, pflag.ContinueOnError)
	flags.SortFlags = false
	define(flags)
	flags.VisitAll(func(flag *pflag.Flag) {
		if flag.Annotations == nil {
			flag.Annotations = make(map[string][]string)
		}
		flag.Annotations[groupNote] = []string{title}
		o.shared.AddFlag(flag)
	})
}

// attach gives a command its action, and the shared options that are named.
func (o *options) attach(command *cobra.Command, names string, action func(args []string) error) *cobra.Command {
	o.unattached[command] = names
	command.RunE = func(_ *cobra.Command, args []string) error {
		o.command = command
		if err := cmp.Or(o.settleInput(), o.settleScope(), o.settleState()); err != nil {
			return err
		}
		return action(args)
	}
	return command
}

// attachShared adds a command's shared options. Doing so for every command would slow the start.
func (o *options) attachShared(command *cobra.Command) {
	flags := command.Flags()
	flags.SortFlags = false
	for name := range strings.FieldsSeq(o.unattached[command]) {
		flags.AddFlag(o.shared.Lookup(name))
	}
	delete(o.unattached, command)
}

func (o *options) attachAll() {
	for command := range o.unattached {
		o.attachShared(command)
	}
}

// settleInput refuses input options that contradict each other.
func (o *options) settleInput() error {
	in := &o.input
	in.Hash.Seed = o.seed
	if o.given("decimal-comma") {
		in.DecimalComma = &o.decimalComma
	}
	switch {
	case in.Pattern != nil:
		return o.refuse("from delimiter", "and --pattern both say where the fields are; give one")
	case in.Format.NamesItsFields():
		return o.refuse("delimiter header", "does not apply to --from "+string(in.Format))
	case (in.Format == ingest.CSV || in.Format == ingest.TSV) && (len(in.Delimiter) > 1 || in.Delimiter == `"`):
		return errors.New("the delimiter of CSV and TSV is one byte, and not a quote")
	}
	return nil
}

func (o *options) settleState() error {
	if o.armor && o.save == "" && o.state == "" {
		o.save = standardOutput
	}
	switch {
	case o.input.Hash.Algorithm != keyhash.Default && o.command.Name() != distinctKind.name:
		return fmt.Errorf("--hash %s is only for distinct", o.input.Hash.Algorithm)
	case o.state == standardOutput:
		return errors.New("--state needs a file; -o - writes to standard output")
	case o.state == "" && o.resume:
		return errors.New("--resume needs --state, in which it notes how far each file was read")
	case o.state != "" && o.scope.reset:
		return errors.New("--reset would empty the --state at each report; -o saves each report's synopsis")
	case o.save == standardOutput && o.scope.every.IsSet() && !o.scope.reset:
		return hint.Add(errors.New("-o - with --every would write each record again in every later synopsis"), "add --reset, or save to a file")
	case o.save == standardOutput && o.command.Flags().Lookup("state") != nil:
		return o.refuse("to verify", "applies to the answer, in whose place -o - writes the synopsis")
	}
	return nil
}

// identity is that of the state which the options make.
func (o *options) identity(k *kind) pipeline.Identity {
	return pipeline.Identity{Kind: k.name, Hash: o.input.Hash, Folding: o.input.Folding, Scope: o.scope.Scope}
}

// given reports whether the user wrote an option.
func (o *options) given(name string) bool { return o.command.Flags().Changed(name) }

// require fails unless an option was given.
func (o *options) require(name string) error {
	if o.given(name) {
		return nil
	}
	return seeHelp(o.command, fmt.Errorf("%s needs --%s", commandName(o.command), name))
}

// refuse fails if any of the named options was given. why completes "--name ...".
func (o *options) refuse(names, why string) error {
	for name := range strings.FieldsSeq(names) {
		if o.given(name) {
			return fmt.Errorf("--%s %s", name, why)
		}
	}
	return nil
}

// samplingSeed is the seed for choosing records at random.
func (o *options) samplingSeed() uint64 {
	if o.given("seed") {
		return o.seed
	}
	return rand.Uint64()
}

func parseSeed(text string) (uint64, error) {
	if seed, err := strconv.ParseUint(text, 10, 64); err == nil {
		return seed, nil
	}
	return units.ParseCount(text)
}

func parsePercent(text string) (float64, error) {
	percent, err := strconv.ParseFloat(strings.TrimPrefix(strings.TrimSuffix(text, "%"), "p"), 64)
	if err != nil || !(percent >= 0 && percent <= 100) {
		return 0, errors.New("expected percentages from 0 to 100, such as 50,99.9")
	}
	return percent, nil
}

func parseDelimiter(text string) (string, error) {
	if text == "" || strings.Contains(text, "\n") {
		return "", errors.New("must not be empty or hold a newline")
	}
	return strings.ReplaceAll(text, `\t`, "\t"), nil
}
