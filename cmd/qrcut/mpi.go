//go:build mpi

package main

import (
	"context"
	"errors"
	"fmt"
	"hash/crc32"
	"io"
	"runtime"
	"slices"
	"strings"
	"syscall"
	"time"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/qrcut/qrcut/cluster"
	"github.com/qrcut/qrcut/cluster/mpi"
	"github.com/qrcut/qrcut/internal/ranks/comm"
	"github.com/qrcut/qrcut/sparse/eigen"
)

// checkCommand refuses a command line that the ranks cannot run together.
func (a *app) checkCommand(c cluster.Group, args []string) error {
	if !comm.Same(c, fingerprint(args...)) {
		return errors.New("the ranks were given different command lines")
	}
	cmd, _, err := a.rootCommand().Find(args)
	if err != nil || !cmd.HasParent() || slices.Contains([]string{"cluster", "convert", "version"}, cmd.Name()) {
		return nil // An unknown command is reported as usual.
	}
	return errors.New(cmd.Name() + " does not work on several ranks; run it without mpirun")
}

// onFirst calls f on rank 0, and gives all ranks its error.
func onFirst(c cluster.Group, f func() error) (err error) {
	if c.Rank() == 0 {
		err = f()
	}
	return comm.Agree(c, err)
}

// openOnFirst opens an output on rank 0. The others get only its error.
func (a *app) openOnFirst(c cluster.Group, o *output) (w io.Writer, err error) {
	err = onFirst(c, func() (err error) {
		w, err = a.open(o)
		return err
	})
	return w, err
}

func fingerprint(texts ...string) int64 {
	return int64(crc32.ChecksumIEEE([]byte(strings.Join(texts, "\x00"))))
}

// rankFlags are the flags of cluster that work on several ranks. Listing these, and not
// the others, keeps a new flag from being silently ignored.
var rankFlags = strings.Fields(`
	clusters resolution max-k tune autotune largest-component regularize refine min-strength warm-start
	operator method rotation kmeans kmeans-start sampling gamma delta solver tol max-products seed
	output clusters-table report plot model embedding membership strength threads max-memory quiet
	` + rankReadingFlags)

// rankFlagFor is flagFor for a command line that mpirun reads too.
func rankFlagFor(name string) string {
	if name == "Tune" {
		return "--autotune"
	}
	return flagFor(name)
}

// A rankJob is one rank's part in a run of the cluster command.
type rankJob struct {
	*clusterJob
	c cluster.Group
}

func (j rankJob) run(ctx context.Context) error {
	if err := checkRankFlags(j.cmd, rankFlags); err != nil {
		return err
	}
	j.settings.Threads, j.settings.MaxMemory = j.shareMachine(j.c, j.cmd)
	j.settings.Spell = rankFlagFor
	if err := onFirst(j.c, j.reserve); err != nil {
		return err
	}
	if err := j.checkWarmStart(); err != nil {
		return err
	}

	began := time.Now()
	limitGarbage() // A table of names leaves much behind as it grows.
	reading := j.read.Settings
	reading.Threads, reading.MaxMemory, reading.Notice = j.settings.Threads, j.settings.MaxMemory, j.read.notice
	rows, ids, err := mpi.ReadFiles(ctx, j.c, j.graphs, &reading)
	if err != nil {
		return err
	}
	g, err := cluster.NewShare(j.c, rows.Offsets, rows.Columns, rows.Weights, reading.Threads)
	if err != nil {
		return fmt.Errorf("%s: %w", j.graphs[0], err)
	}
	j.read.elapsed = time.Since(began)
	g.IDs, g.Keep = ids, j.needsEdges()
	if err := j.loadWarmStart(g); err != nil {
		return err
	}

	// An operator's set-up, and each stage after it, leaves garbage too.
	size := (int64(g.Nodes) + 2*g.Edges) / int64(j.c.Size())
	releaseBeside(size)
	j.settings.Progress = func(p cluster.Progress) {
		if p.Stage != cluster.Preparing && p.Products == 0 {
			releaseBeside(size)
		}
	}
	res, err := j.cluster(ctx, g)
	if err != nil && !errors.Is(err, eigen.ErrNotConverged) {
		return err
	}
	j.unconverged = err
	counts := graphCounts{Nodes: g.Nodes, Edges: g.Edges, SelfLoops: g.SelfLoops, Weighted: g.Weighted, Components: res.Components}
	rep := j.newReport(counts, res.Result, res.Cuts, res.KMeansObjective)
	load := res.Load
	for w := range slices.Chunk(comm.Gather(j.c, int64(load.Rows), load.Entries, int64(load.Ghosts), load.Sent, peakMemory()), 5) {
		rep.Ranks = append(rep.Ranks, rankWork{w[0], w[1], w[2], w[3], w[4]})
	}
	if err := j.save(ctx, g, res); err != nil {
		return err
	}
	return j.collect(rep, ids, res.Result)
}

func (j rankJob) cluster(ctx context.Context, g *cluster.Share) (*cluster.ShareResult, error) {
	switch j.k {
	case 0:
		return g.Communities(ctx, &j.settings)
	case autoK:
		return g.SpectralAuto(ctx, j.maxK, &j.settings)
	}
	return g.Spectral(ctx, j.k, &j.settings)
}

// checkRankFlags refuses, by name, each flag in use that is not allowed on several ranks.
func checkRankFlags(cmd *cobra.Command, allowed []string) error {
	var refused []string
	cmd.Flags().Visit(func(f *pflag.Flag) {
		if !slices.Contains(allowed, f.Name) && f.Value.String() != "false" {
			refused = append(refused, flagName(f))
		}
	})
	if refused != nil {
		return usagef("%s cannot be used on several ranks", list(refused, "and"))
	}
	return nil
}

// peakMemory returns the most bytes that this process has held, or 0.
func peakMemory() int64 {
	var usage syscall.Rusage
	if syscall.Getrusage(syscall.RUSAGE_SELF, &usage) != nil || runtime.GOOS == "darwin" {
		return usage.Maxrss
	}
	return 1024 * usage.Maxrss
}
