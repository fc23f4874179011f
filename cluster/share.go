package cluster

import (
	"cmp"
	"context"
	"errors"

	"github.com/qrcut/qrcut/cluster/internal/dist"
	"github.com/qrcut/qrcut/cluster/internal/input"
	"github.com/qrcut/qrcut/cluster/internal/percluster"
	"github.com/qrcut/qrcut/cluster/score"
	"github.com/qrcut/qrcut/internal/argument"
	"github.com/qrcut/qrcut/internal/ranks/comm"
)

// A Group is a set of processes that cluster one graph together. Package mpi makes one
// of a communicator. It is used from one goroutine, and its transport does not fail.
type Group interface {
	// Rank returns the index of this process and Size their number.
	Rank() int
	Size() int

	// Sum replaces x by its elementwise sum over all processes, the same bits in each.
	// Gather returns every process's x, whatever its length and bits, joined in rank
	// order. All processes call these in the same order.
	Sum(x []float64)
	Gather(x []float64) []float64

	// Send and Receive start a transfer, which owns data until Done is true. Messages
	// from one process to another match in order, and are equally long at both ends.
	Send(to int, data []byte) interface{ Done() bool }
	Receive(from int, data []byte) interface{ Done() bool }
}

// A Share is one process's rows of a graph that is spread over a Group.
type Share struct {
	// First is the number of this process's first node.
	First int

	// These describe the whole graph, as the methods of sparse.Graph do.
	Nodes     int
	Edges     int64
	SelfLoops int
	Weighted  bool

	group Group
	g     *dist.Graph // nil once it is used up
}

// NewShare checks the rows of all processes, which are as mpi.Rows describes them, on
// the given number of threads or GOMAXPROCS for 0. All processes must call it, and get
// the same error. It keeps the three slices and overwrites columns.
func NewShare(group Group, offsets []int64, columns []int32, weights []float64, threads int) (*Share, error) {
	if err := argument.NotNil("cluster: the group", group); err != nil {
		return nil, err
	}
	g, err := dist.New(group, dist.Rows{Offsets: offsets, Columns: columns, Weights: weights}, threads)
	if err != nil {
		return nil, err
	}
	return &Share{g.First, g.Nodes, g.Edges, g.SelfLoops, g.Weighted, group, g}, nil
}

// A ShareResult is one process's share of a clustering.
type ShareResult struct {
	// Labels and Embedding cover this process's nodes; Embedding is nil if it has none.
	// The rest is about the whole graph. All processes must call Strengths together.
	*Result

	// Cuts and KMeansObjective are what package score gives for the whole graph.
	Cuts            score.CutScores
	KMeansObjective float64

	Load Load
}

// Load is one process's work in a solve.
type Load struct {
	Rows    int   // nodes that took part
	Entries int64 // in their rows
	Ghosts  int   // rows received in each product
	Sent    int64 // bytes sent in all products
}

// Spectral is [Spectral] for the whole graph. All processes must call it with the same k
// and settings, except that Threads, MaxMemory and Progress are each one's own. Refine,
// Tune and WarmStart are refused. It uses up the share, so that no
// edge is held twice.
func (s *Share) Spectral(ctx context.Context, k int, settings *Settings) (*ShareResult, error) {
	if s == nil || s.g == nil {
		return nil, errors.New("cluster: the share is used up or was never made; make one with NewShare")
	}
	g := s.g
	s.g, g.GivenUp = nil, true
	sent := g.Sent
	p, err := prepare(ctx, s.group, input.Part(g), k, settings)
	if err == nil {
		err = p.s.checkOnRanks()
	}
	if err != nil {
		return nil, err
	}
	r, err := p.cluster(ctx, k, nil)
	if r == nil {
		// The solver tells the other processes only that one has failed.
		return nil, cmp.Or(comm.Agree(s.group, ctx.Err()), err)
	}
	// The nodes that were left out have no cluster, and no edge to one that has.
	labels := make([]int32, p.rows())
	for i := range labels {
		labels[i] = int32(r.Labels[p.node(i)])
	}
	op := p.op.(*dist.Operator)
	load := Load{Rows: p.rows(), Entries: op.Entries(), Ghosts: op.Ghosts(), Sent: *sent}
	return &ShareResult{
		Result: r, Load: load, Cuts: op.SumEdges(labels, k).Scores(),
		KMeansObjective: percluster.Scatter(r.rows().General, r.Labels, k, s.group, r.threads),
	}, err
}

// checkOnRanks refuses the settings that a Share cannot honour.
func (s *Settings) checkOnRanks() error {
	const needsAll = " needs the whole graph in one process"
	switch {
	case s.Tune:
		return s.errorf("cluster: `Tune`" + needsAll)
	case s.Refine:
		return s.errorf("cluster: `Refine`" + needsAll)
	case s.WarmStart != nil:
		return s.errorf("cluster: `WarmStart`" + needsAll)
	}
	return nil
}
