// Package level is what the methods that move nodes between clusters share: a graph whose
// nodes may be groups of another's, and the sum of a node's edges to each cluster.
//
// A graph may be spread over processes. Each then has some rows, and a column for each node
// that those name. Values are by row unless they are said to be by column, and Pull makes the
// one of the other. In a whole graph the two are the same. Methods that take the labels of
// all rows are collective.
//
// No result depends on the number of threads.
package level

import (
	"github.com/qrcut/qrcut/cluster/internal/dist"
	"github.com/qrcut/qrcut/cluster/internal/percluster"
)

// A Graph is a symmetric matrix in CSR form. Its rows need not be sorted.
type Graph struct {
	Offsets []int64
	Columns []int32
	Weights []float64 // nil if all are 1
	Threads int

	// Own is the column of row 0. The other rows' follow it.
	Own int32

	// Loopless says that no row of any process has a self-loop. If it is false, there may still be none.
	Loopless bool

	spread *dist.Graph // nil if this process has the whole graph

	// The entries, of all processes, in the graph that this one is a contraction of, and
	// in the contractions so far. Both are 0 if it is none.
	finest, spent int64
}

// Of returns this process's rows of d.
func Of(d *dist.Graph) *Graph {
	rows := d.Local()
	return &Graph{Offsets: rows.Offsets, Columns: rows.Columns, Weights: rows.Weights, Threads: d.Threads(), Own: d.Own(), Loopless: d.SelfLoops == 0, spread: d}
}

// Nodes returns the number of rows.
func (g *Graph) Nodes() int { return len(g.Offsets) - 1 }

// Row returns the neighbours of node i, and their weights or nil.
func (g *Graph) Row(i int32) (nodes []int32, weights []float64) {
	lo, hi := g.Offsets[i], g.Offsets[i+1]
	if g.Weights != nil {
		weights = g.Weights[lo:hi]
	}
	return g.Columns[lo:hi], weights
}

// Loop returns the weight of the self-loop of node i, whose row must be sorted.
func (g *Graph) Loop(i int32) float64 {
	if g.Loopless {
		return 0
	}
	return (&percluster.Rows{Offsets: g.Offsets, Columns: g.Columns, Weights: g.Weights, Own: g.Own}).Loop(int(i))
}

// Labelled returns the rows, which must be sorted, with their labels.
func (g *Graph) Labelled(labels []int32) percluster.Rows {
	return percluster.Rows{Offsets: g.Offsets, Columns: g.Columns, Weights: g.Weights, Own: g.Own, Labels: labels, ColumnLabels: Pull(g, labels)}
}

// Edges adds up the edges of each of k clusters. The rows must be sorted.
func (g *Graph) Edges(labels []int32, k int) percluster.Edges {
	return percluster.SumEdges(g.Labelled(labels), k, g.Ranks(), g.Threads)
}

// Gather sets s to the edges of node i. The labels are by column.
func (g *Graph) Gather(s *Links, i int32, labels []int32) {
	s.Reset()
	nodes, weights := g.Row(i)
	s.Add(g.Own+i, nodes, weights, labels)
}

// Batch is the number of nodes to Fetch at a time. What a few thousand edges lead to stays in
// the second-level cache.
const Batch = 64

// Fetch brings into the cache the values of the neighbours of some nodes, if there are too
// many values to be there already. Go has no prefetch, but a loop this short keeps far more
// reads in flight than one that uses them. The result only stops the compiler from dropping it.
//
//go:noinline
func (g *Graph) Fetch(nodes, values []int32) (sum int32) {
	const cached = 1 << 21 // 8 MiB of values
	if len(values) <= cached {
		return 0
	}
	for _, i := range nodes {
		for _, j := range g.Columns[g.Offsets[i]:g.Offsets[i+1]] {
			sum += values[j]
		}
	}
	return sum
}
