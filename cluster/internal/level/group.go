package level

import (
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/qrcut/qrcut/internal/rows/intset"
	"github.com/qrcut/qrcut/internal/sys/mem"
	"github.com/qrcut/qrcut/internal/sys/splitmix"
)

// A Grouper gathers the nodes of each cluster of a whole graph into groups, by the edges
// within the cluster alone. It returns a label for each node that is below their number.
type Grouper func(g *Graph, labels []int32, masses []float64) []int32

const (
	// oversize is the share of a process that a cluster may have and still be sent to one.
	oversize = 1.25

	// maxSpent bounds the entries of all contractions, as a multiple of the first graph's. Only
	// groups that are no better than chance get there.
	maxSpent = 2
)

// Group returns the group of each node, numbered as by Compact, and their number.
//
// In a spread graph each cluster's edges go to one process, which finds the groups that a single
// process would. An oversize cluster is grouped in pieces, one for each process.
func (g *Graph) Group(labels []int32, masses []float64, grouper Grouper) (groups []int32, count int) {
	if g.spread == nil {
		groups = grouper(g, labels, masses)
		return groups, Compact(groups)
	}
	ranks := g.spread.Comm()
	labels = slices.Clone(labels)
	byCluster := g.hosts(labels, g.Compact(labels))
	byColumn, host := Pull(g, labels), make([]int32, len(labels))
	for i, c := range labels {
		host[i] = byCluster[c]
	}
	if slices.Contains(byCluster, -1) {
		g.hostPieces(host, byColumn, masses)
	}

	guests := NewMembers(host, ranks.Size(), nil)
	starts := make([]int, ranks.Size()+1)
	for p := range starts {
		starts[p] = int(guests.First[p])
	}
	own := Identity(len(labels))
	for i := range own {
		own[i] = g.Node(g.Own + int32(i))
	}
	nodes, from := deal(ranks, pick(own, guests.Nodes), starts)
	clusters, _ := deal(ranks, pick(labels, guests.Nodes), starts)
	masses, _ = deal(ranks, pick(masses, guests.Nodes), starts)
	hosted := g.within(guests.Nodes, byColumn, Pull(g, host)).deal(ranks, starts, g.Weighted())
	intset.New(nodes).Replace(hosted.Columns)

	found := grouper(hosted, slices.Clone(clusters), masses)
	for i, c := range clusters {
		if g.spent > maxSpent*g.finest && byCluster[c] < 0 {
			found[i] = int32(len(found)) + c // The piece is one group.
		}
	}
	heads := make([]int32, Compact(found))
	for i, group := range slices.Backward(found) {
		heads[group] = nodes[i]
	}
	answers, _ := deal(ranks, pick(heads, found), from)
	for at, i := range guests.Nodes {
		own[i] = answers[at]
	}
	return labels, g.number(labels, own)
}

// hosts returns the process for each of k clusters, or −1 if it is oversize. The clusters are
// laid end to end, and each goes to the process in whose share its middle lies.
func (g *Graph) hosts(labels []int32, k int) []int32 {
	load := make([]float64, k)
	for i, c := range labels {
		load[c] += float64(1 + g.Offsets[i+1] - g.Offsets[i])
	}
	g.Ranks().Sum(load)
	size, hosts := float64(g.Ranks().Size()), make([]int32, k)
	most := max(oversize*floats.Sum(load)/size, float64(Negligible))
	for c, x := range load {
		if x > most {
			hosts[c], load[c] = -1, 0
		}
	}
	total, before := floats.Sum(load), 0.0
	for c, x := range load {
		if hosts[c] == 0 {
			hosts[c] = int32(size * (before + x/2) / total)
		}
		before += x
	}
	return hosts
}

// hostPieces replaces each host that is −1. Left with their own processes, nodes in a random order
// would have next to no neighbour to join. So each follows the one to which it is most strongly
// bound. That makes shallow trees (Borůvka's), and a tree stays with the owner of its root.
func (g *Graph) hostPieces(host, labels []int32, masses []float64) {
	// With ties broken at random, all but one path in a hundred are shorter than this.
	const depth = 4
	lot := func(column int32) uint64 { return splitmix.Mix(uint64(g.Node(column))) }
	masses = Pull(g, masses)
	leader := make([]int32, len(host))
	for i := range int32(len(host)) {
		self := g.Own + i
		leader[i] = self
		if host[i] >= 0 {
			continue
		}
		host[i] = int32(g.Ranks().Rank())
		most, luck := 0.0, uint64(0)
		nodes, weights := g.Row(i)
		for p, j := range nodes {
			if j == self || labels[j] != labels[self] {
				continue
			}
			bond, draw := 1/(masses[self]+masses[j]), lot(self)^lot(j)
			if weights != nil {
				bond *= weights[p]
			}
			if bond > most || bond == most && draw > luck {
				leader[i], most, luck = j, bond, draw
			}
		}
	}
	// Of two nodes that lead each other, chance makes one the root, so that no process is favoured.
	named := make([]int32, len(leader))
	for i, j := range leader {
		named[i] = g.Node(j)
	}
	named = Pull(g, named)
	for i, j := range leader {
		if self := g.Own + int32(i); named[j] == g.Node(self) && lot(self) < lot(j) {
			leader[i] = self
		}
	}
	for range depth {
		copy(host, pick(Pull(g, host), leader))
	}
}

// within returns the given rows with only their edges to the same label and host, which are
// by column. The result's columns are nodes.
func (g *Graph) within(rows, labels, hosts []int32) *Graph {
	part := &Graph{Offsets: make([]int64, len(rows)+1), Columns: mem.Make[int32](len(g.Columns))[:0], Threads: g.Threads}
	if g.Weights != nil {
		part.Weights = mem.Make[float64](len(g.Weights))[:0]
	}
	for at, i := range rows {
		nodes, weights := g.Row(i)
		for p, j := range nodes {
			if labels[j] != labels[g.Own+i] || hosts[j] != hosts[g.Own+i] {
				continue
			}
			part.Columns = append(part.Columns, g.Node(j))
			if weights != nil {
				part.Weights = append(part.Weights, weights[p])
			}
		}
		part.Offsets[at+1] = int64(len(part.Columns))
	}
	return part
}

// pick returns the values at the given places.
func pick[T any](values []T, places []int32) []T {
	picked := make([]T, len(places))
	for at, i := range places {
		picked[at] = values[i]
	}
	return picked
}
