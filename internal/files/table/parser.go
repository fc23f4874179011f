package table

import (
	"bytes"
	"fmt"
	"slices"

	"github.com/qrcut/qrcut/internal/files/textio"
	"github.com/qrcut/qrcut/internal/wording"
)

// Edge is a row of an edge list. Its ids are valid until the next row is parsed.
type Edge struct {
	From, To []byte
	// Weight is 1 unless Weighted.
	Weight   float64
	Weighted bool
}

// Parser reads the lines of an edge list, in order.
type Parser struct {
	Splitter
	layout  *Layout
	numbers Numbers
	noticef func(string, ...any)
	spare   Splitter // for a second look at a line
}

// Parser returns a parser of the lines below l.Top. Noticef may be nil.
func (l *Layout) Parser(noticef func(string, ...any)) *Parser {
	p := &Parser{layout: l, numbers: l.numbers, noticef: noticef}
	p.Dialect, p.Text.Noticef = l.Dialect, noticef
	return p
}

// Fast returns the fast parser for l, or nil if it has none.
func (l *Layout) Fast() *Fast {
	if l.From > 1 || l.To != l.From+1 || 0 <= l.Weight && l.Weight < l.To || l.attributes || l.Bipartite || l.Lists() || l.Separator-'0' <= 9 {
		return nil
	}
	f := &Fast{Separator: l.Separator, Index: l.From == 1, Weight: max(l.Weight, 0), Least: l.width, Most: l.width}
	if l.Comment != "" && l.Comment != "none" && (l.width > 2 || bytes.ContainsAny([]byte(l.Comment), "0123456789")) {
		return nil
	}
	if l.ragged || l.header != nil && l.Separator != Blanks {
		f.Least = max(l.To, l.Weight) + 1
	}
	return f
}

// Accepts reports whether the edges that Fast parsed from the next lines are
// those that p would have.
func (p *Parser) Accepts(e *Edges) bool {
	return !p.Open() && (!e.Points || p.numbers.Mark == '.')
}

// Mark returns the decimal mark of the weights, or 0 while none has shown it.
func (p *Parser) Mark() byte { return p.numbers.Mark }

// Parse returns the edge on a line, and false if the line holds none.
func (p *Parser) Parse(line []byte, number int64) (e Edge, ok bool, err error) {
	l := p.layout
	line = p.Clean(line)
	if _, comment := p.CutComment(line); comment && !p.Open() {
		return e, false, p.checkComment(line, number)
	}
	cells, err := p.Split(line, number)
	if len(cells) == 0 {
		return e, false, err
	}
	if len(cells) == 1 && l.Integers && !l.Lists() && l.Separator == '\t' {
		// An edge added by hand, with spaces.
		p.spare.Dialect = Dialect{Blanks, l.Comment}
		if again, _ := p.spare.Split(line, number); len(again) > 1 && Digits(again[0]) && Digits(again[1]) {
			cells = again
		}
	}
	if l.header != nil && slices.EqualFunc(cells, l.header, func(c []byte, name string) bool { return string(c) == name }) {
		// Files that were joined, each with its header.
		if p.noticef != nil {
			p.noticef("repeats of the header were skipped, the first on line %d", number)
			p.noticef = nil
		}
		return e, false, nil
	}
	if e, err = p.edge(cells); err != nil {
		return e, false, &textio.Error{Line: p.Line, Err: err}
	}
	return e, true, nil
}

func (p *Parser) edge(cells [][]byte) (e Edge, err error) {
	l := p.layout
	if l.Lists() && len(cells) == l.To && l.From < l.To && len(cells[l.From]) > 0 {
		return Edge{From: cells[l.From]}, nil // a node without neighbours
	}
	n := len(cells)
	switch {
	case n <= max(l.From, l.To) || len(cells[l.From]) == 0 || len(cells[l.To]) == 0 && !l.Lists():
		return e, fmt.Errorf("an edge needs a node in column %d and in column %d, separated by %s, but the row is %v", l.From+1, l.To+1, SeparatorName(l.Separator), Row{Cells: texts(cells)})
	case l.Weight >= 0 && (n <= l.Weight || len(cells[l.Weight]) == 0):
		return e, wording.Errorf("no weight in column %d (`Unweighted` ignores weights)", l.Weight+1)
	case l.ragged:
	case n > l.width && l.header != nil:
		return e, fmt.Errorf("%d columns under a header of %d; quote the cells that hold the separator", n, l.width)
	case n > l.width, n < l.width && l.Separator == Blanks:
		return e, wording.Errorf("%d columns where other rows have %d; quote names that hold the separator, or use `SourceColumn` %d `TargetColumn` %d to ignore the rest of a row", n, l.width, l.From+1, l.To+1)
	}
	e = Edge{From: cells[l.From], To: cells[l.To], Weight: 1}
	if l.Integers && l.Separator != Blanks && !Digits(cells[n-1]) && n == 2 {
		// "1,2 # remark"
		if id, rest, ok := bytes.Cut(cells[1], []byte{' '}); ok && Digits(id) && l.To == 1 {
			if _, comment := p.CutComment(rest); comment {
				e.To = id
			}
		}
	}
	switch {
	case l.Weight < 0:
		return e, nil
	case l.attributes:
		if dict := cells[l.Weight]; dict[0] != '{' || dict[len(dict)-1] != '}' {
			return e, fmt.Errorf("%s is not a dictionary of attributes, as other rows have", textio.Quote(dict))
		}
		text, found := attribute(cells[l.Weight], l.key)
		if !found {
			return e, nil
		}
		e.Weight, err = Float(text)
	default:
		e.Weight, err = p.numbers.Parse(cells[l.Weight])
	}
	if err != nil {
		return e, err
	}
	e.Weighted = true
	return e, CheckWeight(e.Weight)
}

// attribute returns the value of key in a Python dictionary such as
// {'color': 'red', 'weight': np.float64(0.5)}.
func attribute(dict []byte, key string) (text []byte, found bool) {
	if _, text, found = bytes.Cut(dict, []byte("'"+key+"':")); !found {
		if _, text, found = bytes.Cut(dict, []byte(`"`+key+`":`)); !found {
			return nil, false
		}
	}
	if i := bytes.IndexAny(text, ",})"); i >= 0 {
		text = text[:i]
	}
	return bytes.Trim(text[bytes.IndexByte(text, '(')+1:], ` '"`), true
}

// checkComment refuses a comment that could as well be an edge from a node such
// as #golang.
func (p *Parser) checkComment(line []byte, number int64) error {
	l := p.layout
	if l.Comment != "" || !tight(line) {
		return nil
	}
	p.spare.Dialect = Dialect{l.Separator, "none"}
	cells, _ := p.spare.Split(line, number)
	if p.spare.Open() {
		p.spare = Splitter{}
	}
	if len(cells) != l.width || len(cells) <= max(l.From, l.To, l.Weight) {
		return nil
	}
	text, _ := p.CutComment(cells[0])
	switch {
	case l.header != nil && string(text) == l.header[0]:
		return nil
	case l.Integers && (Digits(text) || !Digits(cells[l.To]) || l.Separator == Blanks):
		return nil
	case l.Weight >= 0 && !l.attributes && !Numeric(string(cells[l.Weight])):
		return nil
	}
	return textio.Errorf(number, "%s may be a comment or an edge; use `Comment` none if names start with %q, or `Comment` '%[2]c' if comments do", textio.Quote(line), Trim(line)[0])
}
