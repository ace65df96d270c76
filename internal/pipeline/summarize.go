package pipeline

import (
	"cmp"
	"time"

	"streamkit/internal/batch"
	"streamkit/internal/ingest"
	"streamkit/internal/memory"
	"streamkit/internal/synopsis"
	"streamkit/internal/synopsis/window"
	"streamkit/internal/timestamp"
	"streamkit/internal/units"
)

// A Summary says how to add the input to a state, and when to report on it.
type Summary struct {
	State *State
	// Shared makes the workers take turns at one synopsis, which is too large for each to have its own.
	Shared bool
	// Every is how many records, or how much time, lie between reports. With Reset, each report starts
	// the state afresh.
	Every units.Extent
	Reset bool
	// Report is called then, and whenever the user asks; Refresh a few times a second. They may read the
	// state. Either may be nil.
	Report  func(Moment) error
	Refresh func() error
	// Now is the clock; nil for the real one.
	Now func() time.Time
}

// A Moment is when a report is made.
type Moment struct {
	Records    uint64 // that this pass has used
	Time       time.Time
	IsDue      bool // by Summary.Every
	Incomplete bool // some source could not be read
}

// A summarizer is a Summary under way.
type summarizer struct {
	Summary
	job   *Job
	parts []*synopsis.Synopsis // what each worker has seen since the last gather

	records    uint64
	news       bool // since the last report that was due
	incomplete bool
	atLastTick uint64 // records
	due        int64  // the event time of the next report
	newest     int64  // event time
}

// Summarize adds the job's input to the summary's state.
func (j *Job) Summarize(summary Summary) (outcome Outcome, err error) {
	defer memory.Catch(&err)
	s := &summarizer{Summary: summary, job: j, news: true, due: window.Never, newest: window.Never}
	if s.Now == nil {
		s.Now = time.Now
	}
	h := hooks{}
	if s.Report != nil {
		h.report = func() error { return s.report(s.moment(false)) }
	}
	if s.Refresh != nil {
		h.refresh = func() error { return cmp.Or(s.gather(), s.Refresh()) }
	}
	if s.Every.IsTime {
		h.tick, h.interval = s.tick, time.Duration(s.Every.Length)
	}
	j.firstPosition = s.State.positions
	if outcome, err = s.start().supervise(h); err != nil {
		return outcome, err
	}
	outcome.End, outcome.News = s.moment(false), s.news
	return outcome, s.gather()
}

// start chooses how much of the work must be done in turn.
func (s *summarizer) start() *crew {
	state := s.State
	last := oneAtATime
	if state.Needs().Has(batch.Records) {
		last = inOrder // for the first header
	}
	switch {
	case state.Window.IsSet() || s.Every.IsSet() && (!s.Every.IsTime || state.EventTime):
		var p partition
		var kept []uint32
		return s.job.start([]access{inOrder}, func() []step {
			return []step{func(b *ingest.Block) error { return s.addInOrder(b, &p, &kept) }}
		})

	case state.IsDivided():
		return s.job.start([]access{sideBySide, last}, func() []step {
			var p partition
			sort := func(b *ingest.Block) error {
				state.stampArrival(b, s.Now)
				all := rowsOf(b, 0, b.Len)
				p.sort(state.Scope, &all, nil)
				return nil
			}
			return []step{sort, func(b *ingest.Block) error { s.count(b, 0, b.Len); return p.addTo(state) }}
		})
	}

	countWhole := func(b *ingest.Block) error {
		s.count(b, 0, b.Len)
		state.Records += uint64(b.Len)
		return nil
	}
	if s.Shared {
		return s.job.start([]access{last}, func() []step {
			return []step{func(b *ingest.Block) error { state.whole.Add(&b.Batch); return countWhole(b) }}
		})
	}
	empty, workers := state.whole.Empty(), 0
	return s.job.start([]access{sideBySide, last}, func() []step {
		part := &state.whole // the first worker needs no synopsis of its own
		if workers++; workers > 1 {
			part = new(synopsis.Synopsis)
			s.parts = append(s.parts, part)
		}
		add := func(b *ingest.Block) error {
			if *part == nil {
				*part = empty.Empty()
			}
			(*part).Add(&b.Batch)
			return nil
		}
		return []step{add, countWhole}
	})
}

// count notes that a block's rows from up to to are added.
func (s *summarizer) count(b *ingest.Block, from, to int) {
	s.records, s.news = s.records+uint64(to-from), s.news || to > from
	s.incomplete = s.incomplete || b.Err != nil
	if len(b.Positions) > 0 && to > from {
		s.State.positions = max(s.State.positions, b.Positions[to-1]+1)
	}
	if s.State.Needs().Has(batch.Records) {
		s.State.Header.meet(b, s.job)
	}
}

// addInOrder adds a block in stretches, with a report between each two.
func (s *summarizer) addInOrder(b *ingest.Block, p *partition, scratch *[]uint32) error {
	state := s.State
	state.stampArrival(b, s.Now)
	for from, to, due := 0, 0, true; due; from = to {
		var at Moment
		to, at, due = s.nextReport(b, from)
		var kept []uint32
		if state.Window.IsSet() {
			kept = state.stampClocks(b, from, to, scratch)
		}
		s.count(b, from, to)
		if some := rowsOf(b, from, to); state.IsDivided() || kept != nil {
			p.sort(state.Scope, &some, kept)
			if err := p.addTo(state); err != nil {
				return err
			}
		} else {
			p.part = some.Batch
			state.whole.Add(&p.part)
			state.Records += uint64(some.Len)
		}
		if due {
			b.MarkRead(to)
			at.Records = s.records
			if err := s.report(at); err != nil {
				return err
			}
		}
	}
	return nil
}

// nextReport returns the row before which a report is due, or the end of the block if none is.
func (s *summarizer) nextReport(b *ingest.Block, from int) (row int, at Moment, due bool) {
	switch {
	case s.Every.IsSet() && !s.Every.IsTime:
		every := uint64(s.Every.Length)
		if left := every - s.records%every; left <= uint64(b.Len-from) {
			for row = from + int(left); row < b.Len && !startsRecord(b, row); {
				row++
			}
			return row, Moment{IsDue: true}, true
		}
	case s.Every.IsTime && s.State.EventTime:
		// The records' own times say when, so that a file gives the reports that its live log gave.
		periods := timestamp.Periods{Length: time.Duration(s.Every.Length), Zone: s.State.Zone}
		for row = from; row < b.Len; row++ {
			if s.newest = max(s.newest, b.Times[row]); s.newest < s.due {
				continue
			}
			passed, start := s.due, periods.Start(s.newest)
			s.due = max(s.newest+1, periods.Start(start+s.Every.Length+s.Every.Length/2))
			if passed != window.Never {
				return row, Moment{Time: time.Unix(0, passed), IsDue: true}, true
			}
		}
	}
	return b.Len, Moment{}, false
}

// tick makes a timed report. With event times it does so only while the input is idle.
func (s *summarizer) tick() error {
	idle := s.records == s.atLastTick
	if s.atLastTick = s.records; s.State.EventTime && !idle {
		return nil
	}
	return s.report(s.moment(true))
}

func (s *summarizer) moment(isDue bool) Moment {
	if s.newest != window.Never {
		return Moment{Records: s.records, Time: time.Unix(0, s.newest), IsDue: isDue}
	}
	return Moment{Records: s.records, Time: s.Now(), IsDue: isDue}
}

func (s *summarizer) report(at Moment) error {
	if err := s.gather(); err != nil {
		return err
	}
	at.Incomplete = s.incomplete
	if err := s.Report(at); err != nil || !at.IsDue {
		return err
	}
	if s.news = false; s.Reset {
		s.State.Reset()
	}
	return nil
}

// gather brings the state up to date.
func (s *summarizer) gather() error {
	s.State.Tick(s.Now())
	for _, part := range s.parts {
		if *part != nil {
			if err := s.State.whole.Merge(*part); err != nil {
				return err
			}
			*part = nil
		}
	}
	return nil
}
