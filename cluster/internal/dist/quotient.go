package dist

import (
	"container/heap"
	"slices"

	"github.com/qrcut/qrcut/internal/ranks/comm"
)

// A quotient is the graph of the cells. Every process has all of it, and orders it alike.
type quotient struct {
	sizes []float64 // in nodes
	links [][]link

	// These are the state of grow.
	open   []bool    // the cell is in the part, and not yet taken
	total  []float64 // of a cell's links within the part
	joined []float64 // of its links to the cells that are taken
}

// A link is the edges between two cells.
type link struct {
	to     int32
	weight float32 // their number, in a sample
}

// sampledEdges bounds the mean edges of a cell that are gathered. In a solid mesh it has
// about 15 neighbours, and each edge counts at both its ends.
const sampledEdges = 32

// quotient gathers the graph of the cells, given that of each row and their number.
func (g *Graph) quotient(cell []int32, count int) *quotient {
	_, sizes := g.cellSizes(cell, count)
	byColumn := comm.Pull(g.halo, cell)
	// crossing calls f for each edge between cells, in the process that has its end in the lower.
	crossing := func(f func(from, to int32)) {
		for i, from := range cell {
			for _, j := range g.row(i) {
				if to := byColumn[j]; from < to {
					f(from, to)
				}
			}
		}
	}
	var seen int32
	var all int64
	crossing(func(_, _ int32) { all++ })
	step := 1 + int(comm.Total(g.c, all))/(sampledEdges*len(sizes))
	var pairs []int64
	crossing(func(from, to int32) {
		seen++
		if draw(seen, step) == 0 {
			pairs = append(pairs, int64(from)<<32|int64(to))
		}
	})
	pairs = comm.Gather(g.c, pairs...)
	slices.Sort(pairs)

	n := len(sizes)
	q := &quotient{sizes: sizes, links: make([][]link, n), open: make([]bool, n), total: make([]float64, n), joined: make([]float64, n)}
	for len(pairs) > 0 {
		from, to, repeats := int32(pairs[0]>>32), int32(pairs[0]), 1
		for repeats < len(pairs) && pairs[repeats] == pairs[0] {
			repeats++
		}
		q.links[from], q.links[to] = append(q.links[from], link{to, float32(repeats)}), append(q.links[to], link{from, float32(repeats)})
		pairs = pairs[repeats:]
	}
	return q
}

// order returns the cells in an order that cuts few links at the bounds between processes, and
// keeps the ends of most others close.
func (q *quotient) order(bounds []int) []int32 {
	cells := make([]int32, len(q.sizes))
	for c := range cells {
		cells[c] = int32(c)
	}
	q.bisect(cells, 0, bounds[1:len(bounds)-1])
	return cells
}

// bisect orders a part whose nodes will have the numbers from first on, and within which lie
// the given bounds. It grows one half, from a cell at the rim, and goes on in both.
func (q *quotient) bisect(part []int32, first float64, bounds []int) {
	if len(bounds) > 0 {
		q.grow(part) // It ends at the rim.
	}
	q.grow(part)
	const inCache = 8 // cells
	if len(part) <= inCache && len(bounds) == 0 {
		return
	}
	half, middle := len(bounds)/2, first
	var at int
	for ; at < len(part); at++ {
		if len(bounds) == 0 && 2*at >= len(part) || len(bounds) > 0 && middle+q.sizes[part[at]]/2 > float64(bounds[half]) {
			break
		}
		middle += q.sizes[part[at]]
	}
	q.bisect(part[:at], first, bounds[:half])
	q.bisect(part[at:], middle, bounds[min(half+1, len(bounds)):])
}

// grow orders a part from its last cell on. The next is always the cell with the largest share of
// its links to those before it, so that the region stays compact and takes in what hangs on it.
func (q *quotient) grow(part []int32) {
	for _, c := range part {
		q.open[c] = true
	}
	for _, c := range part {
		q.total[c], q.joined[c] = 0, 0
		for _, l := range q.links[c] {
			if q.open[l.to] {
				q.total[c] += float64(l.weight)
			}
		}
	}
	var waiting candidates
	starts, taken := slices.Clone(part), part[:0]
	for _, start := range slices.Backward(starts) {
		for heap.Push(&waiting, candidate{cell: start}); len(waiting) > 0; {
			c := heap.Pop(&waiting).(candidate).cell
			if !q.open[c] {
				continue
			}
			q.open[c], taken = false, append(taken, c)
			for _, l := range q.links[c] {
				if q.open[l.to] {
					q.joined[l.to] += float64(l.weight)
					heap.Push(&waiting, candidate{l.to, float32(q.joined[l.to] / q.total[l.to])})
				}
			}
		}
	}
}

type candidate struct {
	cell  int32
	share float32
}

// candidates is a heap with the largest share on top.
type candidates []candidate

func (h candidates) Len() int           { return len(h) }
func (h candidates) Less(i, j int) bool { return h[i].share > h[j].share }
func (h candidates) Swap(i, j int)      { h[i], h[j] = h[j], h[i] }
func (h *candidates) Push(x any)        { *h = append(*h, x.(candidate)) }

func (h *candidates) Pop() any {
	last := (*h)[len(*h)-1]
	*h = (*h)[:len(*h)-1]
	return last
}
