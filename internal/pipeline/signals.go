package pipeline

import (
	"os"
	"os/signal"
	"syscall"
	"time"
)

// Signals receives the process's signals for its jobs.
type Signals struct {
	stop   chan os.Signal // SIGINT and SIGTERM
	report chan os.Signal // SIGUSR1
	again  chan os.Signal
}

// CatchSignals takes over the signals for the rest of the process. The first SIGINT or SIGTERM ends
// a job in good order. Another calls abort, unless it comes within a moment, as timeout's does.
func CatchSignals(abort func(os.Signal)) *Signals {
	s := &Signals{make(chan os.Signal, 1), make(chan os.Signal, 1), make(chan os.Signal, 1)}
	signal.Notify(s.stop, syscall.SIGINT, syscall.SIGTERM)
	signal.Notify(s.again, syscall.SIGINT, syscall.SIGTERM)
	notifyReport(s.report)
	go func() {
		<-s.again
		first := time.Now()
		for next := range s.again {
			if time.Since(first) > patience {
				abort(next)
			}
		}
	}()
	return s
}

// pending returns a signal that has come but is not yet received. Ctrl-C also kills the writer of
// our pipe, and the end of the input may overtake the signal.
func (s *Signals) pending() os.Signal {
	if s.stop == nil {
		return nil
	}
	flush := make(chan os.Signal, 1)
	signal.Notify(flush, syscall.SIGINT)
	signal.Stop(flush) // returns only when all signals so far are delivered
	select {
	case received := <-s.stop:
		return received
	default:
		return nil
	}
}

// ExitStatus is the status of a process that a signal has ended.
func ExitStatus(s os.Signal) int { return 128 + int(s.(syscall.Signal)) }
