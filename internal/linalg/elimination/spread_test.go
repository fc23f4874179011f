package elimination

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/qrcut/qrcut/internal/linalg/kernel"
	"github.com/qrcut/qrcut/internal/ranks/comm"
	"github.com/qrcut/qrcut/internal/ranks/comm/commtest"
)

// scattered returns g with its nodes in random order.
func scattered(g *Graph) *Graph {
	order, out := rand.New(rand.NewPCG(3, 4)).Perm(len(g.Mass)), &Graph{Offsets: []int64{0}}
	for _, i := range order {
		for p := g.Offsets[i]; p < g.Offsets[i+1]; p++ {
			out.Columns, out.Weights = append(out.Columns, int32(slices.Index(order, int(g.Columns[p])))), append(out.Weights, g.Weights[p])
		}
		out.Offsets, out.Mass, out.Excess = append(out.Offsets, int64(len(out.Columns))), append(out.Mass, g.Mass[i]), append(out.Excess, g.Excess[i])
	}
	return out
}

// spreadFactors calls use on each process with its factor of g and its first row. The second of
// more than two processes has no rows.
func spreadFactors(t *testing.T, g *Graph, processes, width int, s Settings, use func(c comm.Comm, f *Factor, first int)) {
	commtest.Run(processes, func(c comm.Comm) {
		bound := func(p int) int {
			if p == 2 && processes > 2 {
				p = 1
			}
			return p * len(g.Mass) / processes
		}
		lo, hi := bound(c.Rank()), bound(c.Rank()+1)
		from, to := g.Offsets[lo], g.Offsets[hi]
		own := &Graph{Columns: slices.Clone(g.Columns[from:to]), Weights: slices.Clone(g.Weights[from:to]), Mass: slices.Clone(g.Mass[lo:hi]), Excess: slices.Clone(g.Excess[lo:hi])}
		for _, offset := range g.Offsets[lo : hi+1] {
			own.Offsets = append(own.Offsets, offset-from)
		}
		f, err := NewSpread(t.Context(), c, own, nil, width, s)
		if err != nil {
			t.Error(err)
			return
		}
		defer f.Release()
		use(c, f, lo)
	})
}

// spreadInverse returns the matrix of a spread factor's Solve, and whether that is partial.
func spreadInverse(t *testing.T, g *Graph, processes int, s Settings) (inverse *mat.Dense, partial bool) {
	n := len(g.Mass)
	w := (n + 7) &^ 7
	spreadFactors(t, g, processes, w, s, func(c comm.Comm, f *Factor, first int) {
		rows := len(f.spread.in)
		b, wide := block(make([]float32, rows*w), rows, w), make([]float64, rows*w)
		for i := range rows {
			b.Data[i*w+first+i] = 1
		}
		f.Solve(b, b, 1e-12, nil, 0)
		kernel.Widen(wide, b.Data)
		if all := c.Gather(wide); c.Rank() == 0 {
			inverse, partial = mat.DenseCopyOf(mat.NewDense(n, w, all).Slice(0, n, 0, n)), f.Partial
		}
	})
	return inverse, partial
}

func TestSpreadFactorIsNearTheMatrix(t *testing.T) {
	for name, c := range map[string]struct {
		g      *Graph
		within float64 // factor
	}{
		"tree":          {tree(100, 1, 0, 1e-3), 1.001},
		"wide weights":  {tree(100, 1, 30, 1e-3), 1.001},
		"tiny weights":  {tree(100, 1e-250, 3, 1e-3), 1.001},
		"pieces":        {lattice(100, 1e-3, 70), 1.001},
		"one edge":      {lattice(2, 1e-3, 1), 1.001},
		"plane":         {lattice(144, 1e-4, 1, 12, 13), 2},
		"nearly clique": {lattice(40, 1e-4, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14), 2},
	} {
		for _, g := range []*Graph{c.g, scattered(c.g)} {
			for _, processes := range []int{1, 2, 5} {
				inverse, partial := spreadInverse(t, g, processes, Settings{Coarsest: 8})
				var product mat.Dense
				product.Mul(inverse, denseOf(g))
				if low, high := spectrumOf(t, &product); partial || !(1/c.within < low && high < c.within) {
					t.Errorf("%s on %d processes: the spectrum is [%g, %g], and Partial %v", name, processes, low, high, partial)
				}
			}
		}
	}
}

func TestSpreadFactorCutShortIsDefinite(t *testing.T) {
	inverse, partial := spreadInverse(t, scattered(lattice(144, 1e-4, 1, 12, 13)), 4, Settings{MaxWork: 1})
	if low, _ := spectrumOf(t, inverse); !partial || !(low > 0) || !mat.EqualApprox(inverse, inverse.T(), 1e-5) {
		t.Errorf("the least eigenvalue is %g, and Partial %v", low, partial)
	}
}

// The null vector has no energy, so the coarse graph has it exactly.
func TestSpreadCoarseGraphIsSmallAndKeepsTheNullVector(t *testing.T) {
	const width = 8
	plane := lattice(1600, 0, 1, 40)
	for _, g := range []*Graph{plane, scattered(plane)} {
		spreadFactors(t, g, 5, width, Settings{Coarsest: 8}, func(c comm.Comm, f *Factor, first int) {
			if (f.Coarse != nil) != (c.Rank() == host) || f.CoarseNodes == 0 || f.CoarseNodes > 1600/10 || !(f.Resolves > 0) {
				t.Errorf("process %d: %d coarse nodes, which resolve %g", c.Rank(), f.CoarseNodes, f.Resolves)
			}
			var null []float64
			for _, mass := range g.Mass[first:][:len(f.spread.in)] {
				null = append(null, slices.Repeat([]float64{math.Sqrt(mass)}, width)...)
			}
			restricted := f.Restrict(null, width)
			coarse, fine := make([]float32, len(restricted)), make([]float32, len(null))
			kernel.Narrow(coarse, restricted)
			f.Interpolate(block(fine, len(fine)/width, width), block(coarse, len(coarse)/width, width), nil, 0)
			for at, want := range null {
				if !(math.Abs(float64(fine[at])-want) < 1e-4) {
					t.Errorf("row %d is %g, want %g", first+at/width, fine[at], want)
					return
				}
			}
		})
	}
}
