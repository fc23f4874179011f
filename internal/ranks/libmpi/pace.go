//go:build mpi

package libmpi

/*
#include <sched.h>
#include <unistd.h>
*/
import "C"

import "time"

const (
	// betweenPolls is far more than a loop that only polls takes to come round, and far
	// less than the work that a product does between two polls.
	betweenPolls = 20 * time.Microsecond
	// A wait yields the processor once it has lasted many round trips in shared memory,
	// and sleeps once a nap would add little to it.
	yieldAfter = 50 * time.Microsecond
	napAfter   = 20 * nap
	// nap is Linux's timer slack, below which a sleep gets little shorter.
	nap = 50 * time.Microsecond
)

// A pacer keeps a process that waits from starving those that share its processor, which
// may be the ones that it waits for. It does not hold up one that works between polls.
type pacer struct {
	since time.Time // when the polls in vain began
	last  time.Time // when the last poll returned
}

// poll calls advance, which reports whether anything happened.
func (p *pacer) poll(advance func() bool) {
	now := time.Now()
	if now.Sub(p.last) > betweenPolls {
		p.since = now
	}
	// Go's own sleep and yield would hand the locked thread's work to another thread.
	switch waited := now.Sub(p.since); {
	case advance():
		p.since = time.Now()
	case waited > napAfter:
		C.usleep(C.useconds_t(nap.Microseconds()))
	case waited > yieldAfter:
		C.sched_yield()
	}
	p.last = time.Now()
}
