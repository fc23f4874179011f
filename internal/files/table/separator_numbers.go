package table

import (
	"bytes"
	"slices"
	"strings"

	"github.com/qrcut/qrcut/internal/files/textio"
)

// LookAtNumbers is [Look] for a table whose cells are mostly numbers.
func LookAtNumbers(r *textio.Reader, o *Options) (*Sample, error) {
	return look(r, o, func(s *Sample) error {
		s.Separator = s.separatorOfNumbers(o.Decimal)
		return nil
	})
}

// separatorOfNumbers returns, of the separators that cut numbers out of most rows, the one
// that leaves the least text. A visible one wins a tie, and a comma is the last of those as
// it may be a decimal mark. A single column counts as separated by blanks.
func (s *Sample) separatorOfNumbers(decimal byte) byte {
	const enoughLines = 2*maxTitles + 10 // for the lower half to be below any titles
	top := Sample{Dialect: s.Dialect, lines: s.lines[:min(len(s.lines), enoughLines)]}
	quoted := slices.ContainsFunc(top.lines, func(l Line) bool { return bytes.IndexByte(l.Text, '"') >= 0 })
	best, least := byte(Blanks), -1
	for _, c := range []byte{'\t', ';', '|', ',', Blanks} {
		// Where commas are decimal marks, only quoted numbers can be set apart by them.
		if c != Blanks && !top.maySeparate(c) || c == decimal && !quoted {
			continue
		}
		rows, _, _ := top.split(c, namedColumns) // A fault is met again, in its turn.
		rows = rows[len(rows)/2:]
		if c != Blanks && 2*top.linesWith(c, rows) < max(1, len(rows)) {
			continue
		}
		numbers, text := 0, 0
		for _, r := range rows {
			for _, cell := range r.Cells {
				if Numeric(cell) || NumberList(cell) {
					numbers++
				} else if cell != "" && !Absent(cell) {
					text++
				}
			}
		}
		switch {
		case numbers == 0 && least < 0 && best == Blanks:
			best = c // for the message, unless another does better
		case numbers > 0 && (least < 0 || text < least):
			best, least = c, text
		}
	}
	return best
}

// linesWith counts the rows that have c on their first line. Their cells would not show one
// that ends it.
func (s *Sample) linesWith(c byte, rows []Row) (n int) {
	for _, line := range s.lines {
		if bytes.IndexByte(line.Text, c) >= 0 && slices.ContainsFunc(rows, func(r Row) bool { return r.Line == line.Number }) {
			n++
		}
	}
	return n
}

// NumberList reports whether a cell looks like numbers in brackets, as a data frame saves a
// column of vectors.
func NumberList(cell string) bool {
	inside, ok := strings.CutPrefix(cell, "[")
	if !ok || !strings.HasSuffix(inside, "]") {
		return false
	}
	inside = strings.TrimSpace(inside)
	return Numeric(inside[:strings.IndexAny(inside, ", \n]")])
}
