package dist

import (
	"slices"

	"github.com/qrcut/qrcut/internal/ranks/comm"
)

// Tests lower these.
var (
	// fewNodes is the size of a graph whose blocks stay in the cache in any order, and whose
	// messages cost only their latency.
	fewNodes = 1 << 12
	// window is the distance up to which two rows of a block share a core's own cache.
	window = 1 << 13
	// cellNodes is the mean size of a cell. Smaller ones give a smoother cut, and a larger
	// graph for every process to order.
	cellNodes = 128
)

const (
	// maxCells bounds that graph, at about a second of work.
	maxCells = 1 << 16

	// remoteCost is that of an entry in another process's column, in misses of the cache: its row
	// is packed, sent and read.
	remoteCost = 4
	// harmless is the mean cost of an entry that no better order would repay.
	harmless = 1.0 / 8

	// maxOverload is the factor by which an order may raise the largest work of a process, as it
	// does if it brings a dense core together.
	maxOverload = 2
	// rowWork is that of a row in a solve, in entries.
	rowWork = 8
)

// betterOrder returns a new number for each row, under which neighbours are closer and more of
// them share a process. It returns nil on all processes if none would repay its cost.
//
// The graph is cut into small connected cells. The graph of the cells is gathered and ordered, and
// the nodes are numbered cell by cell. Each process keeps its range of numbers.
func (g *Graph) betterOrder() []int32 {
	if g.c.Size() == 1 || g.Nodes < fewNodes {
		return nil
	}
	before := g.cost(g.nodes)
	if before <= harmless || g.smallWorld() {
		return nil
	}
	cell, grown, count := g.cells(max(cellNodes, g.Nodes/maxCells))
	g.tighten(cell, count)
	// Cells are renamed by their places in the order.
	place := make([]int32, count)
	for at, c := range g.quotient(cell, count).order(g.bounds) {
		place[c] = int32(at)
	}
	forward, backward := make([]int32, len(cell)), make([]int32, len(cell))
	for i, c := range cell {
		forward[i], backward[i] = place[c], int32(count)-1-place[c]
	}
	// Where the ranges differ in length, the dense end of the order belongs in the shorter.
	cell, number := forward, g.numberByCell(forward, count, grown)
	work, reversed := g.heaviest(number), g.numberByCell(backward, count, grown)
	if other := g.heaviest(reversed); other < 0.9*work {
		cell, number, work = backward, reversed, other
	}
	byColumn := comm.Pull(g.halo, number)
	if g.cost(byColumn) >= before || work > maxOverload*g.heaviest(g.nodes[g.own:][:g.Rows()]) {
		return nil
	}
	// Within a cell, the rows with ghosts come together. They are then sent in runs, and the
	// ghosts' panels skip the others.
	for i, n := range number {
		p := owner(g.bounds, int(n))
		lo, hi := int32(g.bounds[p]), int32(g.bounds[p+1])
		cell[i] *= 2
		if slices.ContainsFunc(g.row(i), func(j int32) bool { return byColumn[j] < lo || byColumn[j] >= hi }) {
			cell[i]++
		}
	}
	return g.numberByCell(cell, 2*count, grown)
}

// numberByCell numbers the nodes of all processes by their cells, and within one by process and
// by the given order of the rows.
func (g *Graph) numberByCell(cell []int32, count int, order []int32) []int32 {
	mine, sizes := g.cellSizes(cell, count)
	next, first := comm.Before(g.c, mine), int32(0)
	for c, size := range sizes {
		next[c] += first
		first += int32(size)
	}
	number := make([]int32, len(cell))
	for _, i := range order {
		number[i] = next[cell[i]]
		next[cell[i]]++
	}
	return number
}

// cellSizes returns the nodes of each cell in this process, and in all.
func (g *Graph) cellSizes(cell []int32, count int) (mine []int32, all []float64) {
	mine, all = make([]int32, count), make([]float64, count)
	for _, c := range cell {
		mine[c]++
		all[c]++
	}
	g.c.Sum(all)
	return mine, all
}

// cost estimates the mean cost of an entry, if the local columns had the given numbers.
func (g *Graph) cost(number []int32) float64 {
	const samples = 1 << 14 // of entries; they tell a share to a hundredth
	step, i := max(1, len(g.m.Columns)/samples), 0
	var cost float64
	for p := 0; p < len(g.m.Columns); p += step {
		for g.m.Offsets[i+1] <= int64(p) {
			i++
		}
		switch a, b := int(number[g.own+i]), int(number[g.m.Columns[p]]); {
		case owner(g.bounds, a) != owner(g.bounds, b):
			cost += remoteCost
		case max(a-b, b-a) > window:
			cost++
		}
	}
	sums := []float64{cost * float64(step), float64(len(g.m.Columns))}
	g.c.Sum(sums)
	return sums[0] / max(1, sums[1])
}

// heaviest returns the largest work of a process, if the rows had the given numbers.
func (g *Graph) heaviest(number []int32) float64 {
	work := make([]float64, g.c.Size())
	for i, n := range number {
		work[owner(g.bounds, int(n))] += float64(rowWork + len(g.row(i)))
	}
	g.c.Sum(work)
	return slices.Max(work)
}

// owner returns the p for which item lies from bounds[p] up to bounds[p+1].
func owner(bounds []int, item int) int {
	p, _ := slices.BinarySearch(bounds, item+1)
	return p - 1
}

// smallWorld reports whether most rows are long, and one of the first levels of a breadth-first
// search holds a quarter of all entries. Any cut of such a graph leaves nearly every node a ghost.
// The search ends before it has read that level. The limits follow linop.Localize.
func (g *Graph) smallWorld() bool {
	const (
		shortRow = 8
		sources  = 4 // One alone might lie in a small component.
		levels   = 16
	)
	var long int64
	for i := range g.Rows() {
		if len(g.row(i)) > shortRow {
			long++
		}
	}
	if 2*comm.Total(g.c, long) <= int64(g.Nodes) {
		return false
	}
	s, entries := g.newGrowth(), comm.Total(g.c, int64(len(g.m.Columns)))
	for source := range sources {
		if i := (2*source+1)*g.Nodes/(2*sources) - g.First; 0 <= i && i < g.Rows() {
			s.claim(int32(i), 0)
		}
	}
	for range levels {
		var waiting int64
		for _, i := range s.frontier() {
			waiting += int64(len(g.row(int(i))))
		}
		if 4*comm.Total(g.c, waiting) > entries {
			return true
		}
		s.step()
	}
	return false
}
