package evidence

import (
	"context"
	"math"
	"slices"

	"github.com/qrcut/qrcut/cluster/internal/leiden"
	"github.com/qrcut/qrcut/cluster/internal/level"
)

// A Partition is a clustering whose clusters are connected. It does not change. Each process
// has its own Labels and the whole of the rest, so no method is collective.
type Partition struct {
	Labels []int32 // in [0, K)

	clusters []cluster
	between  *level.Graph // whose nodes are the clusters
	total    float64      // of the degrees
	nodes    int          // of all processes
	edges    float64      // the Judge's
}

// A cluster has size nodes. Its other fields are shares of the total of the degrees.
type cluster struct{ size, volume, inside float64 }

// plus returns the union of two clusters that are joined by the given share.
func (c cluster) plus(d cluster, link float64) cluster {
	return cluster{c.size + d.size, c.volume + d.volume, c.inside + d.inside + 2*link}
}

// A tally is the share of the edges that lie inside clusters, and the share that chance would put there.
type tally struct{ inside, chance float64 }

// K returns the number of clusters.
func (p *Partition) K() int { return len(p.clusters) }

func (p *Partition) tally() (t tally) {
	for _, c := range p.clusters {
		t.inside += c.inside
		t.chance += c.volume * c.volume
	}
	return t
}

func (p *Partition) volumes() []float64 {
	volumes := make([]float64, p.K())
	for i, c := range p.clusters {
		volumes[i] = c.volume * p.total
	}
	return volumes
}

// join returns the partition whose cluster c is all those with groups[i] = c. It renumbers groups.
func (p *Partition) join(groups []int32) *Partition {
	k := level.Compact(groups)
	between, inside := p.between.Contract(groups, k)
	q := &Partition{Labels: make([]int32, len(p.Labels)), clusters: make([]cluster, k), between: between, total: p.total, nodes: p.nodes, edges: p.edges}
	for c, to := range groups {
		q.clusters[to] = q.clusters[to].plus(p.clusters[c], 0)
	}
	for c, weight := range inside {
		q.clusters[c].inside += weight / p.total
	}
	for i, c := range p.Labels {
		q.Labels[i] = groups[c]
	}
	return q
}

// Components returns the partition of the same graph into its components.
func (p *Partition) Components() *Partition {
	groups := make([]int32, p.K())
	p.between.Connect(groups)
	return p.join(groups)
}

// Merge joins neighbouring clusters, the lightest first, while that shortens the
// description and leaves at least the given number.
func (p *Partition) Merge(least int) *Partition {
	groups, clusters, grown := level.Identity(p.K()), slices.Clone(p.clusters), make([]bool, p.K())
	s, t, k := &level.NewLinks(1, p.K())[0], p.tally(), p.K()
	for _, c := range level.LightestFirst(p.volumes()) {
		// A cluster that has grown has edges beyond its row, and waits for the next pass.
		if grown[c] || k <= least {
			continue
		}
		p.between.Gather(s, c, groups)
		to, joined, after := c, cluster{}, t
		most := p.inner(clusters[c]) + p.outer(t) - p.overhead(k) + p.overhead(k-1)
		for _, d := range s.Clusters {
			link := s.Weight[d] / p.total
			union := clusters[c].plus(clusters[d], link)
			u := tally{t.inside + 2*link, t.chance + 2*clusters[c].volume*clusters[d].volume}
			if saving := p.inner(union) - p.inner(clusters[d]) + p.outer(u); saving > most {
				to, joined, after, most = d, union, u, saving
			}
		}
		if to != c {
			groups[c], clusters[to], grown[to] = to, joined, true
			t, k = after, k-1
		}
	}
	if k == p.K() {
		return p
	}
	return p.join(groups).Merge(least)
}

// Resolution returns that at which modularity ranks clusterings as the likelihood does, if
// all clusters have the density of these together: the logarithmic mean of the rates
// inside and between (Newman, arXiv:1606.02319). It is 0 unless the first is the higher,
// and the second above zero.
func (p *Partition) Resolution() float64 {
	t := p.tally()
	in, out := t.inside/t.chance, (1-t.inside)/(1-t.chance)
	if len(p.between.Columns) == 0 || !(in > out && out > 0) {
		return 0
	}
	return (in - out) / math.Log(in/out)
}

// Nested reports whether the clusters fall into larger ones that chance does not explain.
// Modularity joins small clusters in any case, as its resolution is limited (Fortunato and
// Barthélemy, arXiv:physics/0607100). The unions are real only if they shorten the
// description of the edges between clusters by more than it takes to name them.
func (p *Partition) Nested(ctx context.Context) (bool, error) {
	groups := level.Identity(p.K())
	k, err := leiden.Cycle(ctx, p.between, p.volumes(), 1, groups)
	if err != nil || k == p.K() {
		return false, err
	}
	// A whole component has no edge to describe.
	sizes, linked := make([]float64, k), 0.0
	for c, to := range groups {
		if nodes, _ := p.between.Row(int32(c)); len(nodes) > 0 {
			sizes[to]++
			linked++
		}
	}
	sizes = slices.DeleteFunc(sizes, func(size float64) bool { return size == 0 })
	cost := naming(linked, float64(len(sizes))) + math.Log(p.edges) // The last is for one more count of edges.
	for _, size := range sizes {
		cost -= logFactorial(size)
	}
	fine, coarse := p.tally(), p.join(groups).tally()
	return p.fit(coarse.inside-fine.inside, coarse.chance-fine.chance)+p.outer(coarse)-p.outer(fine) > cost, nil
}
