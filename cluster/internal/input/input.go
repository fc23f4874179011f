// Package input is the edges that one process holds. It is all that differs between a
// graph in one process and a graph spread over several.
package input

import (
	"github.com/qrcut/qrcut/cluster/internal/dist"
	"github.com/qrcut/qrcut/cluster/internal/level"
	"github.com/qrcut/qrcut/sparse"
	"github.com/qrcut/qrcut/sparse/eigen"
)

// A Graph is one process's nodes of a graph, and their edges. All methods but Rows and
// Degrees are collective.
type Graph interface {
	Rows() *level.Graph
	Degrees() []float64

	// Components returns the component of each of this process's nodes, and the sizes of
	// all, which fall. A node with no edge to another may be in none, and have −1.
	Components() (labels []int32, sizes []int)

	// Plan takes this process's nodes of a subgraph, or nil on all processes for the whole. It
	// allocates no more than it must to tell the memory; take returns the subgraph.
	Plan(kept []int) (f Footprint, take func() (Graph, error))

	// With returns the graph on the same nodes with the given rows, which have no edge
	// that this one's lack.
	With(rows *level.Graph) (Graph, error)

	// Operator returns the adjacency matrix, or that matrix as sparse.Normalized scales it.
	Operator(adjacency bool, regularize float64) (eigen.Operator, error)
}

// Subgraph returns the graph that g.Plan does.
func Subgraph(g Graph, kept []int) (Graph, error) {
	_, take := g.Plan(kept)
	return take()
}

// Whole returns the input of a single process.
func Whole(g *sparse.Graph, threads int) Graph { return whole{g, threads} }

type whole struct {
	*sparse.Graph
	threads int
}

func (w whole) Rows() *level.Graph {
	offsets, columns, weights := w.RawCSR()
	return &level.Graph{Offsets: offsets, Columns: columns, Weights: weights, Threads: w.threads, Loopless: w.SelfLoops() == 0}
}

func (w whole) Plan(kept []int) (Footprint, func() (Graph, error)) {
	return WholeFootprint(w.Graph, kept != nil), func() (Graph, error) {
		if kept == nil {
			return w, nil
		}
		g, err := w.Subgraph(kept)
		return whole{g, w.threads}, err
	}
}

func (w whole) With(rows *level.Graph) (Graph, error) {
	g, err := sparse.FromCSR(rows.Offsets, rows.Columns, rows.Weights, &sparse.Settings{Threads: w.threads})
	return whole{g, w.threads}, err
}

func (w whole) Operator(adjacency bool, regularize float64) (eigen.Operator, error) {
	if adjacency {
		return sparse.Adjacency(w.Graph), nil
	}
	return sparse.Normalized(w.Graph, regularize)
}

// Part returns the input of one of several processes.
func Part(g *dist.Graph) Graph { return &part{Graph: g} }

type part struct {
	*dist.Graph
	planned *dist.Operator // laid out, and not yet loaded
}

func (p *part) Rows() *level.Graph { return level.Of(p.Graph) }

func (p *part) Plan(kept []int) (Footprint, func() (Graph, error)) {
	sub := &part{Graph: p.Graph}
	if kept != nil {
		sub.Graph = p.Subgraph(kept)
	}
	sub.planned = dist.NewOperator(sub.Graph)
	return partFootprint(p.Graph, sub.Graph, sub.planned), func() (Graph, error) { return sub, nil }
}

func (p *part) With(rows *level.Graph) (Graph, error) {
	return Part(p.Graph.With(rows.Offsets, rows.Columns, rows.Weights)), nil
}

func (p *part) Operator(adjacency bool, regularize float64) (eigen.Operator, error) {
	op := p.planned
	if op == nil {
		op = dist.NewOperator(p.Graph)
	}
	p.planned = nil
	op.Load(adjacency, regularize)
	return op, nil
}
