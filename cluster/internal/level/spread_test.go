package level

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/qrcut/qrcut/cluster/internal/dist"
	"github.com/qrcut/qrcut/internal/ranks/comm"
	"github.com/qrcut/qrcut/internal/ranks/comm/commtest"
	"github.com/qrcut/qrcut/internal/testgraph"
)

// eachSpread calls f on each process's rows of some random graphs. It also passes the whole
// graph, labels for all its nodes, and a function that cuts this process's out of such.
func eachSpread(t *testing.T, negligible int64, f func(part, whole *Graph, labels []int32, own func([]int32) []int32)) {
	t.Helper()
	defer func(old int64) { Negligible = old }(Negligible)
	Negligible = negligible
	for seed := range uint64(24) {
		rng := rand.New(rand.NewPCG(seed, 2))
		n := 3 + rng.IntN(300)
		source := testgraph.Random(n, 2*n, seed)
		if seed%2 == 0 {
			source = testgraph.Reweighted(source, func(u, v int) float64 { return float64(1 + (u+v)%3) })
		}
		whole, labels, bounds := &Graph{Threads: 1}, make([]int32, source.Nodes()), []int{0, source.Nodes()}
		whole.Offsets, whole.Columns, whole.Weights = source.RawCSR()
		for i := range labels {
			labels[i] = 3 * rng.Int32N(1+int32(seed*seed/4))
		}
		for range seed % 5 {
			bounds = append(bounds, max(0, rng.IntN(2*len(labels))-len(labels))) // Half the processes have no row.
		}
		slices.Sort(bounds)
		commtest.Run(len(bounds)-1, func(c comm.Comm) {
			lo, hi := bounds[c.Rank()], bounds[c.Rank()+1]
			offsets, columns, weights := testgraph.Rows(source, lo, hi)
			d, err := dist.New(c, dist.Rows{Offsets: offsets, Columns: columns, Weights: weights}, 2)
			if err != nil {
				t.Error(err)
				return
			}
			f(Of(d), whole, slices.Clone(labels), func(all []int32) []int32 { return slices.Clone(all[lo:hi]) })
		})
	}
}

func TestSpreadLabelsAreNumberedAsWholeOnes(t *testing.T) {
	eachSpread(t, 0, func(part, whole *Graph, labels []int32, own func([]int32) []int32) {
		for _, number := range []func(*Graph, []int32) int{(*Graph).Compact, (*Graph).Connect} {
			got, want := own(labels), slices.Clone(labels)
			if k, all := number(part, got), number(whole, want); k != all || !slices.Equal(got, own(want)) {
				t.Errorf("got %d labels %v, want %d and %v", k, got, all, own(want))
			}
		}
	})
}

// The rows must agree in the order of their columns too, which settles ties between moves.
func TestSpreadContractionIsThatOfTheWhole(t *testing.T) {
	for _, negligible := range []int64{0, 1 << 20} {
		eachSpread(t, negligible, func(part, whole *Graph, groups []int32, own func([]int32) []int32) {
			k := Compact(groups)
			got, want := part.Coarsen(own(groups), k), whole.Coarsen(groups, k)
			if entries := int64(len(want.Columns)); (got.spread != nil) != (entries > max(negligible, int64(len(whole.Columns)/4/part.Ranks().Size()))) {
				t.Errorf("%d entries of %d are gathered: %v", entries, len(whole.Columns), got.spread == nil)
			}
			one := func(int) float64 { return 1 }
			sizes, wantSizes, numbers := got.Sum(one), want.Sum(one), got.Up(own(groups))
			for i := range int32(got.Nodes()) {
				c := got.Node(got.Own + i)
				columns, weights := got.Row(i)
				wantColumns, wantWeights := want.Row(c)
				if !slices.EqualFunc(columns, wantColumns, func(j, node int32) bool { return got.Node(j) == node }) ||
					!slices.Equal(weights, wantWeights) || got.Inside[i] != want.Inside[c] || sizes[i] != wantSizes[c] || numbers[i] != c {
					t.Errorf("group %d differs", c)
				}
			}
			back := make([]int32, part.Nodes())
			got.Down(back, numbers)
			if got.AllNodes() != k || !slices.Equal(back, own(groups)) {
				t.Errorf("%d groups came down as %v, want %d and %v", got.AllNodes(), back, k, own(groups))
			}
		})
	}
}

func connected(g *Graph, labels []int32, _ []float64) []int32 {
	parts := slices.Clone(labels)
	g.Connect(parts)
	return parts
}

func TestAClusterIsGroupedAsInOneProcess(t *testing.T) {
	eachSpread(t, 1<<20, func(part, whole *Graph, labels []int32, own func([]int32) []int32) {
		want, all := whole.Group(labels, make([]float64, len(labels)), connected)
		if got, count := part.Group(own(labels), make([]float64, part.Nodes()), connected); count != all || !slices.Equal(got, own(want)) {
			t.Errorf("got %d groups %v, want %d and %v", count, got, all, own(want))
		}
	})
}

func TestAnOversizeClusterIsGroupedInPieces(t *testing.T) {
	defer func(old int64) { Negligible = old }(Negligible)
	Negligible = 0
	const n, ranks = 4000, 20
	ring, err := testgraph.Cycle(n).Subgraph(rand.New(rand.NewPCG(1, 1)).Perm(n))
	if err != nil {
		t.Fatal(err)
	}
	commtest.Run(ranks, func(c comm.Comm) {
		offsets, columns, _ := testgraph.Rows(ring, c.Rank()*n/ranks, (c.Rank()+1)*n/ranks)
		g := Of(dist.Adopt(c, dist.Rows{Offsets: offsets, Columns: columns}, 1))
		labels, masses, hosted := make([]int32, n/ranks), slices.Repeat([]float64{2}, n/ranks), 0
		// By their own ranks' edges, 95% of the nodes would stay apart.
		_, count := g.Group(labels, masses, func(piece *Graph, labels []int32, _ []float64) []int32 {
			hosted = piece.Nodes()
			return connected(piece, labels, nil)
		})
		if count > n/2 || hosted > 3*n/ranks/2 {
			t.Errorf("%d groups of %d nodes, of which rank %d took %d", count, n, c.Rank(), hosted)
		}
		g.finest, g.spent = 1, maxSpent+1
		if _, count := g.Group(labels, masses, connected); count != ranks {
			t.Errorf("%d groups once the memory is spent, want one for each rank", count)
		}
	})
}

func TestFewMovesComeInTheOrderOfOneProcess(t *testing.T) {
	eachSpread(t, 0, func(part, whole *Graph, labels []int32, own func([]int32) []int32) {
		// A node's new label depends on its neighbours', and on all moves before it.
		run := func(g *Graph, labels []int32) []int32 {
			var nodes []int32
			key := func(i int32) int32 { return g.Node(g.Own+i) % 7 }
			for i := range int32(g.Nodes()) {
				if g.Node(g.Own+i) < turns {
					nodes = append(nodes, i)
				}
			}
			slices.SortStableFunc(nodes, func(a, b int32) int { return int(key(a) - key(b)) })
			labels, sum := Pull(g, labels), int32(1)
			g.InTurn(nodes, func(at int) float64 { return float64(key(nodes[at])) }, labels, func(i int32) (Move, bool) {
				to := sum
				neighbours, _ := g.Row(i)
				for _, j := range neighbours {
					to += labels[j]
				}
				return Move{From: labels[g.Own+i], To: to % 1000}, to%5 != 0
			}, func(m Move) int32 {
				sum = (3*sum + m.To) % 997
				return m.To
			})
			return OwnPart(g, labels)
		}
		if got, want := run(part, own(labels)), own(run(whole, labels)); !slices.Equal(got, want) {
			t.Errorf("got %v, want %v", got, want)
		}
	})
}
