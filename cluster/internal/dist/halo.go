package dist

import (
	"slices"

	"github.com/qrcut/qrcut/internal/ranks/comm"
)

// The methods in this file are not collective.

// Comm returns the processes that share the graph.
func (g *Graph) Comm() comm.Comm { return g.c }

// Threads returns the number that this process works on.
func (g *Graph) Threads() int { return g.threads }

// Bounds returns the first node of each process, and the number of all.
func (g *Graph) Bounds() []int { return g.bounds }

// Local returns this process's rows, in local columns.
func (g *Graph) Local() Rows { return Rows{g.m.Offsets, g.m.Columns, g.m.Values} }

// Halo returns the pattern that pulls a value for each local column.
func (g *Graph) Halo() *comm.Pattern { return g.halo }

// Own returns the local column of row 0.
func (g *Graph) Own() int32 { return int32(g.own) }

// Node returns the node behind a local column.
func (g *Graph) Node(column int32) int32 { return g.nodes[column] }

// Column returns the local column of a node, if it has one.
func (g *Graph) Column(node int32) (column int, ok bool) { return slices.BinarySearch(g.nodes, node) }
