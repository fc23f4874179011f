package dist

import (
	"slices"

	"github.com/qrcut/qrcut/internal/ranks/comm"
	"github.com/qrcut/qrcut/internal/rows/intset"
	"github.com/qrcut/qrcut/internal/rows/unionfind"
	"github.com/qrcut/qrcut/internal/sys/mem"
)

// Components returns the component of each row and the size of each component,
// numbered over all processes by falling size, ties by first node. A node with no
// edge to another is in none, and gets −1.
func (g *Graph) Components() (labels []int32, sizes []int) {
	labels = g.FirstNodes(nil)
	var mine []int64
	for i, first := range labels {
		switch row := g.row(i); {
		case len(row) == 0 || len(row) == 1 && int(row[0]) == g.own+i:
			labels[i] = -1
		case int(first) == g.First+i:
			mine = append(mine, int64(first))
		}
	}
	firsts := comm.Gather(g.c, mine...)
	counts := make([]float64, len(firsts))
	for i, first := range labels {
		if first >= 0 {
			c, _ := slices.BinarySearch(firsts, int64(first))
			labels[i] = int32(c)
			counts[c]++
		}
	}
	g.c.Sum(counts)
	return labels, unionfind.BySize(labels, counts)
}

// FirstNodes returns the first node of each row's component. If there are labels, by local
// column, only the edges between equal ones count.
//
// The edges are read once, into the sets that they join within this process. The
// rest is FastSV (Zhang, Azad and Hu, 2020) with those sets for edges: a node and
// its parent both take the least grandparent in the node's set. Going by
// grandparents keeps the rounds to about the logarithm of the longest path.
func (g *Graph) FirstNodes(labels []int32) []int32 {
	set := g.localSets(labels)
	ownSet := set[g.own:][:g.Rows()]
	parent, grand, at := make([]int32, g.Rows()), make([]int32, g.Rows()), make([]int32, g.Rows())
	for i, s := range ownSet {
		parent[i] = g.nodes[s]
	}
	for changed := true; comm.Any(g.c, changed); {
		changed = false
		lower := func(i, node int32) {
			if node < parent[i] {
				parent[i], changed = node, true
			}
		}
		copy(at, parent)
		parents := intset.New(at)
		parents.Replace(at)
		toParents := comm.NewPattern(g.c, g.bounds, parents.Members)
		above := comm.Pull(toParents, parent)
		for i, p := range at {
			grand[i] = above[p]
		}
		least := comm.Pull(g.halo, grand)
		for j, s := range set {
			least[s] = min(least[s], least[j])
		}
		for i, s := range ownSet {
			lower(int32(i), least[s])
			above[at[i]] = min(above[at[i]], least[s])
		}
		comm.Push(toParents, above, lower)
	}
	return parent
}

// localSets returns, for each local column, the first one that this process's edges
// connect it to.
func (g *Graph) localSets(labels []int32) []int32 {
	set := unionfind.Forest(mem.Make[int32](g.m.Cols))
	for j := range set {
		set[j] = int32(j)
	}
	for i := range g.Rows() {
		root := set.Find(int32(g.own + i))
		for _, j := range g.row(i) {
			if set[j] != root && (labels == nil || labels[j] == labels[g.own+i]) {
				root = set.Union(root, j)
				set[j] = root
			}
		}
	}
	set.Flatten()
	return set
}
