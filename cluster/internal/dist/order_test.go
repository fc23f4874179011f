package dist

import (
	"math"
	"slices"
	"testing"

	"github.com/qrcut/qrcut/internal/ranks/comm"
	"github.com/qrcut/qrcut/internal/testgraph"
	"github.com/qrcut/qrcut/sparse"
	"github.com/qrcut/qrcut/sparse/sbm"
)

// smallCells lets small graphs be reordered.
func smallCells(t *testing.T) {
	few, near, size := fewNodes, window, cellNodes
	fewNodes, window, cellNodes = 0, 64, 8
	t.Cleanup(func() { fewNodes, window, cellNodes = few, near, size })
}

// SmallCells is for the tests through package cluster.
var SmallCells = smallCells

func evenBounds(n, ranks int) []int {
	bounds := make([]int, ranks+1)
	for p := range bounds {
		bounds[p] = p * n / ranks
	}
	return bounds
}

func TestNeighboursComeToShareARank(t *testing.T) {
	triangles := new(testgraph.List).Grid(0, 100, 100, false)
	for first := 10_000; first < 19_000; first += 3 {
		triangles.Clique(first, 3)
	}
	// Straight cuts leave four ranks 600, 6 and 400 ghosts in all, and the shuffle over 20,000.
	for name, c := range map[string]struct {
		g    *sparse.Graph
		most int64
	}{
		"grid":               {new(testgraph.List).Grid(0, 150, 150, false).Graph(), 3 * 600},
		"path":               {testgraph.Path(20_000), 300}, // A cell is cut at each bound, in no order.
		"grid and triangles": {triangles.Graph(), 3 * 400},
	} {
		g := shuffled(t, c.g)
		spread(t, g, evenBounds(g.Nodes(), 4), func(share *Graph) {
			op := NewOperator(share)
			op.Load(false, 0)
			if ghosts := comm.Total(share.c, int64(op.Ghosts())); ghosts > c.most || op.Rows() != share.Rows() {
				t.Errorf("%s: %d ghosts in all, and %d rows for %d", name, ghosts, op.Rows(), share.Rows())
			}
			again := NewOperator(share)
			again.Load(true, 0)
			if again.moved != op.moved {
				t.Errorf("%s: a second operator has another order", name)
			}
		})
	}
}

// Searches from random nodes all run into the hubs, and give cells that ignore the blocks.
func TestCommunitiesWithHubsComeToShareARank(t *testing.T) {
	model := sbm.Model{Sizes: sbm.EqualSizes(20_000, 8), Degree: 8, Mixing: 0.05, Exponent: 2.2}
	g, _, err := sbm.Generate(t.Context(), model, &sbm.Settings{Seed: 1, Shuffle: true})
	if err != nil {
		t.Fatal(err)
	}
	spread(t, g, evenBounds(g.Nodes(), 2), func(share *Graph) {
		op := NewOperator(share)
		op.Load(false, 0)
		if before, after := comm.Total(share.c, int64(share.Ghosts())), comm.Total(share.c, int64(op.Ghosts())); 2*after > before {
			t.Errorf("%d ghosts of %d are left", after, before)
		}
	})
}

func TestRowsStayWhereNoOrderPays(t *testing.T) {
	for name, g := range map[string]*sparse.Graph{
		"ordered grid": new(testgraph.List).Grid(0, 400, 50, false).Graph(),
		"block model":  blockModel(t, 10_000, 4),
		"small":        shuffled(t, testgraph.Path(500)),
	} {
		spread(t, g, evenBounds(g.Nodes(), 3), func(share *Graph) {
			if share.move() != nil {
				t.Errorf("%s: the rows move", name)
			}
		})
	}
}

func TestMoveIsAPermutationOfTheGraph(t *testing.T) {
	smallCells(t)
	pieces := new(testgraph.List).Grid(0, 20, 15, true).Path(300, 301, 301).Clique(302, 1).Clique(303, 4)
	g := shuffled(t, testgraph.Reweighted(pieces.Graph(), uneven))
	for seed := range uint64(12) {
		bounds := randomBounds(g.Nodes(), 2+int(seed)%5, seed)
		spread(t, g, bounds, func(share *Graph) {
			m := share.move()
			if m == nil {
				t.Errorf("ranks at %v: the rows stay", bounds)
				return
			}
			var given []float64
			for i := range share.Rows() {
				given = append(given, float64(share.First+i), math.Pi)
			}
			block := slices.Clone(given)
			m.In(block, 2)
			// The first column now tells each new number's node.
			old, moved := share.c.Gather(block), m.graph(share)
			for i := range moved.Rows() {
				columns, weights := g.Neighbors(int(old[2*(share.First+i)]))
				for p, j := range moved.row(i) {
					if len(columns) != len(moved.row(i)) || old[2*moved.nodes[j]] != float64(columns[p]) || moved.m.Values[moved.m.Offsets[i]+int64(p)] != weights[p] {
						t.Errorf("ranks at %v: row %d differs", bounds, share.First+i)
					}
				}
			}
			m.Out(block, 2)
			if !slices.Equal(block, given) {
				t.Errorf("ranks at %v: a block comes back changed", bounds)
			}
		})
	}
}
