// Package leiden raises the modularity of a clustering by the cycle of Traag, Waltman and
// van Eck (arXiv:1810.08473): move nodes, gather each cluster's nodes into groups, contract
// the groups, and do the same to the smaller graph. Clusters may be made and emptied.
//
// It differs from their algorithm in three ways. Nothing is left to chance, and no result
// depends on the number of threads. A large cluster without short cycles is grouped by its own
// top eigenvectors. And nodes move again on the way back down, so that one cycle does about as
// well as two of theirs; those moves can disconnect a cluster, which the caller must mend.
package leiden

import (
	"context"

	"gonum.org/v1/gonum/floats"

	"github.com/qrcut/qrcut/cluster/internal/level"
)

// A graph is one level of a cycle.
type graph struct {
	*level.Graph
	volumes    []float64 // of each node: the sum of the degrees in it
	total      float64   // of the volumes
	resolution float64
	contracted bool
}

func newGraph(g *level.Graph, degrees []float64, resolution float64) *graph {
	return &graph{Graph: g, volumes: degrees, total: g.Total(floats.Sum(degrees)), resolution: resolution}
}

// price returns what chance would put between node i and a unit of volume, times the
// resolution. Joining a set gains the weight of i's edges to it, less that for its volume.
func (g *graph) price(i int32) float64 { return g.resolution * (g.volumes[i] / g.total) }

// Cycle improves labels, which are not negative, at the given resolution. It leaves them
// in [0, k). The degrees may count self-loops and edges that g lacks.
func Cycle(ctx context.Context, g *level.Graph, degrees []float64, resolution float64, labels []int32) (k int, err error) {
	err = newGraph(g, degrees, resolution).cycle(ctx, labels)
	return g.Compact(labels), err
}

// Move is the first step of Cycle alone: it moves single nodes.
func Move(ctx context.Context, g *level.Graph, degrees []float64, resolution float64, labels []int32) error {
	return newGraph(g, degrees, resolution).move(ctx, labels, level.LightestFirst(degrees))
}

func (g *graph) cycle(ctx context.Context, labels []int32) error {
	// Light nodes first: a hub chooses better once its leaves have.
	order := level.LightestFirst(g.volumes)
	if err := g.move(ctx, labels, order); err != nil {
		return err
	}
	groups, count := g.Group(labels, g.volumes, g.group)
	if count == g.AllNodes() {
		return nil
	}
	up, next := *g, g.Coarsen(groups, count)
	up.Graph, up.volumes, up.contracted = next.Graph, next.Sum(func(i int) float64 { return g.volumes[i] }), true
	coarse := next.Up(labels)
	if err := g.Agree(up.cycle(ctx, coarse)); err != nil {
		return err
	}
	next.Down(labels, coarse)
	return g.move(ctx, labels, order)
}
