package dist

import (
	"context"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/qrcut/qrcut/internal/ranks/comm"
	"github.com/qrcut/qrcut/internal/ranks/comm/commtest"
	"github.com/qrcut/qrcut/internal/testgraph"
	"github.com/qrcut/qrcut/sparse"
	"github.com/qrcut/qrcut/sparse/sbm"
)

// smallPieces gives small graphs many messages and panels.
func smallPieces(t *testing.T) {
	rows, least := messageRows, leastPanel
	messageRows, leastPanel = 8, 1
	t.Cleanup(func() { messageRows, leastPanel = rows, least })
}

// randomBounds cuts n rows among the ranks at random, often leaving one none.
func randomBounds(n, ranks int, seed uint64) []int {
	rng := rand.New(rand.NewPCG(seed, uint64(ranks)))
	bounds := []int{0, n}
	for range ranks - 1 {
		at := rng.IntN(n + 1)
		if rng.IntN(4) == 0 {
			at = bounds[rng.IntN(len(bounds))]
		}
		bounds = append(bounds, at)
	}
	slices.Sort(bounds)
	return bounds
}

func rowsOf(g *sparse.Graph, lo, hi int) Rows {
	offsets, columns, weights := testgraph.Rows(g, lo, hi)
	return Rows{offsets, columns, weights}
}

// spread calls f on each rank's share of g.
func spread(t *testing.T, g *sparse.Graph, bounds []int, f func(*Graph)) {
	t.Helper()
	commtest.Run(len(bounds)-1, func(c comm.Comm) {
		share, err := New(c, rowsOf(g, bounds[c.Rank()], bounds[c.Rank()+1]), 1+c.Rank()%2)
		if err != nil {
			t.Error(err)
			return
		}
		f(share)
	})
}

func blockModel(t *testing.T, n, k int) *sparse.Graph {
	t.Helper()
	g, _, err := sbm.Generate(context.Background(), sbm.Model{Sizes: sbm.EqualSizes(n, k), Degree: 16, Mixing: 0.15}, &sbm.Settings{Seed: 3, Shuffle: true})
	if err != nil {
		t.Fatal(err)
	}
	return g
}

func shuffled(t *testing.T, g *sparse.Graph) *sparse.Graph {
	t.Helper()
	g, err := g.Subgraph(rand.New(rand.NewPCG(5, 6)).Perm(g.Nodes()))
	if err != nil {
		t.Fatal(err)
	}
	return g
}

// uneven is a weight that is the same in both directions.
func uneven(u, v int) float64 { return 1 + float64((u+v+u*v)%5)/2 }

// For the tests through package cluster, which imports this one.
var SmallPieces, RandomBounds, RowsOf, BlockModel, Shuffled, Uneven = smallPieces, randomBounds, rowsOf, blockModel, shuffled, uneven
