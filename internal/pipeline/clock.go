package pipeline

import (
	"time"

	"streamkit/internal/batch"
	"streamkit/internal/ingest"
)

// stampArrival gives a block's rows the time at which they are read, if they need one and have none.
func (s *State) stampArrival(b *ingest.Block, now func() time.Time) {
	if s.UsesArrival() {
		b.Times = batch.Resize(b.Times, b.Len)
		for i, at := 0, now().UnixNano(); i < b.Len; i++ {
			b.Times[i] = at
		}
	}
}

// startsRecord reports whether a row is the first of its record. With --each, a record has several.
func startsRecord(b *ingest.Block, row int) bool { return row == 0 || b.Origin(row) != b.Origin(row-1) }

// stampClocks sets the clocks of a block's rows from up to to, and moves the window on. A window of
// time ends at the newest time seen, and a late row counts as of then. If any row is too old for the
// window, stampClocks returns the others, counted from from, in the memory of scratch; otherwise nil.
func (s *State) stampClocks(b *ingest.Block, from, to int, scratch *[]uint32) (kept []uint32) {
	b.Clocks = batch.Resize(b.Clocks, b.Len)
	now, clocks := s.now, b.Clocks[from:to]
	for i := range clocks {
		inTime := true
		if s.Window.IsTime {
			now = max(now, b.Times[from+i])
			inTime = !s.EventTime || b.Times[from+i] > now-s.Window.Length
		} else {
			now += int64(batch.OneIf(startsRecord(b, from+i)))
		}
		clocks[i] = now
		switch wanted := inTime && now > s.edge; {
		case wanted && kept != nil:
			kept = append(kept, uint32(i))
		case !wanted && kept == nil:
			*scratch = batch.Resize(*scratch, len(clocks))
			kept = (*scratch)[:i]
			for earlier := range kept {
				kept[earlier] = uint32(earlier)
			}
		}
	}
	s.now = now
	return kept
}

// admit readies a block for a filter's memory. A filter must give a verdict on every record, so here
// even one that is too old for the window counts as of the newest time.
func (s *State) admit(b *ingest.Block, now func() time.Time, scratch *[]uint32) {
	if s.Records += uint64(b.Len); s.Window.IsSet() {
		s.stampArrival(b, now)
		s.stampClocks(b, 0, b.Len, scratch)
	}
}
