package dist

import (
	"flag"
	"math"
	"math/rand/v2"
	"path/filepath"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/qrcut/qrcut/internal/ranks/comm"
	"github.com/qrcut/qrcut/internal/testgraph"
	"github.com/qrcut/qrcut/sparse"
	"github.com/qrcut/qrcut/sparse/eigen"
	"github.com/qrcut/qrcut/sparse/graphio"
)

func wholeOperator(t *testing.T, g *sparse.Graph, s scaling) *sparse.Operator {
	if s.adjacency {
		return sparse.Adjacency(g)
	}
	op, err := sparse.Normalized(g, s.regularize)
	if err != nil {
		t.Fatal(err)
	}
	return op
}

// solveOnRanks returns the result of rank 0 with the vectors of all. Known and Start have all
// rows, and change may adjust a rank's settings.
func solveOnRanks(t *testing.T, g *sparse.Graph, bounds []int, s scaling, k int, set eigen.Settings, change func(rank int, set *eigen.Settings)) *eigen.Result {
	t.Helper()
	var joined *eigen.Result
	spread(t, g, bounds, func(share *Graph) {
		own := func(m *mat.Dense) *mat.Dense {
			if m == nil || share.Rows() == 0 {
				return nil
			}
			return m.Slice(share.First, share.First+share.Rows(), 0, m.RawMatrix().Cols).(*mat.Dense)
		}
		op, set := NewOperator(share), set
		op.Load(s.adjacency, s.regularize)
		set.Known, set.Start, set.Threads = own(set.Known), own(set.Start), share.threads
		if change != nil {
			change(share.c.Rank(), &set)
		}
		res, err := eigen.Largest(t.Context(), op, k, &set)
		if err != nil {
			t.Errorf("ranks at %v: %v", bounds, err)
			return
		}
		var rows []float64
		if res.Vectors != nil {
			rows = res.Vectors.RawMatrix().Data
		}
		if !comm.Same(share.c, int64(math.Float64bits(floats.Sum(res.Values)))) {
			t.Errorf("ranks at %v differ in their values", bounds)
		}
		res.Vectors = mat.NewDense(g.Nodes(), k, share.c.Gather(rows))
		if share.c.Rank() == 0 {
			joined = res
		}
	})
	if joined == nil {
		t.FailNow()
	}
	// The vectors must be eigenvectors in the caller's order.
	residuals := mat.NewDense(g.Nodes(), k, nil)
	if err := wholeOperator(t, g, s).MulBlock(residuals, joined.Vectors); err != nil {
		t.Fatal(err)
	}
	residuals.Apply(func(i, j int, v float64) float64 { return v - joined.Values[j]*joined.Vectors.At(i, j) }, residuals)
	for j := range k {
		if r, length := mat.Norm(residuals.ColView(j), 2), mat.Norm(joined.Vectors.ColView(j), 2); !(r <= 1.01e-6*joined.Norm) || math.Abs(length-1) > 1e-9 {
			t.Errorf("ranks at %v: vector %d has the length %g and the residual %g", bounds, j, length, r)
		}
	}
	return joined
}

func topVector(g *sparse.Graph) *mat.Dense {
	v := g.Degrees()
	for i, d := range v {
		v[i] = math.Sqrt(d)
	}
	floats.Scale(1/floats.Norm(v, 2), v)
	return mat.NewDense(len(v), 1, v)
}

// hubWithTails is a dense random core, which no cut suits, with long paths that hang on it.
func hubWithTails() *sparse.Graph {
	const core = 2500
	l, rng, next := new(testgraph.List), rand.New(rand.NewPCG(1, 2)), core
	for u := range core {
		l.Path(u, (u+1)%core)
		for range 8 {
			l.Path(u, rng.IntN(core))
		}
	}
	for tail := range 12 {
		for from, end := tail, next+200+20*tail; next < end; from, next = next, next+1 {
			l.Path(from, next)
		}
	}
	return l.Graph()
}

func TestSmallGapsTakeFewIterations(t *testing.T) {
	grid := new(testgraph.List).Grid(0, 130, 70, false).Graph()
	for name, c := range map[string]struct {
		g      *sparse.Graph
		s      scaling
		method eigen.Method
	}{
		"ordered grid":  {g: grid, method: eigen.LOBPCG},
		"shuffled grid": {g: shuffled(t, grid), method: eigen.LOBPCG},
		"weighted":      {g: shuffled(t, testgraph.Reweighted(grid, uneven)), method: eigen.LOBPCG},
		"path":          {g: shuffled(t, testgraph.Path(9000))},
		"adjacency":     {shuffled(t, grid), scaling{adjacency: true}, eigen.LOBPCG},
		"regularized":   {shuffled(t, testgraph.Reweighted(grid, func(u, v int) float64 { return 1 + 1e-3*uneven(u, v) })), scaling{regularize: 0.5}, eigen.LOBPCG},
		"no locality":   {g: shuffled(t, hubWithTails()), method: eigen.LOBPCG},
	} {
		t.Run(name, func(t *testing.T) {
			const k = 5
			set := eigen.Settings{Method: c.method}
			if c.s == (scaling{}) {
				set.Known = topVector(c.g)
			}
			want, err := eigen.Largest(t.Context(), wholeOperator(t, c.g, c.s), k, &set)
			if err != nil {
				t.Fatal(err)
			}
			for _, bounds := range [][]int{evenBounds(c.g.Nodes(), 2), randomBounds(c.g.Nodes(), 7, 1)} {
				got := solveOnRanks(t, c.g, bounds, c.s, k, set, nil)
				if !floats.EqualApprox(got.Values, want.Values, 1e-9) || got.Stats.Method != eigen.LOBPCG || got.Stats.Iterations > 2*want.Stats.Iterations+1 {
					t.Errorf("ranks at %v: %v by %+v, want %v by %+v", bounds, got.Values, got.Stats, want.Values, want.Stats)
				}
			}
		})
	}
}

// spectrum returns the eigenvalues by a dense solve, from the largest.
func spectrum(t *testing.T, g *sparse.Graph, s scaling) []float64 {
	var dense mat.EigenSym
	if !dense.Factorize(mat.NewSymDense(g.Nodes(), denseOperator(g, s).RawMatrix().Data), false) {
		t.Fatal("the dense solve failed")
	}
	values := dense.Values(nil)
	slices.Reverse(values)
	return values
}

var cases = flag.Int("cases", 40, "of TestLOBPCGOnRandomSharesFindsWhatADenseSolveDoes")

// The graphs have components, lone nodes, loops, hubs and weights over many decades.
func TestLOBPCGOnRandomSharesFindsWhatADenseSolveDoes(t *testing.T) {
	smallCells(t)
	for seed := range uint64(*cases) {
		rng := rand.New(rand.NewPCG(seed, 7))
		n, decades := 2+rng.IntN(1<<rng.IntN(8)), float64(3*rng.IntN(3))
		l := new(testgraph.List).Path(0, n-1)
		for range rng.IntN(3 * n) {
			l.Path(rng.IntN(n), rng.IntN(1+rng.IntN(n)))
		}
		g, s, k := l.Graph(), []scaling{{}, {regularize: 0.3}, {adjacency: true}}[rng.IntN(3)], 1+rng.IntN(min(n, 12))
		if decades > 0 {
			g = testgraph.Reweighted(g, func(u, v int) float64 { return math.Pow(10, decades*math.Sin(float64(u*v+u+v))) })
		}
		got := solveOnRanks(t, g, randomBounds(n, 2+rng.IntN(4), seed), s, k, eigen.Settings{Method: eigen.LOBPCG, Seed: seed}, nil)
		if want := spectrum(t, g, s)[:k]; floats.Distance(got.Values, want, math.Inf(1)) > 2e-6*got.Norm {
			t.Errorf("seed %d: values %v, want %v", seed, got.Values, want)
		}
	}
}

func TestNearlyDisconnectedGraphsConverge(t *testing.T) {
	for name, k := range map[string]int{"feeble-ring": 4, "gaussian-neighbours": 8, "wide-tree": 7} {
		g, err := graphio.ReadFile(t.Context(), filepath.Join("../../../sparse/eigen/testdata", name+".txt"), nil)
		if err != nil {
			t.Fatal(err)
		}
		want := spectrum(t, g, scaling{})
		for seed := range uint64(4) {
			set := eigen.Settings{Seed: seed, Known: topVector(g), MaxProducts: 1000}
			if got := solveOnRanks(t, g, randomBounds(g.Nodes(), 2+int(seed), seed), scaling{}, k, set, nil); !floats.EqualApprox(got.Values, want[:k], 1e-11) {
				t.Errorf("%s: values %v, want %v", name, got.Values, want[:k])
			}
		}
	}
}

func TestStartIsInTheCallersOrder(t *testing.T) {
	smallCells(t)
	g := shuffled(t, new(testgraph.List).Grid(0, 30, 17, false).Graph())
	bounds, set := []int{0, 200, 200, 510}, eigen.Settings{Method: eigen.Chebyshev, Tol: 1e-12}
	cold := solveOnRanks(t, g, bounds, scaling{}, 3, set, nil)
	set.Start = cold.Vectors
	if warm := solveOnRanks(t, g, bounds, scaling{}, 3, set, nil); warm.Stats.Products >= cold.Stats.Products {
		t.Errorf("%d products from the answer, and %d from nothing", warm.Stats.Products, cold.Stats.Products)
	}
}

func TestOneRankWithoutRoomKeepsAllToTheFilters(t *testing.T) {
	g := new(testgraph.List).Grid(0, 60, 40, false).Graph()
	// The first is too little to begin with, and the second ends the elimination.
	for _, limit := range []int64{1, 180_000} {
		for short := range 2 {
			got := solveOnRanks(t, g, evenBounds(g.Nodes(), 3), scaling{}, 2, eigen.Settings{Method: eigen.LOBPCG}, func(rank int, set *eigen.Settings) {
				if rank == short {
					set.MaxMemory = limit
				}
			})
			if got.Stats.Method != eigen.Chebyshev {
				t.Errorf("rank %d has %d bytes, and the method is %v", short, limit, got.Stats.Method)
			}
		}
	}
}
