package main

import (
	"slices"

	"streamkit/internal/batch"
	"streamkit/internal/streamtest"
	"streamkit/internal/synopsis"
)

// A stream is rows that have every column, with the exact answers about them.
type stream struct {
	seed    int
	rows    *batch.Batch
	counts  map[string]float64
	keys    *batch.Batch // each once
	ofKeys  []float64    // the count of each of keys
	absent  *batch.Batch // keys that are not in the stream
	sorted  []float64    // the rows' numbers
	records float64
}

func newStream(shape streamtest.Shape, records, seed int) *stream {
	const every = batch.Hashes | batch.WideHashes | batch.Numbers | batch.Positions
	keys := streamtest.Keys(shape, records, seed)
	s := &stream{seed: seed, rows: streamtest.Batch(keys, 0, every), counts: streamtest.Counts(keys), records: float64(records)}
	for _, n := range s.rows.Numbers {
		s.sorted = append(s.sorted, n.Hi)
	}
	slices.Sort(s.sorted)
	slices.Sort(keys)
	keys = slices.Compact(keys)
	s.keys = streamtest.Batch(keys, 0, batch.Hashes|batch.WideHashes)
	for i := range keys {
		s.ofKeys = append(s.ofKeys, s.counts[string(s.keys.Key(i))])
	}
	s.absent = streamtest.Batch(streamtest.Range(1<<62+uint64(seed)<<32, records/2), 0, batch.WideHashes)
	return s
}

// slice returns some of the rows. If amount is not nil, it gives their amounts from their hashes.
func (s *stream) slice(from, to int, amount func(hash uint64) uint64) *batch.Batch {
	r := s.rows
	b := &batch.Batch{Len: to - from, Data: r.Data, Records: r.Records[from:to], Keys: r.Keys[from:to], Hashes: r.Hashes[from:to],
		WideHashes: r.WideHashes[from:to], Numbers: r.Numbers[from:to], Positions: r.Positions[from:to], Clocks: r.Clocks[from:to]}
	for i := 0; amount != nil && i < b.Len; i++ {
		b.Amounts = append(b.Amounts, amount(b.Hashes[i]))
	}
	return b
}

// summarize deals the stream out to shards in short stretches, as a log is among workers or
// servers, and merges the shards.
func (subject subject) summarize(s *stream, shards int) synopsis.Synopsis {
	const stretch = 2500
	parts := make([]synopsis.Synopsis, shards)
	for i := range parts {
		parts[i] = subject.empty(s, shards)
	}
	for from := 0; from < s.rows.Len; from += stretch {
		parts[from/stretch%shards].Add(s.slice(from, min(from+stretch, s.rows.Len), subject.amount))
	}
	for _, part := range parts[1:] {
		if err := parts[0].Merge(part); err != nil {
			panic(err)
		}
	}
	return parts[0]
}
