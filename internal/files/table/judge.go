package table

import (
	"slices"
	"strings"

	"github.com/qrcut/qrcut/internal/files/textio"
)

// size is a line "n m", "n n m" or, as in METIS, "n m fmt" that gives the numbers of nodes and edges.
type size struct {
	line         int64
	nodes, edges int64
	// coded says that a format code follows, which makes the line look like a weighted edge.
	coded bool
}

// formatCodes say what has weights in METIS and its relatives.
var formatCodes = strings.Fields("0 1 10 11 00 01 000 001 010 011")

func parseSize(r Row) (size, bool) {
	words := r.Cells
	if len(words) == 1 {
		words = strings.FieldsFunc(words[0], func(c rune) bool { return strings.ContainsRune(" \t,;", c) })
	}
	s := size{line: r.Line}
	switch {
	case len(words) == 2:
	case len(words) == 3 && words[0] == words[1]:
		words = words[1:]
	case len(words) == 3 && slices.Contains(formatCodes, words[2]):
		s.coded = true
	default:
		return size{}, false
	}
	s.nodes, _ = Int(words[0])
	s.edges, _ = Int(words[1])
	return s, s.nodes >= 2 && s.edges >= 1
}

// fits reports whether a file of so many rows holds the declared edges, each
// listed in one direction or in both.
func (s size) fits(rows int64) bool { return rows == s.edges || rows == 2*s.edges }

// Census describes the rows of a file other than Layout.First.
type Census struct {
	Rows int64
	// MaxID is the largest id, or -1 if not all are integers.
	MaxID int64
	// Nodes returns the number of distinct ids, and Recur whether each of the two ids of
	// First is among them. They are called only if that is needed.
	Nodes func() int64
	Recur func() (from, to bool)
}

// Judge holds the whole file against what its top declared, and reports whether
// First, if there is one, is an edge.
func (l *Layout) Judge(c Census, noticef func(string, ...any)) (edge bool, err error) {
	if l.promised > 0 && c.Rows < l.promised {
		// Only a notice: people cut a sample from a file and keep its comments.
		noticef("a comment announces %d edges but the file has %d rows; it may be cut short", l.promised, c.Rows)
	}
	switch {
	case l.size != nil && l.size.line > 0:
		if !l.size.fits(c.Rows) {
			return false, textio.Errorf(l.size.line, "this reads as a size line that declares %d edges, but %d rows follow: the file may be cut short (`SkipRows` %d ignores the line)", l.size.edges, c.Rows, l.size.line)
		}
		l.size.announce(noticef)
	case l.First != nil:
		return l.judgeFirst(c, noticef)
	}
	return false, nil
}

// A judge reports whether the first row is an edge, given the rest of the file.
type judge func(c Census, noticef func(string, ...any)) (edge bool, err error)

// doubtFirst returns a judge if the first row could be a size line or a header that
// only the rest of the file can tell from an edge.
func (l *Layout) doubtFirst(body []Row) judge {
	first := body[0]
	s, sized := parseSize(first)
	switch {
	case len(body) < 2, l.attributes, l.Lists() && !l.list.oneName(first.Cell(l.To)):
		return nil
	case sized && s.coded:
		return s.judgeCoded
	case sized:
		return func(c Census, noticef func(string, ...any)) (bool, error) {
			return s.judge(c, len(first.Cells), noticef)
		}
	case countsColumns(first) && l.Separator != Blanks:
		return judgeCounts(first, body[1])
	}
	return l.doubtNames(first, body[1:])
}

// doubtNames returns a judge if the ends of the first row may be the names of columns.
func (l *Layout) doubtNames(first Row, below []Row) judge {
	a, b := first.Cell(l.From), first.Cell(l.To)
	stem, paired := counterpart(a, b)
	// n1 and n2 above n3 are nodes.
	series := withoutDigits(a)
	if Numeric(a) || Numeric(b) || series != a &&
		slices.ContainsFunc(below, func(r Row) bool { return r.Cell(l.From) != series && withoutDigits(r.Cell(l.From)) == series }) {
		return nil
	}
	// So are "a b" above c, and "siteA siteB" above siteC.
	next := Key(below[0].Cell(l.From))
	kin := paired && strings.HasPrefix(next, stem) && (stem != "" || len(next) == 1)
	likely := namesNodes(a, b) && (stem != "" || !kin) || paired && stem != "" && !kin
	col := slices.IndexFunc(first.Cells, Numeric)
	if col < 0 {
		return judgeHeader(first, likely, true)
	}
	// A column of values may be called 0, as by pandas, or after a year.
	zero := first.Cells[col] == "0"
	if zero && (likely || l.Separator != Blanks) || likely && !kin ||
		year(first.Cells[col]) && !slices.ContainsFunc(below, func(r Row) bool { return year(r.Cell(col)) }) && l.Separator != Blanks {
		return judgeHeader(first, likely && zero, false)
	}
	return nil
}

func year(cell string) bool {
	n, _ := Int(cell)
	return 1900 <= n && n < 2100
}

func (s size) announce(noticef func(string, ...any)) {
	noticef("line %d was read as the size, %d nodes and %d edges, and not as an edge (`HeaderNo` keeps it)", s.line, s.nodes, s.edges)
}

// coincidence is the number of rows from which an edge is not expected to equal
// the counts of its own file by chance.
const coincidence = 100

// handful is the number of rows below which such chances are so common that the row is
// read as an edge, with a notice.
const handful = 10

const sizeOrEdge = "use `HeaderYes` if it is the size, or `HeaderNo` if it is an edge"

func (s size) judge(c Census, width int, noticef func(string, ...any)) (edge bool, err error) {
	if !s.fits(c.Rows) && (s.edges <= c.MaxID+1 || s.edges < c.Rows && c.Rows < coincidence) {
		return true, nil
	}
	distinct := c.Nodes()
	first, second := c.Recur()
	// Nodes without an edge make the declared count the larger.
	covers := s.nodes == distinct || s.nodes > distinct && c.MaxID <= s.nodes
	switch {
	case !s.fits(c.Rows):
		if covers && s.nodes <= 4*distinct || s.nodes > distinct && c.Rows >= coincidence && s.edges > 2*c.MaxID && c.MaxID > 0 {
			return false, s.cutShort(c)
		}
		return true, nil
	case s.nodes < distinct, c.Rows < coincidence && (!covers || s.nodes > 2*distinct):
		return true, nil
	case c.Rows >= coincidence, s.nodes == distinct && (!first || !second || width == 3), !first && !second:
		s.announce(noticef)
		if s.nodes > distinct {
			noticef("%d of the declared nodes are in no edge and are left out", s.nodes-distinct)
		}
		return false, nil
	}
	return false, textio.Errorf(s.line, "this may be an edge, or the numbers of nodes and edges; "+sizeOrEdge)
}

func (s size) cutShort(c Census) error {
	return textio.Errorf(s.line, "this looks like a size line that declares %d edges, but %d rows follow: the file may be cut short; "+sizeOrEdge, s.edges, c.Rows)
}

// judgeCoded asks more of a line than judge does, since so many edges weigh 1.
func (s size) judgeCoded(c Census, noticef func(string, ...any)) (edge bool, err error) {
	cut := c.Rows >= handful && s.edges > max(c.Rows, 2*c.MaxID) && c.MaxID > 0 && s.nodes >= c.MaxID
	if !s.fits(c.Rows) && !cut {
		return true, nil
	}
	distinct := c.Nodes()
	_, second := c.Recur()
	switch {
	case s.nodes != distinct && (c.Rows < coincidence || s.nodes < max(distinct, c.MaxID) || s.nodes > 4*distinct):
		return true, nil
	case cut:
		return false, s.cutShort(c)
	case c.Rows >= coincidence, !second && s.edges == c.Rows:
		s.announce(noticef)
		return false, nil
	case c.Rows >= handful:
		return false, textio.Errorf(s.line, "this may be an edge, or the numbers of nodes and edges; "+sizeOrEdge)
	}
	noticef("line %d was read as an edge, though it matches the numbers of nodes and edges (`HeaderYes` skips it)", s.line)
	return true, nil
}

// judgeHeader decides a first row of two names. If either is used again, it is an edge.
// If not, it is a header, as it likely looks, or an edge apart from all others. Lenient
// takes it for an edge in a file where most edges stand apart.
func judgeHeader(row Row, likely, lenient bool) judge {
	return func(c Census, noticef func(string, ...any)) (bool, error) {
		first, second := c.Recur()
		switch {
		case first || second:
			return true, nil
		case likely:
			return asHeader(row, noticef)
		case lenient && 2*c.Nodes() > 3*c.Rows:
			return asEdge(row, noticef)
		}
		return false, textio.Errorf(row.Line, "%v may be a header, or an edge between two nodes that appear nowhere else; say which with `HeaderYes` or `HeaderNo` (`SkipRows` skips titles)", row)
	}
}

// judgeCounts decides a first row "0,1" above integer ids. Many lists start with that
// edge, but then they are sorted or their nodes are numbered as they come, so that the
// second row has a small id too; and 0 and 1 belong with the other ids.
func judgeCounts(row, second Row) judge {
	u, _ := Int(second.Cell(0))
	v, _ := Int(second.Cell(1))
	inTurn := min(u, v) <= 3
	return func(c Census, noticef func(string, ...any)) (bool, error) {
		zero, one := c.Recur()
		apart := !zero && !one
		switch {
		case c.MaxID < 0, zero && (inTurn || c.Rows < coincidence):
			return true, nil
		case apart && !inTurn && c.MaxID > 2*(c.Nodes()+1), !zero && !inTurn && c.Rows >= coincidence:
			return asHeader(row, noticef)
		case inTurn, apart && c.MaxID == c.Nodes()+1, one && c.Rows < handful:
			return asEdge(row, noticef)
		}
		return false, textio.Errorf(row.Line, "%v may be an edge, or the header that pandas writes for columns without names; say which with `HeaderYes` or `HeaderNo`", row)
	}
}

func asHeader(row Row, noticef func(string, ...any)) (edge bool, err error) {
	noticef("line %d, %v, was read as a header (`HeaderNo` keeps it as an edge)", row.Line, row)
	return false, nil
}

func asEdge(row Row, noticef func(string, ...any)) (edge bool, err error) {
	noticef("line %d, %v, was read as an edge (`HeaderYes` skips it)", row.Line, row)
	return true, nil
}
