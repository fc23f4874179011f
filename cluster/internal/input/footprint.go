package input

import (
	"github.com/qrcut/qrcut/cluster/internal/dist"
	"github.com/qrcut/qrcut/sparse"
)

// A Footprint is what the memory model needs to know of a process's edges.
type Footprint struct {
	Columns, Weights int64 // entries that the operator is made from
	Held             int64 // bytes that last beside the operator

	// A part may let go of its rows before the solve, and has buffers for its messages.
	Part       bool
	Loading    int64 // bytes that last only until then
	Ghosts     int
	BufferRows int
}

func csrBytes(rows int, columns, weights int64) int64 { return 8*int64(rows+1) + 4*columns + 8*weights }

// WholeFootprint counts a subgraph, if there is to be one, as large as g.
func WholeFootprint(g *sparse.Graph, subgraph bool) Footprint {
	_, columns, weights := g.RawCSR()
	f := Footprint{Columns: int64(len(columns)), Weights: int64(len(weights))}
	f.Held = csrBytes(g.Nodes(), f.Columns, f.Weights)
	if subgraph {
		f.Held *= 2
	}
	return f
}

// partFootprint is for the operator of kept, which is all or a subgraph of it.
func partFootprint(all, kept *dist.Graph, op *dist.Operator) Footprint {
	in, out := op.BufferRows()
	f := Footprint{Part: true, Ghosts: kept.Ghosts(), BufferRows: in + out}
	f.Columns, f.Weights = kept.Entries()
	f.Held = kept.ListBytes() + 8*int64(kept.Rows())*int64(op.Panels()) // A panel has an offset for each row.
	rows := csrBytes(kept.Rows(), f.Columns, f.Weights)
	if kept != all {
		columns, weights := all.Entries()
		f.Held += all.ListBytes()
		rows += csrBytes(all.Rows(), columns, weights)
	}
	// Rows that change ranks are packed, received and put in order. Weights are scaled.
	f.Loading = 3*csrBytes(kept.Rows(), f.Columns, f.Weights) + 8*f.Weights
	if kept.GivenUp {
		f.Loading += rows
	} else {
		f.Held += rows
	}
	return f
}
