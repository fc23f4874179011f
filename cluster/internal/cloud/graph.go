package cloud

import (
	"context"
	"math"

	"github.com/qrcut/qrcut/sparse"
	"github.com/qrcut/qrcut/sparse/knn"
)

// Neighbors returns the default number of neighbours for n distinct points.
func Neighbors(int) int { return 10 }

// A Graph joins distinct points to their neighbours.
type Graph struct{ *sparse.Graph }

// NewGraph weighs the edges to the listed neighbours by exp(−d²/σᵢσⱼ), where σ is the distance
// to the seventh (Zelnik-Manor and Perona, NIPS 2004).
func NewGraph(_ context.Context, s *Set, lists *knn.Neighbors, threads int) (*Graph, error) {
	k := lists.K
	from, weights := make([]int32, len(lists.Indices)), make([]float64, len(lists.Indices))
	for e, j := range lists.Indices {
		d, a, b := lists.Distances[e], lists.Distances[e/k*k+min(6, k-1)], lists.Distances[int(j)*k+min(6, k-1)]
		from[e], weights[e] = int32(e/k), 1
		if d > 0 {
			weights[e] = max(math.Exp(-(d/a)*(d/b)), 1e-8)
		}
	}
	g, err := sparse.FromEdges(s.Points.Len(), from, lists.Indices, weights, &sparse.Settings{Threads: threads})
	return &Graph{g}, err
}
