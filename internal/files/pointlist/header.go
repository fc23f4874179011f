package pointlist

import (
	"slices"
	"strings"

	"github.com/qrcut/qrcut/internal/files/table"
	"github.com/qrcut/qrcut/internal/files/textio"
)

// A top is what lies above the points in a text.
type top struct {
	header []string // nil if there is none
	width  int
	end    int64       // the last line above the points
	body   []table.Row // the sample's points

	// Of a line of sizes, as word2vec writes it: the number of points, and that each has an id.
	promised int64
	idFirst  bool
}

// maxTitles bounds the rows above the header that are skipped unasked.
const maxTitles = 20

func findTop(s *table.Sample, o *Options) (*top, error) {
	if len(s.Rows) == 0 {
		return nil, errNoPoints
	}
	t := &top{body: s.Rows, width: commonWidth(s.Rows[len(s.Rows)/2:])}
	var err error
	switch {
	case o.Header == table.HeaderNo:
	case t.takeSizes(s.Separator):
	case o.Header == table.HeaderYes && (!t.isPoint(t.body[0]) || t.commentHeader(s) == nil):
		t.header = t.take().Cells
	case o.Header == table.HeaderAuto:
		err = t.findHeader(s.Separator, o)
	}
	if t.header == nil && o.Header != table.HeaderNo && len(t.body) > 0 {
		t.header = t.commentHeader(s)
	}
	switch {
	case err != nil:
		return nil, err
	case len(t.body) == 0:
		return nil, errNoPoints
	case t.header == nil:
	case t.rowNames(t.header, s.Separator):
		t.header = slices.Insert(slices.Clone(t.header), 0, "")
	default:
		t.width = len(t.header)
	}
	return t, nil
}

// commonWidth returns the commonest number of cells, and the larger one on a tie.
func commonWidth(rows []table.Row) (width int) {
	count := map[int]int{}
	for _, r := range rows {
		n := len(r.Cells)
		count[n]++
		if count[n] > count[width] || count[n] == count[width] && n > width {
			width = n
		}
	}
	return width
}

// take removes the first row from the body.
func (t *top) take() table.Row {
	first := t.body[0]
	t.body, t.end = t.body[1:], first.End
	return first
}

// takeSizes takes a first row that gives the numbers of points and of dimensions.
func (t *top) takeSizes(separator byte) bool {
	first := t.body[0]
	points, ok1 := table.Int(first.Cell(0))
	dims, ok2 := table.Int(first.Cell(1))
	if !ok1 || !ok2 || len(first.Cells) != 2 || t.width <= 2 || separator != table.Blanks && separator != '\t' ||
		dims != int64(t.width) && dims != int64(t.width-1) {
		return false
	}
	t.take()
	t.promised, t.idFirst = points, dims < int64(t.width)
	return true
}

// tally counts the values and the words that a row has in the columns of numbers.
func (t *top) tally(r table.Row) (values, text int) {
	lower := t.body[len(t.body)/2:]
	for i, cell := range r.Cells[:min(len(r.Cells), t.width)] {
		switch {
		case cell == "", kindOf(i, lower[:min(len(lower), 5)]) == words:
		case numeric(cell), table.Absent(cell), table.NumberList(cell):
			values++
		default:
			text++
		}
	}
	return values, text
}

// isPoint reports whether a row is more like a point, perhaps a faulty one, than like a title
// or a header of words.
func (t *top) isPoint(r table.Row) bool {
	values, text := t.tally(r)
	return values > 0 && values >= text && (text == 0 || len(r.Cells) == t.width)
}

// findHeader takes the titles and the header.
func (t *top) findHeader(separator byte, o *Options) error {
	above := slices.IndexFunc(t.body[:min(len(t.body), maxTitles+2)], t.isPoint)
	if above < 0 {
		above = min(1, len(t.body)) // The columns are refused later, by their names.
	}
	titles := slices.IndexFunc(t.body[:above], func(r table.Row) bool {
		return len(r.Cells) == t.width || t.rowNames(r.Cells, separator)
	})
	switch {
	case titles >= 0:
	case above > 0 && separator != table.Blanks && len(t.body[above-1].Cells) > 1:
		titles = above - 1 // A header that does not fit its rows is reported at the first.
	default:
		titles = above
	}
	for range titles {
		title := t.take()
		o.Noticef("line %d, %v, was skipped as a title", title.Line, title)
		if len(t.body) > 0 {
			t.end = t.body[0].Line - 1 // A spreadsheet fills the gap below it with empty cells.
		}
	}
	if titles < above {
		t.header = t.take().Cells
		return nil
	}
	if len(t.body) < 2 {
		return nil
	}
	first := t.body[0]
	switch header, sure := t.numericHeader(); {
	case !sure:
		return textio.Errorf(first.Line, "%v may be a point, or the names that pandas gives to columns; say which with `HeaderNo` or `HeaderYes`", first)
	case header:
		o.Noticef("line %d, %v, was taken as the header (`HeaderNo` makes it a point)", first.Line, first)
		t.header = t.take().Cells
	}
	return nil
}

// numericHeader reports whether the first row names columns by numbers: by their places, as
// pandas does, or by years or wavelengths.
func (t *top) numericHeader() (header, sure bool) {
	first, rest := t.body[0], t.body[1:]
	names, labelled := numbersOf(first)
	next, _ := numbersOf(rest[0])
	heads := func(name string) bool {
		return idName.MatchString(name) || className.MatchString(name) || indexName.MatchString(name) || slices.Contains(nameNames, table.Key(name))
	}
	rises := func(v []float64) bool { return slices.IsSorted(v) && len(slices.Compact(slices.Clone(v))) == len(v) }
	if len(first.Cells) != t.width || len(names) == 0 || !rises(names) {
		return false, true
	}
	if labelled {
		_, text := t.tally(first)
		fromZero := names[0] == 0 && evenSteps(names) && (len(names) == 1 || names[1] == 1)
		switch {
		case first.Cells[0] == "" && (fromZero || len(names) > 2 && !rises(next)),
			slices.ContainsFunc(first.Cells, heads) && (text > 0 || fromZero || !rises(next)):
			return true, true
		}
	}
	// Four evenly spaced values hardly come by chance, unless the next row has them too.
	if len(names) >= 4 {
		return evenSteps(names) && !evenSteps(next), true
	}
	counted := slices.DeleteFunc(slices.Clone(first.Cells), func(cell string) bool { return !numeric(cell) })
	if len(counted) > 3 || !slices.Equal(counted, []string{"0", "1", "2"}[:len(counted)]) {
		return false, true
	}
	// pandas spells a whole float as 2.0.
	floats := !slices.ContainsFunc(rest, func(r table.Row) bool {
		return slices.ContainsFunc(r.Cells, func(cell string) bool { _, whole := table.Int(cell); return whole })
	})
	if len(names) == 1 {
		return false, !floats || t.width > 1
	}
	return floats, floats || t.width > len(names) || newColumn(0, "", t.body).running()
}

// numbersOf returns the numbers in a row, and whether it has other cells too.
func numbersOf(r table.Row) (values []float64, others bool) {
	for _, cell := range r.Cells {
		if x, ok := valueOf(cell); ok {
			values = append(values, x)
		}
	}
	return values, len(values) < len(r.Cells)
}

func evenSteps(v []float64) bool {
	for i := 2; i < len(v); i++ {
		if v[i]-v[i-1] != v[1]-v[0] {
			return false
		}
	}
	return true
}

// rowNames reports whether the rows start with a name that the header leaves out, as R's
// write.table saves them. Between commas, a number too many may be a decimal comma instead.
func (t *top) rowNames(header []string, separator byte) bool {
	if len(header) != t.width-1 || len(t.body) == 0 {
		return false
	}
	rows := t.body[len(t.body)/2:]
	c := newColumn(0, "", rows)
	fractions := slices.ContainsFunc(rows[0].Cells, func(cell string) bool { return strings.Contains(cell, ".") })
	return c.distinct() && (c.kind == words || c.whole != nil && (separator != ',' || fractions || len(rows) > 1 && evenSteps(c.whole)))
}

// commentHeader returns the names in the last comment above the table, which is where
// numpy.savetxt puts them, or nil.
func (t *top) commentHeader(s *table.Sample) []string {
	if len(s.Comments) == 0 {
		return nil
	}
	last := s.Comments[len(s.Comments)-1]
	text, _ := s.CutComment(last.Text)
	for _, separator := range []byte{s.Separator, ',', table.Blanks} {
		split := table.Splitter{Dialect: table.Dialect{Separator: separator, Comment: "none"}}
		cells, _ := split.Split(text, last.Number)
		var names []string
		for _, cell := range cells {
			names = append(names, string(cell))
		}
		if len(names) == t.width && !slices.ContainsFunc(names, numeric) {
			return names
		}
	}
	return nil
}
