//go:build mpi

package mpi

import (
	"cmp"
	"context"
	"fmt"
	"runtime"
	"slices"

	"github.com/qrcut/qrcut/cluster"
	"github.com/qrcut/qrcut/cluster/score"
	"github.com/qrcut/qrcut/internal/argument"
	"github.com/qrcut/qrcut/internal/ranks/libmpi"
)

// A Comm is an intracommunicator, as the integer that MPI_Comm_c2f returns. That
// is the one form of a handle that all bindings can share:
//
//	comm := mpi.Comm(C.MPI_Comm_c2f(c))
//
// Unless MPI was started with MPI_THREAD_SERIALIZED or more, a Comm must be used on
// the thread that started it, to which the goroutine must be locked.
type Comm int32

// Rank returns the index of this process in c. It is −1 if MPI is not running, or c is
// no intracommunicator.
func (c Comm) Rank() int {
	if !libmpi.Handle(c).Valid() {
		return -1
	}
	return libmpi.Handle(c).Rank()
}

// Size returns the number of processes in c, or 0 where Rank is −1.
func (c Comm) Size() int {
	if !libmpi.Handle(c).Valid() {
		return 0
	}
	return libmpi.Handle(c).Size()
}

// Run starts MPI, calls f with MPI_COMM_WORLD, ends MPI and returns what f did. A
// process can do so only once. f must use the communicator on its own goroutine.
//
// Ending MPI waits for all ranks. A rank that meets an error of its own, while the
// others may be in Spectral, should therefore exit, which ends the job.
func Run(f func(world Comm) error) error {
	if err := argument.NotNil("mpi: the function", f); err != nil {
		return err
	}
	if err := libmpi.Init(); err != nil {
		return fmt.Errorf("mpi: %w", err)
	}
	err := f(Comm(libmpi.World()))
	libmpi.Finalize() // Not deferred: after a panic it would wait for ever.
	return err
}

// WithGroup calls f with the ranks of c, for [cluster.NewShare], and returns what f did.
// All ranks must call it. The group sends its messages on a duplicate of c, which lasts
// until f returns. f must use it on its own goroutine.
func (c Comm) WithGroup(f func(cluster.Group) error) error {
	if err := argument.NotNil("mpi: the function", f); err != nil {
		return err
	}
	runtime.LockOSThread()
	defer runtime.UnlockOSThread()
	ranks, err := libmpi.Open(libmpi.Handle(c))
	if err != nil {
		return fmt.Errorf("mpi: %w", err)
	}
	err = f(ranks)
	ranks.Close() // Not deferred, as in Run.
	return err
}

// Rows are one rank's rows of the adjacency matrix, in CSR form. Nodes are numbered
// from 0 through the rows of all ranks, in rank order. The zero value has no rows.
//
// The whole matrix must be symmetric, so an edge between two ranks is in the rows
// of both. The work is even if the ranks have about equally many rows and entries.
type Rows struct {
	// Row i is Columns[Offsets[i]:Offsets[i+1]], and Offsets starts at 0.
	Offsets []int64
	// Columns holds node numbers, which must rise within each row.
	Columns []int32
	// Weights is as long as Columns and positive, or nil if all are 1.
	Weights []float64
}

// A Result is one rank's share of a clustering.
type Result struct {
	// Labels and Embedding cover this rank's nodes; Embedding is nil if it has
	// none. The rest is about the whole graph, and the same on all ranks but for
	// the times. Strengths is collective, and needs the communicator to exist.
	*cluster.Result

	// First is the number of this rank's first node.
	First int

	// Cuts and KMeansObjective are what package score gives for the whole graph.
	Cuts            score.CutScores
	KMeansObjective float64
}

// Spectral is [cluster.Spectral] for a graph that is spread over the ranks of c. All
// must call it with the same k and settings, except that Threads, MaxMemory and
// Progress are each rank's own. For the other methods, and for models, see [cluster.Share].
//
// It leaves rows unchanged, and sends its messages on a duplicate of c. If the
// eigensolver does not converge, it returns both a Result and an error that wraps
// eigen.ErrNotConverged.
func Spectral(ctx context.Context, c Comm, rows Rows, k int, settings *cluster.Settings) (result *Result, err error) {
	err = c.WithGroup(func(group cluster.Group) error {
		threads := cmp.Or(settings, new(cluster.Settings)).Threads
		share, err := cluster.NewShare(group, rows.Offsets, slices.Clone(rows.Columns), rows.Weights, threads)
		if err != nil {
			return fmt.Errorf("mpi: %w", err)
		}
		r, err := share.Spectral(ctx, k, settings)
		if r != nil {
			result = &Result{Result: r.Result, First: share.First, Cuts: r.Cuts, KMeansObjective: r.KMeansObjective}
		}
		return err
	})
	return result, err
}
