package share

import (
	"context"
	"slices"

	"github.com/qrcut/qrcut/internal/files/edgelist"
	"github.com/qrcut/qrcut/internal/files/nametable"
	"github.com/qrcut/qrcut/internal/ranks/comm"
	"github.com/qrcut/qrcut/internal/rows/merge"
)

// roundEdges bounds the edges that a process sends in one round. Tests lower it.
var roundEdges = 1 << 17

// Rows sends the edges to the owners of their nodes, and returns this process's rows. The edges
// must hold places in the ids that n was made of. It releases them.
func (n *Numbering) Rows(ctx context.Context, edges *edgelist.List, rule merge.Rule) (merge.Rows, error) {
	// Each process is a source of edges, so the buckets keep the order of the file.
	buckets := merge.New(n.First, len(n.IDs), n.Total, int(n.Entries()), n.c.Size())
	for p, rows := range n.rows {
		expect := buckets.Expect(p)
		for i, row := range rows {
			expect(int32(row), int(n.counts[p][i]))
		}
	}
	n.rows, n.counts = nil, nil
	defer buckets.Allocate(edges.Weighted)()
	if err := n.route(ctx, edges, buckets); err != nil {
		return merge.Rows{}, err
	}
	edges.Release()
	n.places = nil
	rows, err := buckets.Rows(ctx, rule, edges.Threads)
	return rows, comm.Agree(n.c, err)
}

// Names returns the names of this process's rows, if the ids were the numbers of the nodes.
func (n *Numbering) Names(names *edgelist.SharedNames) []string {
	out, own, node := make([][]byte, n.c.Size()), names.Own, int64(names.First)
	for p, end := range comm.Gather(n.c, int64(n.First+len(n.IDs))) {
		for ; len(own) > 0 && node < end; own, node = own[1:], node+1 {
			out[p] = nametable.Pack(out[p], own[0])
		}
	}
	rows := make([]string, 0, len(n.IDs))
	for _, message := range comm.Exchange(n.c, out, nil) {
		for name := range nametable.Unpack(message) {
			rows = append(rows, string(name))
		}
	}
	return rows
}

// countEntries returns how many entries the batches make in the row of each node.
func countEntries(nodes int, batches []merge.Batch) []int64 {
	counts := make([]int64, nodes)
	for _, b := range batches {
		for e, u := range b.From {
			counts[u]++
			if v := b.To[e]; v != u {
				counts[v]++
			}
		}
	}
	return counts
}

// route fills the buckets, with some edges from each process in each round.
func (n *Numbering) route(ctx context.Context, edges *edgelist.List, buckets *merge.Buckets) error {
	c, own := n.c, merge.Split(edges.Batches(), roundEdges)
	out, in := newMailbag(c.Size()), newMailbag(c.Size())
	for round := range int(slices.Max(comm.Gather(c, int64(len(own))))) {
		if err := comm.Agree(c, ctx.Err()); err != nil {
			return err
		}
		out.empty()
		if round < len(own) {
			for _, b := range own[round] {
				out.add(b, n.places, edges.Weighted)
			}
		}
		comm.Exchange(c, out.from, in.from)
		comm.Exchange(c, out.to, in.to)
		if edges.Weighted {
			comm.Exchange(c, out.weights, in.weights)
		}
		for p := range in.from {
			buckets.Scatter(ctx, p, merge.Batch{From: in.from[p], To: in.to[p], Weights: in.weights[p]})
		}
	}
	return nil
}

// A mailbag holds a batch of edges for or from each process.
type mailbag struct {
	from, to [][]int32
	weights  [][]float64 // each nil if the graph has none
	ends     [][2]place  // space for add
}

func newMailbag(size int) *mailbag {
	return &mailbag{from: make([][]int32, size), to: make([][]int32, size), weights: make([][]float64, size)}
}

func (m *mailbag) empty() {
	for p := range m.from {
		m.from[p], m.to[p], m.weights[p] = m.from[p][:0], m.to[p][:0], m.weights[p][:0]
	}
}

// add addresses each edge of b to the one or two processes that own its ends.
func (m *mailbag) add(b merge.Batch, places []place, weighted bool) {
	// In a loop of their own, these cache misses overlap.
	ends := slices.Grow(m.ends[:0], len(b.From))[:len(b.From)]
	for e, u := range b.From {
		ends[e] = [2]place{places[u], places[b.To[e]]}
	}
	m.ends = ends
	post := func(p int, u, v int32, w float64) {
		m.from[p], m.to[p] = append(m.from[p], u), append(m.to[p], v)
		if weighted {
			m.weights[p] = append(m.weights[p], w)
		}
	}
	for e, pair := range ends {
		u, v, w := pair[0], pair[1], 1.0
		if b.Weights != nil {
			w = b.Weights[e]
		}
		post(u.owner(), u.node(), v.node(), w)
		if v.owner() != u.owner() {
			post(v.owner(), u.node(), v.node(), w)
		}
	}
}
