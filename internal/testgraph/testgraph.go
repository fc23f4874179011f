// Package testgraph holds the small graphs that the tests of several packages
// share, and finds the public data that some of them read.
package testgraph

import (
	"math/rand/v2"
	"os"
	"path/filepath"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/qrcut/qrcut/sparse"
)

// Data returns the path of a file under the folder that QRCUT_DATA names. It
// skips the test if that is not set.
func Data(t testing.TB, name string) string {
	t.Helper()
	dir := os.Getenv("QRCUT_DATA")
	if dir == "" {
		t.Skipf("needs %s: set QRCUT_DATA to the folder of public data", name)
	}
	path := filepath.Join(dir, filepath.FromSlash(name))
	if _, err := os.Stat(path); err != nil {
		t.Fatalf("QRCUT_DATA is set, but: %v", err)
	}
	return path
}

// A List is a graph being written down. Its methods return it, for chaining.
type List struct {
	N        int // grows to hold every node that an edge names
	From, To []int32
	Weights  []float64
}

// Weighted adds an edge of weight w.
func (l *List) Weighted(u, v int, w float64) *List {
	l.N = max(l.N, u+1, v+1)
	l.From, l.To, l.Weights = append(l.From, int32(u)), append(l.To, int32(v)), append(l.Weights, w)
	return l
}

// Grid joins the rows×cols nodes from first on to their neighbours in a grid, or with wrap
// in a torus.
func (l *List) Grid(first, rows, cols int, wrap bool) *List {
	for v := range rows * cols {
		i, j := v/cols, v%cols
		if wrap || j+1 < cols {
			l.Path(first+v, first+i*cols+(j+1)%cols)
		}
		if wrap || i+1 < rows {
			l.Path(first+v, first+(i+1)%rows*cols+j)
		}
	}
	return l
}

// Path joins each of the nodes to the next.
func (l *List) Path(nodes ...int) *List {
	for i := 1; i < len(nodes); i++ {
		l.Weighted(nodes[i-1], nodes[i], 1)
	}
	return l
}

// Clique joins every two of the size nodes from first on.
func (l *List) Clique(first, size int) *List {
	l.N = max(l.N, first+size)
	for u := first; u < first+size; u++ {
		for v := first; v < u; v++ {
			l.Path(v, u)
		}
	}
	return l
}

// Graph builds the graph. It panics if the list is not valid.
func (l *List) Graph() *sparse.Graph {
	return must(sparse.FromEdges(l.N, l.From, l.To, l.Weights, nil))
}

func must(g *sparse.Graph, err error) *sparse.Graph {
	if err != nil {
		panic(err)
	}
	return g
}

func barbell() *List { return new(List).Clique(0, 3).Clique(3, 3).Path(2, 3) }

// Barbell returns the triangles {0,1,2} and {3,4,5} with the edge 2–3.
func Barbell() *sparse.Graph { return barbell().Graph() }

// BarbellAndLoner returns Barbell with a seventh node that has no edge.
func BarbellAndLoner() *sparse.Graph { return barbell().Clique(6, 1).Graph() }

// Cliques returns cliques of the given sizes with no edge between them.
func Cliques(sizes ...int) *sparse.Graph {
	var l List
	for _, size := range sizes {
		l.Clique(l.N, size)
	}
	return l.Graph()
}

func path(n int) *List {
	l := &List{N: n}
	for i := 1; i < n; i++ {
		l.Path(i-1, i)
	}
	return l
}

// Path returns the path on n nodes.
func Path(n int) *sparse.Graph { return path(n).Graph() }

// Cycle returns the cycle on n nodes.
func Cycle(n int) *sparse.Graph { return path(n).Path(n-1, 0).Graph() }

// Star returns node 0 joined to each of the leaves.
func Star(leaves int) *sparse.Graph {
	var l List
	for i := range leaves {
		l.Path(0, i+1)
	}
	return l.Graph()
}

// Windmill returns triangles that share node 0.
func Windmill(triangles int) *sparse.Graph {
	var l List
	for i := range triangles {
		l.Path(0, 2*i+1, 2*i+2, 0)
	}
	return l.Graph()
}

// Bipartite returns K3,3 on 0–2 × 3–5 and on 6–8 × 9–11, with the edge 0–9.
func Bipartite() *sparse.Graph {
	var l List
	for u := range 3 {
		for v := 3; v < 6; v++ {
			l.Path(u, v).Path(u+6, v+6)
		}
	}
	return l.Path(0, 9).Graph()
}

// Feeble returns three K4 chained by edges of weight 1e-9 and then 1e-3, with
// all weights multiplied by scale.
func Feeble(scale float64) *sparse.Graph {
	l := new(List).Clique(0, 4).Clique(4, 4).Clique(8, 4).Weighted(3, 4, 1e-9).Weighted(7, 8, 1e-3)
	for e := range l.Weights {
		l.Weights[e] *= scale
	}
	return l.Graph()
}

// CliqueRing returns count cliques, the last node of each joined to the first of
// the next.
func CliqueRing(count, size int) *sparse.Graph {
	var l List
	for c := range count {
		l.Clique(c*size, size).Path((c+1)*size-1, (c+1)%count*size)
	}
	return l.Graph()
}

// DanglingTail returns K10 on 0–9 and on 10–19, joined by a perfect matching, with
// the path 20–25 hanging from node 0.
func DanglingTail() *sparse.Graph {
	l := new(List).Clique(0, 10).Clique(10, 10).Path(0, 20, 21, 22, 23, 24, 25)
	for i := range 10 {
		l.Path(i, i+10)
	}
	return l.Graph()
}

// Random returns a graph on n nodes with the given number of distinct edges, all
// such graphs being equally likely. It has no self-loops.
func Random(n, edges int, seed uint64) *sparse.Graph {
	if edges > n*(n-1)/2 {
		panic("testgraph: more edges than pairs")
	}
	rng := rand.New(rand.NewPCG(seed, 0))
	l := &List{N: n}
	for seen := make(map[[2]int]bool); len(seen) < edges; {
		if u, v := rng.IntN(n), rng.IntN(n); u < v && !seen[[2]int{u, v}] {
			seen[[2]int{u, v}] = true
			l.Path(u, v)
		}
	}
	return l.Graph()
}

// Reweighted returns g with the weight of each edge u ≤ v set to weight(u, v).
func Reweighted(g *sparse.Graph, weight func(u, v int) float64) *sparse.Graph {
	l := &List{N: g.Nodes()}
	for u := range g.Nodes() {
		nodes, _ := g.Neighbors(u)
		for _, v := range nodes {
			if u <= int(v) {
				l.Weighted(u, int(v), weight(u, int(v)))
			}
		}
	}
	return must(l.Graph().WithIDs(g.IDs()))
}

// Dense returns the adjacency matrix of g.
func Dense(g *sparse.Graph) *mat.SymDense {
	a := mat.NewSymDense(g.Nodes(), nil)
	g.ToCSR().DoNonZero(a.SetSym)
	return a
}

// Rows returns a copy of the rows of g from lo up to hi, in CSR form.
func Rows(g *sparse.Graph, lo, hi int) (offsets []int64, columns []int32, weights []float64) {
	offsets = []int64{0}
	for i := lo; i < hi; i++ {
		nodes, w := g.Neighbors(i)
		columns, weights = append(columns, nodes...), append(weights, w...)
		offsets = append(offsets, int64(len(columns)))
	}
	return offsets, columns, weights
}
