package graphio

import (
	"cmp"
	"fmt"
	"hash/maphash"
	"slices"

	"github.com/qrcut/qrcut/internal/files/edgelist"
	"github.com/qrcut/qrcut/internal/files/nametable"
	"github.com/qrcut/qrcut/internal/files/table"
	"github.com/qrcut/qrcut/internal/files/textio"
	"github.com/qrcut/qrcut/internal/wording"
	"github.com/qrcut/qrcut/sparse"
)

// matrix reads a matrix from a table. Only its end shows whether it is square or two-mode.
type matrix struct {
	*reader
	shape
	rowNames, columnNames *nametable.Table // nil if the file gives none
	numbers               table.Numbers

	// The first reasons why the matrix is not square, and why it is not two-mode.
	notSquare, notTwoMode error
}

const twoModeAdvice = "`Bipartite` takes rows and columns as different nodes"

func readMatrix(r *reader) (*sparse.Graph, error) {
	s := r.in.sample
	if len(s.Rows) == 0 {
		return nil, table.ErrEmpty
	}
	m := &matrix{reader: r, numbers: table.Numbers{Mark: r.options.Decimal, Semicolons: s.Separator == ';'}}
	top, err := m.readHeader(s)
	if err != nil {
		return nil, err
	}
	r.edges.Weighted = !r.Unweighted
	lines := r.in.lines()
	split := table.Splitter{Dialect: s.Dialect}
	split.Text.Noticef = r.noticef
	for line, ok := lines.Line(); ok; line, ok = lines.Line() {
		line = split.Clean(line)
		if _, comment := s.CutComment(line); lines.Number <= top || comment && !split.Open() {
			continue
		}
		cells, err := split.Split(line, lines.Number)
		if err != nil {
			return nil, err
		}
		if len(cells) > 0 {
			if err := m.row(cells, split.Line); err != nil {
				return nil, &textio.Error{Line: split.Line, Err: err}
			}
		}
	}
	if err := cmp.Or(lines.Err(), split.Close()); err != nil {
		return nil, err
	}
	if m.rows < m.columns {
		m.notSquare = cmp.Or(m.notSquare, wording.Errorf("the matrix has %d columns and only %d rows: it is cut short, or not square ("+twoModeAdvice+", and `Format` edgelist reads rows as edges)", m.columns, m.rows))
	}
	switch {
	case m.notSquare == nil && !m.Bipartite:
		return m.square()
	case m.rows == 0, m.columns == 0, !m.Bipartite && m.meantSquare():
		return nil, cmp.Or(m.notSquare, table.ErrEmpty)
	}
	return m.twoModeGraph()
}

// readHeader sets up the columns and returns the last line that holds no values.
func (m *matrix) readHeader(s *table.Sample) (top int64, err error) {
	h, labelled := findMatrixHeader(s)
	first, body := s.Rows[h.row], s.Rows
	if !labelled && (m.Header == HeaderYes || m.Header == HeaderAuto && !table.Numeric(first.Cells[0])) {
		h.names, labelled = columnNames(s)
	}
	if labelled {
		m.rowNames = nametable.New()
	}
	m.columns = int64(len(first.Cells))
	if h.names != nil {
		m.columnNames, m.columns = nametable.New(), int64(len(h.names))
		for i, name := range h.names {
			if node, err := m.columnNames.Intern([]byte(name)); err != nil || int(node) != i || name == "" {
				return 0, textio.Errorf(first.Line, "each column of the matrix needs a name of its own, and %s is none", textio.Quote(name))
			}
		}
		for _, title := range s.Rows[:h.row] {
			m.noticef("line %d, %v, was skipped as a title", title.Line, title)
		}
		top, body = first.End, s.Rows[h.row+1:]
	}
	for _, r := range body {
		for _, c := range r.Cells[1:] {
			m.numbers.Learn([]byte(c))
		}
	}
	return top, nil
}

func (m *matrix) row(cells [][]byte, line int64) error {
	u, diagonal := int32(m.rows), m.rows
	m.rows++
	if m.rows > m.columns && m.notSquare == nil {
		m.notSquare = textio.Errorf(line, "more rows than the %d columns: the matrix is not square ("+twoModeAdvice+", `HeaderYes` takes the first row as names, and `Format` edgelist reads rows as edges)", m.columns)
	}
	if m.rowNames != nil {
		name := cells[0]
		if row, err := m.rowNames.Intern(name); err != nil || row != u || len(name) == 0 {
			return fmt.Errorf("each row of the matrix needs a name of its own, and %s is none", textio.Quote(name))
		}
		diagonal, cells = int64(m.columnNames.Find(name)), cells[1:]
		if diagonal < 0 && m.notSquare == nil {
			m.notSquare = textio.Errorf(line, "the row %s has no column of that name; rows and columns must name the same nodes ("+twoModeAdvice+")", textio.Quote(name))
		}
		if err := m.checkMemory(2 * m.rowNames.Bytes()); err != nil {
			return err
		}
	}
	// Between blanks an empty cell cannot be seen, so only a triangle may be short.
	if n := int64(len(cells)); n > m.columns || n < m.columns && m.in.sample.Separator == table.Blanks {
		err := fmt.Errorf("%d values in a row of a matrix with %d columns", n, m.columns)
		if n > m.columns || n != diagonal && n != diagonal+1 {
			return err
		}
		m.notTwoMode = cmp.Or(m.notTwoMode, error(&textio.Error{Line: line, Err: err}))
	}
	for v, cell := range cells {
		var w float64
		var err error
		if len(cell) > 0 && string(cell) != "0" && string(cell) != "-" {
			w, err = m.numbers.Parse(cell)
		}
		if err == nil {
			err = m.addCell(u, int32(v), w, len(cell))
		}
		if err != nil {
			return fmt.Errorf("value %d: %w", v+1, err)
		}
	}
	return edgelist.CheckNodes(m.rows, m.MaxNodes)
}

// addCell adds a cell of a dense matrix that took size bytes of the file. Zero is
// no edge even if weights are ignored.
func (r *reader) addCell(u, v int32, w float64, size int) error {
	if w == 0 {
		r.in.zeros.Add(int64(size + 1))
		return nil
	}
	if r.Unweighted {
		w = 1
	}
	if err := table.CheckWeight(w); err != nil {
		return err
	}
	return r.edges.Add(u, v, w)
}

func (m *matrix) square() (*sparse.Graph, error) {
	if m.columnNames == nil {
		m.notice("a square matrix without names: the nodes are numbered from 0")
		return m.build(m.rows, nil, 0)
	}
	if m.rowNames != nil {
		var node []int32
		for _, name := range m.rowNames.Strings() {
			node = append(node, m.columnNames.Find([]byte(name)))
		}
		for _, b := range m.edges.Batches() {
			for i, row := range b.From {
				b.From[i] = node[row]
			}
		}
	}
	m.notice("a square matrix with a name for each node; an empty cell is no edge")
	return m.build(m.rows, idsOf(m.columnNames.Strings()), 0)
}

// meantSquare reports whether a matrix whose rows are not its columns may be a square one that
// has lost or gained rows, or misspells some names.
func (m *matrix) meantSquare() bool {
	if m.rows == m.columns {
		return true
	}
	if m.rowNames == nil {
		// A header or an index of numbers makes one row or column too many.
		sample := m.in.sample.Rows
		return m.symmetricTop() || m.rows == m.columns+1 && rising(sample[0].Cells) ||
			m.columns == m.rows+1 && !slices.ContainsFunc(sample, func(r table.Row) bool { return !table.Digits(r.Cells[0]) }) && distinct(sample, 0)
	}
	rows, columns := m.rowNames.Strings(), m.columnNames.Strings()
	if table.Ints(rows) != nil && table.Ints(columns) != nil {
		return m.symmetricTop() // Both sides may well count from 0.
	}
	shared := 0
	for _, name := range rows {
		if m.columnNames.Find([]byte(name)) >= 0 {
			shared++
		}
	}
	return 2*shared > min(len(rows), len(columns))
}

// symmetricTop reports whether the largest square in the top left corner is symmetric.
func (m *matrix) symmetricTop() bool {
	seed, side := maphash.MakeSeed(), min(m.rows, m.columns)
	var balance uint64
	for _, b := range m.edges.Batches() {
		for i, u := range b.From {
			if v := b.To[i]; int64(max(u, v)) < side {
				balance += maphash.Comparable(seed, [2]int32{u, v}) - maphash.Comparable(seed, [2]int32{v, u})
			}
		}
	}
	return balance == 0
}

func (m *matrix) twoModeGraph() (*sparse.Graph, error) {
	if m.notTwoMode != nil {
		return nil, m.notTwoMode
	}
	var ids [2]func(int64) string
	for side, given := range []*nametable.Table{m.rowNames, m.columnNames} {
		ids[side] = numberFrom(0)
		if given == nil {
			continue
		}
		names := given.Strings()
		ids[side] = func(i int64) string { return names[i] }
		// Margins would join every node of the other side. pandas calls them All.
		if last := names[len(names)-1]; !m.StringIDs && slices.Contains([]string{"total", "grandtotal", "sum", "all"}, table.Key(last)) {
			return nil, wording.Errorf("the last %s, %s, looks like a total; remove it, or use `StringIDs` if it is a node", []string{"row", "column"}[side], textio.Quote(last))
		}
	}
	if m.in.looksLikePoints() && !m.Bipartite && m.Format == "" {
		m.noticef("the values are the weights of edges" + pointsAdvice)
	}
	m.twoMode = true
	return m.buildTwoMode(m.shape, ids[0], ids[1])
}
