package edgelist

import (
	"cmp"
	"context"
	"slices"
	"sync"

	"github.com/qrcut/qrcut/internal/files/nametable"
	"github.com/qrcut/qrcut/internal/files/table"
	"github.com/qrcut/qrcut/internal/ranks/comm"
	"github.com/qrcut/qrcut/internal/rows/intset"
	"github.com/qrcut/qrcut/internal/rows/merge"
	"github.com/qrcut/qrcut/internal/wording"
)

// Join counts a table, which must have weights if those before it have, and only then.
func (l *List) Join(weighted bool) error {
	if l.files > 0 && weighted != l.Weighted {
		return wording.Errorf("some of the files have weights and others have none; use `Unweighted`, or add the weights")
	}
	l.files, l.Weighted = l.files+1, weighted
	return nil
}

// A tally describes the rows of a table in all processes.
type tally struct {
	table.Census
	firstGap int64 // as in File
	last     int   // the last process that has rows
}

// Finish holds the whole table against its top and the tables before it, and drops the
// first row and the last if they turn out to be no edges. It is collective.
func (f *File) Finish(ctx context.Context, noticef func(string, ...any)) error {
	l, g := f.list, f.list.group()
	// Each parser learns the decimal mark from its own lines.
	if marks := comm.Gather(g, int64(f.parser.Mark())); slices.Contains(marks, '.') && slices.Contains(marks, ',') {
		return wording.Errorf("some weights seem to have a decimal point and others a decimal comma; say which is meant with `Decimal`")
	}
	if err := l.Join(comm.Any(g, f.weighted)); err != nil {
		return err
	}
	t := f.tally()
	if err := f.dropFooter(&t, noticef); err != nil {
		return err
	}

	var countErr error
	t.Nodes = sync.OnceValue(func() (distinct int64) {
		distinct, countErr = f.countNodes(ctx)
		return distinct
	})
	t.Recur = func() (from, to bool) {
		var first merge.Batch
		if len(f.doubtful) > 0 {
			first = l.batches[f.doubtful[0]]
		}
		u, v := l.announce(first)
		return l.occurrences(u, f.certain()) > 0, l.occurrences(v, f.certain()) > 0
	}
	isEdge, err := f.layout.Judge(t.Census, noticef)
	if !isEdge {
		for _, b := range f.doubtful {
			l.dropLast(b)
		}
	}
	return cmp.Or(countErr, err)
}

func (f *File) tally() (t tally) {
	firstGap := cmp.Or(f.firstGap, -1)
	earlyGap := firstGap
	if f.earlyGap {
		earlyGap = 0
	}
	all := comm.Gather(f.list.group(), f.census.Rows, f.census.MaxID, firstGap, earlyGap)
	for rank := range len(all) / 4 {
		rows, most, gap := all[4*rank], all[4*rank+1], all[4*rank+2]
		if t.Rows > 0 {
			gap = all[4*rank+3] // The rows of earlier processes are above it.
		}
		if t.firstGap == 0 && gap >= 0 {
			t.firstGap = t.Rows + gap
		}
		if rows > 0 {
			t.last = rank
		}
		t.Rows, t.MaxID = t.Rows+rows, largerID(t.MaxID, most)
	}
	return t
}

// dropFooter removes the last edge if its row is a footer.
func (f *File) dropFooter(t *tally, noticef func(string, ...any)) error {
	l := f.list
	if l.StringIDs || f.layout.Lists() || t.Rows == 0 {
		return nil
	}
	var last merge.Batch
	at := f.end
	for t.last == l.group().Rank() && len(last.From) == 0 {
		at--
		if !slices.Contains(f.doubtful, at) {
			last = l.batches[at]
		}
	}
	u, v := l.announce(last)
	row := table.LastRow{From: u, To: v, Above: t.Rows - 1, Apart: t.firstGap == t.Rows-1}
	if f.layout.Bipartite {
		row.From, row.To = u[1:], v[1:]
	}
	row.Fresh = func() (from, to bool) {
		soFar := ends(l.batches[:f.end])
		return l.occurrences(u, soFar) == 1, l.occurrences(v, soFar) == 1
	}
	footer, err := f.layout.Footer(row, noticef)
	if footer {
		t.Rows--
		if len(last.From) > 0 {
			l.dropLast(at)
		}
	}
	return err
}

// dropLast removes the last edge of a batch. The batch keeps its place even if it is then empty.
func (l *List) dropLast(batch int) {
	b := &l.batches[batch]
	n := len(b.From) - 1
	b.From, b.To, b.Weights = b.From[:n], b.To[:n], b.Weights[:min(n, len(b.Weights))]
	var before int64
	for _, b := range l.batches[:batch+1] {
		before += int64(len(b.From))
	}
	later, _ := slices.BinarySearch(l.loneAt, before+1)
	for i := range l.loneAt[later:] {
		l.loneAt[later+i]--
	}
	l.Count--
}

// certain returns the ends of the rows that are not doubtful, and the nodes without a neighbour.
func (f *File) certain() [][]int32 {
	batches := slices.Clone(f.list.batches[f.begin:f.end])
	for _, b := range f.doubtful {
		batches[b-f.begin] = merge.Batch{}
	}
	return append(ends(batches), f.list.lone[:f.lone])
}

// announce returns the ids of the last edge of b, in the first process whose b has one.
func (l *List) announce(b merge.Batch) (from, to string) {
	if n := len(b.From); n > 0 {
		from, to = l.id(b.From[n-1]), l.id(b.To[n-1])
	}
	from, _ = comm.First(l.group(), from)
	to, _ = comm.First(l.group(), to)
	return from, to
}

// occurrences returns how often an id is in the lists of all processes, if that is less than 2.
func (l *List) occurrences(id string, lists [][]int32) int64 {
	var count int64
	value := l.value(id)
	for _, list := range lists {
		for value >= 0 && count < 2 {
			i := slices.Index(list, value)
			if i < 0 {
				break
			}
			count, list = count+1, list[i+1:]
		}
	}
	return comm.Total(l.group(), count)
}

// countNodes returns the number of distinct ids in the certain rows.
func (f *File) countNodes(ctx context.Context) (int64, error) {
	l, g := f.list, f.list.group()
	used, err := l.used(ctx, f.certain())
	if err := comm.Agree(g, err); err != nil {
		return 0, err
	}
	if total := comm.Total(g, int64(used.Len())); comm.Any(g, int64(used.Len()) == total) {
		return total, nil // One process has them all.
	}
	values := intset.Members[int32](used)
	all, err := nametable.NewSpread(l.Ranks, len(values), func(i int) []byte { return []byte(l.id(values[i])) })
	if err != nil {
		return 0, err
	}
	return all.Count(func([]byte) bool { return true }), nil
}
