package pipeline

import (
	"os"
	"time"

	"streamkit/internal/batch"
	"streamkit/internal/ingest"
	"streamkit/internal/terminal"
)

// A Job is one pass over the input.
type Job struct {
	Reader  *ingest.Reader
	Threads int
	Console *terminal.Console
	Signals *Signals // nil for none

	firstPosition uint64
}

// An Outcome is how a pass went.
type Outcome struct {
	Rows       uint64 // that were used
	Skipped    ingest.Skips
	Unmet      error     // that no record had the field of a condition
	Incomplete bool      // a source could not be read to its end, which has been reported
	Signal     os.Signal // that cut the pass short, or nil
	Stuck      bool      // at the signal, output could not be written in time

	// Of a summary: when it ended, and whether a last report would say anything new.
	End  Moment
	News bool
}

// IsWhole reports whether all the input was read.
func (o Outcome) IsWhole() bool { return o.Signal == nil && !o.Incomplete }

// hooks are what a pass does besides reading. Any may be nil.
type hooks struct {
	report   func() error // while paused, when the user asks
	refresh  func() error // while paused, a few times a second
	tick     func() error // while paused, at each interval
	interval time.Duration
	// mayAbandon lets a signal end the pass even though a step is stuck in a write.
	mayAbandon bool
}

const (
	refreshInterval = 200 * time.Millisecond
	progressDelay   = time.Second
	// patience is how long a signal waits for output that nobody is reading.
	patience = time.Second
)

// supervise waits for the crew to finish or be interrupted. Afterwards no step runs.
func (c *crew) supervise(h hooks) (Outcome, error) {
	console, signals := c.job.Console, c.job.Signals
	if signals == nil {
		signals = &Signals{}
	}
	defer console.Erase()
	progress := c.progress()
	timer := time.NewTimer(refreshInterval)
	defer timer.Stop()

	var ticks <-chan time.Time
	if h.tick != nil {
		ticker := time.NewTicker(h.interval)
		defer ticker.Stop()
		ticks = ticker.C
	}

	var err error
	var signal os.Signal
	for running := true; running && err == nil; {
		select {
		case err = <-c.ended:
			running, signal = false, signals.pending()
		case signal = <-signals.stop:
			running = false
		case <-signals.report:
			if h.report != nil {
				err = c.paused(h.report)
			}
		case <-ticks:
			err = c.paused(h.tick)
		case <-timer.C:
			start := time.Now()
			if progress(); h.refresh != nil {
				err = c.paused(h.refresh)
			}
			timer.Reset(max(refreshInterval, 5*time.Since(start))) // a costly view must not starve the reading
		}
	}

	halted := make(chan struct{})
	halt := func() {
		c.gate.Lock()
		c.stopped.Store(true)
		c.gate.Unlock()
		close(halted)
	}
	if signal != nil && h.mayAbandon {
		go halt()
		select {
		case <-halted:
		case <-time.After(patience):
			return Outcome{Signal: signal, Stuck: true}, nil
		}
	} else {
		halt()
	}
	if err == nil && len(c.ended) > 0 { // a step may have failed since the signal
		err = <-c.ended
	}
	if c.outcome.Signal = signal; signal == nil {
		c.outcome.Unmet = c.job.Reader.CheckConditions()
	}
	return c.outcome, err
}

// progress returns a function that shows how far a long pass over files has come.
func (c *crew) progress() func() {
	start, reader := time.Now(), c.job.Reader
	var total int64
	var settled, wanted bool
	return func() {
		if time.Since(start) < progressDelay {
			return
		}
		if !settled {
			settled = true
			if !c.job.Console.Quiet && terminal.CanDraw(os.Stderr) {
				total, wanted = reader.Size()
			}
		}
		if wanted {
			c.job.Console.Draw(os.Stderr, []string{terminal.Progress(reader.BytesRead(), total, time.Since(start))})
		}
	}
}

// Each hands every batch to take, one at a time and in no particular order.
func (j *Job) Each(take func(*batch.Batch) error) (Outcome, error) {
	return j.start([]access{oneAtATime}, func() []step {
		return []step{func(b *ingest.Block) error { return take(&b.Batch) }}
	}).supervise(hooks{})
}
