package main

import (
	"errors"
	"fmt"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"streamkit/internal/hint"
	"streamkit/internal/spelling"
)

// expandLongOptions rewrites -field as --field, which pflag would read as -f ield. It leaves alone
// the values of options and all that follows "--".
func (o *options) expandLongOptions(root *cobra.Command, args []string) ([]string, error) {
	args = append([]string{}, args...)
	command := commandFor(root, args)
	for i := 0; i < len(args) && args[i] != "--"; i++ {
		arg := args[i]
		if len(arg) < 2 || arg[0] != '-' {
			continue
		}
		name, _, hasValue := strings.Cut(strings.TrimPrefix(arg[1:], "-"), "=")
		if arg[1] != '-' && len(name) > 1 {
			if name == "help" || command.Flags().Lookup(name) != nil || len(o.commandsWithOption(root, name)) > 0 {
				args[i] = "-" + arg
			} else if meant := spelling.Nearest(name, optionNames(command), 1); len(name) > 4 && meant != "" {
				return nil, hint.Add(fmt.Errorf("unknown option %s", arg), "did you mean --%s?", meant)
			}
		}
		if args[i][1] != '-' {
			if lastShortTakesValue(command.Flags(), arg[1:]) {
				i++
			}
		} else if flag := command.Flags().Lookup(name); flag != nil && flag.NoOptDefVal == "" && !hasValue {
			i++
		}
	}
	return args, nil
}

// commandFor returns the command that the first arguments name.
func commandFor(command *cobra.Command, args []string) *cobra.Command {
	for _, child := range command.Commands() {
		if len(args) > 0 && child.Name() == args[0] {
			return commandFor(child, args[1:])
		}
	}
	return command
}

func lastShortTakesValue(flags *pflag.FlagSet, letters string) bool {
	for i := range len(letters) {
		if flag := flags.ShorthandLookup(letters[i : i+1]); flag != nil && flag.NoOptDefVal == "" {
			return i == len(letters)-1
		}
	}
	return false
}

func optionNames(command *cobra.Command) (names []string) {
	command.Flags().VisitAll(func(flag *pflag.Flag) { names = append(names, flag.Name) })
	return names
}

// commandName is the command as it is typed after the program's name.
func commandName(command *cobra.Command) string {
	return strings.TrimPrefix(command.CommandPath(), "streamkit ")
}

func (o *options) commandsWithOption(command *cobra.Command, name string) (commands []string) {
	o.attachShared(command)
	if command.Flags().Lookup(name) != nil || len(name) == 1 && command.Flags().ShorthandLookup(name) != nil {
		commands = append(commands, commandName(command))
	}
	for _, child := range command.Commands() {
		commands = append(commands, o.commandsWithOption(child, name)...)
	}
	return commands
}

func seeHelp(command *cobra.Command, err error) error {
	return hint.Add(err, "see '%s --help'", command.CommandPath())
}

func (o *options) explainOptionError(command *cobra.Command, err error) error {
	if invalid, ok := errors.AsType[*pflag.InvalidValueError](err); ok {
		return fmt.Errorf("--%s %q: %w", invalid.GetFlag().Name, invalid.GetValue(), invalid.Unwrap())
	}
	if bare, ok := errors.AsType[*pflag.ValueRequiredError](err); ok {
		return seeHelp(command, fmt.Errorf("--%s needs a value", bare.GetFlag().Name))
	}
	unknown, ok := errors.AsType[*pflag.NotExistError](err)
	if !ok {
		return seeHelp(command, err)
	}
	name, dashes := unknown.GetSpecifiedName(), "--"
	if unknown.GetSpecifiedShortnames() != "" {
		dashes = "-"
	}
	if others := o.commandsWithOption(command.Root(), name); len(others) > 0 {
		return hint.Add(fmt.Errorf("%s has no option %s%s", commandName(command), dashes, name),
			"it belongs to %s", strings.Join(others, ", "))
	}
	err = fmt.Errorf("unknown option %s%s", dashes, name)
	if meant := spelling.Nearest(name, optionNames(command), 2); meant != "" && len(name) > 2 {
		return hint.Add(err, "did you mean --%s?", meant)
	}
	return seeHelp(command, err)
}

// family makes a command that only holds others fail clearly when it is given none of them.
func family(command *cobra.Command) *cobra.Command {
	command.Args = cobra.ArbitraryArgs
	command.FParseErrWhitelist.UnknownFlags = true // they belong to the command that was mistyped
	command.RunE = func(command *cobra.Command, args []string) error {
		var names []string
		for _, child := range command.Commands() {
			if child.IsAvailableCommand() {
				names = append(names, child.Name())
			}
		}
		if len(args) == 0 {
			return seeHelp(command, fmt.Errorf("name a command: %s", strings.Join(names, ", ")))
		}
		err := fmt.Errorf("unknown command %q", args[0])
		if meant := spelling.Nearest(args[0], names, 2); meant != "" {
			return hint.Add(err, "did you mean '%s %s'?", command.CommandPath(), meant)
		}
		return seeHelp(command, err)
	}
	return command
}

// operands requires the named operands, after which any number may follow.
func operands(names ...string) cobra.PositionalArgs {
	return func(command *cobra.Command, args []string) error {
		if len(args) < len(names) {
			return seeHelp(command, fmt.Errorf("%s needs %s", commandName(command), strings.Join(names, " and ")))
		}
		return nil
	}
}
