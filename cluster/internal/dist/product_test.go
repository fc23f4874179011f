package dist

import (
	"math"
	"slices"
	"testing"
	"unsafe"

	"gonum.org/v1/gonum/mat"

	"github.com/qrcut/qrcut/internal/linalg/kernel"
	"github.com/qrcut/qrcut/internal/linalg/linop"
	"github.com/qrcut/qrcut/internal/testgraph"
	"github.com/qrcut/qrcut/sparse"
)

// A scaling is the arguments of Load.
type scaling struct {
	adjacency  bool
	regularize float64
}

// denseOperator follows the definitions.
func denseOperator(g *sparse.Graph, s scaling) *mat.Dense {
	a, degrees := mat.DenseCopyOf(testgraph.Dense(g)), g.Degrees()
	shift := s.regularize * mat.Sum(a) / float64(g.Nodes())
	if !s.adjacency {
		a.Apply(func(i, j int, v float64) float64 {
			if v == 0 {
				return 0
			}
			return v / math.Sqrt(degrees[i]+shift) / math.Sqrt(degrees[j]+shift)
		}, a)
	}
	return a
}

// checkStep holds a whole step, with all its terms, against the dense product, and its
// traffic against the rows that the other ranks' edges name.
func checkStep[T kernel.Float](t *testing.T, op *Operator, step func(*kernel.Step[T], int) error, a *mat.Dense, width, asked int, tol float64) {
	entry := func(node, j int) float64 { return math.Sin(float64(31*node + j)) }
	f, first, rows := linop.Of(op, 1), op.g.First, op.Rows()
	s := &kernel.Step[T]{
		Dst: slices.Repeat([]T{3}, rows*width), Src: make([]T, rows*width), Width: width, Alpha: 2, Beta: -0.5, Gamma: -1,
		Add: slices.Repeat([]T{2}, rows*width), AddScale: slices.Repeat([]T{0.25}, width),
	}
	for at := range s.Src {
		_, root := f.Row(at / width)
		s.Src[at] = T(entry(first+at/width, at%width) / root)
	}
	before := *op.g.Sent
	if err := step(s, op.g.threads); err != nil {
		t.Error(err)
	}
	if got, want := *op.g.Sent-before, int64(asked*width*int(unsafe.Sizeof(T(0)))); got != want {
		t.Errorf("rank %d sent %d bytes, want %d", op.g.c.Rank(), got, want)
	}
	for at, got := range s.Dst {
		var sum float64
		for node, v := range a.RawRowView(first + at/width) {
			if v != 0 {
				sum += v * entry(node, at%width)
			}
		}
		_, root := f.Row(at / width)
		if want := 2*sum/root/f.Unit - 0.5*float64(s.Src[at]) - 3 + 0.5; !(math.Abs(float64(got)-want) <= tol) {
			t.Errorf("%T, width %d, ranks at %v: node %d, column %d is %v, want %v", got, width, op.g.bounds, first+at/width, at%width, got, want)
			return
		}
	}
}

func TestProduct(t *testing.T) {
	smallPieces(t)
	random := testgraph.Random(150, 400, 1)
	graphs := []*sparse.Graph{
		random, testgraph.Reweighted(random, uneven), testgraph.Cycle(300), testgraph.Star(3),
		testgraph.Reweighted(random, func(u, v int) float64 { return 1e100 * uneven(u, v) }),
	}
	if testing.Short() {
		graphs = graphs[:2]
	}
	seed := uint64(0)
	for _, g := range graphs {
		for _, s := range []scaling{{}, {regularize: 0.5}, {adjacency: true}} {
			a := denseOperator(g, s)
			for _, ranks := range []int{1, 2, 3, 6} {
				seed++
				bounds := randomBounds(g.Nodes(), ranks, seed)
				spread(t, g, bounds, func(share *Graph) {
					asked, op := needed(g, bounds, share.c.Rank()), NewOperator(share)
					op.Load(s.adjacency, s.regularize)
					for _, width := range []int{1, 19} {
						checkStep(t, op, linop.Of(op, 1).Step32, a, width, asked, 1e-4)
						checkStep(t, op, linop.Of(op, 1).Step64, a, width, asked, 1e-12)
					}
				})
			}
		}
	}
}

// needed counts the pairs of a node of the given rank and another rank that it has an
// edge to.
func needed(g *sparse.Graph, bounds []int, rank int) (pairs int) {
	for i := bounds[rank]; i < bounds[rank+1]; i++ {
		row, _ := g.Neighbors(i)
		for p := range len(bounds) - 1 {
			if p != rank && slices.ContainsFunc(row, func(j int32) bool { return bounds[p] <= int(j) && int(j) < bounds[p+1] }) {
				pairs++
			}
		}
	}
	return pairs
}

func TestBuffersHoldLessThanTheOwnRows(t *testing.T) {
	smallPieces(t)
	spread(t, blockModel(t, 2000, 4), []int{0, 500, 1000, 1500, 2000}, func(share *Graph) {
		in, out := NewOperator(share).BufferRows()
		if ghosts := share.m.Cols - share.Rows(); ghosts < 1400 || in+out > 350 {
			t.Errorf("buffers of %d rows for %d ghosts and 500 own rows", in+out, ghosts)
		}
	})
}

func TestHalfProduct(t *testing.T) {
	if !kernel.HasHalf() {
		t.Skip("this kernel has no float16")
	}
	smallPieces(t)
	const width = 16
	g := testgraph.Reweighted(testgraph.Random(150, 400, 1), uneven)
	for ranks := 1; ranks <= 6; ranks++ {
		bounds := randomBounds(g.Nodes(), ranks, 1)
		spread(t, g, bounds, func(share *Graph) {
			op := NewOperator(share)
			op.Load(false, 0)
			// block returns the same numbers in both precisions.
			block := func(phase float64) ([]kernel.Half, []float32) {
				exact := make([]float64, op.Rows()*width)
				for at := range exact {
					exact[at] = math.Sin(phase + float64(share.First*width+at))
				}
				half, single := make([]kernel.Half, len(exact)), make([]float32, len(exact))
				kernel.NarrowHalf(half, exact)
				kernel.WidenHalf(single, half)
				return half, single
			}
			f, s := linop.Of(op, 1), &kernel.Step[float32]{Width: width, Alpha: 2, Beta: -0.5, Gamma: -1}
			var dst, src []kernel.Half
			dst, s.Dst = block(0)
			src, s.Src = block(1)
			if err := f.Step16(s, dst, src, share.threads); err != nil || *op.g.Sent != int64(2*width*needed(g, bounds, share.c.Rank())) {
				t.Errorf("sent %d bytes, with the error %v", *op.g.Sent, err)
			}
			if err := f.Step32(s, share.threads); err != nil {
				t.Error(err)
			}
			got := make([]float32, len(dst))
			kernel.WidenHalf(got, dst)
			for at, want := range s.Dst {
				// Each panel rounds a sum below 8 to 11 bits.
				if !(math.Abs(float64(got[at]-want)) <= 0x1p-9*float64(len(op.panels))) {
					t.Errorf("ranks at %v: element %d is %v, want %v", bounds, share.First*width+at, got[at], want)
					return
				}
			}
		})
	}
}
