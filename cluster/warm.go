package cluster

import (
	"cmp"
	"maps"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/qrcut/qrcut/cluster/internal/level"
	"github.com/qrcut/qrcut/internal/linalg/kernel"
	"github.com/qrcut/qrcut/internal/ranks/comm"
	"github.com/qrcut/qrcut/internal/ranks/group"
	"github.com/qrcut/qrcut/internal/sys/mem"
	"github.com/qrcut/qrcut/internal/sys/par"
)

// warmStart returns the vectors of Settings.WarmStart on the problem's rows, or nil.
func (p *problem) warmStart() *mat.Dense {
	m := p.s.WarmStart
	if !m.HasEmbedding() {
		return nil
	}
	g, k := p.in.Rows(), m.Clusters()
	start := mem.Make[float64](p.rows() * k)
	roots := make([]float64, p.rows()) // √degree for a node that the model has a row for, and otherwise 0
	par.Range(p.s.Threads, len(roots), nodeGrain, func(_, lo, hi int) {
		for i := lo; i < hi; i++ {
			if node := int(p.known[p.node(i)]); node >= 0 {
				kernel.Widen(start[i*k:][:k], m.vectors[node*k:][:k])
			}
			if floats.Norm(start[i*k:][:k], 1) > 0 {
				roots[i] = math.Sqrt(p.degrees[i])
			}
		}
	})
	byColumn := level.Pull(g, roots)
	rowOf := g.PullRows(start, k, func(i, j int32) bool { return roots[i] == 0 && byColumn[j] > 0 })
	// A new node takes the mean of its old neighbours' rows, over √degree: the form
	// in which eigenvectors are nearly constant on a cluster.
	par.Range(p.s.Threads, len(roots), nodeGrain, func(_, lo, hi int) {
		for i := lo; i < hi; i++ {
			if roots[i] > 0 {
				continue
			}
			row, total := start[i*k:][:k], 0.0
			nodes, weights := g.Row(int32(i))
			for e, j := range nodes {
				if byColumn[j] == 0 {
					continue
				}
				w := 1.0
				if weights != nil {
					w = weights[e]
				}
				floats.AddScaled(row, w/byColumn[j], rowOf(j))
				total += w
			}
			if scale := math.Sqrt(p.degrees[i]) / total; !math.IsInf(scale, 0) {
				floats.Scale(scale, row)
			}
		}
	})
	if p.rows() == 0 {
		return nil
	}
	return mat.NewDense(p.rows(), k, start)
}

// follow numbers the clusters of a finished result as m does. known holds each
// node's place in m.
func (r *Result) follow(m *Model, known []int32) {
	if !comm.Any(r.group, slices.ContainsFunc(known, func(node int32) bool { return node >= 0 })) {
		r.Warnings = append(r.Warnings, "the graph has no node id in common with the model, so the warm start had no effect")
		return
	}
	number := matchClusters(r.group, r.Labels, func(i int) int { return int(m.labelOf(known[i])) }, len(r.Sizes))
	from, sizes := make([]int, len(number)), slices.Clone(r.Sizes)
	for c, to := range number {
		from[to], r.Sizes[to] = c, sizes[c]
	}
	for i, c := range r.Labels {
		if c >= 0 {
			r.Labels[i] = number[c]
		}
	}
	r.Rotation.permute(from)
}

// matchClusters returns a new number in [0, k) for each cluster of labels, to agree
// with the old label of each node. The pair of clusters with most nodes in common is
// matched first, and clusters without a match take the free numbers in order.
func matchClusters[L int | int32](ranks group.Group, labels []L, old func(node int) int, k int) []int {
	type pair struct{ now, old int32 }
	common := make(map[pair]int)
	for i, c := range labels {
		if was := old(i); c >= 0 && 0 <= was && was < k {
			common[pair{int32(c), int32(was)}]++
		}
	}
	var own []int64
	for p, count := range common {
		own = append(own, int64(p.now), int64(p.old), int64(count))
	}
	clear(common)
	for c := range slices.Chunk(comm.Gather(ranks, own...), 3) {
		common[pair{int32(c[0]), int32(c[1])}] += int(c[2])
	}
	number, taken := slices.Repeat([]int{-1}, k), make([]bool, k)
	for _, p := range slices.SortedFunc(maps.Keys(common), func(a, b pair) int {
		return cmp.Or(common[b]-common[a], int(a.now-b.now), int(a.old-b.old))
	}) {
		if number[p.now] < 0 && !taken[p.old] {
			number[p.now], taken[p.old] = int(p.old), true
		}
	}
	free := 0
	for c := range number {
		if number[c] < 0 {
			free += slices.Index(taken[free:], false)
			number[c], taken[free] = free, true
		}
	}
	return number
}
