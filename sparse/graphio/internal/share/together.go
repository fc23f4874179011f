package share

import (
	"context"
	"slices"
	"time"

	"github.com/qrcut/qrcut/internal/ranks/comm"
	"github.com/qrcut/qrcut/internal/ranks/group"
)

const (
	// round is the time between two looks at the other processes.
	round = 100 * time.Millisecond
	// graceRounds is how long a process works on after a later one has failed. If it fails
	// too, its fault is the one that a single process would have met.
	graceRounds = 20
)

// The states of a process.
const (
	working = iota
	done
	failed
)

// Together runs work, which must not use g, in each process. A failure ends the context of the
// others, and all return the error of the first that failed.
func Together(ctx context.Context, g group.Group, work func(context.Context) error) error {
	ctx, stop := context.WithCancel(ctx)
	defer stop()
	result := make(chan error)
	go func() { result <- work(ctx) }()

	var err error
	state, grace, stopped := int64(working), graceRounds, false
	for {
		if state == working {
			select {
			case err = <-result:
				state = done
			case <-time.After(round):
			}
		}
		if stopped {
			err = nil
		}
		if err != nil {
			state = failed
		}
		states := comm.Gather(g, state)
		if !slices.Contains(states, working) {
			return comm.Agree(g, err)
		}
		if first := slices.Index(states, failed); first >= 0 && state == working {
			grace--
			if first < g.Rank() || grace < 0 {
				stopped = true
				stop()
			}
		}
	}
}
