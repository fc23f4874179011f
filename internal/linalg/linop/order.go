package linop

import (
	"github.com/qrcut/qrcut/internal/linalg/kernel"
	"github.com/qrcut/qrcut/internal/sys/mem"
	"github.com/qrcut/qrcut/internal/sys/par"
)

// Limits on the rows of a matrix, at one cache line a row.
const (
	inCoreCache   = 1 << 12 // two blocks fit a core's own cache in any order
	inSharedCache = 1 << 15 // reordering costs about two products
)

// Localize returns the square matrix m with its rows and columns in an order
// that makes products faster, and the row of m that each row comes from. Where
// no order would repay its cost it returns m and nil.
//
// The order is that of a breadth-first search, which keeps a row's columns in
// the levels next to its own. That is worth much where levels are narrow, as in
// meshes and neighbour graphs, and where rows are so short that the search tree
// holds a good share of the entries. In a large, dense small world it gains less
// than it costs.
func Localize(m *kernel.Sparse[float64], threads int) (*kernel.Sparse[float64], []int32) {
	const shortRow = 8 // The tree holds two entries a row.
	if m.Cols < inCoreCache {
		return m, nil
	}
	widest := m.Cols
	if m.Cols > inSharedCache && len(m.Columns) > shortRow*m.Cols {
		widest /= 4
	}
	order := breadthFirst(m, widest)
	if order == nil {
		return m, nil
	}
	return permute(m, order, threads), order
}

// breadthFirst returns the rows in the order of a breadth-first search, or nil as
// soon as more than widest of them are waiting.
func breadthFirst(m *kernel.Sparse[float64], widest int) []int32 {
	order := mem.Make[int32](m.Cols)[:0]
	seen := make([]bool, m.Cols)
	for start := range seen {
		if seen[start] {
			continue
		}
		seen[start] = true
		order = append(order, int32(start))
		fetched := len(order) - 1
		for head := fetched; head < len(order) && len(order) < m.Cols; head++ {
			if head == fetched {
				fetched = min(head+Batch, len(order))
				Touch(m, order[head:fetched])
			}
			i := order[head]
			for _, c := range m.Columns[m.Offsets[i]:m.Offsets[i+1]] {
				if !seen[c] {
					seen[c] = true
					order = append(order, c)
				}
			}
			if len(order)-head-1 > widest {
				return nil
			}
		}
	}
	return order
}

// Batch is about twice the number of cache misses that a core can have under way.
const Batch = 64

// Touch reads the start of each of the rows. In a loop without branches their cache
// misses overlap, where in the search each would wait for the one before.
//
//go:noinline
func Touch(m *kernel.Sparse[float64], rows []int32) (sum int32) {
	last := int64(len(m.Columns)) - 1
	for i := 0; i < len(rows) && last >= 0; i++ {
		sum += m.Columns[min(m.Offsets[rows[i]], last)]
	}
	return sum
}

// permute returns m with row and column order[i] moved to i. The columns of a
// row are left unsorted, which the product does not mind.
func permute(m *kernel.Sparse[float64], order []int32, threads int) *kernel.Sparse[float64] {
	const spare = 256 // A product prefetches as far ahead as the columns have capacity.
	out := &kernel.Sparse[float64]{
		Cols: m.Cols, Offsets: mem.Make[int64](m.Cols + 1), Columns: mem.Make[int32](len(m.Columns) + spare)[:len(m.Columns)],
	}
	if m.Values != nil {
		out.Values = mem.Make[float64](len(m.Values))
	}
	place := mem.Make[int32](m.Cols)
	par.Range(threads, m.Cols, grain, func(_, lo, hi int) {
		for i, old := range order[lo:hi] {
			out.Offsets[lo+i+1] = m.Offsets[old+1] - m.Offsets[old]
		}
		for i, old := range order[lo:hi] {
			place[old] = int32(lo + i)
		}
	})
	for i := range order {
		out.Offsets[i+1] += out.Offsets[i]
	}
	par.Rows(threads, out.Offsets, func(_, lo, hi int) {
		for i := lo; i < hi; i++ {
			if (i-lo)%Batch == 0 {
				Touch(m, order[i:min(i+Batch, hi)])
			}
			from, to := m.Offsets[order[i]], m.Offsets[order[i]+1]
			columns := out.Columns[out.Offsets[i]:]
			for p, c := range m.Columns[from:to] {
				columns[p] = place[c]
			}
			if m.Values != nil {
				copy(out.Values[out.Offsets[i]:], m.Values[from:to])
			}
		}
	})
	return out
}
