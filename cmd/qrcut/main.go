package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"sync"
	"time"

	"github.com/spf13/cobra"

	"github.com/qrcut/qrcut/cmd/qrcut/internal/atomicfile"
	"github.com/qrcut/qrcut/internal/linalg/backend"
	"github.com/qrcut/qrcut/sparse/eigen"
)

// The exit statuses.
const (
	exitDone = iota
	exitFailure
	exitUsage
	exitNotConverged
)

func main() {
	spareThreads()
	// The library spreads its work over goroutines, and OpenBLAS's own threads
	// would only spin against them.
	backend.StopThreads()
	a := &app{stdout: os.Stdout, stderr: os.Stderr, began: time.Now()}
	a.catchSignals()
	os.Exit(a.launch(os.Args[1:]))
}

// An app is the state of the process that all commands share.
type app struct {
	stdout, stderr io.Writer
	began          time.Time

	// onRanks does the cluster command if the process is one of several ranks.
	onRanks func(context.Context, *clusterJob) error
	// convertOnRanks likewise does convert.
	convertOnRanks func(ctx context.Context, cmd *cobra.Command, read *graphReader, out *graphWriter, inputs []string) error

	quiet     bool
	threads   int
	maxMemory int64 // 0 is no limit

	started  bool      // the command line was accepted
	outputs  []*output // those reserved
	files    atomicfile.Batch
	progress progress
	exiting  sync.Mutex // held from a signal on
}

func (a *app) run(args []string) int {
	defer a.files.Discard()
	root := a.rootCommand()
	root.SetArgs(args)
	cmd, err := root.ExecuteContextC(context.Background())
	a.progress.stop()
	a.exiting.Lock()
	defer a.exiting.Unlock()

	switch _, usage := errors.AsType[usageError](err); {
	case err == nil:
		return exitDone
	case errors.Is(err, errNoCommand):
		a.printf("%s", helpText(root, a.stderr))
		return exitUsage
	case cmd == root && statInput(args[0]) != nil:
		a.printf("qrcut: a command must come before the file, as in: qrcut cluster %s -k auto\nSee 'qrcut --help'.\n", args[0])
		return exitUsage
	case usage || !a.started:
		a.printf("qrcut: %s\nSee '%s --help'.\n", message(err), cmd.CommandPath())
		return exitUsage
	case errors.Is(err, errReaderLeft):
		return exitFailure
	}
	a.printf("qrcut: %s\n", message(err))
	if errors.Is(err, eigen.ErrNotConverged) {
		return exitNotConverged
	}
	return exitFailure
}

// action makes the body of a command. Errors from before it are bad usage.
func (a *app) action(run func(ctx context.Context, args []string) error) func(*cobra.Command, []string) error {
	return func(cmd *cobra.Command, args []string) error {
		a.started = true
		a.applyLimits(cmd)
		if !a.quiet {
			a.progress.start(a.stderr)
		}
		return run(cmd.Context(), args)
	}
}

// printf writes to standard error, where a failure has nobody to be reported to.
func (a *app) printf(format string, args ...any) { _, _ = fmt.Fprintf(a.stderr, format, args...) }

// A usageError is a command line that could not work with any input.
type usageError struct{ error }

func usagef(format string, args ...any) error { return usageError{fmt.Errorf(format, args...)} }
