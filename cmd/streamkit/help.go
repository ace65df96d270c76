package main

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
)

const helpWidth = 100

const exitStatusHelp = `0 if all input was read and all output written; 1 for a negative answer (bloom test selected
nothing, or no majority is proven); 2 for an error; 130 or 143 after SIGINT or SIGTERM, which print
the answer so far. SIGUSR1 prints it and goes on.`

// An optionGroup is the options that the help and the man page list under one title.
type optionGroup struct {
	title string
	flags []*pflag.Flag
}

func optionGroups(command *cobra.Command) []optionGroup {
	groups := []optionGroup{{title: ""}, {title: "Input"}, {title: "Scope"}, {title: "State and output"}}
	command.Flags().VisitAll(func(flag *pflag.Flag) {
		title := strings.Join(flag.Annotations[groupNote], "")
		if i := slices.IndexFunc(groups, func(g optionGroup) bool { return g.title == title }); flag.Name != "help" {
			groups[i].flags = append(groups[i].flags, flag)
		}
	})
	groups[0].title = "Options"
	return slices.DeleteFunc(groups, func(g optionGroup) bool { return len(g.flags) == 0 })
}

func usageLine(command *cobra.Command) string {
	if command.HasAvailableSubCommands() {
		return command.CommandPath() + " COMMAND [OPTION...] [FILE...]"
	}
	return command.CommandPath() + " [OPTION...]" + strings.TrimPrefix(command.Use, command.Name())
}

// describeOption returns how an option is written, and what it does.
func describeOption(flag *pflag.Flag) (names, usage string) {
	valueName, usage := pflag.UnquoteUsage(flag)
	names = strings.TrimSpace("--" + flag.Name + " " + valueName)
	if flag.Shorthand != "" {
		names = "-" + flag.Shorthand + ", " + names
	}
	return names, usage
}

func helpText(command *cobra.Command) string {
	var text strings.Builder
	fmt.Fprintf(&text, "Usage: %s\n\n%s\n", usageLine(command), cmp.Or(command.Long, command.Short))
	item := func(name, about string) {
		const indent = 26
		line := fmt.Sprintf("  %-*s", indent-3, name)
		for word := range strings.FieldsSeq(about) {
			if len(line)+1+len(word) > helpWidth {
				text.WriteString(line + "\n")
				line = strings.Repeat(" ", indent-1)
			}
			line += " " + word
		}
		text.WriteString(line + "\n")
	}
	if command.HasAvailableSubCommands() {
		text.WriteString("\nCommands:\n")
		for _, leaf := range leaves(command) {
			item(commandName(leaf), leaf.Short)
		}
	}
	if command.Example != "" {
		fmt.Fprintf(&text, "\nExamples:\n  %s\n", strings.ReplaceAll(command.Example, "\n", "\n  "))
	}
	for _, group := range optionGroups(command) {
		fmt.Fprintf(&text, "\n%s:\n", group.title)
		for _, flag := range group.flags {
			names, usage := describeOption(flag)
			if flag.Shorthand == "" {
				names = "    " + names
			}
			item(names, usage)
		}
	}
	if !command.HasParent() {
		fmt.Fprintf(&text, "\nExit status:\n  %s\n", strings.ReplaceAll(exitStatusHelp, "\n", "\n  "))
	}
	return text.String()
}

// leaves lists the commands below command that do work.
func leaves(command *cobra.Command) (all []*cobra.Command) {
	for _, child := range command.Commands() {
		if child.HasAvailableSubCommands() && child.Name() != "completion" {
			all = append(all, leaves(child)...)
		} else if child.IsAvailableCommand() {
			all = append(all, child)
		}
	}
	return all
}

func init() { cobra.EnableCommandSorting = false }
