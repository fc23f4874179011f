package pointlist

import (
	"bytes"
	"fmt"
	"math"
	"slices"
	"strconv"

	"github.com/qrcut/qrcut/internal/files/table"
	"github.com/qrcut/qrcut/internal/files/textio"
	"github.com/qrcut/qrcut/internal/wording"
)

// A rowFormat says how a row of text becomes a point. It does not change.
type rowFormat struct {
	*layout
	table.Dialect
	mark   byte  // the decimal one
	length int   // of a point
	slots  []int // for each column, the dimension that it holds, or -1
	// floatIDs says that whole ids are spelled as floats, as numpy.savetxt leaves them.
	floatIDs bool
}

func newRowFormat(l *layout, d table.Dialect, sample []table.Row) (*rowFormat, error) {
	f := &rowFormat{layout: l, Dialect: d, mark: '.', length: len(l.dims), slots: slices.Repeat([]int{-1}, len(l.columns))}
	if l.id >= 0 {
		c := l.columns[l.id]
		f.floatIDs = c.whole != nil && !c.all(table.Digits[string])
	}
	if l.listed {
		first := sample[slices.IndexFunc(sample, func(r table.Row) bool { return table.NumberList(r.Cell(l.dims[0])) })]
		f.length = len(listItems([]byte(first.Cell(l.dims[0]))))
		return f, nil
	}
	for dim, index := range l.dims {
		f.slots[index] = dim
	}
	return f, f.findMark(sample)
}

// findMark takes the decimal mark from the first number that leaves no doubt, or else from
// the custom that goes with the separator.
func (f *rowFormat) findMark(sample []table.Row) error {
	n := table.Numbers{Mark: f.Decimal, Semicolons: f.Separator == ';'}
	for _, r := range sample {
		for i := 0; i < len(f.dims) && n.Mark == 0; i++ {
			n.Learn([]byte(r.Cell(f.dims[i])))
		}
	}
	for _, r := range sample {
		for i := 0; i < len(f.dims) && n.Mark == 0; i++ {
			cell := r.Cell(f.dims[i])
			if table.Digits(cell) {
				continue
			}
			if _, err := n.Parse([]byte(cell)); err != nil && table.Numeric(cell) {
				return textio.Errorf(r.Line, "%s: %w", f.place(f.dims[i]), err)
			}
		}
	}
	if n.Mark == ',' || n.Mark == 0 && n.Semicolons {
		f.mark = ','
	}
	return nil
}

func (f *rowFormat) String() string {
	text := "table separated by " + table.SeparatorName(f.Separator)
	if len(f.columns) == 1 {
		text = "table of one column"
	}
	if f.header == nil {
		text += ", without a header"
	}
	if f.mark == ',' {
		text += ", with decimal commas"
	}
	return text
}

// standsForPoint reports whether a line without cells is how a point with nothing but missing
// values would be saved. Where the points have ids, no other takes its place.
func (f *rowFormat) standsForPoint(line []byte, belowPoints bool) bool {
	if len(f.columns) == 1 {
		return belowPoints || bytes.IndexByte(line, '"') >= 0
	}
	return f.id < 0 && f.Separator != table.Blanks && bytes.Count(line, []byte{f.Separator}) >= len(f.columns)-1
}

// A rowParser gathers the points of consecutive rows.
type rowParser struct {
	*rowFormat
	split   table.Splitter
	numbers table.Numbers

	values []float64
	ids    []byte
	idEnds []int
}

func (f *rowFormat) newParser() *rowParser {
	return &rowParser{rowFormat: f, split: table.Splitter{Dialect: f.Dialect}, numbers: table.Numbers{Mark: f.mark}}
}

func (p *rowParser) reset() { p.values, p.ids, p.idEnds = p.values[:0], p.ids[:0], p.idEnds[:0] }

// parse adds the point that ends on a clean line, and reports whether there is one.
func (p *rowParser) parse(line []byte, number int64) (taken bool, err error) {
	held := len(p.values)
	p.values = slices.Grow(p.values, p.length)
	point := p.values[held : held+p.length]
	var id []byte
	if !p.split.Open() && !p.listed {
		id, taken = p.parsePlain(point, line)
	}
	if taken {
		p.split.Line = number
	} else {
		cells, err := p.split.Split(line, number)
		if err != nil || len(cells) == 0 {
			return false, err
		}
		if err := p.parseCells(point, cells); err != nil {
			return false, &textio.Error{Line: p.split.Line, Err: err}
		}
		if p.id >= 0 && p.id < len(cells) {
			id = cells[p.id]
		}
	}
	if err := checkDirection(p.Options, point); err != nil {
		return false, &textio.Error{Line: p.split.Line, Err: err}
	}
	p.values = p.values[:held+p.length]
	if p.id >= 0 {
		p.ids = p.appendID(p.ids, id)
		p.idEnds = append(p.idEnds, len(p.ids))
	}
	return true, nil
}

func (p *rowParser) appendID(dst, id []byte) []byte {
	if p.floatIDs {
		if x, n := scanNumber(id, p.mark); n > 0 && n == len(id) && x == math.Trunc(x) && math.Abs(x) < 1<<53 {
			return strconv.AppendInt(dst, int64(x), 10)
		}
	}
	return append(dst, id...)
}

// parsePlain reads a line of plain numbers and unquoted cells in one pass. For those it is a
// quicker way to the answer of parseCells. Beyond that it takes the words of GloVe and
// word2vec as they are, among which is a quote that never closes.
func (p *rowParser) parsePlain(point []float64, line []byte) (id []byte, ok bool) {
	blanks := p.Separator == table.Blanks
	if p.mark == p.Separator {
		return nil, false
	}
	for index, slot := range p.slots {
		for len(line) > 0 && (line[0] == ' ' || blanks && line[0] == '\t') {
			line = line[1:]
		}
		var n int
		if slot >= 0 {
			point[slot], n = scanNumber(line, p.mark)
			ok = n > 0 && usable(point[slot])
		} else {
			n, ok = p.scanWord(line)
		}
		if index == p.id {
			id = table.Trim(line[:n])
		}
		if !ok || n < len(line) && line[n] != p.Separator && (!blanks || line[n] != '\t') {
			return nil, false
		}
		line = line[min(n+1, len(line)):]
	}
	return id, len(bytes.TrimLeft(line, " ")) == 0
}

// scanWord returns the length of the cell that text starts with, and whether it is plain.
func (p *rowParser) scanWord(text []byte) (n int, plain bool) {
	blanks := p.Separator == table.Blanks
	for n < len(text) && text[n] != p.Separator && text[n] != 0 && (!blanks || text[n] != '\t') {
		n++
	}
	quoted := n > 0 && text[0] == '"' && (!blanks || bytes.IndexByte(text[1:], '"') >= 0)
	return n, n > 0 && !quoted
}

// onlyLooksCommented reports whether a line that starts with a comment mark is a row: that of
// a word such as #golang, or one whose first value is a spreadsheet's error such as #N/A.
func (p *rowParser) onlyLooksCommented(line []byte) bool {
	if p.Comment != "" {
		return false
	}
	line = bytes.TrimSpace(line)
	n, _ := p.scanWord(line)
	if table.Absent(string(line[:n])) {
		return true
	}
	_, whole := p.parsePlain(make([]float64, p.length), line)
	return whole && p.id == 0 && p.columns[0].kind == words && (n == 1 || line[1] != ' ')
}

func (p *rowParser) parseCells(point []float64, cells [][]byte) error {
	if n := len(cells); n > len(p.columns) || n < len(p.columns) && p.Separator == table.Blanks {
		return p.ragged(n)
	}
	for dim, index := range p.dims {
		var err error
		switch {
		case index >= len(cells):
			return wording.Errorf("the row ends before %s, where the table has %d columns; fill in what is missing, or remove the row", p.place(index), len(p.columns))
		case p.listed:
			err = p.parseList(point, cells[index])
		default:
			point[dim], err = parseCell(&p.numbers, cells[index], func() string { return p.place(index) })
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func (p *rowParser) ragged(cells int) error {
	others := "the other rows have"
	if p.header != nil {
		others = "the header has"
	}
	advice := "check `Separator` and `Decimal`, and quote the cells that hold the separator"
	if cells < len(p.columns) {
		advice = "fill in what is missing, or remove the row"
	}
	return wording.Errorf("the row has %d columns, and %s %d; "+advice, cells, others, len(p.columns))
}

// parseCell returns the usable number in a cell, whose place is named only for an error.
func parseCell(numbers *table.Numbers, cell []byte, place func() string) (x float64, err error) {
	x, n := scanNumber(cell, numbers.Mark)
	if n == 0 || n < len(cell) {
		x, err = numbers.Parse(cell)
	}
	switch {
	case err == nil && usable(x):
		return x, nil
	case len(cell) == 0:
		return 0, missing(place(), "an empty cell")
	case table.Absent(string(cell)):
		return 0, missing(place(), string(cell))
	case err == nil:
		return 0, checkValue(x, place())
	case table.Numeric(string(cell)):
		return 0, wording.Errorf("%s holds %s, which does not have the decimal mark %q that the file is read with (`Decimal`)", place(), textio.Quote(cell), numbers.Mark)
	}
	return 0, wording.Errorf("%s holds %s, which is no number; correct it, or leave out the column with `IgnoreColumns`", place(), textio.Quote(cell))
}

// listItems cuts up a list in brackets, as Python prints it with commas and NumPy without.
func listItems(cell []byte) [][]byte {
	cell = bytes.TrimSuffix(bytes.TrimPrefix(cell, []byte("[")), []byte("]"))
	if bytes.IndexByte(cell, ',') < 0 {
		return bytes.Fields(cell)
	}
	return bytes.Split(cell, []byte(","))
}

func (p *rowParser) parseList(point []float64, cell []byte) (err error) {
	items := listItems(cell)
	if bytes.Contains(cell, []byte("...")) {
		return fmt.Errorf("the list in %s was shortened with ... when it was printed; save the points with numpy.save, or as Parquet", p.place(p.dims[0]))
	}
	if len(items) != len(point) {
		return p.wrongLength(len(items), len(point))
	}
	for i, item := range items {
		point[i], err = parseCell(&p.numbers, table.Trim(item), func() string { return p.item(i) })
		if err != nil {
			return err
		}
	}
	return nil
}

// item names a value in the column of lists, for a message.
func (l *layout) item(i int) string { return fmt.Sprintf("item %d in %s", i+1, l.place(l.dims[0])) }

func (l *layout) wrongLength(got, want int) error {
	return fmt.Errorf("the list in %s has %d values, and the first has %d; all points need the same number", l.place(l.dims[0]), got, want)
}
