package main

import (
	"cmp"
	"fmt"
	"io"

	"github.com/spf13/cobra"

	"streamkit/internal/foreign"
	"streamkit/internal/hint"
	"streamkit/internal/keyhash"
	"streamkit/internal/synopsis/distinct"
)

func exportCommand(o *options) *cobra.Command {
	command := &cobra.Command{
		Use:   "export [SYNOPSIS...]",
		Short: "Write a distinct sketch in the format of Redis or DataSketches",
		Long: `Write a sketch of distinct as a Redis HyperLogLog, which SET stores, or as an Apache DataSketches
HLL_8, the format of Spark's hll_sketch_agg. It must have been made with that system's --hash.

Error: that of the sketch's registers, even if it was still exact.
Memory: that of two sketches.`,
		Example: `# Make a value for Redis
streamkit distinct -f 1 --hash redis -o - testdata/access.log | streamkit export --as redis > clients.hll
# Make a sketch with the 4,096 registers that Spark has by default
streamkit distinct -f 1 --hash datasketches --error 1.7% -o clients.sk testdata/access.log
streamkit export --as datasketches -o clients.bin clients.sk`,
	}
	var system keyhash.Algorithm
	defineChoice(command.Flags(), &system, "as", []keyhash.Algorithm{keyhash.Redis, keyhash.DataSketches}, "the `SYSTEM`: %s")
	return o.attach(command, "save quiet", func(names []string) error {
		if err := o.require("as"); err != nil {
			return err
		}
		all, err := o.loadStates(names, nil)
		if err != nil {
			return err
		}
		sketch, isHLL := all.Synopsis().(*distinct.HLL)
		if !isHLL || all.IsDivided() {
			return fmt.Errorf("%s: only a sketch of distinct --algo hll, without groups, periods or a window, can be exported", all.name)
		}
		if all.Hash.Algorithm != system {
			return hint.Add(fmt.Errorf("%s: its hash is %s, not %s, and hashes cannot be converted", all.name, all.Hash.Algorithm, system),
				"count again with streamkit distinct --hash %s", system)
		}
		out, err := o.claim(cmp.Or(o.save, standardOutput), o.newJob(names, 0).Reader.Files())
		if err != nil {
			return err
		}
		defer out.release()
		return out.put(func(w io.Writer) error {
			_, err := w.Write(foreign.WriteSketch(sketch, system))
			return err
		})
	})
}
