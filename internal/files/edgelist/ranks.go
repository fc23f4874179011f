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

// SharedIDs are the ids of the nodes of several processes, of which each holds a run.
type SharedIDs struct {
	Nodes int
	// Table, which is nil if the ids are integers, has every id that was read.
	Table *nametable.Spread

	c           comm.Comm
	first, held int // this process's run

	ints    []int64
	names   *nametable.Table
	entries []int32 // in names
}

func newSharedIDs(c comm.Comm, held int) (*SharedIDs, error) {
	s := &SharedIDs{c: c, held: held}
	s.first, s.Nodes = group.Span(c, held)
	return s, CheckNodes(int64(s.Nodes), 0)
}

// Take gives each process p the ids of the nodes from bounds[p] up to bounds[p+1]. It returns
// neither kind if each node's id is its number. It is collective, and leaves only Nodes and Table.
func (s *SharedIDs) Take(bounds []int) (ints []int64, names []string) {
	defer func() { s.ints, s.names, s.entries = nil, nil, nil }()
	starts := make([]int, len(bounds))
	for p, node := range bounds {
		starts[p] = min(max(0, node-s.first), s.held)
	}
	if s.Table == nil {
		if last := s.held - 1; !comm.Any(s.c, last >= 0 && (s.ints[0] != int64(s.first) || s.ints[last] != int64(s.first+last))) {
			return nil, nil
		}
		return slices.Concat(comm.Exchange(s.c, comm.Split(s.ints, starts), nil)...), nil
	}
	out := make([][]byte, s.c.Size())
	for p, entries := range comm.Split(s.entries, starts) {
		for _, e := range entries {
			out[p] = nametable.Pack(out[p], s.names.Text(e))
		}
	}
	names = make([]string, 0, bounds[s.c.Rank()+1]-bounds[s.c.Rank()])
	for _, message := range comm.Exchange(s.c, out, nil) {
		for name := range nametable.Unpack(message) {
			names = append(names, string(name))
		}
	}
	return nil, names
}

// NumberShare is Number for l.Ranks, and collective. It also makes l's strays those of all
// processes, and releases l.Names.
func (l *List) NumberShare(ctx context.Context) (*SharedIDs, error) {
	defer func() { l.Names = nil }()
	c := l.Ranks
	// A bitmap of all ids takes 3/8 of a byte for each, so this is 6 bytes for each edge of a share.
	limit := 16*comm.Total(c, l.Count)/int64(c.Size()) + 1<<16
	if most := slices.Max(comm.Gather(c, l.most)); most <= limit && !comm.Any(c, l.Names != nil || l.StringIDs) {
		return l.numberDense(most)
	}
	used, err := l.allUsed(ctx)
	if err := comm.Agree(c, err); err != nil {
		return nil, err
	}
	isName := func(entry int32) bool {
		_, integer := table.Int(l.Names.Text(entry))
		return !integer
	}
	if comm.Any(c, l.StringIDs || l.Names != nil && slices.ContainsFunc(intset.Members[int32](used), isName)) {
		return l.numberNames(ctx)
	}
	ints, _, err := l.Number(ctx)
	if err := comm.Agree(c, err); err != nil {
		return nil, err
	}
	run := intset.Number(c, ints)
	ids, err := newSharedIDs(c, len(run))
	ids.ints = run
	replace(l, ints)
	return ids, err
}

// numberDense is for edges that hold their own ids, of which most is the largest in any process.
func (l *List) numberDense(most int64) (*SharedIDs, error) {
	all, run := intset.Unite(l.Ranks, intset.NewBitmap(0, most, l.Threads, append(ends(l.Batches()), l.lone)))
	if int64(all.Len()) <= most {
		l.renumber(func(ends []int32) { intset.Replace(all, ends) })
	}
	ids, err := newSharedIDs(l.Ranks, len(run))
	ids.ints = run
	return ids, err
}

// numberNames numbers the names in order of first appearance: by the first process that has
// each, and then by its place in that one's table.
func (l *List) numberNames(ctx context.Context) (*SharedIDs, error) {
	c := l.Ranks
	var used *intset.Bitmap
	err := l.useNames(ctx)
	if err == nil {
		used, err = l.allUsed(ctx)
	}
	if err := comm.Agree(c, err); err != nil {
		return nil, err
	}
	l.Names.Seal()
	n := l.Names.Len()
	all, err := nametable.NewSpread(c, n, func(i int) []byte { return l.Names.Text(int32(i)) })
	if err != nil {
		return nil, err
	}
	l.Strays = int(all.Count(isStray))
	l.Stray, _ = comm.First(c, l.Stray)
	l.StrayAt, _ = comm.First(c, l.StrayAt)

	// The names of a row that was dropped are in the table too, and may be nodes elsewhere.
	isNode, firstRank := make([]int32, n), slices.Repeat([]int32{-int32(c.Rank())}, n)
	for e := range isNode {
		if used.Has(int64(e)) {
			isNode[e] = 1
		}
	}
	all.Max(isNode)
	all.Max(firstRank)
	var own []int32
	for e := range int32(n) {
		if isNode[e] == 1 && int(-firstRank[e]) == c.Rank() {
			own = append(own, e)
		}
	}
	ids, err := newSharedIDs(c, len(own))
	ids.Table, ids.names, ids.entries = all, l.Names, own
	node := isNode
	clear(node)
	for i, e := range own {
		node[e] = int32(ids.first + i)
	}
	all.Max(node)
	replace(l, node)
	return ids, err
}
