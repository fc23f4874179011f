package leiden

import (
	"slices"

	"github.com/qrcut/qrcut/cluster/internal/level"
	"github.com/qrcut/qrcut/internal/sys/mem"
	"github.com/qrcut/qrcut/internal/sys/par"
)

// A part is one cluster of a graph, with its nodes numbered from 0. What is kept for them
// is thus close together, and likely to stay in the cache.
type part struct {
	*graph
	nodes []int32 // of the graph
	place []int32 // for each node of the graph, first plus its number if it is in the part
	first int32

	groups []int32 // of each of its nodes: the number of one node in the group
}

// An edge leads to a node of the same part.
type edge struct {
	to     int32
	weight float64
}

// group is a level.Grouper, for g's rows or for those that their clusters have been sent with.
func (g graph) group(rows *level.Graph, labels []int32, masses []float64) []int32 {
	g.Graph, g.volumes = rows, masses
	n, k := len(labels), level.Compact(labels)
	members, place, found := level.NewMembers(labels, k, level.LightestFirst(masses)), mem.Make[int32](n), make([]int32, n)
	for at, i := range members.Nodes {
		place[i] = int32(at)
	}
	scratch, free := mem.Map[float64](2 * n)
	defer free()
	volumes, links := scratch[:n], scratch[n:]
	par.Do(g.Threads, k, func(_, c int) {
		lo, hi := members.First[c], members.First[c+1]
		p := part{graph: &g, nodes: members.Of(c), place: place, first: lo, groups: found[lo:hi]}
		if p.expands() {
			p.cut()
		} else {
			p.pair(volumes[lo:hi], links[lo:hi])
		}
	})
	for i, at := range place {
		place[i] = members.First[labels[i]] + found[at]
	}
	return place
}

// edges returns those of node i within the part, but for a self-loop. It overwrites buffer.
func (p *part) edges(buffer []edge, i int32) []edge {
	nodes, weights := p.Row(p.nodes[i])
	found, count := slices.Grow(buffer[:0], len(nodes))[:len(nodes)], 0
	for at, j := range nodes {
		e := edge{p.place[j] - p.first, 1}
		if e.to == i {
			continue
		}
		if weights != nil {
			e.weight = weights[at]
		}
		// With no branch on whether the edge stays inside, many places can be on their way
		// from memory at once. The difference borrows from the sign if it does.
		found[count] = e
		count += int((uint64(uint32(e.to)) - uint64(len(p.nodes))) >> 63)
	}
	return found[:count]
}

// pair lets each node that is still alone join the group with which it gains most. The
// arguments are zeros, one for each node.
func (p *part) pair(volumes, links []float64) {
	for i, node := range p.nodes {
		p.groups[i], volumes[i] = int32(i), p.volumes[node]
	}
	joined, edges := make([]bool, len(p.nodes)), make([]edge, 0, 64)
	for i, node := range p.nodes {
		if joined[i] {
			continue
		}
		edges = p.edges(edges, int32(i))
		for _, e := range edges {
			links[p.groups[e.to]] += e.weight
		}
		to, most, price := int32(i), 0.0, p.price(node)
		for _, e := range edges {
			group := p.groups[e.to]
			if gain := links[group] - price*volumes[group]; gain > most {
				to, most = group, gain
			}
			links[group] = 0
		}
		if most > 0 {
			p.groups[i], joined[to] = to, true
			volumes[to] += p.volumes[node]
		}
	}
}
