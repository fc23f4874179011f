// Package evidence judges a clustering by how much it shortens the description of the graph.
//
// The description gives the sizes of the clusters, each node's cluster, the number of edges
// inside each cluster, and then the edges, which are otherwise random but for the nodes'
// degrees. That is the planted partition of Zhang and Peixoto (arXiv:2006.14493), with a
// Poisson likelihood for the edges. Clusters that chance could have made cost more than they
// save, however high their modularity.
//
// Lengths are in nats. Self-loops say nothing of clusters, and are left out.
package evidence

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/qrcut/qrcut/cluster/internal/level"
	"github.com/qrcut/qrcut/internal/ranks/group"
	"github.com/qrcut/qrcut/internal/sys/par"
)

// A Judge holds what the clusterings of one graph share.
type Judge struct {
	graph *level.Graph // with tempered weights

	// edges is the number of independent edges that would be as noisy as the graph's.
	edges float64
}

// NewJudge returns a Judge for g, which has an edge between two nodes.
func NewJudge(g *level.Graph) *Judge {
	// For a Poisson count, the variance over the squared mean is one over the mean. Here
	// the variances are those of the weight between two nodes, added over all pairs.
	n, sum := float64(g.AllNodes()), float64(g.AllEntries())
	variance := sum - sum*sum/(n*n)
	if g.Weighted() {
		tempered := *g
		tempered.Weights, g = temper(g), &tempered
		sum = g.Total(floats.Sum(g.Weights))
		var squares, cubes, fourths float64
		for _, w := range g.Weights {
			squares, cubes, fourths = squares+w*w, cubes+w*w*w, fourths+w*w*w*w
		}
		squares, cubes, fourths = g.Total(squares), g.Total(cubes), g.Total(fourths)
		// Moves seek out the heavy edges, so chance can do as much as if all were as heavy as
		// those, and fewer. The variance alone would allow for edges of weight squares/sum.
		variance = min(squares-sum*sum/(n*n), residual(g, sum)) * (fourths / cubes) / (squares / sum)
	}
	return &Judge{graph: g, edges: sum * sum / (2 * max(variance, sum/n))}
}

// residual returns the sum of squares that the degrees leave unexplained in the weights of
// g, which have the given sum.
func residual(g *level.Graph, sum float64) float64 {
	degrees := make([]float64, g.Nodes())
	for i := range degrees {
		_, weights := g.Row(int32(i))
		degrees[i] = floats.Sum(weights)
	}
	expected, byColumn := g.Total(floats.Dot(degrees, degrees))/sum, level.Pull(g, degrees)
	var squares float64
	for i, d := range degrees {
		nodes, weights := g.Row(int32(i))
		for p, w := range weights {
			squares += w * (w - 2*d*byColumn[nodes[p]]/sum)
		}
	}
	return expected*expected + g.Total(squares)
}

// temper returns ln(1 + w/median) for each weight w of g. Untempered, weights with a long
// tail would leave the verdict to a few edges, and so no evidence for anything.
func temper(g *level.Graph) []float64 {
	const (
		draws = 1001 // find the median's rank to within a few percent
		span  = 1e30 // keeps every result, and its fourth power, finite and above zero
	)
	sample := make([]float64, draws)
	first, total := group.Span(g.Ranks(), len(g.Weights))
	for d := range sample {
		if at := int(int64(d)*int64(total)/draws) - first; 0 <= at && at < len(g.Weights) {
			sample[d] = g.Weights[at]
		}
	}
	g.Ranks().Sum(sample)
	slices.Sort(sample)
	median, tempered := sample[draws/2], make([]float64, len(g.Weights))
	par.Rows(g.Threads, g.Offsets, func(_, lo, hi int) {
		for p := g.Offsets[lo]; p < g.Offsets[hi]; p++ {
			tempered[p] = math.Log1p(min(max(g.Weights[p]/median, 1/span), span))
		}
	})
	return tempered
}

// Partition returns the partition into the connected parts of the clusters of labels, which
// are not negative. It keeps labels, and renumbers them.
func (j *Judge) Partition(labels []int32) *Partition {
	k := j.graph.Connect(labels)
	between, inside := j.graph.Contract(labels, k)
	p := &Partition{Labels: labels, between: between, clusters: make([]cluster, k), nodes: j.graph.AllNodes(), edges: j.edges}
	p.total = floats.Sum(inside) + floats.Sum(between.Weights)
	sizes := make([]float64, k)
	for _, c := range labels {
		sizes[c]++
	}
	j.graph.Ranks().Sum(sizes)
	for c, size := range sizes {
		_, cut := between.Row(int32(c))
		p.clusters[c] = cluster{size: size, inside: inside[c] / p.total, volume: (inside[c] + floats.Sum(cut)) / p.total}
	}
	return p
}
