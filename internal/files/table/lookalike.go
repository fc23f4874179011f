package table

import (
	"slices"
	"strconv"
	"strings"

	"github.com/qrcut/qrcut/internal/files/textio"
	"github.com/qrcut/qrcut/internal/wording"
)

// This file refuses tables that are no edge lists but would parse as
// one. Naming the columns of the ends overrides every check here.

const nameEnds = "use `SourceColumn` %d `TargetColumn` %d if those columns are the ends of edges"

// checkLookalike returns an error if the columns From and To may not be the ends
// of edges. All says that body is the whole table.
func (l *Layout) checkLookalike(body []Row, all bool, o *Options) error {
	first := body[0]
	switch {
	case every(body, func(r Row) bool {
		return unclosed(r.Cell(l.From)) && strings.ContainsAny(r.Cells[len(r.Cells)-1], ")]}")
	}):
		return textio.Errorf(first.Line, "%v is cut inside brackets; remove those around an edge, quote names that hold the separator, or "+nameEnds, first, l.From+1, l.To+1)
	case l.Separator == Blanks && every(body, func(r Row) bool { return strings.HasSuffix(r.Cell(l.From), ":") }):
		return textio.Errorf(first.Line, "%v looks like a node and its neighbours; save one edge a row, or "+nameEnds, first, l.From+1, l.To+1)
	case o.Weight == "" && Placeholders(l.header) && bareMatrix(body, l.From, all):
		return wording.Errorf("the numbers look like a matrix; use `Format` matrix if it is an adjacency matrix, or `SourceColumn` 1 `TargetColumn` 2 if the rows are edges")
	case l.header != nil:
		return l.checkNodeTable()
	}
	return nil
}

// checkNodeTable refuses a table of nodes and their labels or weights.
func (l *Layout) checkNodeTable() error {
	if Key(l.header[l.To]) == "weight" || slices.Contains([]string{"id", "node"}, Key(l.header[l.From])) &&
		slices.Contains([]string{"label", "name", "cluster", "class", "community"}, Key(l.header[l.To])) {
		return wording.Errorf("the columns %s describe nodes, not edges; give the file of edges, or "+nameEnds, List(l.header), l.From+1, l.To+1)
	}
	return nil
}

func every(rows []Row, holds func(Row) bool) bool {
	return !slices.ContainsFunc(rows, func(r Row) bool { return !holds(r) })
}

// unclosed reports whether a cell opens a bracket, as the start of "(1, 2)" does.
func unclosed(cell string) bool {
	return cell != "" && strings.ContainsAny(cell[:1], "([{") && !strings.ContainsAny(cell, ")]}")
}

// wideMatrix is more columns of numbers than an edge list has.
const wideMatrix = 32

// bareMatrix reports whether the rows hold, from column first on, numbers that are
// no edge list: very many to a row, a square wider than any usual edge list, or a
// symmetric square with a zero diagonal. All says that there are no more rows.
func bareMatrix(rows []Row, first int, all bool) bool {
	n := len(rows[0].Cells) - first
	if n < 3 || n < wideMatrix && (!all || len(rows) != n) || !every(rows, func(r Row) bool { return len(r.Cells) == first+n }) {
		return false
	}
	for i, r := range rows[:min(len(rows), wideMatrix)] {
		for j, c := range r.Cells[first:][:min(n, wideMatrix)] {
			if v, _ := strconv.ParseFloat(c, 64); !Numeric(c) || n <= 4 && (c != rows[j].Cells[first+i] || i == j && v != 0) {
				return false
			}
		}
	}
	return true
}

// checkLGL refuses a file in which each comment is the name of a node, and each row
// below it a neighbour and perhaps a weight. Choosing the comment marks overrides it.
func checkLGL(s *Sample) error {
	if s.Comment != "" || len(s.Comments) == 0 || len(s.later) == 0 {
		return nil
	}
	heads := append([]Line{s.Comments[len(s.Comments)-1]}, s.later...)
	names := make([]string, len(heads))
	for i, head := range heads {
		words := strings.Fields(string(head.Text))
		if len(words) != 2 || words[0] != "#" {
			return nil
		}
		names[i] = words[1]
	}
	block, listed := 0, map[string]int{} // the last block, from 1, that lists each name
	for _, r := range s.Rows {
		for block < len(heads) && heads[block].Number < r.Line {
			block++
		}
		// An edge list in sections repeats its first ends.
		if len(r.Cells) > 2 || len(r.Cells) == 2 && !Numeric(r.Cells[1]) || listed[r.Cells[0]] == block {
			return nil
		}
		listed[r.Cells[0]] = block
	}
	ends := firstTwo(s.Rows)
	if slices.ContainsFunc(names, func(name string) bool { return listed[name] > 0 }) || ends.from.words() ||
		Digits(names[0]) && ends.compare().overlap < alike {
		return textio.Errorf(heads[0].Number, "this looks like LGL, in which a line with # names the node whose neighbours follow; use `Format` lgl, or `Comment` '#' if those lines are comments")
	}
	return nil
}
