package cluster

import (
	"context"
	"slices"

	"github.com/qrcut/qrcut/cluster/internal/input"
	"github.com/qrcut/qrcut/cluster/internal/level"
	"github.com/qrcut/qrcut/internal/ranks/comm"
)

// A trunk is the part of a problem that its spectrum is taken on. Leaves change neither the
// non-backtracking radius nor the number of the Bethe Hessian's negative eigenvalues, and are
// half the nodes of many a real network. Where they are many, the trunk is without them.
type trunk struct {
	*problem
	whole *problem
	from  []int // the row of whole behind each row; nil if they are the same
}

// leafy is the share of the nodes whose absence repays a copy of the graph.
const leafy = 0.25

func (p *problem) trunk(ctx context.Context) (*trunk, error) {
	g, inner := p.in.Rows(), make([]uint8, p.rows())
	for i := range inner {
		if g.Offsets[i+1]-g.Offsets[i] > 1 {
			inner[i] = 1
		}
	}
	inner = level.Pull(g, inner)
	from := make([]int, 0, p.rows())
	for i := range int32(p.rows()) {
		if nodes, _ := g.Row(i); len(nodes) > 1 && slices.ContainsFunc(nodes, func(j int32) bool { return j != g.Own+i && inner[j] == 1 }) {
			from = append(from, int(i))
		}
	}
	if all := g.Total(float64(len(from))); all < fewNodes || all > (1-leafy)*float64(p.job.allRows) {
		return &trunk{problem: p, whole: p}, nil
	}
	in, err := input.Subgraph(p.in, from)
	if err != nil {
		return nil, err
	}
	q, err := source{Graph: in}.prepare(ctx, goal{k: 1, communities: true}, &Settings{Seed: p.s.Seed, Threads: p.s.Threads, Spell: p.s.Spell})
	if err != nil {
		return nil, err
	}
	// The memory is reckoned as for the whole, which is more than it takes.
	q.job.nodes, q.job.rows, q.job.edges, q.job.held = p.job.nodes, p.job.rows, p.job.edges, p.job.held
	q.s, q.began = p.s, p.began
	return &trunk{problem: q, whole: p, from: from}, nil
}

// extend returns a label for each row of the whole. A leaf takes that of its neighbour; a
// star, of which the trunk has nothing, gets a new one.
func (t *trunk) extend(labels []int32) []int32 {
	if t.from == nil {
		return labels
	}
	g, all, unused := t.whole.in.Rows(), slices.Repeat([]int32{-1}, t.whole.rows()), int32(0)
	for row, i := range t.from {
		all[i], unused = labels[row], max(unused, labels[row]+1)
	}
	unused = int32(slices.Max(comm.Gather(t.group, int64(unused))))
	byColumn := level.Pull(g, all)
	for i, c := range all {
		if c >= 0 {
			continue
		}
		all[i] = unused + t.whole.component[i]
		if nodes, _ := g.Row(int32(i)); len(nodes) == 1 && byColumn[nodes[0]] >= 0 {
			all[i] = byColumn[nodes[0]]
		}
	}
	return all
}
