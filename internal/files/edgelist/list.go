// Package edgelist gathers the edges that a reader finds, and reads edge lists: whole
// in one process, or a share of the lines in each of several.
package edgelist

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"strconv"

	"github.com/qrcut/qrcut/internal/files/nametable"
	"github.com/qrcut/qrcut/internal/files/table"
	"github.com/qrcut/qrcut/internal/ranks/comm"
	"github.com/qrcut/qrcut/internal/ranks/group"
	"github.com/qrcut/qrcut/internal/rows/intset"
	"github.com/qrcut/qrcut/internal/rows/merge"
	"github.com/qrcut/qrcut/internal/sys/par"
	"github.com/qrcut/qrcut/internal/wording"
)

// A List is the edges of one or more files, in which equal ids are the same node.
//
// While every id is an integer of 31 bits, the edges hold the ids themselves, and
// reading needs no table. After the first other id they hold numbers in Names.
type List struct {
	Set
	Threads int
	// StringIDs takes every id as a name.
	StringIDs bool
	// Ranks, if not nil, are the processes among which this one has a share of the rows. The
	// shares are consecutive, in the order of the ranks.
	Ranks comm.Comm

	Names *nametable.Table
	// Strays counts the ids that are no numbers. The first is Stray, at StrayAt.
	Strays         int
	Stray, StrayAt string

	most  int64 // the largest id while Names is nil
	files int

	lone   []int32 // nodes that are listed without a neighbour, as the edges would hold them
	loneAt []int64 // the number of edges before each
}

func (l *List) group() group.Group {
	if l.Ranks == nil {
		return group.Solo{}
	}
	return l.Ranks
}

// useNames moves the edges so far from their own ids to a table of names, which gets the
// ids in the order in which they were read.
func (l *List) useNames(ctx context.Context) error {
	if l.Names != nil {
		return nil
	}
	l.Names = nametable.New()
	var edges int64
	lone := 0
	for _, b := range l.Batches() {
		for from, to := b.From, b.To; len(from) > 0; {
			n := int64(len(from))
			if lone < len(l.lone) {
				n = min(n, l.loneAt[lone]-edges)
			}
			if err := cmp.Or(nametable.InternEdges(l.Names, from[:n], to[:n]), ctx.Err()); err != nil {
				return err
			}
			from, to, edges = from[n:], to[n:], edges+n
			if len(from) > 0 {
				if err := nametable.InternEdges(l.Names, l.lone[lone:lone+1], []int32{l.lone[lone]}); err != nil {
					return err
				}
				lone++
			}
		}
	}
	return nametable.InternEdges(l.Names, l.lone[lone:], slices.Clone(l.lone[lone:]))
}

// used returns the values that occur in some of l's own arrays.
func (l *List) used(ctx context.Context, lists [][]int32) (*intset.Bitmap, error) {
	// A few large ids do not justify a bitmap larger than the edges themselves.
	if l.most > 64*l.Count+1<<16 {
		if err := l.useNames(ctx); err != nil {
			return nil, err
		}
	}
	most := l.most
	if l.Names != nil {
		most = int64(l.Names.Len())
	}
	return intset.NewBitmap(0, most, l.Threads, lists), nil
}

// allUsed returns the values that stand for nodes. It is called once all files are finished.
func (l *List) allUsed(ctx context.Context) (*intset.Bitmap, error) {
	l.batches = slices.DeleteFunc(l.Batches(), func(b merge.Batch) bool { return len(b.From) == 0 })
	return l.used(ctx, append(ends(l.batches), l.lone))
}

// id returns the id that a value in the edges stands for.
func (l *List) id(value int32) string {
	if l.Names == nil {
		return strconv.Itoa(int(value))
	}
	return l.Names.Name(value)
}

// value is the inverse of id. It returns -1 for an id that the edges cannot hold.
func (l *List) value(id string) int32 {
	if l.Names != nil {
		return l.Names.Find([]byte(id))
	}
	if v, ok := table.Int(id); ok && 0 <= v && v <= l.most {
		return int32(v)
	}
	return -1
}

func ends(batches []merge.Batch) (lists [][]int32) {
	for _, b := range batches {
		lists = append(lists, b.From, b.To)
	}
	return lists
}

// Number makes the edges hold node numbers, and returns the ids of the nodes: rising
// integers if they all are, and otherwise names in order of first appearance.
func (l *List) Number(ctx context.Context) (ints []int64, names []string, err error) {
	used, err := l.allUsed(ctx)
	if err != nil {
		return nil, nil, err
	}
	values := intset.Members[int64](used)
	if l.Names == nil {
		// Ids that run from 0 without a gap are the numbers already.
		if n := len(values); n > 0 && values[n-1] >= int64(n) {
			l.renumber(func(ends []int32) { intset.Replace(used, ends) })
		}
		return values, nil, nil
	}
	ints, names = l.lookUp(values)
	node := make([]int32, l.Names.Len())
	for i, v := range values {
		node[v] = int32(i)
	}
	replace(l, node)
	return ints, names, nil
}

// replace makes the edges hold by[v] in place of each value v.
func replace[T int32 | int64](l *List, by []T) {
	l.renumber(func(ends []int32) {
		for i, v := range ends {
			ends[i] = int32(by[v])
		}
	})
}

// lookUp returns the ids of some entries of l.Names. If the ids are integers, it sorts
// them and the entries with them.
func (l *List) lookUp(entries []int64) (ints []int64, names []string) {
	all := l.Names.Strings()
	names = make([]string, len(entries))
	for i, e := range entries {
		names[i] = all[e]
	}
	ints = table.Ints(names)
	if ints == nil || l.StringIDs {
		return nil, names
	}
	type pair struct{ id, entry int64 }
	pairs := make([]pair, len(ints))
	for i := range pairs {
		pairs[i] = pair{ints[i], entries[i]}
	}
	slices.SortFunc(pairs, func(a, b pair) int { return cmp.Compare(a.id, b.id) })
	for i, p := range pairs {
		ints[i], entries[i] = p.id, p.entry
	}
	return ints, nil
}

func (l *List) renumber(change func(ends []int32)) {
	lists := ends(l.Batches())
	par.Do(l.Threads, len(lists), func(_, i int) { change(lists[i]) })
}

// CheckNodes returns an error if n nodes are more than 32 bits can number, or more than
// a limit that is not 0.
func CheckNodes(n int64, limit int) error {
	switch {
	case n > math.MaxInt32:
		return fmt.Errorf("%d nodes are more than the limit of %d", n, math.MaxInt32)
	case limit > 0 && n > int64(limit):
		return wording.Errorf("%d nodes are more than the %d that `MaxNodes` allows", n, limit)
	}
	return nil
}
