package main

import (
	"flag"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/spf13/cobra"

	"streamkit/internal/terminal"
)

var update = flag.Bool("update", false, "rewrite the man pages")

// manDate is that of the release which version names.
const manDate = "2026-12-20"

// allCommands returns the root, and all below it.
func allCommands() []*cobra.Command {
	o := newOptions(new(terminal.Console))
	commands := []*cobra.Command{newRoot(o)}
	o.attachAll()
	for i := 0; i < len(commands); i++ {
		commands = append(commands, commands[i].Commands()...)
	}
	return commands
}

// TestManPages checks that man/ is what the commands' definitions give. make man rewrites it.
func TestManPages(t *testing.T) {
	commands := allCommands()
	for _, command := range commands {
		path, want := filepath.Join("../../man", manName(command)+".1"), manPage(command)
		if *update {
			if err := os.WriteFile(path, []byte(want), 0o644); err != nil {
				t.Fatal(err)
			}
		}
		if got, err := os.ReadFile(path); err != nil || string(got) != want {
			t.Errorf("%s is stale; run make man (%v)", path, err)
		}
	}
	if pages, _ := filepath.Glob("../../man/*"); len(pages) != len(commands) {
		t.Errorf("man/ has %d pages for %d commands", len(pages), len(commands))
	}
}

func manName(command *cobra.Command) string {
	return strings.ReplaceAll(command.CommandPath(), " ", "-")
}

var roffEscapes = strings.NewReplacer(`\`, `\e`, "-", `\-`, "'", `\(aq`, "^", `\(ha`, "~", `\(ti`, "\n.", "\n\\&.")

// roffText fills paragraphs to short lines, as the manual formatters like them.
func roffText(text string) string {
	text = strings.NewReplacer("\nError:", "\n\nError:", "\nMemory:", "\n\nMemory:", "\n\nError:", "\n\nError:").Replace(text)
	var paragraphs []string
	for paragraph := range strings.SplitSeq(text, "\n\n") {
		filled, width := "", 0
		for word := range strings.FieldsSeq(paragraph) {
			if word = roffEscapes.Replace(word); width > 0 && width+len(word) < 76 {
				filled, width = filled+" "+word, width+1+len(word)
			} else {
				filled, width = filled+"\n\\&"+word, len(word)
			}
		}
		paragraphs = append(paragraphs, filled[1:])
	}
	return strings.Join(paragraphs, "\n.PP\n")
}

func manPage(command *cobra.Command) string {
	var page strings.Builder
	line := func(format string, args ...any) { fmt.Fprintf(&page, format+"\n", args...) }
	line(`.TH %s 1 %s "streamkit %s" "streamkit manual"`, strings.ToUpper(manName(command)), manDate, version)
	line(".SH NAME\n%s \\- %s", roffEscapes.Replace(manName(command)), roffEscapes.Replace(command.Short))
	line(".SH SYNOPSIS\n%s", roffText(usageLine(command)))
	line(".SH DESCRIPTION\n%s", roffText(command.Long))
	if command.HasSubCommands() {
		line(".SH COMMANDS")
		for _, leaf := range leaves(command) {
			line(".TP\n.BR %s (1)\n%s", roffEscapes.Replace(manName(leaf)), roffText(leaf.Short))
		}
	}
	for _, group := range optionGroups(command) {
		line(".SH %s", strings.ToUpper(group.title))
		for _, flag := range group.flags {
			names, usage := describeOption(flag)
			line(".TP\n\\fB%s\\fR\n%s", roffEscapes.Replace(names), roffText(usage))
		}
	}
	line(".SH EXIT STATUS\n%s", roffText(exitStatusHelp))
	line(".SH EXAMPLES\n.nf\n%s\n.fi", roffEscapes.Replace(command.Example))
	if command.HasParent() {
		line(".SH SEE ALSO\n.BR %s (1)", roffEscapes.Replace(manName(command.Parent())))
	}
	return page.String()
}
