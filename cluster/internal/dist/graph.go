// Package dist is a graph whose rows are spread over processes, with its components
// and its operator. Package cluster does the rest, as on one process.
//
// Each process holds a consecutive range of nodes. The other nodes that its rows
// name are its ghosts. A local column counts the process's own nodes and its ghosts
// together, in the order of the whole graph, so rows stay sorted and the columns of
// any one owner are consecutive.
//
// Functions and methods that read other processes' rows are collective, and fail on all
// processes or none.
package dist

import (
	"fmt"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/qrcut/qrcut/internal/linalg/kernel"
	"github.com/qrcut/qrcut/internal/ranks/comm"
	"github.com/qrcut/qrcut/internal/rows/intset"
	"github.com/qrcut/qrcut/internal/rows/symmetry"
	"github.com/qrcut/qrcut/internal/sys/mem"
	"github.com/qrcut/qrcut/internal/sys/par"
	"github.com/qrcut/qrcut/sparse"
)

// Rows are consecutive rows of a symmetric matrix in CSR form. Columns are the
// numbers of nodes in the whole graph, and rise within a row. Weights is nil if all
// are 1. The zero value has no rows.
type Rows struct {
	Offsets []int64
	Columns []int32
	Weights []float64
}

// A Graph is one process's share of an undirected graph.
type Graph struct {
	// These describe the whole graph, as in sparse.Graph.
	Nodes     int
	Edges     int64
	SelfLoops int
	Weighted  bool

	// First is the first node of this process.
	First int

	// GivenUp lets an operator take the rows, so that they are not held twice. The graph
	// then has only that one. Subgraphs inherit it.
	GivenUp bool

	// Sent counts the bytes in the products of all operators, of this graph and of those made from it.
	Sent *int64

	c       comm.Comm
	threads int
	bounds  []int // process p has the nodes from bounds[p] up to bounds[p+1]

	m     kernel.Sparse[float64] // in local columns
	nodes []int32                // the node behind each local column
	own   int                    // the local column of row 0
	halo  *comm.Pattern          // pulls a value for each local column

	placement *placement
}

// New checks the rows of all processes and makes them a graph. It overwrites
// rows.Columns, and keeps all three slices.
func New(c comm.Comm, rows Rows, threads int) (*Graph, error) {
	if len(rows.Offsets) == 0 {
		rows.Offsets = []int64{0}
	}
	g := newGraph(c, len(rows.Offsets)-1, threads)
	if g.Nodes > sparse.MaxNodes {
		return nil, fmt.Errorf("%d nodes are more than the limit of %d", g.Nodes, sparse.MaxNodes)
	}
	census, weights, err := symmetry.Check(c, rows.Offsets, rows.Columns, rows.Weights, threads)
	if err != nil {
		return nil, err
	}
	rows.Weights = weights
	g.Edges, g.SelfLoops, g.Weighted = (census.Entries-census.Loops)/2, int(census.Loops), census.Weighted
	g.adopt(rows)
	return g, nil
}

func newGraph(c comm.Comm, rows, threads int) *Graph {
	g := &Graph{c: c, threads: par.Threads(threads), bounds: comm.Bounds(c, rows), Sent: new(int64), placement: new(placement)}
	g.First, g.Nodes = g.bounds[c.Rank()], g.bounds[c.Size()]
	return g
}

// Rows returns the number of rows in this process.
func (g *Graph) Rows() int { return g.bounds[g.c.Rank()+1] - g.First }

// row returns the local columns of a row.
func (g *Graph) row(i int) []int32 { return g.m.Columns[g.m.Offsets[i]:g.m.Offsets[i+1]] }

// Degrees returns the total weight of each row.
func (g *Graph) Degrees() []float64 {
	degrees := make([]float64, g.Rows())
	for i := range degrees {
		from, to := g.m.Offsets[i], g.m.Offsets[i+1]
		degrees[i] = float64(to - from)
		if g.m.Values != nil {
			degrees[i] = floats.Sum(g.m.Values[from:to])
		}
	}
	return degrees
}

// Entries returns the number of columns in this process's rows, and that of their weights.
func (g *Graph) Entries() (columns, weights int64) {
	return int64(len(g.m.Columns)), int64(len(g.m.Values))
}

// Ghosts returns the number of other processes' nodes that this one's rows name.
func (g *Graph) Ghosts() int { return len(g.nodes) - g.Rows() }

// ListBytes returns the memory of the lists of ghosts, which outlive the rows.
func (g *Graph) ListBytes() int64 {
	items := len(g.nodes)
	for _, asked := range g.halo.Asked {
		items += len(asked)
	}
	return 4 * int64(items)
}

// adopt turns valid rows to local columns, and tells the owners of the ghosts.
func (g *Graph) adopt(rows Rows) {
	own := make([]int32, g.Rows())
	for i := range own {
		own[i] = int32(g.First + i)
	}
	set := intset.New(own, rows.Columns)
	par.Rows(g.threads, rows.Offsets, func(_, lo, hi int) { set.Replace(rows.Columns[rows.Offsets[lo]:rows.Offsets[hi]]) })
	g.m = kernel.Sparse[float64]{Cols: len(set.Members), Offsets: rows.Offsets, Columns: rows.Columns, Values: rows.Weights}
	g.nodes, g.halo = set.Members, comm.NewPattern(g.c, g.bounds, set.Members)
	g.own = g.halo.Starts[g.c.Rank()]
}

// Adopt is New for rows that are known to be symmetric, and need not be sorted. It does not count their edges.
func Adopt(c comm.Comm, rows Rows, threads int) *Graph {
	g := newGraph(c, len(rows.Offsets)-1, threads)
	g.adopt(rows)
	return g
}

// With returns a graph with the same nodes and ghosts, and the given rows in local columns. It
// is not collective.
func (g *Graph) With(offsets []int64, columns []int32, weights []float64) *Graph {
	h := *g
	h.m, h.GivenUp = kernel.Sparse[float64]{Cols: len(g.nodes), Offsets: offsets, Columns: columns, Values: weights}, true
	return &h
}

// Subgraph returns the graph on the given rows of each process, which rise. Its SelfLoops
// is only a bound, and its edges are not counted.
func (g *Graph) Subgraph(kept []int) *Graph {
	sub := newGraph(g.c, len(kept), g.threads)
	sub.GivenUp, sub.Sent, sub.SelfLoops = g.GivenUp, g.Sent, g.SelfLoops
	number := slices.Repeat([]int32{-1}, g.Rows())
	for i, old := range kept {
		number[old] = int32(sub.First + i)
	}
	number = comm.Pull(g.halo, number)
	rows := Rows{Offsets: make([]int64, len(kept)+1)}
	for i, old := range kept {
		rows.Offsets[i+1] = rows.Offsets[i]
		for _, j := range g.row(old) {
			if number[j] >= 0 {
				rows.Offsets[i+1]++
			}
		}
	}
	rows.Columns = mem.Make[int32](int(rows.Offsets[len(kept)]))
	if g.m.Values != nil {
		rows.Weights = mem.Make[float64](len(rows.Columns))
	}
	par.Rows(g.threads, rows.Offsets, func(_, lo, hi int) {
		for i := lo; i < hi; i++ {
			at := rows.Offsets[i]
			for p := g.m.Offsets[kept[i]]; p < g.m.Offsets[kept[i]+1]; p++ {
				if j := number[g.m.Columns[p]]; j >= 0 {
					rows.Columns[at] = j
					if rows.Weights != nil {
						rows.Weights[at] = g.m.Values[p]
					}
					at++
				}
			}
		}
	})
	sub.adopt(rows)
	return sub
}
