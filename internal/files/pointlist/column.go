package pointlist

import (
	"math"
	"regexp"
	"slices"
	"strings"

	"github.com/qrcut/qrcut/internal/files/table"
)

// A kind is what the cells of a column hold.
type kind int

const (
	numbers kind = iota
	words
	lists // of numbers
	blank // neither a name nor a cell
	key   // of the folders that a table is partitioned into
)

// A column is what a sample shows of one.
type column struct {
	index int
	name  string
	kind  kind
	rows  []table.Row
	// whole holds the values, if all are whole numbers.
	whole []float64
}

// kindRows is how many cells settle a column's kind.
const kindRows = 32

func newColumn(index int, name string, rows []table.Row) *column {
	c := &column{index: index, name: name, kind: kindOf(index, rows), rows: rows}
	if c.kind == numbers {
		c.whole = wholeValues(index, rows)
	}
	return c
}

// kindOf goes by the majority, so that a faulty cell is reported in its place.
func kindOf(index int, rows []table.Row) kind {
	var votes [lists + 1]int
	for _, r := range rows[:min(len(rows), kindRows)] {
		switch cell := r.Cell(index); {
		case cell == "", table.Absent(cell):
		case numeric(cell):
			votes[numbers]++
		case table.NumberList(cell):
			votes[lists]++
		default:
			votes[words]++
		}
	}
	return kind(slices.Index(votes[:], slices.Max(votes[:])))
}

// valueOf returns the number in a cell, with either decimal mark.
func valueOf(cell string) (x float64, ok bool) {
	mark := byte('.')
	if strings.Contains(cell, ",") {
		mark = ','
	}
	x, n := scanNumber([]byte(cell), mark)
	return x, n > 0 && n == len(cell)
}

func numeric(cell string) bool {
	_, plain := valueOf(cell)
	return plain || table.Numeric(cell)
}

func wholeValues(index int, rows []table.Row) (values []float64) {
	for _, r := range rows {
		cell := r.Cell(index)
		if cell == "" || table.Absent(cell) {
			continue
		}
		x, ok := valueOf(cell)
		if !ok || x != math.Trunc(x) {
			return nil
		}
		values = append(values, x)
	}
	return values
}

func (c *column) all(holds func(cell string) bool) bool {
	return !slices.ContainsFunc(c.rows, func(r table.Row) bool { return !holds(r.Cell(c.index)) })
}

// levels returns the number of different cells.
func (c *column) levels() int {
	seen := map[string]bool{}
	for _, r := range c.rows {
		seen[r.Cell(c.index)] = true
	}
	return len(seen)
}

func (c *column) distinct() bool { return c.levels() == len(c.rows) }

// nearlyDistinct allows for the few repeats that a faulty column of ids has. A column of
// classes has far more.
func (c *column) nearlyDistinct() bool { return 4*c.levels() > 3*len(c.rows) }

// Measurements hardly count the rows for this long by chance: from 0 or 1, or from any number.
const shortRun, longRun = 5, 20

// running reports whether the column counts the rows.
func (c *column) running() bool {
	v := c.whole
	if len(v) != len(c.rows) || len(v) < shortRun || len(v) < longRun && v[0] != 0 && v[0] != 1 {
		return false
	}
	for i, x := range v {
		if x != v[0]+float64(i) {
			return false
		}
	}
	return true
}

// padded reports whether the cells are codes such as 007, which no measurement is saved as.
func (c *column) padded() bool {
	return c.all(table.Digits[string]) && !c.all(func(cell string) bool { return cell[0] != '0' || cell == "0" })
}

var (
	// indexName matches what data frames call their index once it has been saved.
	indexName = regexp.MustCompile(`^(Unnamed: \d+(\.\d+)?|__index_level_\d+__|\.\.\.1)$`)
	// idName leaves out words that only end in those letters, as "acid" and "GRID" do.
	idName    = regexp.MustCompile(`(?i:(^|[^\pL])(id|uuid|guid)$|^id[_ .-]|^(row|cell|sample|user|item|doc|node|point)id$)|\p{Ll}I[dD]$`)
	className = regexp.MustCompile(`(?i)(^|[^\pL])(class|label|cluster|category|truth)(es|s)?$|^(target|species|group|leiden|louvain)$`)
	// nameNames, as table.Key spells them, head ids only if the cells look the part: in other
	// tables they are counts of words, or the key of a song.
	nameNames = strings.Fields("name names rowname rownames row index idx key no nr sample cell barcode node word token file filename path url")
)

// frameIndex reports whether the column is the index of a data frame, in a table that has
// a header or not.
func (c *column) frameIndex(headed bool) bool {
	return (c.kind == words || c.whole != nil) && (headed && c.index == 0 && c.name == "" || indexName.MatchString(c.name))
}

// namedAsID reports whether the column is headed as ids are, and could hold them.
func (c *column) namedAsID() bool {
	return (c.kind == words || c.whole != nil) &&
		(idName.MatchString(c.name) || slices.Contains(nameNames, table.Key(c.name)) && c.distinct())
}

// fewLevels reports whether the column has whole numbers that recur as classes do.
func (c *column) fewLevels() bool { return c.whole != nil && 4*c.levels() <= len(c.rows) }
