package cluster

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strconv"

	"github.com/qrcut/qrcut/cluster/internal/dist"
	"github.com/qrcut/qrcut/cluster/internal/input"
	"github.com/qrcut/qrcut/cluster/internal/level"
	"github.com/qrcut/qrcut/cluster/internal/percluster"
	"github.com/qrcut/qrcut/cluster/score"
	"github.com/qrcut/qrcut/internal/argument"
	"github.com/qrcut/qrcut/internal/ranks/comm"
	"github.com/qrcut/qrcut/sparse"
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

// A Share is one process's rows of a graph that is spread over a Group. All processes must
// call its methods in the same order, and get the same error.
type Share struct {
	// First is the number of this process's first node.
	First int

	// These describe the whole graph, as the methods of sparse.Graph do.
	Nodes     int
	Edges     int64
	SelfLoops int
	Weighted  bool

	// IDs may be set to those of this process's nodes, which a model needs. With the zero
	// value in every process, each node's id is its number.
	IDs sparse.IDs

	// Keep, if set in all processes, has the share outlast a clustering. Otherwise that
	// uses it up, so that the paper's method need not hold any edge twice.
	Keep bool

	rows int
	g    *dist.Graph // nil once it is used up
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
	return &Share{First: g.First, Nodes: g.Nodes, Edges: g.Edges, SelfLoops: g.SelfLoops, Weighted: g.Weighted, rows: g.Rows(), g: g}, nil
}

var errUsedUp = errors.New("cluster: the share is used up or was never made; make one with NewShare, and set Keep to use it again")

// check returns an error unless the share can be used.
func (s *Share) check() error {
	if s == nil || s.g == nil {
		return errUsedUp
	}
	ranks, named := s.g.Comm(), len(s.IDs.Ints())+len(s.IDs.Strings())
	var err error
	switch ints, texts := comm.Any(ranks, len(s.IDs.Ints()) > 0), comm.Any(ranks, len(s.IDs.Strings()) > 0); {
	case comm.Any(ranks, s.Keep) && !s.Keep:
		err = errors.New("cluster: the ranks differ in Keep")
	case ints && texts:
		err = errors.New("cluster: some ranks have integer IDs, and others strings")
	case (ints || texts) && named != s.g.Rows():
		err = fmt.Errorf("cluster: rank %d has %d IDs for %d nodes", ranks.Rank(), named, s.g.Rows())
	}
	return comm.Agree(ranks, err)
}

// ID returns that of this process's node i, counted from First, as text. It returns "" if there
// is no such node, and sends no message.
func (s *Share) ID(i int) string {
	switch {
	case s == nil || i < 0 || i >= s.rows:
		return ""
	case i < len(s.IDs.Strings()):
		return s.IDs.Strings()[i]
	case i < len(s.IDs.Ints()):
		return strconv.FormatInt(s.IDs.Ints()[i], 10)
	}
	return strconv.Itoa(s.First + i)
}

// Rows returns the arguments from which NewShare would make the share again. The columns are
// a copy; the offsets and the weights must not be changed. It sends no message.
func (s *Share) Rows() (group Group, offsets []int64, columns []int32, weights []float64, err error) {
	if s == nil || s.g == nil {
		return nil, nil, nil, nil, errUsedUp
	}
	rows := s.g.Local()
	columns = make([]int32, len(rows.Columns))
	for p, j := range rows.Columns {
		columns[p] = s.g.Node(j)
	}
	return s.g.Comm(), rows.Offsets, columns, rows.Weights, nil
}

// A ShareResult is one process's share of a clustering.
type ShareResult struct {
	// Labels and Embedding cover this process's nodes; Embedding is nil if it has none.
	// The rest is about the whole graph. All processes must call Strengths together.
	*Result

	// Cuts and KMeansObjective are what package score gives for the whole graph. The
	// second is 0 from Communities.
	Cuts            score.CutScores
	KMeansObjective float64

	Load Load
}

// Load is one process's work in the last solve, but for Sent.
type Load struct {
	Rows    int   // nodes that took part
	Entries int64 // in their rows
	Ghosts  int   // rows received in each product
	Sent    int64 // bytes sent in all products
}

// Spectral is [Spectral] for the whole graph. All processes must call it with the same k
// and settings, except that Threads, MaxMemory and Progress are each one's own, and that
// WarmStart may come from Share.ReadModel.
func (s *Share) Spectral(ctx context.Context, k int, settings *Settings) (*ShareResult, error) {
	set := cmp.Or(settings, new(Settings))
	return s.run(ctx, !set.Tune && !set.Refine && set.WarmStart == nil, func(src source) (*problem, *Result, error) {
		return src.spectral(ctx, k, settings)
	})
}

// SpectralAuto is [SpectralAuto] for the whole graph, and is called as Spectral is.
func (s *Share) SpectralAuto(ctx context.Context, maxK int, settings *Settings) (*ShareResult, error) {
	return s.run(ctx, false, func(src source) (*problem, *Result, error) { return src.spectralAuto(ctx, maxK, settings) })
}

// Communities is [Communities] for the whole graph, and is called as Spectral is.
func (s *Share) Communities(ctx context.Context, settings *Settings) (*ShareResult, error) {
	return s.run(ctx, false, func(src source) (*problem, *Result, error) { return src.communities(ctx, settings) })
}

// run scores the result of a method. With once, that makes one operator and reads no row after it.
func (s *Share) run(ctx context.Context, once bool, method func(source) (*problem, *Result, error)) (*ShareResult, error) {
	if err := s.check(); err != nil {
		return nil, err
	}
	ranks, sent, in := s.g.Comm(), s.g.Sent, input.Part(s.g)
	once = !comm.Any(ranks, !once || s.Keep)
	*sent, s.g.GivenUp = 0, once
	if !s.Keep {
		s.g = nil
	}
	p, r, err := method(source{in, s.ID})
	if r == nil {
		// The solver tells the other processes only that one has failed.
		var cause error
		if ctx != nil {
			cause = ctx.Err()
		}
		return nil, cmp.Or(comm.Agree(ranks, cause), err)
	}
	// The nodes that were left out have no cluster, and no edge to one that has.
	k, labels := len(r.Sizes), make([]int32, p.rows())
	for i := range labels {
		labels[i] = int32(r.Labels[p.node(i)])
	}
	op := p.op.(*dist.Operator)
	result := &ShareResult{Result: r, Load: Load{Rows: op.Rows(), Entries: op.Entries(), Ghosts: op.Ghosts(), Sent: *sent}}
	if once {
		result.Cuts = op.SumEdges(labels, k).Scores()
	} else {
		result.Cuts = p.in.Rows().Edges(labels, k).Scores()
	}
	if r.Evidence == nil {
		result.KMeansObjective = percluster.Scatter(r.rows().General, r.Labels, k, ranks, r.threads)
	}
	return result, err
}

// labelsOf returns the labels of r, which must be a clustering of the share.
func (s *Share) labelsOf(r *ShareResult) ([]int32, error) {
	err := s.check()
	if err != nil {
		return nil, err
	}
	if r == nil || r.Result == nil || len(r.Labels) != s.g.Rows() || len(r.Sizes) == 0 ||
		slices.ContainsFunc(r.Labels, func(c int) bool { return c < -1 || c >= len(r.Sizes) }) {
		err = errors.New("cluster: the result is not a clustering of this share")
	}
	if err := comm.Agree(s.g.Comm(), err); err != nil {
		return nil, err
	}
	return relabel(make([]int32, len(r.Labels)), r.Labels), nil
}

// Profiles is [score.Profiles] for a clustering of the share, which needs Keep. Every process
// gets all of them. Central holds numbers in the whole graph.
func (s *Share) Profiles(r *ShareResult, central int) ([]score.Profile, error) {
	labels, err := s.labelsOf(r)
	if err != nil {
		return nil, err
	}
	if central < 0 {
		return nil, fmt.Errorf("cluster: %d central nodes: need 0 or more", central)
	}
	var profiles []score.Profile
	for _, p := range percluster.Profiles(level.Of(s.g).Labelled(labels), len(r.Sizes), central, s.g.Comm(), s.g.Threads()) {
		if p.Size > 0 {
			profiles = append(profiles, score.Profile(p))
		}
	}
	return profiles, nil
}
