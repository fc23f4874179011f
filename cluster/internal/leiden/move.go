package leiden

import (
	"context"
	"slices"

	"github.com/qrcut/qrcut/cluster/internal/level"
	"github.com/qrcut/qrcut/internal/sys/par"
)

const (
	// grain is the number of nodes in a task: enough to hide the cost of handing it out.
	grain = 1024

	// maxRounds bounds the time by a multiple of the edges. Only the first round visits every node.
	maxRounds = 50

	// inertia is the share of its volume that a node must gain by a move, which is more
	// than rounding could.
	inertia = 1e-12
)

// fresh is the destination of a move that makes a new cluster.
const fresh = -1

// A clustering is the labels of a graph's nodes, and the sums that their moves depend on.
type clustering struct {
	*graph
	labels []int32   // by column
	volume []float64 // of each cluster
	size   []float64
	empty  []int32 // clusters
}

func (g *graph) newClustering(labels []int32) *clustering {
	k := g.Compact(labels)
	// Each thread has a number for each cluster, so there is room for only so many new ones.
	// The next level can make more.
	room := min(g.AllNodes(), 2*k+grain)
	sums := make([]float64, 2*room)
	c := &clustering{graph: g, labels: level.Pull(g.Graph, labels), volume: sums[:room], size: sums[room:], empty: level.Identity(room)[k:]}
	for i, label := range labels {
		c.volume[label] += g.volumes[i]
		c.size[label]++
	}
	g.Ranks().Sum(sums)
	return c
}

// move takes nodes to the cluster where they gain most, until none gains.
//
// Each round looks on all threads for the nodes that would move, and then moves those in turn,
// in the order of level.LightestFirst, if they still gain. So in one process the modularity never falls.
func (g *graph) move(ctx context.Context, labels, order []int32) error {
	c := g.newClustering(labels)
	links := level.NewLinks(g.Threads, len(c.size))
	// A node is awake until it has been looked at, and again when a neighbour moves.
	awake, restless := make([]bool, len(c.labels)), make([]bool, len(labels))
	own, ownAwake := level.OwnPart(g.Graph, c.labels), level.OwnPart(g.Graph, awake)
	try := func(i int32) (level.Move, bool) {
		ownAwake[i] = false
		m := level.Move{From: own[i], To: c.best(&links[0], i), Sums: [5]float64{g.volumes[i]}}
		if m.To == m.From {
			return m, false
		}
		own[i] = m.To
		nodes, _ := g.Row(i)
		for _, j := range nodes {
			awake[j] = awake[j] || c.labels[j] != m.To
		}
		return m, true
	}
	lists := make([][grain]int32, len(links))
	var queue []int32
	for round, moved := 0, true; round < maxRounds && moved; round++ {
		if err := g.Agree(ctx.Err()); err != nil {
			return err
		}
		g.Rouse(awake)
		par.Range(g.Threads, len(own), grain, func(worker, lo, hi int) {
			nodes := lists[worker][:0]
			for i := lo; i < hi; i++ {
				if ownAwake[i] || round == 0 {
					nodes = append(nodes, int32(i))
				}
				ownAwake[i], restless[i] = false, false
			}
			for batch := range slices.Chunk(nodes, level.Batch) {
				g.Fetch(batch, c.labels)
				for _, i := range batch {
					restless[i] = c.best(&links[worker], i) != own[i]
				}
			}
		})
		queue = queue[:0]
		for _, i := range order {
			if restless[i] {
				queue = append(queue, i)
			}
		}
		moved = g.InTurn(queue, func(at int) float64 { return float64(level.Class(g.volumes[queue[at]])) }, c.labels, try, c.commit)
	}
	copy(labels, own)
	return nil
}

// best returns the cluster for node i: its own, a neighbour's, or fresh.
func (c *clustering) best(s *level.Links, i int32) int32 {
	c.Gather(s, i, c.labels)
	own, price := c.labels[c.Own+i], c.price(i)
	to, most := own, s.Weight[own]-price*(c.volume[own]-c.volumes[i])+inertia*c.volumes[i]
	if most < 0 && c.size[own] > 1 && len(c.empty) > 0 {
		to, most = fresh, 0
	}
	for _, d := range s.Clusters {
		if gain := s.Weight[d] - price*c.volume[d]; gain > most {
			to, most = d, gain
		}
	}
	return to
}

// commit enters a move in the sums, unless those of the same turn have taken its destination away.
func (c *clustering) commit(m level.Move) (to int32) {
	switch last := len(c.empty) - 1; {
	case m.To == fresh && last >= 0:
		m.To, c.empty = c.empty[last], c.empty[:last]
	case m.To == fresh || c.size[m.To] == 0:
		return m.From
	}
	c.volume[m.From] -= m.Sums[0]
	c.volume[m.To] += m.Sums[0]
	c.size[m.From]--
	c.size[m.To]++
	if c.size[m.From] == 0 {
		c.empty, c.volume[m.From] = append(c.empty, m.From), 0
	}
	return m.To
}
