package table

import (
	"bytes"
	"errors"
	"slices"
	"strings"

	"github.com/qrcut/qrcut/internal/files/textio"
)

// reading is how well a separator explains a sample.
type reading struct {
	separator byte
	rows      []Row
	cut       int // rows of two cells or more
	regular   int // rows of the commonest such width
	shared    int // names found in both of the first two columns
	named     bool
	listed    bool  // two columns, of nodes and of lists of their neighbours
	err       error // the fault that ended rows
}

func firstTwo(rows []Row) pair { return pair{newColumn(nil, rows, 0), newColumn(nil, rows, 1)} }

func (s *Sample) read(separator byte) reading {
	r := reading{separator: separator}
	r.rows, _, r.err = s.split(separator, namedColumns)
	width := Width(r.rows)
	var seen [2]map[string]bool
	seen[0], seen[1] = map[string]bool{}, map[string]bool{}
	for i, row := range r.rows {
		if len(row.Cells) < 2 {
			continue
		}
		r.cut++
		if len(row.Cells) == width {
			r.regular++
		}
		seen[0][row.Cells[0]], seen[1][row.Cells[1]] = true, true
		if i <= maxTitles && !r.named {
			_, _, r.named = endColumns(row.Cells)
		}
	}
	for name := range seen[0] {
		if seen[1][name] {
			r.shared++
		}
	}
	if width == 2 && !slices.ContainsFunc(r.rows, func(row Row) bool { return len(row.Cells) > 2 }) {
		_, v := firstTwo(r.rows).findList()
		r.listed = v == lists
	}
	return r
}

// findSeparator prefers a visible separator to white space, since names hold
// spaces more often than they hold tabs or commas. Between two that both fit,
// the right one is that under which the first two columns share names.
func (s *Sample) findSeparator() error {
	var best reading
	for _, c := range []byte("\t;,|") {
		if !s.maySeparate(c) {
			continue
		}
		r := s.read(c)
		if errors.Is(r.err, errWide) {
			return r.err
		}
		if r.cut == 0 || 2*r.cut < len(r.rows) && !r.named {
			continue
		}
		if best.separator == 0 || r.beats(best) {
			best = r
		}
	}
	s.Separator = best.separator
	if best.named || best.listed {
		return nil
	}
	switch blanks, sure := s.read(Blanks).against(best); {
	case !sure:
		return textio.Errorf(s.lines[0].Number, "the columns may be separated by %s or by white space; say which with `Separator` %s or `Separator` space", SeparatorName(best.separator), markSetting(best.separator))
	case blanks:
		s.Separator = Blanks
	}
	return nil
}

// against reports whether r, the reading by white space, is better than the best by a
// visible separator, and whether that is beyond doubt.
func (r reading) against(best reading) (better, sure bool) {
	mostly := func(holds func(Row) bool) bool {
		n := 0
		for _, row := range r.rows {
			if holds(row) {
				n++
			}
		}
		return 2*n > len(r.rows)
	}
	integers := mostly(func(row Row) bool {
		return Digits(row.Cell(0)) && Digits(row.Cell(1)) && (len(row.Cells) == 2 || Numeric(row.Cell(2)))
	})
	weighted := mostly(func(row Row) bool {
		return len(row.Cells) == 3 && (Numeric(row.Cells[2]) || strings.HasPrefix(row.Cells[2], "{")) &&
			!strings.ContainsRune(row.Cells[0]+row.Cells[1], rune(best.separator))
	})
	regular := r.regular == len(r.rows)
	rival := regular && best.shared == 0 && r.shared > 0
	switch {
	case best.separator == 0, r.listed && best.shared == 0:
		return true, true
	case best.separator != '\t':
		// The commas may be decimal marks, or inside attributes.
		better = integers || weighted && best.shared <= r.shared || r.named && best.shared == 0
		return better, better || !rival
	}
	// Numbers may be set apart by a mixture of tabs and spaces, or lined up by tabs.
	padded := func(row Row) bool {
		return Digits(strings.ReplaceAll(row.Cell(0), " ", "")) && strings.Contains(row.Cell(0)+row.Cell(1), " ")
	}
	aligned := !slices.ContainsFunc(best.rows, func(row Row) bool { return row.Cell(0) != "" && row.Cell(1) != "" })
	if integers && slices.ContainsFunc(best.rows, padded) || aligned && regular || r.named && regular && best.shared == 0 {
		return true, true
	}
	if !regular || !weighted || Width(best.rows) != 2 {
		return false, true
	}
	// So may names, and then they are the ends by the rule for any two columns. A first
	// and a last name before a number are not.
	better = rival && firstTwo(r.rows).compare().overlap >= alike || newColumn(nil, r.rows, 2).measure == "fraction"
	return better, better || !rival
}

// maySeparate reports whether c occurs in the sample, and not mostly inside quotes.
func (s *Sample) maySeparate(c byte) bool {
	bare, quoted := 0, 0
	for _, line := range s.lines {
		if bytes.IndexByte(line.Text, c) < 0 {
			continue
		}
		open, outside := false, false
		for part := range bytes.SplitSeq(line.Text, []byte{'"'}) {
			outside, open = outside || !open && bytes.IndexByte(part, c) >= 0, !open
		}
		// The last part leaves open set if the quotes pair up.
		if outside || !open {
			bare++
		} else {
			quoted++
		}
	}
	return bare > 0 && bare >= quoted
}

func (r reading) beats(other reading) bool {
	switch {
	case r.named != other.named:
		return r.named
	case r.listed && other.shared == 0, other.listed && r.shared == 0:
		return !other.listed
	case r.separator == ',' && every(other.rows, decimalCommas):
		return false
	case r.shared != other.shared:
		return r.shared > other.shared
	}
	return other.separator != '\t' && r.regular > other.regular
}

// decimalCommas reports whether every comma in a row is inside a number.
func decimalCommas(r Row) bool {
	return !slices.ContainsFunc(r.Cells, func(c string) bool { return strings.Contains(c, ",") && !Numeric(c) })
}
