package bethe

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/qrcut/qrcut/cluster/internal/input"
	"github.com/qrcut/qrcut/cluster/internal/level"
	"github.com/qrcut/qrcut/internal/testgraph"
	"github.com/qrcut/qrcut/sparse"
)

func rows(g *sparse.Graph) *level.Graph { return input.Whole(g, 0).Rows() }

// dense returns Δ^-1/2 W Δ^-1/2.
func dense(t *testing.T, g *sparse.Graph) *mat.Dense {
	op, scale, err := Operator(input.Whole(g, 0))
	if err != nil {
		t.Fatal(err)
	}
	n := g.Nodes()
	m := mat.NewDense(n, n, nil)
	if err := op.MulBlock(m, mat.DenseCopyOf(mat.NewDiagDense(n, slices.Repeat([]float64{scale}, n)))); err != nil {
		t.Fatal(err)
	}
	return m
}

func count(t *testing.T, m *mat.Dense, counts func(value float64) bool) (n int) {
	var e mat.EigenSym
	if !e.Factorize(mat.NewSymDense(m.RawMatrix().Rows, m.RawMatrix().Data), false) {
		t.Fatal("the dense solve failed")
	}
	for _, v := range e.Values(nil) {
		if counts(v) {
			n++
		}
	}
	return n
}

func TestCountIsThatOfTheHessian(t *testing.T) {
	for _, g := range []*sparse.Graph{testgraph.CliqueRing(7, 6), testgraph.DanglingTail(), testgraph.Random(50, 200, 1), testgraph.Cliques(3, 9, 12)} {
		r := math.Sqrt(radius(rows(g)))
		var h mat.Dense // (r² − 1)I − rA + D
		h.Scale(-r, testgraph.Dense(g))
		for i, d := range g.Degrees() {
			h.Set(i, i, r*r-1+d)
		}
		want := count(t, &h, func(v float64) bool { return v < 0 })
		if got := count(t, dense(t, g), func(v float64) bool { return v > 1 }); got != want {
			t.Errorf("%d nodes: %d eigenvalues above 1, and the Hessian has %d below 0", g.Nodes(), got, want)
		}
	}
}

func TestUnitAndLoopsDoNotMatter(t *testing.T) {
	for _, g := range []*sparse.Graph{testgraph.Random(30, 90, 1), testgraph.Cycle(9)} {
		for _, sigma := range []float64{0, 2} {
			weighted := func(unit float64, loops bool) *sparse.Graph {
				rng, l := rand.New(rand.NewPCG(1, 1)), new(testgraph.List)
				for i := range g.Nodes() {
					nodes, _ := g.Neighbors(i)
					for _, j := range nodes {
						l.Weighted(i, int(j), unit*math.Exp(sigma*rng.NormFloat64()))
					}
					if loops {
						l.Weighted(i, i, 50*unit)
					}
				}
				return l.Graph()
			}
			want := dense(t, weighted(1, false))
			for _, unit := range []float64{1e-200, 3, 1e200} {
				if !mat.EqualApprox(dense(t, weighted(unit, unit == 3)), want, 1e-4) {
					t.Errorf("%d nodes, σ = %v: another operator in the unit %g", g.Nodes(), sigma, unit)
				}
			}
		}
	}
}
