package main

import (
	"github.com/spf13/cobra"

	"streamkit/internal/pipeline"
	"streamkit/internal/synopsis/bloom"
)

var bloomKind = &kind{name: "bloom", Decoders: pipeline.Decoders{Plain: bloom.Decode}}

func bloomCommand(o *options) *cobra.Command {
	command := family(&cobra.Command{
		Use:   "bloom",
		Short: "Build Bloom filters, and test keys against them",
		Long: `A Bloom filter is a set of keys in a few bits each. It never denies a key that it holds, and
claims others at a rate that you choose.`,
		Example: `# Build a filter from a list
streamkit bloom build -o blocked.bloom testdata/blocked.txt
# Keep the requests of the clients in it
streamkit bloom test -f 1 blocked.bloom testdata/access.log`,
	})
	command.AddCommand(bloomBuildCommand(o), bloomTestCommand(o), bloomAddCommand(o), bloomRemoveCommand(o), bloomPlanCommand(o))
	return command
}
