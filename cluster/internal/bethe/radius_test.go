package bethe

import (
	"math"
	"math/cmplx"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/qrcut/qrcut/internal/testgraph"
	"github.com/qrcut/qrcut/sparse"
)

// denseRadius is the definition: the matrix has a row for each direction of each edge.
func denseRadius(t *testing.T, g *sparse.Graph, factor func(u, v int) float64) (radius float64) {
	var arcs [][2]int
	for i := range g.Nodes() {
		nodes, _ := g.Neighbors(i)
		for _, j := range nodes {
			arcs = append(arcs, [2]int{i, int(j)})
		}
	}
	b := mat.NewDense(len(arcs), len(arcs), nil)
	for p, a := range arcs {
		for q, next := range arcs {
			if next[0] == a[1] && next[1] != a[0] {
				b.Set(p, q, factor(next[0], next[1]))
			}
		}
	}
	var e mat.Eigen
	if !e.Factorize(b, mat.EigenNone) {
		t.Fatal("the dense solve failed")
	}
	for _, v := range e.Values(nil) {
		radius = max(radius, cmplx.Abs(v))
	}
	return radius
}

func TestRadiusIsThatOfTheMatrix(t *testing.T) {
	// Σd²/Σd − 1 is over 8 for these hubs.
	hubs := new(testgraph.List).Clique(0, 5)
	for leaf := 5; leaf < 75; leaf++ {
		hubs.Path(leaf%5, leaf)
	}
	for name, g := range map[string]*sparse.Graph{
		"hubs": hubs.Graph(), "ring": testgraph.CliqueRing(5, 5), "bipartite": testgraph.Bipartite(), "cycle": testgraph.Cycle(9), "windmill": testgraph.Windmill(6),
	} {
		want := denseRadius(t, g, func(int, int) float64 { return 1 })
		if got := radius(rows(g)); math.Abs(got/want-1) > 0.05 {
			t.Errorf("%s: radius %v, want %v", name, got, want)
		}
		x := func(u, v int) float64 { return float64(1+(u+v)%3) / 3 }
		want = denseRadius(t, g, func(u, v int) float64 { return 1 - 1/(1+x(u, v)*x(u, v)) })
		s := &strengths{g: rows(testgraph.Reweighted(g, x)), largest: 1, beta: 1}
		if got := s.radius(make([]float64, 2*g.Edges())); math.Abs(got/want-1) > 0.05 {
			t.Errorf("%s, with weights: radius %v, want %v", name, got, want)
		}
	}
	if got := radius(rows(testgraph.Star(30))); got != 0 {
		t.Errorf("a tree has the radius %v", got)
	}
}
