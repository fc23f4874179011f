package edgelist

import (
	"context"
	"slices"

	"github.com/qrcut/qrcut/internal/files/nametable"
	"github.com/qrcut/qrcut/internal/files/table"
	"github.com/qrcut/qrcut/internal/ranks/comm"
	"github.com/qrcut/qrcut/internal/ranks/group"
	"github.com/qrcut/qrcut/internal/rows/intset"
)

// SharedNames are the names of the nodes of several processes.
type SharedNames struct {
	// Own holds those that this process has read before any other: of the nodes from First on.
	Own          []string
	First, Total int
	// Table has every id that was read.
	Table *nametable.Spread
}

// NumberShare is Number for l.Ranks, and collective. It makes the edges hold places in keys,
// which rise. They are the ids if those of all processes are integers, and names is then nil.
// Otherwise they are the numbers of the nodes, and l's strays are those of all processes.
func (l *List) NumberShare(ctx context.Context) (keys []int64, names *SharedNames, err error) {
	c := l.Ranks
	named := l.StringIDs
	if !named && l.Names != nil {
		var used *intset.Bitmap
		used, err = l.allUsed(ctx)
		named = err == nil && slices.ContainsFunc(intset.Members[int32](used), func(entry int32) bool {
			_, integer := table.Int(l.Names.Text(entry))
			return !integer
		})
	}
	if err := comm.Agree(c, err); err != nil {
		return nil, nil, err
	}
	if comm.Any(c, named) {
		return l.numberNames(ctx)
	}
	keys, _, err = l.Number(ctx)
	return keys, nil, comm.Agree(c, err)
}

// numberNames numbers the names in order of first appearance: by the first process that has
// each, and then by its place in that one's table.
func (l *List) numberNames(ctx context.Context) (nodes []int64, names *SharedNames, err error) {
	c := l.Ranks
	var used *intset.Bitmap
	err = l.useNames(ctx)
	if err == nil {
		used, err = l.allUsed(ctx)
	}
	if err := comm.Agree(c, err); err != nil {
		return nil, nil, err
	}
	n := l.Names.Len()
	all, err := nametable.NewSpread(c, n, func(i int) []byte { return l.Names.Text(int32(i)) })
	if err != nil {
		return nil, nil, err
	}
	l.Strays = int(all.Count(isStray))
	l.Stray, _ = comm.First(c, l.Stray)
	l.StrayAt, _ = comm.First(c, l.StrayAt)

	// The names of a row that was dropped are in the table too, and may be nodes elsewhere.
	entries := intset.Members[int64](used)
	isNode, firstRank := make([]int32, n), slices.Repeat([]int32{-int32(c.Rank())}, n)
	for _, e := range entries {
		isNode[e] = 1
	}
	all.Max(isNode)
	all.Max(firstRank)
	var own []int32
	for e := range int32(n) {
		if isNode[e] == 1 && int(-firstRank[e]) == c.Rank() {
			own = append(own, e)
		}
	}
	names = &SharedNames{Table: all, Own: make([]string, len(own))}
	names.First, names.Total = group.Span(c, len(own))
	if err := CheckNodes(int64(names.Total), 0); err != nil {
		return nil, nil, err
	}
	node := isNode
	clear(node)
	for i, e := range own {
		node[e], names.Own[i] = int32(names.First+i), l.Names.Name(e)
	}
	all.Max(node)

	nodes = make([]int64, len(entries))
	for i, e := range entries {
		nodes[i] = int64(node[e])
	}
	sortBy(nodes, entries)
	l.renumberAs(entries)
	return nodes, names, nil
}
