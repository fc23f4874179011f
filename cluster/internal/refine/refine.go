// Package refine improves a clustering on the graph itself. It moves nodes, and
// groups of nodes, to raise the likelihood of a degree-corrected planted partition.
//
// In that model nodes i and j, of masses θi and θj, are joined at the rate ω θi θj,
// with one ω between clusters and a higher one inside. It has two forms:
//
//   - Even: all clusters have the same ω, and a node is as likely in one as in another.
//     For fixed rates the log-likelihood is then the modularity at some resolution
//     (Newman, arXiv:1606.02319).
//   - Uneven: each cluster has its own ω and its own share of the nodes. Unlike
//     modularity this does not favour clusters of one size, but where they are of one
//     size its many estimates add noise.
//
// The Bayesian information criterion picks the form.
//
// Every node has a label in [0, k). No result depends on the number of threads or on
// the unit of the weights.
package refine

import (
	"context"

	"gonum.org/v1/gonum/floats"

	"github.com/qrcut/qrcut/cluster/internal/level"
	"github.com/qrcut/qrcut/internal/sys/par"
)

// A Refiner holds what the clusterings of one graph share.
type Refiner struct {
	graph
}

// New returns a Refiner for g, which has sorted rows and the given degrees, none of them zero.
func New(g *level.Graph, degrees []float64) *Refiner {
	r := &Refiner{graph{Graph: g, nodes: make([]piece, len(degrees)), volume: g.Total(floats.Sum(degrees))}}
	trust := 1.0
	if !g.Weighted() {
		trust = r.excessVariance(degrees)
	}
	par.Range(g.Threads, len(degrees), grain, func(_, lo, hi int) {
		for i := lo; i < hi; i++ {
			d, p := degrees[i], &r.nodes[i]
			p.mass = trust*d/r.volume + (1-trust)/float64(g.AllNodes())
			p.count = d / r.volume / float64(r.Offsets[i+1]-r.Offsets[i])
			p.inside = r.Loop(int32(i)) / r.volume
		}
	})
	return r
}

// excessVariance returns the share of the degrees' variance that chance, which
// gives a variance equal to the mean, does not explain. Only so much of a degree is
// taken for real (empirical Bayes). A graph with even degrees thus gets the plain
// block model, in which the clusters' sizes settle ties.
func (r *Refiner) excessVariance(degrees []float64) float64 {
	mean, squares := r.volume/float64(r.AllNodes()), 0.0
	for _, d := range degrees {
		squares += (d - mean) * (d - mean)
	}
	return max(0, 1-r.volume/r.Total(squares))
}

// Nodes moves single nodes while that raises the likelihood. It empties no cluster,
// and its time is linear in the edges.
func (r *Refiner) Nodes(ctx context.Context, labels []int32, k int) error {
	return r.move(ctx, labels, r.fit(labels, k))
}

// Groups is Nodes, and also moves whole groups of nodes, none of which would gain by
// going alone. So it can mend a clustering that is far from good.
func (r *Refiner) Groups(ctx context.Context, labels []int32, k int) error {
	return r.cycle(ctx, labels, r.fit(labels, k))
}

// Modularity returns Newman's modularity of a clustering.
func (r *Refiner) Modularity(labels []int32, k int) float64 {
	return r.Edges(labels, k).Scores().Modularity
}

func (r *Refiner) fit(labels []int32, k int) *model {
	clusters, sums := make([]piece, k), make([]float64, 2*k)
	for i, c := range labels {
		sums[2*c] += r.nodes[i].mass
		sums[2*c+1] += r.nodes[i].count
	}
	r.Ranks().Sum(sums)
	for c, inside := range r.Edges(labels, k).Inside {
		clusters[c] = piece{inside: inside / r.volume, mass: sums[2*c], count: sums[2*c+1]}
	}
	return newModel(clusters, r.AllNodes())
}
