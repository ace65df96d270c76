package main

import (
	"cmp"

	"github.com/spf13/cobra"

	"streamkit/internal/synopsis/bloom"
)

func mergeCommand(o *options) *cobra.Command {
	command := &cobra.Command{
		Use:   "merge [SYNOPSIS...]",
		Short: "Write the union of saved synopses",
		Long: `Write the union of saved synopses to standard output, or to the file named by -o, which may be
one of them. They must agree in kind, hash, seed, key options and scope.

Error: for distinct, freq and Bloom filters of one size, the union is what one pass would have
written. For the others the bounds still hold, and a reservoir is still uniform.
Memory: that of two synopses, however many there are.`,
		Example: `head -n 250 testdata/access.log | streamkit distinct -f 1 -o morning.sk
tail -n 250 testdata/access.log | streamkit distinct -f 1 -o noon.sk
# Join two
streamkit merge morning.sk noon.sk > day.sk
# Add one to another, safely
streamkit merge -o morning.sk morning.sk noon.sk`,
	}
	return o.attach(command, "max-groups save armor quiet", func(names []string) error {
		// The lock comes first, so that merges into one file all count.
		out, err := o.claim(cmp.Or(o.save, standardOutput), nil)
		if err != nil {
			return err
		}
		defer out.release()
		all, err := o.loadStates(names, nil)
		if err != nil {
			return err
		}
		if filter, ok := all.Synopsis().(bloom.Filter); ok {
			o.warnIfOverfull(filter, bloom.Request{})
		}
		return out.write(all.State, o.armor)
	})
}
