package sparse

import (
	"cmp"
	"context"
	"fmt"
	"math"

	"github.com/qrcut/qrcut/internal/argument"
	"github.com/qrcut/qrcut/internal/rows/merge"
	"github.com/qrcut/qrcut/internal/sys/par"
	"github.com/qrcut/qrcut/internal/wording"
)

// FromEdges returns the graph on n nodes that joins from[e] and to[e] with
// weight weights[e]. weights is nil for an unweighted graph. The slices are
// neither modified nor kept.
func FromEdges(n int, from, to []int32, weights []float64, s *Settings) (*Graph, error) {
	var b Builder
	b.Add(from, to, weights)
	return b.Build(context.Background(), n, s)
}

// A Builder makes a graph from edges that arrive in batches. The zero value is
// ready for use. Its methods must not be called concurrently.
type Builder struct {
	batches []merge.Batch
}

// Add appends a batch of edges, in the form that [FromEdges] takes. The slices
// are not copied, and must stay unchanged until Build returns. If only some
// batches have weights, the edges of the others weigh 1. A nil Builder takes nothing,
// and its Build is an error.
func (b *Builder) Add(from, to []int32, weights []float64) {
	if b != nil {
		b.batches = append(b.batches, merge.Batch{From: from, To: to, Weights: weights})
	}
}

// Build returns the graph on n nodes that has the edges added so far, and leaves
// the Builder empty.
//
// Beside the batches and the result it needs 12 bytes an edge, or 28 with
// weights, which it releases before it returns.
func (b *Builder) Build(ctx context.Context, n int, s *Settings) (*Graph, error) {
	if err := cmp.Or(argument.NotNil("sparse: the Builder", b), argument.NotNil("sparse: the context", ctx)); err != nil {
		return nil, err
	}
	batches := b.batches
	b.batches = nil
	set, err := s.resolve()
	if err != nil {
		return nil, err
	}
	if n < 0 || n > MaxNodes {
		return nil, fmt.Errorf("sparse: %d nodes: need 0 to %d", n, MaxNodes)
	}
	var edges int
	var weighted bool
	for _, bt := range batches {
		if len(bt.To) != len(bt.From) {
			return nil, fmt.Errorf("sparse: %d edge sources but %d targets", len(bt.From), len(bt.To))
		}
		if bt.Weights != nil && len(bt.Weights) != len(bt.From) {
			return nil, fmt.Errorf("sparse: %d edges but %d weights", len(bt.From), len(bt.Weights))
		}
		edges += len(bt.From)
		weighted = weighted || len(bt.Weights) > 0
	}

	// Several shares a thread even out threads of unequal speed.
	size := max(merge.PieceEdges, edges/(4*par.Threads(set.Threads))+1)
	shares := merge.Split(batches, size)
	buckets := merge.New(0, n, n, 2*edges, len(shares))
	errs := make([]error, len(shares))
	par.Do(set.Threads, len(shares), func(_, t int) { errs[t] = countEntries(ctx, buckets, t, shares[t], t*size, n) })
	if err := cmp.Or(errs...); err != nil {
		return nil, err
	}
	defer buckets.Allocate(weighted)()
	par.Do(set.Threads, len(shares), func(_, t int) { buckets.Scatter(ctx, t, shares[t]...) })
	rows, err := buckets.Rows(ctx, merge.Rule(set.Symmetrize), set.Threads)
	if err != nil {
		return nil, err
	}
	if math.IsInf(rows.Volume, 0) {
		return nil, merge.ErrOverflow
	}
	g := &Graph{offsets: rows.Offsets, columns: rows.Columns, weights: rows.Weights, loops: rows.Loops, threads: set.Threads}
	if rows.Differing > 0 && set.Notice != nil {
		set.Notice(wording.Spell(set.Spell).Sprintf(merge.DifferingNotice, rows.Differing, g.Edges(), set.Symmetrize))
	}
	return g, nil
}

// countEntries validates one source's edges for a graph of n nodes, and tells buckets
// to expect them. Errors number the edges from first.
func countEntries(ctx context.Context, buckets *merge.Buckets, source int, share []merge.Batch, first, n int) error {
	expect := buckets.Expect(source)
	for _, b := range share {
		if err := ctx.Err(); err != nil {
			return err
		}
		to := b.To[:len(b.From)]
		for e, u := range b.From {
			v := to[e]
			if uint32(u) >= uint32(n) || uint32(v) >= uint32(n) {
				return fmt.Errorf("sparse: edge %d joins nodes %d and %d, outside a graph of %d nodes numbered from 0", first+e, u, v, n)
			}
			expect(u, 1)
			if u != v {
				expect(v, 1)
			}
		}
		for e, w := range b.Weights {
			if !validWeight(w) {
				return weightError(int64(b.From[e]), int64(to[e]), w)
			}
		}
		first += len(b.From)
	}
	return nil
}

func validWeight(w float64) bool { return w >= 0 && w <= math.MaxFloat64 }

func weightError(u, v int64, w float64) error {
	return fmt.Errorf("sparse: the edge from node %d to node %d has weight %v: weights must be finite and not negative", u, v, w)
}
