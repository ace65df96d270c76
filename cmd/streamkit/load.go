package main

import (
	"compress/gzip"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"iter"
	"os"
	"slices"

	"streamkit/internal/foreign"
	"streamkit/internal/hint"
	"streamkit/internal/ingest"
	"streamkit/internal/keyhash"
	"streamkit/internal/pipeline"
	"streamkit/internal/store"
	"streamkit/internal/terminal"
	"streamkit/internal/wire"
)

// A loaded synopsis is one of those in a file.
type loaded struct {
	*pipeline.State               // nil for a DCSO filter
	dcso            *foreign.DCSO // which can only be tested against

	name    string
	system  string // that wrote it, if it is not streamkit
	version int
	bytes   int64
	armored bool
}

// requireOurs fails for a file of another system, which an update would leave unreadable to that system.
func (l loaded) requireOurs() error {
	if l.system != "" {
		return fmt.Errorf("%s: is in the format of %s, and cannot be updated in place", l.name, l.system)
	}
	return nil
}

func decodersOf(name string) (pipeline.Decoders, bool) {
	if k := kindNamed(name); k != nil {
		return k.Decoders, true
	}
	return pipeline.Decoders{}, false
}

// synopsesIn yields the synopses in the named files, or in standard input, one at a time. After an
// error it goes on to the next file.
func synopsesIn(names []string) iter.Seq2[loaded, error] {
	if len(names) == 0 {
		names = []string{ingest.Stdin}
	}
	return func(yield func(loaded, error) bool) {
		for _, name := range names {
			more := true
			err := readSynopses(name, func(l loaded) bool { more = yield(l, nil); return more })
			if system, ok := errors.AsType[*fs.PathError](err); ok {
				err = system.Err
			}
			if !more || err != nil && !yield(loaded{}, fmt.Errorf("%s: %w", ingest.DisplayName(name), err)) {
				return
			}
		}
	}
}

func readSynopses(name string, take func(loaded) bool) (err error) {
	f := os.Stdin
	if name != ingest.Stdin {
		if f, err = os.Open(name); err != nil {
			return err
		}
		defer f.Close()
	} else if terminal.Is(f) {
		return errors.New("name a synopsis file, or pipe one in")
	}
	size := int64(-1)
	if info, err := f.Stat(); err == nil && info.Mode().IsRegular() {
		size = info.Size()
	}
	r := store.NewReader(f, size)
	if string(r.Peek(2)) == "\x1f\x8b" {
		unzipped, err := gzip.NewReader(r)
		if err != nil {
			return fmt.Errorf("%w: %v", wire.ErrDamaged, err)
		}
		r = store.NewReader(unzipped, -1)
	}
	for count := 1; ; count++ {
		l, err := readSynopsis(r)
		switch {
		case err == io.EOF && count == 1:
			return fmt.Errorf("%w: it is empty", store.ErrNotSynopsis)
		case err == io.EOF:
			return nil
		case errors.Is(err, store.ErrNotSynopsis) && count > 1:
			return fmt.Errorf("%w: something else follows its synopsis", wire.ErrDamaged)
		case err != nil:
			return err
		}
		if l.name = ingest.DisplayName(name); count > 1 {
			l.name += fmt.Sprint("#", count)
		}
		if !take(l) || l.dcso != nil { // what follows such a filter is its user's data
			return nil
		}
	}
}

func readSynopsis(r *store.Reader) (l loaded, err error) {
	start := r.Peek(foreign.SniffBytes)
	if foreign.IsDCSO(start) {
		l.system = "DCSO's bloom"
		l.dcso, err = foreign.ReadDCSO(r.Take)
		return l, err
	}
	if hash := foreign.SketchHash(start); hash != "" {
		data, err := io.ReadAll(io.LimitReader(r, foreign.MaxSketchBytes))
		if err != nil {
			return l, err
		}
		sketch, err := foreign.ReadSketch(data)
		identity := pipeline.Identity{Kind: distinctKind.name, Hash: keyhash.Function{Algorithm: hash}}
		return loaded{State: pipeline.NewState(identity, sketch), system: string(hash), bytes: int64(len(data))}, err
	}
	envelope, err := r.Next()
	if err != nil {
		return l, err
	}
	l = loaded{version: envelope.Version, bytes: envelope.Bytes, armored: envelope.Armored}
	l.State, err = pipeline.Load(envelope, decodersOf)
	return l, err
}

var errOnlyForTests = errors.New("is a filter of DCSO's bloom, which only bloom test reads")

// loadAll merges the synopses in some files. If onError is not nil, it takes the errors of files that
// cannot be read, and the others are still merged.
func (o *options) loadAll(names []string, onError func(error)) (all loaded, _ error) {
	for next, err := range synopsesIn(names) {
		switch {
		case err != nil && onError != nil:
			onError(err)
		case err != nil:
			return all, err
		case all.name == "":
			if all = next; all.dcso == nil {
				all.MaxGroups = o.scope.maxGroups
			}
		case all.dcso != nil || next.dcso != nil:
			return all, fmt.Errorf("cannot merge %s and %s: one %w", all.name, next.name, errOnlyForTests)
		default:
			if err := all.Merge(next.State); err != nil {
				return all, fmt.Errorf("cannot merge %s and %s: %w", all.name, next.name, err)
			}
		}
	}
	if all.name == "" {
		return all, statusFailed
	}
	if all.dcso == nil && o.given("max-groups") {
		return all, all.CheckGroups()
	}
	return all, nil
}

// loadStates is loadAll for the commands that have no use for a DCSO filter.
func (o *options) loadStates(names []string, onError func(error)) (loaded, error) {
	all, err := o.loadAll(names, onError)
	if err == nil && all.dcso != nil {
		err = fmt.Errorf("%s: %w", all.name, errOnlyForTests)
	}
	return all, err
}

// loadOne reads a file that must be of one kind.
func (o *options) loadOne(name string, k *kind) (loaded, error) {
	l, err := o.loadAll([]string{name}, nil)
	if err != nil {
		return l, err
	}
	found := bloomKind.name
	if l.dcso == nil {
		found = l.Kind
	}
	if found != k.name {
		return l, fmt.Errorf("%s: its kind is %s, not %s", l.name, found, k.name)
	}
	return l, nil
}

// loadForQuery loads the synopsis that args name first, and makes the keys of the rest as it did.
func (o *options) loadForQuery(args []string, k *kind) (loaded, error) {
	name, files := args[0], args[1:]
	if name == ingest.Stdin && (len(files) == 0 || slices.Contains(files, ingest.Stdin)) {
		return loaded{}, errors.New("the synopsis and the keys cannot both come from standard input")
	}
	l, err := o.loadOne(name, k)
	if err != nil || l.dcso != nil {
		return l, err
	}
	if asked := o.input.Folding; asked.IgnoreCase && !l.Folding.IgnoreCase || asked.Trim && !l.Folding.Trim {
		return l, hint.Add(fmt.Errorf("%s: its key options are %s, not %s, so keys that it holds could be missed", name, l.Folding, asked),
			"build it with those options; they then apply by themselves")
	}
	if l.IsDivided() || l.Window.IsSet() {
		return l, fmt.Errorf("%s: %w: it has groups or a window", name, wire.ErrNewer)
	}
	o.input.Hash, o.input.Folding = l.Hash, l.Folding
	return l, nil
}
