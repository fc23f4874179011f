//go:build mpi

package main

import (
	"context"
	"io"
	"os"
	"regexp"
	"runtime"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/qrcut/qrcut/cluster"
	"github.com/qrcut/qrcut/cluster/mpi"
	"github.com/qrcut/qrcut/cmd/qrcut/internal/memlimit"
	"github.com/qrcut/qrcut/internal/ranks/comm"
	"github.com/qrcut/qrcut/internal/ranks/libmpi"
)

// launch runs the command line and returns the exit status. A process that is alone runs
// as in any other build.
func (a *app) launch(args []string) (status int) {
	// A launcher lets each rank start MPI once, so a script of several commands works only
	// if they do without.
	if !libmpi.Launched() || launchedAlone() {
		return a.runAlone(args)
	}
	err := mpi.Run(func(world mpi.Comm) error {
		return world.WithGroup(func(ranks cluster.Group) error {
			// The launcher kills the job when one rank fails, so none leaves before rank 0
			// is done, and its status is theirs.
			status = int(comm.Gather(ranks, int64(a.runRank(ranks, args)))[0])
			return nil
		})
	})
	if err != nil {
		a.printf("qrcut: %s\n", message(err))
		return exitFailure
	}
	return status
}

// runRank runs the command line as one rank of a job. Rank 0 speaks for all.
func (a *app) runRank(c cluster.Group, args []string) int {
	a.began = time.Now()
	if c.Size() == 1 {
		return a.runAlone(args)
	}
	if c.Rank() > 0 {
		a.stdout, a.stderr = io.Discard, io.Discard
	}
	if err := a.checkCommand(c, args); err != nil {
		a.printf("qrcut: %v\n", err)
		return exitUsage
	}
	a.onRanks = func(ctx context.Context, j *clusterJob) error { return rankJob{j, c}.run(ctx) }
	a.convertOnRanks = rankConverter{a, c}.run
	return a.runGuarded(args)
}

// srunFor is how Slurm starts the ranks of each implementation.
var srunFor = map[string]string{"Open MPI": "srun --mpi=pmix", "MPICH": "srun --mpi=pmi2"}

// runAlone warns if the launcher has started other processes that MPI knows nothing of.
func (a *app) runAlone(args []string) int {
	if name, n := jobSize(); n > 1 {
		a.printf("qrcut: warning: %s is %d, but this process works alone; it is built for %s, so start the job with its mpirun or %s\n",
			name, n, libmpi.Name, srunFor[libmpi.Name])
	}
	return a.runGuarded(args)
}

// launchedAlone reports whether the launcher says that this process is the whole job.
func launchedAlone() bool {
	name, n := jobSize()
	// Slurm's count is inherited by whatever is launched within the step.
	if name == slurmSize && !strings.HasPrefix(os.Getenv("PMIX_NAMESPACE"), "slurm.") {
		return false
	}
	return n == 1
}

// shareMachine divides the default threads among the ranks that may run on the same
// processors, and the default memory among those on the same machine.
func (a *app) shareMachine(c cluster.Group, cmd *cobra.Command) (threads int, memory int64) {
	// Where the system does not say, all ranks count as neighbours.
	host, _ := os.Hostname()
	status, _ := os.ReadFile("/proc/self/status")
	processors := regexp.MustCompile(`Cpus_allowed:.*`).Find(status)
	sharing := func(key int64) int {
		return len(slices.DeleteFunc(comm.Gather(c, key), func(other int64) bool { return other != key }))
	}
	onMachine, onProcessors := sharing(fingerprint(host)), sharing(fingerprint(host, string(processors)))
	threads, memory = a.threads, a.maxMemory
	if threads == 0 {
		threads = max(1, runtime.GOMAXPROCS(0)/onProcessors)
		runtime.GOMAXPROCS(threads)
	}
	if !cmd.Flags().Changed("max-memory") {
		memory = memlimit.Share(onMachine)
	}
	return threads, memory
}
