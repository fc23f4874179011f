package cluster_test

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"strconv"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/qrcut/qrcut/cluster"
	"github.com/qrcut/qrcut/cluster/internal/level"
	"github.com/qrcut/qrcut/cluster/score"
	"github.com/qrcut/qrcut/cluster/sheet"
	"github.com/qrcut/qrcut/internal/ranks/comm"
	"github.com/qrcut/qrcut/internal/ranks/comm/commtest"
	"github.com/qrcut/qrcut/internal/testgraph"
	"github.com/qrcut/qrcut/sparse"
	"github.com/qrcut/qrcut/sparse/graphio"
	"github.com/qrcut/qrcut/sparse/sbm"
)

// onRanks calls f on each rank's share of g. Rank p has the nodes from bounds[p] on.
func onRanks(g *sparse.Graph, bounds []int, f func(rank int, share *cluster.Share)) {
	commtest.Run(len(bounds)-1, func(c comm.Comm) {
		lo, hi := bounds[c.Rank()], bounds[c.Rank()+1]
		offsets, columns, weights := testgraph.Rows(g, lo, hi)
		share := must(cluster.NewShare(c, offsets, columns, weights, 1+c.Rank()%2))
		if ints := g.IDs().Ints(); ints != nil {
			share.IDs = sparse.IntIDs(ints[lo:hi])
		} else if names := g.IDs().Strings(); names != nil {
			share.IDs = sparse.StringIDs(names[lo:hi])
		}
		f(c.Rank(), share)
	})
}

func evenBounds(n, ranks int) (bounds []int) {
	for p := range ranks + 1 {
		bounds = append(bounds, n*p/ranks)
	}
	return bounds
}

// A mode is a way to cluster: k is 0 for Communities, and −1 for SpectralAuto.
type mode struct {
	k int
	s cluster.Settings
}

func (m mode) whole(ctx context.Context, g *sparse.Graph) (*cluster.Result, error) {
	switch m.k {
	case 0:
		return cluster.Communities(ctx, g, &m.s)
	case -1:
		return cluster.SpectralAuto(ctx, g, 0, &m.s)
	}
	return cluster.Spectral(ctx, g, m.k, &m.s)
}

func (m mode) shared(ctx context.Context, share *cluster.Share) (*cluster.ShareResult, error) {
	switch m.k {
	case 0:
		return share.Communities(ctx, &m.s)
	case -1:
		return share.SpectralAuto(ctx, 0, &m.s)
	}
	return share.Spectral(ctx, m.k, &m.s)
}

// joined returns rank 0's result, with the labels of all.
func (m mode) joined(t *testing.T, g *sparse.Graph, bounds []int) *cluster.ShareResult {
	t.Helper()
	results, labels := make([]*cluster.ShareResult, len(bounds)-1), make([]int, g.Nodes())
	errs := make([]error, len(results))
	onRanks(g, bounds, func(rank int, share *cluster.Share) {
		results[rank], errs[rank] = m.shared(t.Context(), share)
		if errs[rank] == nil {
			copy(labels[share.First:], results[rank].Labels)
		}
	})
	if err := errors.Join(errs...); err != nil {
		t.Fatal(err)
	}
	for _, r := range results {
		if first := results[0]; !slices.Equal(r.Sizes, first.Sizes) || r.Cuts != first.Cuts || r.Stats.Moved != first.Stats.Moved {
			t.Errorf("ranks at %v disagree: %v and %v, against %v and %v", bounds, r.Sizes, r.Cuts, first.Sizes, first.Cuts)
		}
	}
	if q := must(score.Modularity(g, labels)); math.Abs(q-results[0].Cuts.Modularity) > 1e-12 {
		t.Errorf("ranks at %v give the modularity %v, and their labels have %v", bounds, results[0].Cuts.Modularity, q)
	}
	results[0].Labels = labels
	return results[0]
}

// gatherNothing has even the contractions of a small graph stay spread.
func gatherNothing(t *testing.T) {
	old := level.Negligible
	level.Negligible = 8
	t.Cleanup(func() { level.Negligible = old })
}

func modes(k int) map[string]mode {
	return map[string]mode{
		"no k": {}, "resolution": {s: cluster.Settings{Resolution: 0.8}}, "auto": {k: -1},
		"refine": {k, cluster.Settings{Refine: true}}, "tune": {k, cluster.Settings{Tune: true}},
	}
}

// matchOnRanks holds each mode to one process, within the bounds that docs/mpi.md gives.
func matchOnRanks(t *testing.T, g *sparse.Graph, truth []int, modes map[string]mode, ranks ...int) {
	t.Helper()
	for name, m := range modes {
		want := must(m.whole(t.Context(), g))
		q, ami := must(score.Modularity(g, want.Labels)), must(score.AMI(truth, want.Labels))
		for _, size := range ranks {
			got := m.joined(t, g, evenBounds(g.Nodes(), size))
			if a := must(score.AMI(truth, got.Labels)); math.Abs(got.Cuts.Modularity-q) > 0.01 || math.Abs(a-ami) > 0.02 {
				t.Errorf("%s on %d ranks: modularity %.4f and AMI %.4f, against %.4f and %.4f in one process", name, size, got.Cuts.Modularity, a, q, ami)
			}
		}
	}
}

func TestModesOnRanksMatchOneProcess(t *testing.T) {
	gatherNothing(t)
	blocks, truth := drawn(t, sbm.Model{Sizes: []int{900, 500, 300, 200, 100}, Degree: 12, Mixing: 0.3}, 1)
	matchOnRanks(t, blocks, truth, modes(5), 1, 3)
	if testing.Short() {
		return
	}
	rng := rand.New(rand.NewPCG(1, 2))
	draws := make([]float64, blocks.Nodes())
	for i := range draws {
		draws[i] = rng.Float64()
	}
	matchOnRanks(t, testgraph.Reweighted(blocks, func(u, v int) float64 { return 1 + draws[u] + draws[v] }), truth, modes(5), 2, 4)
}

func TestModesOnRanksOnPublishedClasses(t *testing.T) {
	for _, c := range []struct {
		graph, classes string
		k              int
	}{
		{"email-Eu-core.txt", "email-Eu-core-department-labels.txt", 42},
		{"cora_edgelist.txt", "cora_labels.txt", 7},
		{"musae_lastfm_edges.csv", "musae_lastfm_target.csv", 18},
	} {
		g := must(graphio.ReadFile(t.Context(), testgraph.Data(t, "labelled/"+c.graph), &graphio.Settings{Unweighted: true}))
		classes := must(graphio.ReadLabels(t.Context(), testgraph.Data(t, "labelled/"+c.classes), g, nil))
		matchOnRanks(t, g, classes, map[string]mode{"no k": {}, "tune": modes(c.k)["tune"]}, 3)
		if testing.Short() {
			break
		}
	}
}

// A shuffled mesh leaves a rank next to no edge of its own, and starts from clusters that are
// far too large both for a rank and for modularity.
func TestCommunitiesOfAMeshOnManyRanks(t *testing.T) {
	gatherNothing(t)
	const side = 60
	g := must(new(testgraph.List).Grid(0, side, side, false).Graph().Subgraph(rand.New(rand.NewPCG(3, 4)).Perm(side * side)))
	want := must(score.Modularity(g, communities(t, g, nil).Labels))
	if got := (mode{}).joined(t, g, evenBounds(g.Nodes(), 24)).Cuts.Modularity; got < want-0.01 {
		t.Errorf("modularity %.4f, against %.4f in one process", got, want)
	}
}

// With so few nodes every move has a turn of its own, and nothing is left to differ.
func TestModesOnSmallGraphsAndEmptyRanks(t *testing.T) {
	leafy := new(testgraph.List).Clique(0, 20).Clique(20, 18).Path(0, 20).Path(98, 99, 100).Path(101, 101).Path(5, 5)
	for leaf := 38; leaf < 98; leaf++ {
		leafy.Path(leaf, leaf%38)
	}
	for name, c := range map[string]struct {
		g *sparse.Graph
		k int
	}{
		"loner": {testgraph.BarbellAndLoner(), 2}, "cliques": {testgraph.Cliques(7, 6, 5), 3},
		"feeble": {testgraph.Feeble(1e-100), 2}, "leaves, loops and a star": {leafy.Graph(), 3},
	} {
		n := c.g.Nodes()
		for way, m := range modes(c.k) {
			want := must(m.whole(t.Context(), c.g))
			for _, bounds := range [][]int{{0, 0, n / 2, n, n}, {0, 1, n - 1, n}} {
				got := m.joined(t, c.g, bounds)
				if !slices.Equal(got.Labels, want.Labels) || !slices.Equal(got.Warnings, want.Warnings) || got.Stats.Moved != want.Stats.Moved {
					t.Errorf("%s, %s, ranks at %v: got %v %q, want %v %q", name, way, bounds, got.Labels, got.Warnings, want.Labels, want.Warnings)
				}
			}
		}
	}
}

func TestOneRanksCancellationEndsEveryMode(t *testing.T) {
	g, _ := blockModel(t, 300, 3)
	for name, m := range modes(3) {
		for _, stage := range []cluster.Stage{cluster.Choosing, cluster.Tuning, cluster.Refining} {
			errs, reached := make([]error, 3), false
			onRanks(g, evenBounds(g.Nodes(), 3), func(rank int, share *cluster.Share) {
				ctx, cancel := context.WithCancel(t.Context())
				defer cancel()
				own := m
				own.s.Progress = func(p cluster.Progress) {
					if rank == 1 && p.Stage == stage {
						reached = true
						cancel()
					}
				}
				_, errs[rank] = own.shared(ctx, share)
			})
			if slices.ContainsFunc(errs, func(err error) bool { return errors.Is(err, context.Canceled) != reached }) {
				t.Errorf("%s, cancelled while %v: %v", name, stage, errs)
			}
		}
	}
}

// named returns g with each kind of id.
func named(g *sparse.Graph) []*sparse.Graph {
	ints, names := make([]int64, g.Nodes()), make([]string, g.Nodes())
	for i := range ints {
		ints[i], names[i] = int64(7*i-50), "n"+strconv.Itoa(i)
	}
	return []*sparse.Graph{g, must(g.WithIDs(sparse.IntIDs(ints))), must(g.WithIDs(sparse.StringIDs(names)))}
}

func modelFile(g *sparse.Graph, r *cluster.Result) []byte {
	var file bytes.Buffer
	must(must(cluster.NewModel(g, r)).WriteTo(&file))
	return file.Bytes()
}

// Given the same result, ranks write what one process does.
func TestOutputsOfRanksAreThoseOfOneProcess(t *testing.T) {
	blocks, _ := blockModel(t, 400, 4)
	for _, g := range named(blocks) {
		for _, m := range []mode{{}, {k: 4}} {
			want := must(m.whole(t.Context(), g))
			var model, page, wantPage bytes.Buffer
			svg := &sheet.Settings{Format: sheet.SVG}
			bounds := []int{0, 0, 150, 400}
			onRanks(g, bounds, func(rank int, share *cluster.Share) {
				lo, hi, part := bounds[rank], bounds[rank+1], *want
				part.Labels, part.Embedding = want.Labels[lo:hi], nil
				if want.Embedding != nil && lo < hi {
					part.Embedding = want.Embedding.Slice(lo, hi, 0, 4).(*mat.Dense)
				}
				r := &cluster.ShareResult{Result: &part}
				if got := must(share.Profiles(r, 3)); !reflect.DeepEqual(got, must(score.Profiles(g, want.Labels, 3))) {
					t.Errorf("rank %d has the profiles %v", rank, got)
				}
				if err := errors.Join(share.WriteModel(&model, r), sheet.WriteShare(t.Context(), &page, share, r, svg)); err != nil {
					t.Error(err)
				}
			})
			if !bytes.Equal(model.Bytes(), modelFile(g, want)) {
				t.Errorf("k = %d: the models differ", m.k)
			}
			if err := sheet.Write(t.Context(), &wantPage, g, want, svg); err != nil {
				t.Fatal(err)
			}
			// With a k, the eigenvalue after the gap is an estimate, so only the matrix must be the same.
			matrix := func(page string) string { return page[strings.Index(page, "Adjacency matrix"):] }
			if got, want := page.String(), wantPage.String(); matrix(got) != matrix(want) || m.k == 0 && got != want {
				t.Errorf("k = %d: the sheets differ", m.k)
			}
		}
	}
}

func TestWarmStartOnRanks(t *testing.T) {
	blocks, _ := blockModel(t, 600, 4)
	var known []int // The first rank's nodes are all new, and so is every tenth.
	for i := 20; i < blocks.Nodes(); i++ {
		if i%10 != 0 {
			known = append(known, i)
		}
	}
	for _, g := range named(blocks) {
		before := must(g.Subgraph(known))
		for _, m := range []mode{{}, {k: 4}} {
			old := must(m.whole(t.Context(), before))
			for i, c := range old.Labels {
				old.Labels[i] = (c + 1) % 4 // Numbers that no cold start would give.
			}
			file := modelFile(before, old)
			m.s.WarmStart = must(cluster.ReadModel(bytes.NewReader(file)))
			want := must(m.whole(t.Context(), g))
			onRanks(g, []int{0, 20, 20, 300, 600}, func(rank int, share *cluster.Share) {
				own := m
				own.s.WarmStart = must(share.ReadModel(bytes.NewReader(file)))
				got := must(own.shared(t.Context(), share))
				if nodes := own.s.WarmStart.Nodes(); nodes != []int{0, 0, 252, 270}[rank] {
					t.Errorf("rank %d keeps %d nodes of the model", rank, nodes)
				}
				if !slices.Equal(got.Labels, want.Labels[share.First:][:len(got.Labels)]) || got.Warnings != nil {
					t.Errorf("k = %d: rank %d has other labels than one process, or the warnings %q", m.k, rank, got.Warnings)
				}
				if _, err := own.s.WarmStart.WriteTo(io.Discard); err == nil {
					t.Error("a part of a model was written")
				}
			})
		}
	}
}

func TestRanksRefuseADamagedModel(t *testing.T) {
	for _, g := range named(testgraph.Barbell()) {
		file := modelFile(g, spectral(t, g, 2, nil))
		onRanks(g, []int{0, 2, 6}, func(rank int, share *cluster.Share) {
			for at := range file {
				flipped := slices.Clone(file)
				flipped[at] ^= byte(0x80 * rank) // Rank 0 reads a sound copy.
				for _, bad := range [][]byte{file[:at], flipped, append(slices.Clone(file), 0)} {
					if _, err := share.ReadModel(bytes.NewReader(bad)); err == nil {
						t.Errorf("a model was read with damage at byte %d", at)
					}
				}
			}
		})
	}
}

func TestSharesMustFitTogether(t *testing.T) {
	for want, change := range map[string]func(*cluster.Share){
		"differ in Keep":               func(s *cluster.Share) { s.Keep = true },
		"rank 0 has 0 IDs for 3 nodes": func(s *cluster.Share) { s.IDs = sparse.IntIDs([]int64{7, 8, 9}) },
	} {
		onRanks(testgraph.Barbell(), []int{0, 3, 6}, func(rank int, share *cluster.Share) {
			if rank == 1 {
				change(share)
			}
			if _, err := share.Communities(t.Context(), nil); !strings.Contains(fmt.Sprint(err), want) {
				t.Errorf("got %v, want %q", err, want)
			}
		})
	}
}

func TestAKeptShareIsClusteredAgain(t *testing.T) {
	onRanks(testgraph.Cliques(4, 3, 2), []int{0, 5, 9}, func(_ int, share *cluster.Share) {
		share.Keep = true
		for k, want := range [][]int{{9}, {5, 4}, {4, 3, 2}} {
			if got := must(share.Spectral(t.Context(), k+1, nil)).Sizes; !slices.Equal(got, want) {
				t.Errorf("sizes %v, want %v", got, want)
			}
		}
	})
}
