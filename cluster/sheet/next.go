package sheet

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/qrcut/qrcut/cluster"
	"github.com/qrcut/qrcut/cluster/internal/input"
	"github.com/qrcut/qrcut/internal/ranks/comm"
	"github.com/qrcut/qrcut/sparse/eigen"
)

const (
	// On block models, 32 products came within 2% of the edge of the bulk, which is
	// little on a page; 24 within 8%, and 12 nowhere near. Small graphs get more, as
	// long as these read no more than productBudget entries.
	fewestProducts, mostProducts = 32, 100
	productBudget                = 1 << 25

	// enough is a residual at which a value is right to the digits that the page shows.
	enough = 1e-4
)

// nextValue estimates the eigenvalue after r.Values from below, or returns NaN if there
// is none. Result.Next is close only where the gap is narrow, and would make a wide gap
// look far wider. So the solver is asked for one pair more, and stopped early.
func (g subject) nextValue(ctx context.Context, r *cluster.Result) (float64, error) {
	ranks, rows, k := g.rows.Ranks(), 0, len(r.Values)
	if r.Embedding != nil && r.Embedding.RawMatrix().Cols == k {
		rows = r.Embedding.RawMatrix().Rows
	}
	if comm.Any(ranks, rows != g.rows.Nodes()) {
		return r.Next, nil
	}
	nodes, known := g.solvedNodes(r), r.Embedding
	solved := comm.Total(ranks, int64(len(nodes)))
	switch {
	case solved <= int64(k):
		return math.NaN(), nil
	case solved == int64(g.rows.AllNodes()):
		nodes = nil
	case len(nodes) == 0:
		known = nil
	default:
		known = mat.NewDense(len(nodes), k, nil)
		for row, node := range nodes {
			known.SetRow(row, r.Embedding.RawRowView(node))
		}
	}
	part, err := input.Subgraph(g.Graph, nodes)
	if err != nil {
		return 0, err
	}
	work := part.Rows().AllEntries() + solved*int64(k)
	op, err := part.Operator(r.Operator == cluster.Adjacency, r.Regularize)
	if err != nil {
		return 0, err
	}
	pairs, _ := eigen.Largest(ctx, op, k+1, &eigen.Settings{
		Method:      eigen.Chebyshev, // A factor would cost more than these few products.
		Known:       known,
		Tol:         max(enough, 2*r.Residual), // The known vectors must meet it.
		MaxProducts: min(max(int(productBudget/work), fewestProducts), mostProducts),
		MaxWidth:    1, // The narrowest block.
		Threads:     g.rows.Threads,
	})
	// Not converging is expected. Without pairs, the solver was cancelled or did not take
	// the embedding for eigenvectors, and the rest of the sheet can do without it.
	if pairs == nil {
		return r.Next, g.rows.Agree(ctx.Err())
	}
	next := pairs.Values[k]
	if next < r.Next { // False if r.Next is NaN.
		next = r.Next
	}
	return min(next, r.Values[len(r.Values)-1]), nil
}

// solvedNodes returns the nodes that took part in the solve: the largest component if
// r shows no trace of another, or else all that have an edge to another node.
func (g subject) solvedNodes(r *cluster.Result) []int {
	component, sizes := g.Components()
	largestOnly := true
	for i, c := range component {
		if c > 0 && (r.Labels[i] >= 0 || floats.Norm(r.Embedding.RawRowView(i), 1) > 0) {
			largestOnly = false
			break
		}
	}
	nodes, largestOnly := []int{}, !comm.Any(g.rows.Ranks(), !largestOnly)
	for i, c := range component {
		if c >= 0 && sizes[c] > 1 && (c == 0 || !largestOnly) {
			nodes = append(nodes, i)
		}
	}
	return nodes
}
