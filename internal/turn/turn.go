// Package turn lets workers that run side by side do one step in a fixed order.
package turn

import (
	"sync"
	"sync/atomic"
)

// A Queue serves tickets 0, 1, 2 and so on. Every ticket must be served, or the later ones wait
// for ever. The zero Queue is ready for use.
type Queue struct {
	serving atomic.Uint64

	sleepers atomic.Int32
	mu       sync.Mutex
	moved    sync.Cond
}

// spins is some tens of microseconds. Most waits are shorter, and to sleep and wake costs as much.
const spins = 200_000

// Wait returns when all earlier tickets are done.
func (q *Queue) Wait(ticket uint64) {
	for range spins {
		if q.serving.Load() == ticket {
			return
		}
	}
	q.mu.Lock()
	defer q.mu.Unlock()
	q.moved.L = &q.mu
	q.sleepers.Add(1)
	for q.serving.Load() != ticket {
		q.moved.Wait()
	}
	q.sleepers.Add(-1)
}

// Done ends the current turn.
func (q *Queue) Done() {
	q.serving.Add(1)
	if q.sleepers.Load() > 0 {
		q.mu.Lock()
		q.moved.Broadcast()
		q.mu.Unlock()
	}
}
