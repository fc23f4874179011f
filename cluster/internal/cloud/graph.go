package cloud

import (
	"context"
	"math"
	"slices"

	"github.com/qrcut/qrcut/cluster/internal/level"
	"github.com/qrcut/qrcut/internal/sys/mem"
	"github.com/qrcut/qrcut/internal/sys/par"
	"github.com/qrcut/qrcut/sparse"
	"github.com/qrcut/qrcut/sparse/knn"
)

// The constants of this package were chosen together on labelled points of many kinds, real and
// generated, and checked on others; docs/points.md has the figures.
const (
	// sharpness is twice that of Zelnik-Manor and Perona, which lets thin shapes leak into each other.
	sharpness = 2

	// oneWay scales an edge that only one end lists. Those are the ones that cross gaps.
	oneWay = 0.5

	// A long edge weighs tail/x² and at least lightest. That keeps a far point attached to its
	// nearest, by weights that the eigensolver can tell from 0.
	tail, lightest = 1e-4, 1e-9

	// A neighbour nearer than twin times the farthest is a repeated measurement, and would
	// drag the estimate of the dimension toward 0.
	twin = 0.01
)

// Neighbors returns the default number of neighbours for n distinct points: the customary 10,
// or so few that they can lie in the point's own cluster if there are several.
func Neighbors(n int) int { return min(10, max(3, n/6)) }

// A Graph joins distinct points to their neighbours, and knows how dense they are.
type Graph struct {
	*sparse.Graph
	set    *Set
	points []int32 // of the set, behind each node

	dimension float64   // intrinsic
	sparsity  []float64 // −log of the density at each point, to within a constant
}

// NewGraph joins the points of s to those listed, and overwrites the distances.
//
// An edge of length d weighs exp(−2d²/σᵢσⱼ), where σ is the distance to the 7th of 10 neighbours
// (Zelnik-Manor and Perona, NIPS 2004), and half that if only one end lists the other.
func NewGraph(ctx context.Context, s *Set, lists *knn.Neighbors, threads int) (g *Graph, err error) {
	n, k := len(s.First), lists.K
	g = &Graph{set: s, points: level.Identity(n), dimension: 1, sparsity: make([]float64, n)}
	for e, d := range lists.Distances {
		if s.Metric == knn.Cosine {
			d = math.Sqrt(max(d, 0)) // The chord, but for a factor.
		}
		lists.Distances[e] = max(d, math.SmallestNonzeroFloat64) // Distinct points can round to 0.
	}
	if k > 0 {
		g.estimateDensity(lists, threads)
	}
	from, weights := mem.Make[int32](n*k), mem.Make[float64](n*k)
	scale := func(i int32) float64 { return lists.Distances[int(i)*k+(7*k+9)/10-1] }
	par.Range(threads, n*k, grain, func(_, lo, hi int) {
		for e := lo; e < hi; e++ {
			i, j, d := int32(e/k), lists.Indices[e], lists.Distances[e]
			from[e], weights[e] = i, kernel(min(d/scale(i), math.MaxFloat32)*min(d/scale(j), math.MaxFloat32))
			if !slices.Contains(lists.Indices[int(j)*k:][:k], i) {
				weights[e] *= oneWay
			}
		}
	})
	var edges sparse.Builder
	edges.Add(from, lists.Indices, weights)
	repeated, loops := s.loops(k)
	edges.Add(repeated, repeated, loops)
	g.Graph, err = edges.Build(ctx, n, &sparse.Settings{Threads: threads})
	return g, err
}

// loops returns the points that are repeated, and the weight of a self-loop for each: that of an
// ordinary edge for every copy, up to k. Without one, no number of copies could be a cluster.
func (s *Set) loops(k int) (repeated []int32, weights []float64) {
	for i, count := range s.Counts {
		if count > 1 {
			repeated, weights = append(repeated, int32(i)), append(weights, kernel(1)*float64(min(int(count)-1, k)))
		}
	}
	return repeated, weights
}

// kernel returns the weight of an edge whose squared length is x, in local units.
func kernel(x float64) float64 { return max(math.Exp(-sharpness*x), tail/max(x*x, 1), lightest) }

// estimateDensity sets the dimension, by Levina and Bickel's maximum likelihood (NIPS 2004), and
// from it the sparsity: the volume that holds a point's neighbours, over their number.
func (g *Graph) estimateDensity(lists *knn.Neighbors, threads int) {
	n, k := len(g.sparsity), lists.K
	logRatios := []float64{0}
	par.Sum(threads, n, grain, logRatios, func(_, lo, hi int, acc []float64) {
		for i := lo; i < hi; i++ {
			distances, squares := lists.Distances[i*k:][:k], 0.0
			for _, d := range distances {
				ratio := d / distances[k-1]
				acc[0] -= math.Log(max(ratio, twin))
				squares += ratio * ratio
			}
			g.sparsity[i] = math.Log(distances[k-1]) + math.Log(squares)/2
		}
	})
	if logRatios[0] > 0 {
		g.dimension = min(float64(n*(k-1))/logRatios[0], float64(g.set.Points.Dims()))
	}
	for i := range n {
		count := float64(g.set.Counts[i])
		for _, j := range lists.Indices[i*k:][:k] {
			count += float64(g.set.Counts[j])
		}
		g.sparsity[i] = g.dimension*g.sparsity[i] - math.Log(count)
	}
}

// Largest returns the largest component of g.
func (g *Graph) Largest() (*Graph, error) {
	components, _ := g.Components()
	var nodes []int
	for i, c := range components {
		if c == 0 {
			nodes = append(nodes, i)
		}
	}
	return g.subgraph(nodes)
}

// inCache is the number of points up to which their order does not matter: a block of 32 vectors is 4 MB.
const inCache = 1 << 15

// InOrder returns g, as NewGraph made it, with its nodes in the order of knn.Neighbors, if that would repay the copy.
func (g *Graph) InOrder(order []int32) (*Graph, error) {
	if len(order) <= inCache {
		return g, nil
	}
	nodes := make([]int, len(order))
	for at, i := range order {
		nodes[at] = int(i)
	}
	return g.subgraph(nodes)
}

func (g *Graph) subgraph(nodes []int) (part *Graph, err error) {
	part = &Graph{set: g.set, dimension: g.dimension, points: make([]int32, len(nodes)), sparsity: make([]float64, len(nodes))}
	for at, i := range nodes {
		part.points[at], part.sparsity[at] = g.points[i], g.sparsity[i]
	}
	part.Graph, err = g.Subgraph(nodes)
	return part, err
}

// Places returns the node of each distinct point, or −1.
func (g *Graph) Places() []int32 {
	places := slices.Repeat([]int32{-1}, len(g.set.First))
	for node, i := range g.points {
		places[i] = int32(node)
	}
	return places
}
