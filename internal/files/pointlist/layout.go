package pointlist

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/qrcut/qrcut/internal/files/table"
	"github.com/qrcut/qrcut/internal/files/textio"
	"github.com/qrcut/qrcut/internal/wording"
)

// A layout says what each column of a table is for.
type layout struct {
	*Options
	header  []string // nil if there is none
	columns []*column

	id   int   // the column of the ids, or -1
	dims []int // the column of each dimension, or the only one if they are listed
	// listed says that one column has all the dimensions, as a list in each row.
	listed bool
}

// newLayout looks at the first rows of a table. Its caller may correct the kinds of the
// columns before it has them chosen.
func newLayout(o *Options, header []string, width int, rows []table.Row) *layout {
	l := &layout{Options: o, header: header, id: -1}
	for i := range width {
		c := newColumn(i, table.Row{Cells: header}.Cell(i), rows)
		// Without a header, only a separator at the start of each row is known to be no more than that.
		if c.name == "" && (header != nil || i == 0) && c.all(func(cell string) bool { return cell == "" }) {
			c.kind = blank
		}
		l.columns = append(l.columns, c)
	}
	return l
}

// place names a column for a message.
func (l *layout) place(index int) string {
	if name := l.columns[index].name; name != "" {
		return fmt.Sprintf("column %d (%s)", index+1, textio.Quote(name))
	}
	return "column " + strconv.Itoa(index+1)
}

// argument returns how a setting would best name c: by a word if that needs no quotes.
func (c *column) argument() string {
	if c.name == "" || numeric(c.name) || table.Key(c.name) != strings.ToLower(strings.ReplaceAll(c.name, "_", "")) {
		return strconv.Itoa(c.index + 1)
	}
	return c.name
}

// find resolves a setting. A number beyond the last column may be a name, such as a year.
func (l *layout) find(field, value string) (int, error) {
	index, err := table.Column(field, value, l.header, len(l.columns))
	if named := slices.Index(l.header, value); err != nil && named >= 0 {
		return named, nil
	}
	return index, err
}

// choose settles the ids and the dimensions. idFirst says that the format puts ids first.
func (l *layout) choose(idFirst bool) error {
	free, err := l.applySettings()
	if err != nil {
		return err
	}
	if l.takesWanted() {
		free, err = l.takeWanted(free)
		if err != nil {
			return err
		}
	}
	if l.ID == "" {
		free = l.findID(free, idFirst)
	}
	if l.dims != nil {
		return nil
	}
	if hasLists(free) {
		return l.takeList(free)
	}
	return l.takeNumbers(free)
}

// applySettings returns the columns that the user has said nothing about.
func (l *layout) applySettings() (free []*column, err error) {
	taken := map[int]bool{}
	for _, name := range l.Ignore {
		index, err := l.find("`IgnoreColumns`", name)
		if err != nil {
			return nil, err
		}
		taken[index] = true
	}
	if l.ID != "" && !strings.EqualFold(l.ID, "none") {
		l.id, err = l.find("`IDColumn`", l.ID)
		if err != nil {
			return nil, err
		}
		if taken[l.id] {
			return nil, wording.Errorf("`IDColumn` and `IgnoreColumns` both name %s", l.place(l.id))
		}
		taken[l.id] = true
	}
	return slices.DeleteFunc(slices.Clone(l.columns), func(c *column) bool { return taken[c.index] || c.kind == blank }), nil
}

// takesWanted reports whether the dimensions go by name. Names that a program made up, such
// as V1 or 0, say nothing unless they are the same on both sides.
func (l *layout) takesWanted() bool {
	if l.Wanted == nil || l.header == nil {
		return false
	}
	if !slices.ContainsFunc(l.Wanted, func(name string) bool { return !slices.Contains(l.header, name) }) {
		return true
	}
	var names []string
	for _, c := range l.columns {
		if c.kind == numbers && !c.namedAsID() {
			names = append(names, c.name)
		}
	}
	return !table.Placeholders(l.Wanted) && !table.Placeholders(names)
}

func (l *layout) takeWanted(free []*column) (rest []*column, err error) {
	named := map[string][]*column{}
	for _, c := range free {
		named[c.name] = append(named[c.name], c)
	}
	taken := map[*column]bool{}
	for _, name := range l.Wanted {
		if len(named[name]) == 0 {
			return nil, fmt.Errorf("the points need a column %s, and it is not among %s", textio.Quote(name), listNames(free))
		}
		c := named[name][0]
		l.dims, named[name], taken[c] = append(l.dims, c.index), named[name][1:], true
	}
	return slices.DeleteFunc(free, func(c *column) bool { return taken[c] }), nil
}

func listNames(columns []*column) string {
	names := make([]string, len(columns))
	for i, c := range columns {
		names[i] = c.name
	}
	return table.List(names)
}

// findID takes the likeliest column of ids, if there is one, and returns the others.
func (l *layout) findID(free []*column, idFirst bool) []*column {
	headed := l.header != nil
	lead := slices.IndexFunc(free, func(c *column) bool { return !c.frameIndex(headed) })
	names := func(c *column) bool {
		// Beside lists, a column with spaces is more likely the text that they embed.
		prose := hasLists(free) && !c.all(func(cell string) bool { return !strings.Contains(cell, " ") })
		return c.kind == words && c.nearlyDistinct() && !className.MatchString(c.name) && !prose
	}
	for _, holdsIDs := range []func(i int, c *column) bool{
		func(i int, c *column) bool { return idFirst && c.index == 0 },
		func(i int, c *column) bool { return c.kind == words && c.frameIndex(headed) },
		func(i int, c *column) bool { return c.namedAsID() && c.distinct() },
		func(i int, c *column) bool { return i == lead && (names(c) || c.padded() && c.distinct()) },
		func(i int, c *column) bool { return c.frameIndex(headed) },
		func(i int, c *column) bool { return c.namedAsID() && c.nearlyDistinct() },
		func(i int, c *column) bool { return l.counts(c) && (len(free) > 1 || l.dims != nil) },
	} {
		for i, c := range free {
			if holdsIDs(i, c) {
				l.id = c.index
				return slices.Delete(free, i, i+1)
			}
		}
	}
	return free
}

func hasLists(columns []*column) bool {
	return slices.ContainsFunc(columns, func(c *column) bool { return c.kind == lists })
}

// counts reports whether c is a running index, and not a coordinate of a curve or a grid.
func (l *layout) counts(c *column) bool {
	coordinate := c.name == "x" || c.name == "y" || c.name == "X" && slices.Contains(l.header, "Y") || c.name == "Y"
	return c.running() && !coordinate
}

// takeList takes the one column of lists. No other can then be a dimension.
func (l *layout) takeList(free []*column) error {
	var listed, others []*column
	for _, c := range free {
		if c.kind == lists {
			listed = append(listed, c)
		} else {
			others = append(others, c)
		}
	}
	if len(listed) > 1 {
		return wording.Errorf("the columns %s each hold lists of numbers; leave out all but one with `IgnoreColumns`", listNames(listed))
	}
	l.dims, l.listed = []int{listed[0].index}, true
	if len(others) > 0 {
		l.Noticef("the lists in %s are the points, so %s left out", l.place(l.dims[0]), l.places(others, "is", "are"))
	}
	return nil
}

// places names a few columns, and adds the verb that suits their number.
func (l *layout) places(columns []*column, one, several string) string {
	const most = 5
	var names []string
	for _, c := range columns[:min(len(columns), most)] {
		names = append(names, l.place(c.index))
	}
	switch {
	case len(columns) == 1:
		return names[0] + " " + one
	case len(columns) > most:
		names = append(names, fmt.Sprintf("%d more", len(columns)-most))
	}
	last := len(names) - 1
	return strings.Join(names[:last], ", ") + " and " + names[last] + " " + several
}

// takeNumbers takes the columns of numbers, but for those that are known to measure nothing.
func (l *layout) takeNumbers(free []*column) error {
	var text, dropped, dims []*column
	for _, c := range free {
		switch {
		case c.kind == words:
			text = append(text, c)
		case c.kind == key, l.holdsClasses(c), l.holdsOtherIDs(c) && len(free) > 1:
			dropped = append(dropped, c)
		default:
			dims = append(dims, c)
			l.dims = append(l.dims, c.index)
		}
	}
	switch {
	case len(dims) == 0 && len(l.columns) == 1 && len(text)+len(dropped) == 0 && l.id == 0:
		return wording.Errorf("the only column holds ids, such as %s; name the separator with `Separator` if there are more", textio.Quote(l.columns[0].rows[0].Cell(0)))
	case len(dims) == 0:
		return wording.Errorf("no column of numbers is left for the dimensions in rows such as %v; check `Separator`, `IDColumn` and `IgnoreColumns`", l.columns[0].rows[0])
	case len(text) > 0:
		return l.refuseText(text)
	case len(dropped) > 0:
		l.Noticef("%s left out, as ids and classes are no dimensions", l.places(dropped, "is", "are"))
	}
	l.doubtEnds(dims)
	return nil
}

func (l *layout) holdsOtherIDs(c *column) bool {
	return !strings.EqualFold(l.ID, "none") && (c.frameIndex(l.header != nil) || c.namedAsID() || l.counts(c))
}

// holdsClasses goes by the name. A y is the class where there is no x to make it a coordinate.
func (l *layout) holdsClasses(c *column) bool {
	isX := func(name string) bool { return strings.EqualFold(name, "x") }
	return c.whole != nil && className.MatchString(c.name) || c.name == "y" && c.fewLevels() && !slices.ContainsFunc(l.header, isX)
}

func (l *layout) refuseText(text []*column) error {
	arguments := slices.Clone(l.Ignore)
	for _, c := range text[:min(len(text), 20)] {
		arguments = append(arguments, c.argument())
	}
	c := text[0]
	row := c.rows[slices.IndexFunc(c.rows, func(r table.Row) bool { return r.Cell(c.index) != "" && !numeric(r.Cell(c.index)) })]
	format := "%s no numbers, but values such as %s; use `IgnoreColumns` %s"
	args := []any{l.places(text, "holds", "hold"), textio.Quote(row.Cell(c.index)), strings.Join(arguments, ",")}
	if c.distinct() && len(text) == 1 {
		format, args = format+", or `IDColumn` %s if those name the points", append(args, c.argument())
	}
	return wording.Errorf(format, args...)
}

// doubtEnds points out a first or last dimension of whole numbers beside fractions, which
// is where tables keep ids and classes.
func (l *layout) doubtEnds(dims []*column) {
	whole := slices.DeleteFunc(slices.Clone(dims), func(c *column) bool { return c.whole == nil })
	if len(dims) < 3 || len(whole) > 2 || len(whole) == len(dims)-1 {
		return
	}
	for _, c := range whole {
		switch first := c == dims[0]; {
		case (first || c == dims[len(dims)-1]) && c.fewLevels():
			l.Noticef("%s is a dimension, though its few whole numbers may be classes (`IgnoreColumns` %s leaves it out)", l.place(c.index), c.argument())
		case first && l.ID == "" && l.id < 0 && len(c.rows) >= shortRun && c.distinct():
			l.Noticef("%s is a dimension, though its whole numbers may be ids (`IDColumn` %s takes them so)", l.place(c.index), c.argument())
		}
	}
}

// guessedID reports whether the ids are numbers that only their first values set apart from a dimension.
func (l *layout) guessedID() bool {
	if l.id < 0 || l.ID != "" {
		return false
	}
	c := l.columns[l.id]
	return c.kind == numbers && !c.namedAsID() && !c.frameIndex(l.header != nil)
}

// describe says how the table, which is what it says, is read.
func (l *layout) describe(what string) {
	ids := "no ids, so the points are numbered from 0"
	if l.id >= 0 {
		ids = "ids in " + l.place(l.id)
	}
	first, last := l.dims[0], l.dims[len(l.dims)-1]
	dims := fmt.Sprintf("%d dimensions, from %s to %s", len(l.dims), l.place(first), l.place(last))
	switch {
	case l.listed:
		dims = "lists of numbers in " + l.place(first)
	case first == last:
		dims = "one dimension in " + l.place(first)
	}
	format := "%s: %s; %s"
	if l.guessedID() {
		format += " (`IDColumn` none makes it a dimension)"
	}
	l.Noticef(format, what, dims, ids)
}

// list returns the points of the table, given their values.
func (l *layout) list(values Values, dims int, ids *idList) *List {
	list := &List{Values: values, Dims: dims, IDs: ids.known}
	if l.header != nil && !l.listed {
		for _, index := range l.dims {
			list.Names = append(list.Names, l.columns[index].name)
		}
	}
	return list
}
