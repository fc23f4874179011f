package edgelist

import (
	"bytes"
	"cmp"
	"context"
	"fmt"
	"math"

	"github.com/qrcut/qrcut/internal/files/nametable"
	"github.com/qrcut/qrcut/internal/files/table"
	"github.com/qrcut/qrcut/internal/files/textio"
)

// A File adds one table to a List, by Read for each of its parts and then Finish. Of several
// processes, each opens and finishes every table, and reads its own lines. They may read the
// later tables before they finish this one.
type File struct {
	// Path, if not empty, follows the line number in List.StrayAt.
	Path string

	list     *List
	ctx      context.Context
	layout   *table.Layout
	parser   *table.Parser
	census   table.Census
	weighted bool // some row has a weight
	id       []byte

	begin, end int   // enclose its batches
	lone       int   // the length of List.lone at its end
	doubtful   []int // the batches that each hold a row like layout.First, and no other

	firstGap int64 // the rows above the first empty line that has any, or 0
	earlyGap bool  // an empty line comes before all rows
}

// Open starts a table. Noticef is told what had to be assumed about single lines.
func (l *List) Open(ctx context.Context, layout *table.Layout, noticef func(string, ...any)) *File {
	at := len(l.Batches())
	return &File{list: l, ctx: ctx, layout: layout, parser: layout.Parser(noticef), begin: at, end: at, lone: len(l.lone)}
}

// Read reads the rest of lines, which may be any run of those of the part that the layout
// was found in.
func (f *File) Read(lines *textio.Reader) error {
	if err := f.skipTop(lines, f.layout.Top); err != nil {
		return err
	}
	return f.readBody(lines, lines.Number == f.layout.Top && f.layout.First != nil)
}

// ReadOther is Read for any other part, which may start as that one does.
func (f *File) ReadOther(lines *textio.Reader, o *table.Options) error {
	if err := f.skipTop(lines, int64(o.SkipRows)); err != nil {
		return err
	}
	if lines.Number != int64(o.SkipRows) {
		return f.readBody(lines, false)
	}
	top, _ := lines.Peek(0)
	line, _, _ := bytes.Cut(top, []byte{'\n'})
	header, doubtful, err := f.layout.Repeats(line, o)
	if err != nil {
		return &textio.Error{Line: lines.Number + 1, Err: err}
	}
	if header {
		lines.Line()
	}
	return f.readBody(lines, doubtful)
}

// skipTop passes over the lines that hold no edge.
func (f *File) skipTop(lines *textio.Reader, top int64) error {
	for more := true; more && lines.Number < top; {
		_, more = lines.Line()
	}
	if f.list.StringIDs {
		return f.list.useNames(f.ctx)
	}
	return nil
}

// readBody reads the rows. Doubtful says that only the whole table can tell whether the first
// is an edge.
func (f *File) readBody(lines *textio.Reader, doubtful bool) (err error) {
	if doubtful {
		if err := f.readDoubtful(lines); err != nil {
			return err
		}
	}
	if f.layout.Names() {
		err = f.readNames(lines)
	} else {
		err = table.Stream(f.ctx, lines, f.layout.Fast(), f.list.Threads, f)
	}
	f.end, f.lone = len(f.list.Batches()), len(f.list.lone)
	return cmp.Or(err, f.parser.Close())
}

// readDoubtful reads one row into a batch of its own, and leaves it out of the census.
func (f *File) readDoubtful(lines *textio.Reader) error {
	census, batch := f.census, len(f.list.Batches())
	for f.census.Rows == census.Rows {
		line, ok := lines.Line()
		if !ok {
			return nil
		}
		if err := f.Line(line, lines.Number); err != nil {
			return err
		}
	}
	f.list.flush()
	f.census, f.doubtful = census, append(f.doubtful, batch)
	return nil
}

// Edges takes lines of plain integers. With Line, it makes f a table.Handler.
func (f *File) Edges(e *table.Edges) (bool, error) {
	if !f.parser.Accepts(e) {
		return false, nil
	}
	l := f.list
	f.count(int64(len(e.From)), e.Max, len(e.Weights) > 0)
	if l.Names == nil && e.Max <= math.MaxInt32 {
		l.most = max(l.most, e.Max)
		return true, l.AddParsed(e, 0)
	}
	if err := l.useNames(f.ctx); err != nil {
		return false, err
	}
	if err := nametable.InternEdges(l.Names, e.From, e.To); err != nil {
		return false, err
	}
	return true, cmp.Or(l.AddParsed(e, 0), l.Afford(l.Names.Bytes()))
}

// Line takes any other line.
func (f *File) Line(line []byte, number int64) error {
	e, ok, err := f.parser.Parse(line, number)
	if !ok {
		if f.firstGap == 0 && len(bytes.Trim(line, " \t,;")) == 0 {
			f.firstGap, f.earlyGap = f.census.Rows, f.earlyGap || f.census.Rows == 0
		}
		return err
	}
	if f.layout.Lists() {
		return f.addList(e, f.parser.Line)
	}
	return f.Add(e, f.parser.Line)
}

// Add adds the edge on a line.
func (f *File) Add(e table.Edge, line int64) error {
	u, v, err := f.ends(e.From, e.To, line)
	if err != nil {
		return err
	}
	f.count(1, plainMost(e.From, e.To), e.Weighted)
	return f.list.Add(u, v, e.Weight)
}

// addList adds an edge to each neighbour in e.To, or else the node alone.
func (f *File) addList(e table.Edge, line int64) error {
	rows := f.census.Rows
	var failed error
	err := f.layout.EachNeighbor(e.To, func(id []byte) error {
		e.To = id
		failed = f.Add(e, line)
		return failed
	})
	switch {
	case failed != nil:
		return failed
	case err != nil:
		return &textio.Error{Line: line, Err: err}
	case f.census.Rows > rows:
		return nil
	}
	u, _, err := f.ends(e.From, e.From, line)
	f.list.lone, f.list.loneAt = append(f.list.lone, u), append(f.list.loneAt, f.list.Count)
	return cmp.Or(err, f.list.Afford(24*int64(len(f.list.lone))))
}

// ends returns the values that stand for two ids in the edges.
func (f *File) ends(from, to []byte, line int64) (u, v int32, err error) {
	l := f.list
	if l.Names == nil && !f.layout.Bipartite {
		a, aOK := table.Int(from)
		b, bOK := table.Int(to)
		if aOK && bOK && min(a, b) >= 0 && max(a, b) <= math.MaxInt32 {
			l.most = max(l.most, a, b)
			return int32(a), int32(b), nil
		}
	}
	if err := l.useNames(f.ctx); err != nil {
		return 0, 0, err
	}
	u, err1 := f.node(from, 'L', line)
	v, err2 := f.node(to, 'R', line)
	if err := cmp.Or(err1, err2); err != nil {
		return 0, 0, &textio.Error{Line: line, Err: err}
	}
	return u, v, nil
}

// plainMost returns the larger of two ids, or -1 if one is negative or no integer.
func plainMost(from, to []byte) int64 {
	a, aOK := table.Int(from)
	b, bOK := table.Int(to)
	if !aOK || !bOK {
		return -1
	}
	return largerID(a, b)
}

// count adds rows whose largest id is most, or -1 if one is negative or no integer.
func (f *File) count(rows, most int64, weighted bool) {
	f.census.Rows += rows
	f.census.MaxID = largerID(f.census.MaxID, most)
	f.weighted = f.weighted || weighted
	if f.list.files == 0 {
		f.list.Weighted = f.weighted
	}
}

// largerID joins two values of table.Census.MaxID.
func largerID(a, b int64) int64 {
	if min(a, b) < 0 {
		return -1
	}
	return max(a, b)
}

// node returns the number of an id in the table of names.
func (f *File) node(id []byte, side byte, line int64) (int32, error) {
	if f.layout.Bipartite {
		f.id = append(append(f.id[:0], side), id...)
		id = f.id
	}
	return f.intern(id, line)
}

// intern is node for an id that has its side, if the file has sides.
func (f *File) intern(id []byte, line int64) (int32, error) {
	l := f.list
	known := l.Names.Len()
	node, err := l.Names.Intern(id)
	if err != nil || int(node) < known {
		return node, err
	}
	if isStray(id) {
		l.Strays++
		if l.Strays == 1 {
			l.Stray, l.StrayAt = string(id), fmt.Sprintf("line %d", line)
			if f.Path != "" {
				l.StrayAt += " of " + f.Path
			}
		}
	}
	return node, l.Afford(l.Names.Bytes())
}

// isStray reports whether an id is no number.
func isStray(id []byte) bool { return !table.Digits(bytes.TrimPrefix(id, []byte{'-'})) }
