package dist_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/qrcut/qrcut/cluster"
	"github.com/qrcut/qrcut/cluster/internal/dist"
	"github.com/qrcut/qrcut/cluster/score"
	"github.com/qrcut/qrcut/internal/ranks/comm"
	"github.com/qrcut/qrcut/internal/ranks/comm/commtest"
	"github.com/qrcut/qrcut/internal/testgraph"
	"github.com/qrcut/qrcut/sparse"
	"github.com/qrcut/qrcut/sparse/eigen"
)

// spread calls f on each rank's share of g.
func spread(t *testing.T, g *sparse.Graph, bounds []int, f func(*cluster.Share)) {
	t.Helper()
	commtest.Run(len(bounds)-1, func(c comm.Comm) {
		rows := dist.RowsOf(g, bounds[c.Rank()], bounds[c.Rank()+1])
		share, err := cluster.NewShare(c, rows.Offsets, rows.Columns, rows.Weights, 1+c.Rank()%2)
		if err != nil {
			t.Error(err)
			return
		}
		f(share)
	})
}

func TestSpectralEqualsOneProcess(t *testing.T) {
	dist.SmallPieces(t)
	blocks := dist.BlockModel(t, 400, 4)
	// The block model, a triangle, an edge, and lone nodes with and without a loop.
	apart := new(testgraph.List).Clique(400, 3).Path(403, 404).Path(405, 405).Clique(406, 1)
	for u := range blocks.Nodes() {
		row, _ := blocks.Neighbors(u)
		for _, v := range row {
			apart.Path(u, int(v))
		}
	}
	scattered := dist.Shuffled(t, apart.Graph())

	for seed, c := range []struct {
		name string
		g    *sparse.Graph
		k    int
		s    cluster.Settings
	}{
		{"blocks", blocks, 4, cluster.Settings{}},
		{"one cluster", blocks, 1, cluster.Settings{}},
		{"weighted", testgraph.Reweighted(blocks, dist.Uneven), 4, cluster.Settings{Tol: 1e-11}},
		{"lobpcg", blocks, 4, cluster.Settings{Solver: eigen.LOBPCG}},
		{"adjacency", blocks, 4, cluster.Settings{Operator: cluster.Adjacency}},
		{"randomized", blocks, 4, cluster.Settings{Method: cluster.Randomized}},
		{"uniform", blocks, 4, cluster.Settings{Method: cluster.Randomized, Uniform: true}},
		{"k-means", blocks, 4, cluster.Settings{KMeans: cluster.FromPivots}},
		{"k-means++", blocks, 4, cluster.Settings{Method: cluster.KMeansPlusPlus}},
		{"min strength", blocks, 4, cluster.Settings{MinStrength: 0.8}},
		{"components", scattered, 6, cluster.Settings{}},
		{"more components than k", scattered, 2, cluster.Settings{}},
		{"largest component", testgraph.Reweighted(scattered, dist.Uneven), 4, cluster.Settings{LargestComponent: true}},
		{"regularized components", scattered, 4, cluster.Settings{Regularize: 1}},
		{"dangling tail", testgraph.DanglingTail(), 2, cluster.Settings{Regularize: 1}},
		{"feeble", testgraph.Feeble(1e-100), 2, cluster.Settings{}},
		{"loner", testgraph.BarbellAndLoner(), 2, cluster.Settings{}},
		{"one edge", testgraph.Path(2), 2, cluster.Settings{}},
	} {
		t.Run(c.name, func(t *testing.T) {
			want, err := cluster.Spectral(t.Context(), c.g, c.k, &c.s)
			if err != nil {
				t.Fatal(err)
			}
			sizes := []int{2, 5}
			if testing.Short() {
				sizes = []int{3}
			}
			for _, ranks := range sizes {
				bounds := dist.RandomBounds(c.g.Nodes(), ranks, uint64(seed))
				spread(t, c.g, bounds, func(share *cluster.Share) {
					got, err := share.Spectral(t.Context(), c.k, &c.s)
					if err == nil {
						err = compare(c.g, share.First, got, want)
					}
					if err != nil {
						t.Errorf("ranks at %v: %v", bounds, err)
					}
				})
			}
		})
	}
}

func compare(g *sparse.Graph, first int, got *cluster.ShareResult, want *cluster.Result) error {
	cuts, err1 := score.Cuts(g, want.Labels)
	objective, err2 := score.KMeansObjective(want.Embedding, want.Labels)
	flat := func(s score.CutScores) []float64 {
		return []float64{s.MultiwayCut, s.NormalizedCut, s.Conductance, s.Modularity}
	}
	switch {
	case !slices.Equal(got.Labels, want.Labels[first:][:len(got.Labels)]):
		return fmt.Errorf("labels %v from node %d, want %v", got.Labels, first, want.Labels)
	case !slices.Equal(got.Sizes, want.Sizes) || got.Unassigned != want.Unassigned || got.Components != want.Components:
		return fmt.Errorf("sizes %v, %d unassigned and %d components, want %v, %d and %d",
			got.Sizes, got.Unassigned, got.Components, want.Sizes, want.Unassigned, want.Components)
	case !floats.EqualApprox(got.Values, want.Values, 1e-9):
		return fmt.Errorf("eigenvalues %v, want %v", got.Values, want.Values)
	case !floats.EqualApprox(flat(got.Cuts), flat(cuts), 1e-12) || math.Abs(got.KMeansObjective-objective) > 1e-4:
		return fmt.Errorf("scores %v and %v, want %v and %v", got.Cuts, got.KMeansObjective, cuts, objective)
	case got.Load.Rows > len(got.Labels) || got.Load.Entries < int64(got.Load.Rows) || got.Load.Ghosts > g.Nodes()-len(got.Labels):
		return fmt.Errorf("a load of %+v for %d of %d nodes", got.Load, len(got.Labels), g.Nodes())
	case len(got.Warnings) != len(want.Warnings):
		return fmt.Errorf("warnings %q, want %q", got.Warnings, want.Warnings)
	}
	return errors.Join(err1, err2)
}

func TestOneRanksFailureIsEveryRanks(t *testing.T) {
	g := dist.BlockModel(t, 300, 3)
	cancelAt := func(stage cluster.Stage, products int) func(*int, *cluster.Settings, func()) {
		return func(_ *int, s *cluster.Settings, cancel func()) {
			s.Progress = func(p cluster.Progress) {
				if p.Stage == stage && p.Products == products {
					cancel()
				}
			}
		}
	}
	for _, c := range []struct {
		change func(k *int, s *cluster.Settings, cancel func())
		want   string
		is     error
	}{
		{func(k *int, _ *cluster.Settings, _ func()) { *k = 4 }, "the ranks differ in k", nil},
		{func(_ *int, s *cluster.Settings, _ func()) { s.Seed = 1 }, "the ranks differ in k or in their settings", nil},
		{func(_ *int, s *cluster.Settings, _ func()) { s.Tol = -1 }, "Tol", nil},
		{func(_ *int, s *cluster.Settings, _ func()) { s.MaxMemory = 1000 }, "rank 1 needs", cluster.ErrMemory},
		{cancelAt(cluster.Preparing, 0), "canceled", context.Canceled},
		{cancelAt(cluster.Solving, 3), "canceled", context.Canceled},
		{cancelAt(cluster.Assigning, 0), "canceled", context.Canceled},
	} {
		spread(t, g, []int{0, 100, 200, 300}, func(share *cluster.Share) {
			ctx, cancel := context.WithCancel(t.Context())
			defer cancel()
			k, s := 3, cluster.Settings{}
			if share.First == 100 {
				c.change(&k, &s, cancel)
			}
			r, err := share.Spectral(ctx, k, &s)
			if r != nil || err == nil || !strings.Contains(err.Error(), c.want) || c.is != nil && !errors.Is(err, c.is) {
				t.Errorf("from node %d, got %v, want an error with %q", share.First, err, c.want)
			}
		})
	}
}

func TestRefusalsAreThoseOfOneProcess(t *testing.T) {
	for _, c := range []struct {
		g *sparse.Graph
		k int
	}{{new(sparse.Graph), 1}, {testgraph.Cliques(1, 1), 1}, {testgraph.BarbellAndLoner(), 7}, {testgraph.Barbell(), 0}} {
		_, want := cluster.Spectral(t.Context(), c.g, c.k, nil)
		spread(t, c.g, dist.RandomBounds(c.g.Nodes(), 3, 1), func(share *cluster.Share) {
			if _, err := share.Spectral(t.Context(), c.k, nil); err == nil || err.Error() != want.Error() {
				t.Errorf("got %v, want %v", err, want)
			}
		})
	}
}

func TestNotConvergedStillHasAResult(t *testing.T) {
	spread(t, testgraph.Path(600), []int{0, 100, 600}, func(share *cluster.Share) {
		r, err := share.Spectral(t.Context(), 2, &cluster.Settings{MaxProducts: 5})
		if !errors.Is(err, eigen.ErrNotConverged) || r == nil || r.Converged || len(r.Labels) != map[int]int{0: 100, 100: 500}[share.First] {
			t.Errorf("got %v and %v", r, err)
		}
	})
}

func TestAShareIsClusteredOnce(t *testing.T) {
	spread(t, testgraph.Barbell(), []int{0, 3, 6}, func(share *cluster.Share) {
		_, first := share.Spectral(t.Context(), 2, nil)
		if _, err := share.Spectral(t.Context(), 2, nil); first != nil || err == nil || !strings.Contains(err.Error(), "used up") {
			t.Errorf("got %v, then %v", first, err)
		}
	})
}
