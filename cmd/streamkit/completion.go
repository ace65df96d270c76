package main

import (
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"streamkit/internal/ingest"
	"streamkit/internal/output"
)

// registerCompletions lets a shell complete the values of options: the choices of those that have some,
// and for those that take a field, the columns of the files that are already on the command line.
func (o *options) registerCompletions(command *cobra.Command) {
	columns := func(_ *cobra.Command, files []string, typed string) (names []string, _ cobra.ShellCompDirective) {
		listed := typed[:strings.LastIndex(typed, ",")+1]
		for _, file := range append(files, "") { // a format or a pattern may name them without a file
			for _, name := range ingest.ColumnNames(file, o.input) {
				if name = listed + output.Printable(strings.TrimSpace(name)); strings.HasPrefix(name, typed) && !slices.Contains(names, name) {
					names = append(names, name)
				}
			}
		}
		return names, cobra.ShellCompDirectiveNoFileComp
	}
	command.Flags().VisitAll(func(flag *pflag.Flag) {
		// An option that commands share is registered by the first, and refused for the others.
		if choices := flag.Annotations[choicesNote]; choices != nil {
			_ = command.RegisterFlagCompletionFunc(flag.Name, cobra.FixedCompletions(choices, cobra.ShellCompDirectiveNoFileComp))
		} else if slices.Contains([]string{"field", "by", "weight", "time", "where"}, flag.Name) {
			_ = command.RegisterFlagCompletionFunc(flag.Name, columns)
		}
	})
	for _, child := range command.Commands() {
		o.registerCompletions(child)
	}
}
