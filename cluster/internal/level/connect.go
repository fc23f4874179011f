package level

import (
	"math"

	"github.com/qrcut/qrcut/internal/rows/unionfind"
	"github.com/qrcut/qrcut/internal/sys/par"
)

// Connect splits each cluster into its connected parts, and numbers those as Compact does.
//
// Two edges of each node join most of a cluster into one tree, and only the nodes outside
// that need their other edges read (Sutton, Ben-Nun and Barak's Afforest, IPDPS 2018).
func (g *Graph) Connect(labels []int32) (count int) {
	if g.spread != nil {
		return g.number(labels, g.spread.FirstNodes(Pull(g, labels)))
	}
	k := Compact(labels)
	forest, members := unionfind.Forest(Identity(len(labels))), NewMembers(labels, k, nil)
	join := func(i int32, edges int) {
		nodes, _ := g.Row(i)
		for p := 0; p < len(nodes) && edges > 0; p++ {
			if j := nodes[p]; labels[j] == labels[i] {
				forest.Union(i, j)
				edges--
			}
		}
	}
	// The trees of two clusters share no node.
	par.Do(g.Threads, k, func(_, c int) {
		nodes := members.Of(c)
		for _, i := range nodes {
			join(i, 2)
		}
		for _, i := range nodes {
			if forest.Find(i) != forest.Find(nodes[len(nodes)/2]) {
				join(i, math.MaxInt)
			}
		}
	})
	forest.Flatten()
	copy(labels, forest)
	return Compact(labels)
}
