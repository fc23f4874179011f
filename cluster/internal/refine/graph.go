package refine

import "github.com/qrcut/qrcut/cluster/internal/level"

// grain is the number of nodes in a task: enough to hide the cost of handing it out.
const grain = 1024

// A graph is the one to be refined, or one whose nodes are groups of its nodes.
type graph struct {
	*level.Graph
	volume float64 // of the one to be refined
	nodes  []piece
}

// coarsened returns the graph of c, a contraction of l. The edges within a group go into its piece.
func (l *graph) coarsened(c *level.Coarse) *graph {
	inside := c.Sum(func(i int) float64 { return l.nodes[i].inside })
	mass := c.Sum(func(i int) float64 { return l.nodes[i].mass })
	count := c.Sum(func(i int) float64 { return l.nodes[i].count })
	up := &graph{Graph: c.Graph, volume: l.volume, nodes: make([]piece, c.Nodes())}
	for i, weight := range c.Inside {
		up.nodes[i] = piece{inside[i] + weight/l.volume, mass[i], count[i]}
	}
	return up
}
