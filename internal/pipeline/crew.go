// Package pipeline runs a command's work on all cores: it owns the workers, the order of their
// results, and the moments at which an answer is reported. It knows no particular algorithm.
package pipeline

import (
	"sync"
	"sync/atomic"

	"streamkit/internal/batch"
	"streamkit/internal/ingest"
	"streamkit/internal/memory"
	"streamkit/internal/turn"
)

// access is how workers share a stage.
type access uint8

const (
	sideBySide access = iota
	oneAtATime
	inOrder // one at a time, in the order of the input
)

// A step is one worker's part in a stage.
type step func(*ingest.Block) error

type stage struct {
	access access
	turns  turn.Queue
	mu     sync.Mutex
}

// A crew takes each block through Parse and then through its stages.
type crew struct {
	job     *Job
	ordered bool // blocks are admitted in order, so at a pause they are a prefix of the input
	stages  []stage

	// A worker holds gate for reading while it has an admitted block, and not while it waits for
	// input. To hold it for writing is to pause the crew.
	gate      sync.RWMutex
	admission turn.Queue
	position  uint64 // of the next record; belongs to the admission

	outcome Outcome // belongs to the last stage
	stopped atomic.Bool
	ended   chan error // the first error, or nil once all workers are done
}

// mostLanes bounds the files that are open at once, each of which may hold a decompressor.
const mostLanes = 8

// start runs the job's input through stages. newWorker returns a step for each. The last stage must
// not be sideBySide, since it also keeps the accounts.
func (j *Job) start(stages []access, newWorker func() []step) *crew {
	options := j.Reader.Options()
	c := &crew{job: j, stages: make([]stage, len(stages)), ended: make(chan error, j.Threads+1), position: j.firstPosition}
	if options.Strict || j.Reader.IsResuming() { // the first error is the first in the input, and marks only advance
		stages[len(stages)-1] = inOrder
	}
	c.ordered = options.Needs.Has(batch.Positions)
	for i, access := range stages {
		c.stages[i].access = access
		c.ordered = c.ordered || access == inOrder
	}
	if !c.ordered {
		j.Reader.Interleave(min(j.Threads, mostLanes))
	}
	var workers sync.WaitGroup
	for range j.Threads {
		steps := newWorker()
		workers.Go(func() { c.work(steps) })
	}
	go func() {
		workers.Wait()
		c.ended <- nil
	}()
	return c
}

// work takes every turn of a block that it has claimed, even after a stop, so that no other worker
// is left waiting.
func (c *crew) work(steps []step) {
	var b ingest.Block
	numbered := c.job.Reader.Options().Needs.Has(batch.Positions)
	var first uint64
	parse := func(b *ingest.Block) error {
		if b.Parse(); numbered {
			b.Number(first)
		}
		return nil
	}
	for !c.stopped.Load() && c.job.Reader.Next(&b) {
		first = c.admit(&b)
		c.try(parse, &b)
		for i, step := range steps {
			stage := &c.stages[i]
			stage.enter(b.Sequence)
			if c.try(step, &b); i == len(steps)-1 {
				c.try(c.account, &b)
			}
			stage.leave()
		}
		c.gate.RUnlock()
	}
}

// admit takes the gate, and returns the position of the block's first record.
func (c *crew) admit(b *ingest.Block) (first uint64) {
	if !c.ordered {
		c.gate.RLock()
		return 0
	}
	c.admission.Wait(b.Sequence)
	defer c.admission.Done()
	c.gate.RLock()
	first = c.position
	c.position += uint64(b.RecordCount())
	return first
}

func (s *stage) enter(sequence uint64) {
	switch s.access {
	case oneAtATime:
		s.mu.Lock()
	case inOrder:
		s.turns.Wait(sequence)
	}
}

func (s *stage) leave() {
	switch s.access {
	case oneAtATime:
		s.mu.Unlock()
	case inOrder:
		s.turns.Done()
	}
}

func (c *crew) try(do step, b *ingest.Block) {
	var err error
	if !c.stopped.Load() {
		func() {
			defer memory.Catch(&err)
			err = do(b)
		}()
	}
	if err != nil && !c.stopped.Swap(true) {
		c.ended <- err
	}
}

func (c *crew) account(b *ingest.Block) error {
	b.MarkRead(b.Len)
	c.outcome.Rows += uint64(b.Len)
	c.outcome.Skipped.Add(b.Skipped)
	if b.Note != nil {
		c.job.Console.Warn(b.Note)
	}
	if b.Skipped.Count > 0 && c.job.Reader.Options().Strict {
		return b.Skipped.First
	}
	if b.Err != nil {
		c.outcome.Incomplete = true
		c.job.Console.Error(b.Err)
	}
	return nil
}

// paused runs do while no block is half done.
func (c *crew) paused(do func() error) (err error) {
	c.gate.Lock()
	defer c.gate.Unlock()
	defer memory.Catch(&err)
	if c.stopped.Load() { // the state may be half updated
		return nil
	}
	return do()
}
