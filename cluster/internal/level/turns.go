package level

import (
	"cmp"
	"math"
	"slices"

	"github.com/qrcut/qrcut/internal/ranks/comm"
	"github.com/qrcut/qrcut/internal/ranks/group"
)

// A Move takes a node from one cluster to another.
type Move struct {
	From, To int32
	Sums     [5]float64 // what the caller needs to know of the node to make it
}

// turns is the number of times that processes tell each other of their moves, in one round.
// Two neighbours that both want to move thus do so unawares once in this many cases, and
// never if no more nodes than this want to.
const turns = 256

// InTurn offers a move to each of some nodes, and reports whether any took it. The nodes
// are in order of rising key, and then of row; key takes a place in that order.
//
// Try returns the move that a node wants, if any, and may enter it in labels, which are by
// column. Commit enters a move in the caller's sums, and returns the node's label. In a whole
// graph it follows try at once. In a spread one, the processes try a part of their common order,
// and then each commits the moves of all, so that their sums stay the same.
func (g *Graph) InTurn(nodes []int32, key func(at int) float64, labels []int32, try func(i int32) (Move, bool), commit func(Move) int32) (moved bool) {
	if g.spread == nil {
		for _, i := range nodes {
			if m, ok := try(i); ok {
				labels[i], moved = commit(m), true
			}
		}
		return moved
	}
	place := func(at int) []float64 { return []float64{key(at), float64(g.Node(g.Own + nodes[at]))} }
	const width = 3 + len(Move{}.Sums)
	var told []float64
	at := 0
	for _, end := range g.turnEnds(len(nodes), place) {
		for told = told[:0]; at < len(nodes) && slices.Compare(place(at), end) <= 0; at++ {
			if m, ok := try(nodes[at]); ok {
				told = append(append(told, float64(g.Node(g.Own+nodes[at])), float64(m.From), float64(m.To)), m.Sums[:]...)
			}
		}
		for w := range slices.Chunk(g.Ranks().Gather(told), width) {
			m := Move{From: int32(w[1]), To: int32(w[2])}
			copy(m.Sums[:], w[3:])
			to := commit(m)
			if j, ok := g.spread.Column(int32(w[0])); ok {
				labels[j] = to
			}
			moved = moved || to != m.From
		}
	}
	return moved
}

// turnEnds returns the last place of each turn, from an even sample of all processes' places.
func (g *Graph) turnEnds(count int, place func(at int) []float64) [][]float64 {
	first, total := group.Span(g.Ranks(), count)
	stride := cmp.Or((total+turns-1)/turns, 1)
	var sample []float64
	for at := stride - 1 - first%stride; at < count; at += stride {
		sample = append(sample, place(at)...)
	}
	ends := slices.SortedFunc(slices.Chunk(g.Ranks().Gather(sample), 2), slices.Compare)
	if stride > 1 {
		ends = append(ends, []float64{math.Inf(1), math.Inf(1)})
	}
	return ends
}

// Rouse passes on to their owners the flags that are set for other processes' nodes, and clears
// them. The flags are by column.
func (g *Graph) Rouse(awake []bool) {
	if g.spread == nil {
		return
	}
	flags, own := make([]uint8, len(awake)), OwnPart(g, awake)
	for j, set := range awake {
		if set {
			flags[j] = 1
		}
	}
	clear(awake)
	comm.Push(g.spread.Halo(), flags, func(i int32, flag uint8) { own[i] = own[i] || flag != 0 })
}
