package dist

import (
	"github.com/qrcut/qrcut/internal/ranks/comm"
	"github.com/qrcut/qrcut/internal/rows/intset"
	"github.com/qrcut/qrcut/internal/sys/mem"
)

// A move takes each row to the place of its new number, which may be in another process. It is
// a linop.Mover.
type move struct {
	number []int32 // of each row
	slot   []int32 // of each row, among this process's in the order of their numbers
	to     *comm.Pattern
}

// A placement remembers the move that a graph's operators share.
type placement struct {
	decided bool
	*move   // nil if the rows stay
}

// move returns the graph's move, or nil if its rows are best left where they are.
func (g *Graph) move() *move {
	p := g.placement
	if p.decided {
		return p.move
	}
	p.decided = true
	if number := g.betterOrder(); number != nil {
		set, slot := intset.New(number), append([]int32(nil), number...)
		set.Replace(slot)
		p.move = &move{number, slot, comm.NewPattern(g.c, g.bounds, set.Members)}
	}
	return p.move
}

// In moves the rows of a block to their new places.
func (m *move) In(block []float64, width int) { moveIn(m, block, width) }

func moveIn[T mem.Number](m *move, block []T, width int) {
	sorted, free := mem.Map[T](len(block))
	defer free()
	for i, at := range m.slot {
		copy(sorted[int(at)*width:], block[i*width:][:width])
	}
	comm.PushRows(m.to, sorted, width, func(i int32, row []T) { copy(block[int(i)*width:], row) })
}

// Out moves them back.
func (m *move) Out(block []float64, width int) {
	sorted, free := mem.Map[float64](len(block))
	defer free()
	comm.PullRows(m.to, sorted, block, width)
	for i, at := range m.slot {
		copy(block[i*width:][:width], sorted[int(at)*width:])
	}
}

// graph returns g in the new numbers. Its rows are not sorted.
func (m *move) graph(g *Graph) *Graph {
	sent, rows := make([]int64, g.Rows()+1), Rows{Offsets: make([]int64, g.Rows()+1)}
	for i, at := range m.slot {
		sent[at+1] = int64(len(g.row(i)))
	}
	lengths := comm.PushLengths(m.to, accumulate(sent), func(i, n int32) { rows.Offsets[i+1] = int64(n) })
	accumulate(rows.Offsets)

	number := comm.Pull(g.halo, m.number)
	rows.Columns = moveLists(m, sent, lengths, rows.Offsets, func(i int, list []int32) {
		for p, j := range g.row(i) {
			list[p] = number[j]
		}
	})
	if g.m.Values != nil {
		rows.Weights = moveLists(m, sent, lengths, rows.Offsets, func(i int, list []float64) { copy(list, g.m.Values[g.m.Offsets[i]:]) })
	}
	moved := Adopt(g.c, rows, g.threads)
	moved.GivenUp, moved.Sent = true, g.Sent
	return moved
}

// moveLists moves a list for each row, which fill writes. The lists leave at the offsets
// sent, by slot, and arrive at the given offsets.
func moveLists[T mem.Number](m *move, sent []int64, lengths []int32, offsets []int64, fill func(row int, list []T)) []T {
	sorted, free := mem.Map[T](int(sent[len(sent)-1]))
	defer free()
	for i, at := range m.slot {
		fill(i, sorted[sent[at]:sent[at+1]])
	}
	moved := mem.Make[T](int(offsets[len(offsets)-1]))
	comm.PushLists(m.to, sent, sorted, lengths, func(i int32, list []T) { copy(moved[offsets[i]:], list) })
	return moved
}

// accumulate turns lengths that follow a zero into offsets, in place.
func accumulate(offsets []int64) []int64 {
	for i := range len(offsets) - 1 {
		offsets[i+1] += offsets[i]
	}
	return offsets
}
