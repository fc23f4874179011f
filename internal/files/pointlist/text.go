package pointlist

import (
	"bytes"
	"cmp"
	"context"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/qrcut/qrcut/internal/files/table"
	"github.com/qrcut/qrcut/internal/files/textio"
	"github.com/qrcut/qrcut/internal/wording"
)

// ReadText reads a table of delimited text.
func ReadText(ctx context.Context, lines *textio.Reader, o *Options) (*List, error) {
	sample, err := table.LookAtNumbers(lines, o.Options)
	if err != nil {
		return nil, err
	}
	top, err := findTop(sample, o)
	if err != nil {
		return nil, err
	}
	l := newLayout(o, top.header, top.width, top.body)
	if err := l.choose(top.idFirst); err != nil {
		return nil, err
	}
	f, err := newRowFormat(l, sample.Dialect, top.body)
	if err != nil {
		return nil, err
	}
	l.describe(f.String())

	r := &textReader{rows: f.newParser(), ids: l.newIDs(), pile: pile{afford: o.Afford}}
	defer r.pile.release()
	r.rows.split.Text.Noticef = o.Noticef
	for more := true; more && lines.Number < top.end; {
		_, more = lines.Line()
	}
	newWorker := func() table.Worker { return &textWorker{r, f.newParser()} }
	if err := cmp.Or(table.StreamTo(ctx, lines, o.Threads, newWorker, r.line), r.rows.split.Close()); err != nil {
		return nil, err
	}
	points := int64(r.pile.count / f.length)
	switch last := r.ids.last(); {
	case points == 0:
		return nil, errNoPoints
	case o.ID == "" && !top.idFirst && slices.Contains(totals, table.Key(last)):
		return nil, wording.Errorf("the last row, %s, looks like a total; remove it, or use `IDColumn` %s if it is a point", textio.Quote(last), l.columns[l.id].argument())
	case top.promised != 0 && top.promised != points:
		o.Noticef("the first line declares %d points, and the file has %d; is it cut short?", top.promised, points)
	}
	values, err := r.pile.join()
	return l.list(values, f.length, r.ids), err
}

// totals are the names, as table.Key spells them, of a row that sums up a spreadsheet.
var totals = strings.Fields("total totals grandtotal sum mean average")

// A textReader takes the rows of a text in order.
type textReader struct {
	rows *rowParser // for the lines that no worker took
	ids  *idList
	pile pile
	gap  int64 // the first line that may stand for a point without values, or 0
}

// line takes a line of any kind.
func (r *textReader) line(line []byte, number int64) error {
	p := r.rows
	p.reset()
	line = p.split.Clean(line)
	if _, comment := p.CutComment(line); comment && !p.split.Open() {
		if !p.onlyLooksCommented(line) {
			return nil
		}
		p.reset()
	}
	taken, err := p.parse(line, number)
	switch {
	case err != nil:
		return err
	case taken:
		return r.add(p, p.split.Line)
	case !p.split.Open() && r.gap == 0 && p.standsForPoint(line, r.pile.count > 0):
		r.gap = number
	}
	return nil
}

// add takes the rows that p has parsed, of which the first is on the given line.
func (r *textReader) add(p *rowParser, line int64) error {
	if r.gap > 0 {
		// To skip it would shift the number of every later point.
		return textio.Errorf(r.gap, "a row has no values; remove it, or fill them in")
	}
	start := 0
	for i, end := range p.idEnds {
		if err := r.ids.add(p.ids[start:end]); err != nil {
			return &textio.Error{Line: line + int64(i), Err: err}
		}
		start = end
	}
	return r.pile.add(p.values, r.ids.bytes())
}

// A textWorker parses the lines of a chunk for as long as each is a faultless point.
type textWorker struct {
	reader *textReader
	rows   *rowParser
}

func (w *textWorker) Parse(chunk []byte) (rest []byte) {
	p := w.rows
	p.reset()
	for len(chunk) > 0 {
		line, after, _ := bytes.Cut(chunk, []byte{'\n'})
		if _, comment := p.CutComment(line); comment || !utf8.Valid(line) {
			break
		}
		if taken, _ := p.parse(p.split.Clean(line), 0); !taken {
			p.split = table.Splitter{Dialect: p.Dialect} // A quote may be open.
			break
		}
		chunk = after
	}
	return chunk
}

func (w *textWorker) Deliver(above int64) (lines int, err error) {
	if w.reader.rows.split.Open() {
		return 0, nil // The chunk began inside a quoted cell.
	}
	return len(w.rows.values) / w.rows.length, w.reader.add(w.rows, above+1)
}
