package table

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/qrcut/qrcut/internal/files/textio"
	"github.com/qrcut/qrcut/internal/wording"
)

// ChooseColumns returns the columns of the ends and of the weight in any table, by the
// rules for text. The sample holds its first rows as text. Weight is -1 if there is none.
func ChooseColumns(names []string, sample []Row, o *Options) (from, to, weight int, err error) {
	if len(sample) == 0 {
		return 0, 0, 0, ErrEmpty
	}
	if len(names) < 2 {
		return 0, 0, 0, fmt.Errorf("an edge needs two columns, and the table has only %s", List(names))
	}
	l := &Layout{header: names, width: len(names)}
	plain := *o
	plain.List = NoList
	err = l.findColumns(sample, false, &plain)
	return l.From, l.To, l.Weight, err
}

// findColumns chooses the columns of the ids and the weight. All says that body is the
// whole table.
func (l *Layout) findColumns(body []Row, all bool, o *Options) error {
	third := body[0].Cell(2)
	l.attributes = l.header == nil && strings.HasPrefix(third, "{") && strings.HasSuffix(third, "}")
	unsure, err := l.findEnds(body, o)
	if err != nil {
		return err
	}
	l.attributes = l.attributes && l.To < 2
	if unsure == nil {
		if err := l.findLists(body, o); err != nil {
			return err
		}
	}
	if o.Source == "" && !l.Lists() {
		if err := l.checkLookalike(body, all, o); err != nil {
			return err
		}
	}
	err = l.findWeight(body, o)
	if unsure != nil {
		return l.askEnds(unsure, err)
	}
	if err != nil {
		return err
	}
	l.numbers = Numbers{Mark: o.Decimal, Semicolons: l.Separator == ';'}
	if l.Weight >= 0 {
		for _, r := range body {
			l.numbers.Learn([]byte(r.Cell(l.Weight)))
		}
	}
	return nil
}

// findWidth settles how many cells a row may have.
func (l *Layout) findWidth(body []Row, o *Options) error {
	first := body[0]
	l.width = Width(body)
	switch {
	case l.width < 2:
		return textio.Errorf(first.Line, "%v is one column, and an edge needs two; name the separator with `Separator`, or the format with `Format`", first)
	case len(first.Cells) == 1 && Digits(first.Cells[0]) && l.header == nil:
		return textio.Errorf(first.Line, "%v is one number, and an edge needs two; if it is a count, skip it with `SkipRows` %[2]d", first, first.Line)
	case l.header != nil:
		if rowNames(body, l.header, l.Separator) {
			l.header = slices.Insert(slices.Clone(l.header), 0, "")
		}
		l.width = len(l.header)
		return nil
	}
	// Without a header, a row of another width may be another kind of row. Once
	// the user has placed the columns, the rest of a row is of no concern. Rows of
	// many widths are an adjacency list, whatever is said of weights.
	widths, widest := map[int]bool{}, 0
	for _, r := range body {
		widths[len(r.Cells)], widest = true, max(widest, len(r.Cells))
	}
	l.ragged = l.konect || o.Source != "" && o.Target != "" || o.Weight != "" ||
		o.Unweighted && len(widths) <= 2 && (l.Separator != Blanks || Digits(first.Cell(0)))
	if l.ragged {
		l.width = widest
	}
	return nil
}

// rowNames reports whether the rows start with a row number that the header
// leaves out, as R's write.table saves them.
func rowNames(body []Row, header []string, separator byte) bool {
	last := int64(-1)
	for _, r := range body {
		n, ok := Int(r.Cell(0))
		if !ok || n <= last || len(r.Cells) != len(header)+1 {
			return false
		}
		last = n
	}
	// "1,2,0,5" under "source,target,weight" may as well be a decimal comma.
	return !Numeric(body[0].Cell(1)) && !Numeric(body[0].Cell(2)) ||
		separator != ',' && len(body) >= leastRows && newColumn(nil, body, 0).countsRows() && newColumn(nil, body, 2).integers()
}

// findEnds sets From and To, and returns any doubt about them that o does not settle.
func (l *Layout) findEnds(body []Row, o *Options) (unsure *doubt, err error) {
	var named bool
	l.From, l.To, named = endColumns(l.header)
	// In "u, v, start, end" the last two are a span of time.
	span := named && Key(l.header[l.From]) == "start" && len(counterparts(l.header[:l.From])) > 0
	if !named || span {
		l.From, l.To = 0, 1
		if cols := l.freeColumns(body, o); len(cols) >= 2 && !l.konect && !l.attributes {
			var ends pair
			ends, unsure = chooseEnds(cols, l.header != nil)
			l.From, l.To = ends.from.index, ends.to.index
		}
	}
	if o.Source != "" {
		if l.From, err = Column("`SourceColumn`", o.Source, l.header, l.width); err != nil {
			return nil, err
		}
	}
	if o.Target != "" {
		l.To, err = Column("`TargetColumn`", o.Target, l.header, l.width)
	}
	// One end is enough where it confirms the first two columns.
	if o.Source != "" && (o.Target != "" || l.header == nil && l.To == 1) {
		unsure = nil
	}
	return unsure, err
}

// freeColumns returns the columns that are not known to be something else than nodes.
func (l *Layout) freeColumns(body []Row, o *Options) (cols []*column) {
	weight := -1
	if c, err := Column("", o.Weight, l.header, l.width); o.Weight != "" && err == nil {
		weight = c
	}
	for i := 0; i < l.width && len(cols) < namedColumns; i++ {
		if every(body, func(r Row) bool { return r.Cell(i) == "" }) {
			continue
		}
		c := newColumn(l.header, body, i)
		arrow := c.all(func(cell string) bool { return slices.Contains(arrows, cell) })
		if l.width == 2 || i != weight && WeightRank(c.name) == 0 && (i != 0 || !l.indexed()) && (i != 1 || !arrow) {
			cols = append(cols, c)
		}
	}
	return cols
}

// indexed reports whether the first column is the index of a data frame.
func (l *Layout) indexed() bool {
	return len(l.header) > 2 && (l.header[0] == "" || strings.HasPrefix(l.header[0], "Unnamed:"))
}

// askEnds returns the error for a doubt about the ends. With the likelier pair, the
// weights may be in doubt as well, and then one message asks about both.
func (l *Layout) askEnds(d *doubt, weights error) error {
	columns := fmt.Sprintf("%d columns", l.width)
	if l.header != nil {
		columns = "columns " + List(l.header)
	}
	const ask = "cannot tell which of the %s are nodes: %s; name the two ends of an edge, as in " +
		"`SourceColumn` %d `TargetColumn` %d or `SourceColumn` %d `TargetColumn` %d"
	args := []any{columns, d.why, l.From + 1, l.To + 1, d.other.from.index + 1, d.other.to.index + 1}
	if weights != nil {
		return wording.Errorf(ask+". Besides, %w", append(args, weights)...)
	}
	return wording.Errorf(ask, args...)
}

// describe says how the table is read.
func (l *Layout) describe() string {
	name := func(c int) string {
		if c < len(l.header) && l.header[c] != "" {
			return textio.Quote(l.header[c])
		}
		return strconv.Itoa(c + 1)
	}
	text := fmt.Sprintf("edge list separated by %s: nodes in columns %s and %s", SeparatorName(l.Separator), name(l.From), name(l.To))
	if l.Lists() {
		text += ", the second with lists of neighbours separated by " + SeparatorName(l.list.separator)
	}
	used := 3
	switch {
	case l.Weight < 0:
		text += ", no weights"
		used = 2
	case l.attributes:
		text += fmt.Sprintf(", weights in the attribute %q where there is one", l.key)
	default:
		text += ", weights in column " + name(l.Weight)
		if l.numbers.Mark == ',' {
			text += " with decimal commas"
		}
	}
	if l.width > used && !l.attributes {
		text += fmt.Sprintf("; %d of %d columns ignored", l.width-used, l.width)
	}
	return text
}
