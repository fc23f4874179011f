package main

import (
	"os"
	"runtime"
	"runtime/debug"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/qrcut/qrcut/cmd/qrcut/internal/memlimit"
	"github.com/qrcut/qrcut/sparse"
)

// maxThreads is far above any machine's cores, and keeps a typo from exhausting it.
const maxThreads = 4096

// addLimitFlags adds the flags that every working command has.
func (a *app) addLimitFlags(cmd *cobra.Command) {
	section(cmd, "Resources", func(f *pflag.FlagSet) {
		f.Var(whole(&a.threads, 0, maxThreads), "threads", "threads at work (default: all cores)")
		f.Var(byteSize(&a.maxMemory), "max-memory", "refuse a job that needs more, such as 8GB (default: what the machine or its cgroup has)")
		f.BoolVarP(&a.quiet, "quiet", "q", false, "print no progress, summary or warnings, only errors")
	})
}

// spareThreads keeps a machine's many cores from using up a small limit on memory. It
// comes before the first collection, which starts a thread for each.
func spareThreads() {
	if n := memlimit.Threads(runtime.GOMAXPROCS(0)); n < runtime.GOMAXPROCS(0) {
		runtime.GOMAXPROCS(n)
	}
}

// applyLimits makes the process-wide settings that the library leaves to its caller.
func (a *app) applyLimits(cmd *cobra.Command) {
	if a.threads > 0 {
		a.threads = memlimit.Threads(a.threads)
		runtime.GOMAXPROCS(min(a.threads, runtime.NumCPU()))
	}
	if !cmd.Flags().Changed("max-memory") {
		a.maxMemory = memlimit.Bytes()
	}
	if a.maxMemory > 0 && os.Getenv("GOMEMLIMIT") == "" {
		debug.SetMemoryLimit(a.maxMemory)
	}
}

// largeGraph is the number of nodes and edges from which garbage is worth a
// collection: tens of megabytes, against a millisecond or two.
const largeGraph = 1 << 21

// gcPercent is the garbage allowed beside a large graph. Its arrays hold no pointers,
// so a collection costs little however large they are.
const gcPercent = 20

// releaseGarbage returns to the system what making g left behind, and keeps later
// garbage small. The solver's blocks lie outside the Go heap, where the collector does
// not count them, and would come on top of it.
func releaseGarbage(g *sparse.Graph) { releaseBeside(int64(g.Nodes()) + g.Edges()) }

// releaseBeside is releaseGarbage for any input of so many numbers.
func releaseBeside(numbers int64) {
	if numbers < largeGraph {
		return
	}
	limitGarbage()
	debug.FreeOSMemory()
}

// limitGarbage sets gcPercent, unless the user has chosen another.
func limitGarbage() {
	if os.Getenv("GOGC") == "" {
		debug.SetGCPercent(gcPercent)
	}
}
