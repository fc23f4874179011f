package table

import (
	"slices"

	"github.com/qrcut/qrcut/internal/wording"
)

// A table may be stored in parts, of which each or only the first has the header.

// Extend adds the rows of the next part to a sample that has rows, and holds all of those
// before that part. They are numbered as if they followed in the same file.
func (s *Sample) Extend(next *Sample) {
	rows := next.Rows
	if len(rows) > 0 && sameCells(rows[0].Cells, s.Rows[0].Cells) {
		rows = rows[1:] // It would pass the names of a header off as nodes.
	}
	room := max(0, sampleRows-len(s.Rows))
	for _, r := range rows[:min(len(rows), room)] {
		line := s.Rows[len(s.Rows)-1].End + 1
		s.Rows = append(s.Rows, Row{line, line, r.Cells})
	}
	s.All = next.All && len(rows) <= room
}

// Repeats reports whether the first line of another part is the header again, or First. It
// returns an error for another header.
func (l *Layout) Repeats(line []byte, o *Options) (header, first bool, err error) {
	s := Splitter{Dialect: l.Dialect}
	line = s.Clean(line)
	cells, _ := s.Split(line, 0) // A fault is met again, in its turn.
	if _, comment := s.CutComment(line); comment || len(cells) == 0 {
		return false, false, nil
	}
	row, names := Row{Cells: texts(cells)}, l.header
	if l.First != nil {
		names = l.First.Cells
	}
	reordered := l.header != nil && !Numeric(l.header[l.To]) && sameCells(row.Cells, names)
	switch {
	case slices.Equal(row.Cells, names):
		return l.First == nil, l.First != nil, nil
	case o.Header != HeaderNo && (reordered || namesColumns(row, o)):
		return false, false, wording.Errorf("%v is a header that the first part does not have, and the parts of a table must have the same columns; name the files to read each by its own header", row)
	}
	return false, false, nil
}

// sameCells reports whether two rows differ at most in their order.
func sameCells(a, b []string) bool {
	return slices.Equal(slices.Sorted(slices.Values(a)), slices.Sorted(slices.Values(b)))
}
