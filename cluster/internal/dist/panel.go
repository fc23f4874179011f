package dist

import (
	"cmp"
	"slices"

	"github.com/qrcut/qrcut/internal/linalg/kernel"
	"github.com/qrcut/qrcut/internal/sys/mem"
	"github.com/qrcut/qrcut/internal/sys/par"
)

// A panel is the part of a process's rows in the local columns [lo, hi).
type panel struct {
	lo, hi   int
	incoming []incoming

	// Set by cut. The columns count from lo.
	m       kernel.Sparse[float64]
	weights []float64 // of the edges, where m has the operator's values
	tasks   []span    // the rows worth visiting
}

// An incoming message fills the local columns [lo, hi).
type incoming struct{ from, lo, hi int }

type span struct{ lo, hi int }

// cut copies m, and the weights that it was made from, into panels that cover its
// columns between them.
func cut(m *kernel.Sparse[float64], weights []float64, panels []*panel, threads int) {
	panels = slices.SortedFunc(slices.Values(panels), func(a, b *panel) int { return cmp.Compare(a.hi, b.hi) })
	rows := len(m.Offsets) - 1
	for _, p := range panels {
		p.m = kernel.Sparse[float64]{Cols: p.hi - p.lo, Offsets: mem.Make[int64](rows + 2), Scale: m.Scale}
	}
	eachRun(m, panels, threads, func(p *panel, i int, from, to int64) { p.m.Offsets[i+2] += to - from })
	for _, p := range panels {
		entries := int(accumulate(p.m.Offsets)[rows+1])
		p.m.Offsets, p.m.Columns = p.m.Offsets[:rows+1], mem.Make[int32](entries)
		if m.Values != nil {
			p.m.Values = mem.Make[float64](entries)
		}
		if weights != nil {
			p.weights = mem.Make[float64](entries)
		}
	}
	// Offsets[i+1] is now the start of row i, and moves to its end.
	eachRun(m, panels, threads, func(p *panel, i int, from, to int64) {
		at, first := p.m.Offsets[i+1], int32(p.lo)
		columns := p.m.Columns[at:][:to-from]
		for q, j := range m.Columns[from:to] {
			columns[q] = j - first
		}
		if m.Values != nil {
			copy(p.m.Values[at:], m.Values[from:to])
		}
		if weights != nil {
			copy(p.weights[at:], weights[from:to])
		}
		p.m.Offsets[i+1] += to - from
	})
}

// eachRun calls f for each run of a row's entries that lie in one of the panels, which rise.
func eachRun(m *kernel.Sparse[float64], panels []*panel, threads int, f func(p *panel, row int, from, to int64)) {
	par.Rows(threads, m.Offsets, func(_, lo, hi int) {
		for i := lo; i < hi; i++ {
			for from, end, at := m.Offsets[i], m.Offsets[i+1], 0; from < end; {
				if int(m.Columns[from]) < panels[at].lo {
					at = 0 // The row is not sorted.
				}
				for int(m.Columns[from]) >= panels[at].hi {
					at++
				}
				p, to := panels[at], from+1
				for first, width := int32(p.lo), uint32(p.hi-p.lo); to < end && uint32(m.Columns[to]-first) < width; {
					to++
				}
				f(p, i, from, to)
				from = to
			}
		}
	})
}

// join is the reverse of cut, but for the scale. The matrix must not be used after free.
func join(panels []*panel, threads int) (m *kernel.Sparse[float64], free func()) {
	m = &kernel.Sparse[float64]{Offsets: make([]int64, len(panels[0].m.Offsets))}
	for _, p := range panels {
		m.Cols += p.m.Cols
		for i, offset := range p.m.Offsets {
			m.Offsets[i] += offset
		}
	}
	entries, freeValues := int(m.Offsets[len(m.Offsets)-1]), func() {}
	columns, freeColumns := mem.Map[int32](entries)
	if panels[0].m.Values != nil {
		m.Values, freeValues = mem.Map[float64](entries)
	}
	par.Rows(threads, m.Offsets, func(_, lo, hi int) {
		at := m.Offsets[lo]
		for i := lo; i < hi; i++ {
			for _, p := range panels {
				for q := p.m.Offsets[i]; q < p.m.Offsets[i+1]; q, at = q+1, at+1 {
					columns[at] = p.m.Columns[q] + int32(p.lo)
					if m.Values != nil {
						m.Values[at] = p.m.Values[q]
					}
				}
			}
		}
	})
	m.Columns = columns
	return m, func() { freeColumns(); freeValues() }
}

const (
	// taskCost is the entries and rows in a task: some tens of microseconds.
	taskCost = 1 << 14
	// longGap is the number of empty rows that costs more to visit than a new task.
	longGap = 64
)

// plan cuts the rows into tasks of about equal work. With skip it leaves out long
// runs of empty rows, which are most of a ghost panel on a graph with locality.
func (p *panel) plan(skip bool) {
	offsets := p.m.Offsets
	for i := range len(offsets) - 1 {
		if skip && offsets[i] == offsets[i+1] {
			continue
		}
		if n := len(p.tasks) - 1; n >= 0 {
			if last := &p.tasks[n]; i-last.hi < longGap && offsets[i]-offsets[last.lo]+int64(i-last.lo) < taskCost {
				last.hi = i + 1
				continue
			}
		}
		p.tasks = append(p.tasks, span{i, i + 1})
	}
}
