package main

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"slices"

	"streamkit/internal/hint"
	"streamkit/internal/ingest"
	"streamkit/internal/pipeline"
	"streamkit/internal/store"
	"streamkit/internal/synopsis"
	"streamkit/internal/terminal"
)

const standardOutput = "-"

// A destination is where a synopsis will be written.
type destination struct {
	*options
	target *store.Target // nil for standard output
}

// claim readies a destination before any input is read, so that a bad one costs nothing.
func (o *options) claim(name string, inputs []os.FileInfo) (destination, error) {
	if name == standardOutput {
		if terminal.Is(os.Stdout) {
			return destination{}, hint.Add(errors.New("a binary synopsis is not written to a terminal"), "redirect it, or give -o FILE")
		}
		return destination{options: o}, nil
	}
	if info, err := os.Stat(name); err == nil && info.Mode().IsRegular() &&
		slices.ContainsFunc(inputs, func(input os.FileInfo) bool { return os.SameFile(info, input) }) {
		return destination{}, fmt.Errorf("%s: is an input, and would be overwritten", name)
	}
	target, err := store.Claim(name, func() {
		if terminal.Is(os.Stderr) {
			o.console.Warn(fmt.Errorf("%s: waiting for another streamkit to finish with it", name))
		}
	})
	return destination{o, target}, err
}

func (d destination) write(state *pipeline.State) error {
	if d.target == nil {
		return state.Save(d.console)
	}
	return d.target.Replace(state.Save)
}

func (d destination) release() {
	if d.target != nil {
		d.target.Release()
	}
}

// load reads the synopsis in a file, which must be of the given kind.
func load(name string, k *kind) (*pipeline.State, error) {
	state, err := func() (*pipeline.State, error) {
		f := os.Stdin
		if name != ingest.Stdin {
			var err error
			if f, err = os.Open(name); err != nil {
				return nil, err
			}
			defer f.Close()
		}
		size := int64(-1)
		if info, err := f.Stat(); err == nil && info.Mode().IsRegular() {
			size = info.Size()
		}
		envelope, err := store.NewReader(f, size).Next()
		if err == io.EOF {
			err = fmt.Errorf("%w: it is empty", store.ErrNotSynopsis)
		}
		if err != nil {
			return nil, err
		}
		return pipeline.Load(envelope, decoderOf)
	}()
	if system, ok := errors.AsType[*fs.PathError](err); ok {
		err = system.Err
	}
	if err == nil && state.Kind != k.name {
		err = fmt.Errorf("its kind is %s, not %s", state.Kind, k.name)
	}
	if err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	return state, nil
}

var kinds = []*kind{distinctKind, topkKind, majorityKind, dgimKind, statsKind, momentsKind, reservoirKind, dedupeKind, bloomKind, freqKind}

func decoderOf(name string) synopsis.Decoder {
	for _, k := range kinds {
		if k.name == name {
			return k.decode
		}
	}
	return nil
}
