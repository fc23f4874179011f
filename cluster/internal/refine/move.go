package refine

import (
	"cmp"
	"context"
	"slices"

	"github.com/qrcut/qrcut/cluster/internal/level"
	"github.com/qrcut/qrcut/internal/sys/par"
)

const (
	// maxRounds bounds the time by a multiple of the edges. Real networks settle in
	// 5 to 20 rounds, of which only the first visits every node.
	maxRounds = 50
	// minGain is more than rounding in a log-likelihood, which is about 1, could gain.
	minGain = 1e-13
)

type move struct {
	node, to int32
	gain     float64
}

// move takes nodes to the neighbouring cluster where they gain most, and keeps m
// up to date.
//
// Each round looks for moves on all threads, and then makes them in turn, the
// best first, if they still gain. So the order of the nodes matters only in ties,
// and in one process two neighbours never just swap.
func (l *graph) move(ctx context.Context, byRow []int32, m *model) error {
	size := make([]float64, len(m.clusters))
	for _, c := range byRow {
		size[c]++
	}
	l.Ranks().Sum(size)
	links, labels := level.NewLinks(l.Threads, len(m.clusters)), level.Pull(l.Graph, byRow)
	awake := slices.Repeat([]bool{true}, len(labels))
	try := func(i int32) (level.Move, bool) {
		s, from, p := &links[0], labels[l.Own+i], l.nodes[i]
		to := l.best(s, i, labels, m).to
		if to == from || size[from] == 1 {
			return level.Move{}, false
		}
		labels[l.Own+i] = to
		nodes, _ := l.Row(i)
		for _, j := range nodes {
			awake[j] = awake[j] || labels[j] != to
		}
		return level.Move{From: from, To: to, Sums: [...]float64{p.inside, p.mass, p.count, s.Weight[from] / l.volume, s.Weight[to] / l.volume}}, true
	}
	commit := func(c level.Move) int32 {
		if size[c.From] == 1 { // The others left in the same turn.
			return c.From
		}
		size[c.From]--
		size[c.To]++
		m.move(piece{c.Sums[0], c.Sums[1], c.Sums[2]}, c.From, c.To, c.Sums[3], c.Sums[4])
		return c.To
	}
	for range maxRounds {
		if err := l.Agree(ctx.Err()); err != nil {
			return err
		}
		l.Rouse(awake)
		proposed := l.propose(links, labels, level.OwnPart(l.Graph, awake), m)
		nodes := make([]int32, len(proposed))
		for at, p := range proposed {
			nodes[at] = p.node
		}
		if !l.InTurn(nodes, func(at int) float64 { return -proposed[at].gain }, labels, try, commit) {
			break
		}
		m.reprice()
	}
	copy(byRow, level.OwnPart(l.Graph, labels))
	return nil
}

// propose returns the moves that gain, the best first, and lets the nodes that have
// none sleep. The labels are by column.
func (l *graph) propose(links []level.Links, labels []int32, awake []bool, m *model) []move {
	found := make([][]move, len(links))
	par.Range(l.Threads, len(awake), grain, func(worker, lo, hi int) {
		for i := lo; i < hi; i++ {
			if !awake[i] {
				continue
			}
			best := l.best(&links[worker], int32(i), labels, m)
			if own := labels[int(l.Own)+i]; best.to != own {
				found[worker] = append(found[worker], best)
			} else {
				// Where only the masses hold a node, a move anywhere can free it.
				awake[i] = rivals(&links[worker], own)
			}
		}
	})
	moves := slices.Concat(found...)
	slices.SortFunc(moves, func(a, b move) int {
		if a.gain != b.gain {
			return cmp.Compare(b.gain, a.gain)
		}
		return cmp.Compare(a.node, b.node)
	})
	return moves
}

// best returns the best move of node i, which may be to stay, and leaves its edges in s.
func (l *graph) best(s *level.Links, i int32, labels []int32, m *model) move {
	l.Gather(s, i, labels)
	own := labels[l.Own+i]
	best := move{node: i, to: own, gain: minGain}
	if len(s.Clusters) == 1 && s.Clusters[0] == own {
		return best
	}
	d := m.leave(l.nodes[i], own, s.Weight[own]/l.volume)
	for _, c := range s.Clusters {
		if c == own {
			continue
		}
		if gain := m.gain(&d, c, s.Weight[c]/l.volume); gain > best.gain {
			best.to, best.gain = c, gain
		}
	}
	return best
}

// rivals reports whether another cluster has as much weight as own.
func rivals(s *level.Links, own int32) bool {
	return slices.ContainsFunc(s.Clusters, func(c int32) bool { return c != own && s.Weight[c] >= s.Weight[own] })
}
