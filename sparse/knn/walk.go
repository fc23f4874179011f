package knn

import (
	"slices"

	"github.com/qrcut/qrcut/internal/linalg/kernel"
	"github.com/qrcut/qrcut/internal/sys/par"
)

// walkGrain is the number of queries in a task of a walk.
const walkGrain = 256

// link returns, for each of n rows, the nearest of those that it lists or that list it.
func (s *search) link(lists shortlists, n, degree int) (graph shortlists, free func(), err error) {
	graph, free = s.newShortlists(n, degree)
	// Each task reads all lists and writes its own rows. The nearest of a set do not depend
	// on the order in which they come, and so not on the number of tasks.
	tasks := min(par.Threads(s.Threads), 16)
	return graph, free, s.each(0.03, n, (n+tasks-1)/tasks, func(_, lo, hi int) {
		graph.slice(lo, hi).reset()
		for i := lo; i < hi; i++ {
			copy(graph.of(i), lists.of(i))
		}
		for i := range n {
			for _, k := range lists.of(i) {
				if j := int(rowOf(k)); lo <= j && j < hi {
					if back := keyOf(distanceOf(k), int32(i)); !slices.Contains(lists.of(j), back) {
						insert(graph.of(j), back)
					}
				}
			}
		}
	})
}

// A walker improves shortlists by best-first search of a graph. It belongs to one worker.
type walker struct {
	codes *kernel.Codes // of the graph's rows
	graph shortlists

	seen  []uint16 // the rows that the current walk has met have its stamp
	stamp uint16
	// beam holds the nearest so far. Its rows are doubled, and odd once they are expanded.
	beam            []key
	rows, distances []int32
	met             int
}

// expansions is the number of rows of the beam whose neighbours are fetched together.
const expansions = 4

// walk starts at the rows of from, and sets to to the nearest that a beam of the given
// width finds for row i of the queries. It avoids the row self.
func (w *walker) walk(to, from []key, queries *kernel.Codes, i int, self int32, width int) {
	w.stamp++
	if w.stamp == 0 {
		clear(w.seen)
		w.stamp++
	}
	if self >= 0 {
		w.seen[self] = w.stamp
	}
	w.beam = slices.Grow(w.beam[:0], width)[:width]
	beam := w.beam
	shortlists{width, beam}.reset()

	w.meet(from)
	for next := 0; next < width || len(w.rows) > 0; {
		w.distances = slices.Grow(w.distances[:0], len(w.rows))[:len(w.rows)]
		w.codes.Distances(w.distances, queries, i, w.rows)
		for j, d := range w.distances {
			if k := key(d)<<32 | key(w.rows[j])<<1; k < beam[width-1] {
				next = min(next, insert(beam, k))
			}
		}
		w.met += len(w.rows)
		w.rows = w.rows[:0]
		for left := expansions; next < width && left > 0; next++ {
			if beam[next]&1 == 0 { // A vacant key is odd.
				w.meet(w.graph.of(int(uint32(beam[next]) >> 1)))
				beam[next] |= 1
				left--
			}
		}
	}
	for j, k := range beam[:len(to)] {
		to[j] = vacant
		if k != vacant {
			to[j] = keyOf(distanceOf(k), int32(uint32(k)>>1))
		}
	}
}

// meet adds the rows of keys that are new to w.rows.
func (w *walker) meet(keys []key) {
	n, seen, stamp := len(w.rows), w.seen, w.stamp
	rows := slices.Grow(w.rows, len(keys))[:n+len(keys)]
	for _, k := range keys {
		row := rowOf(k)
		if row < 0 {
			break
		}
		// Whether a row is new cannot be predicted, so it must not decide a branch.
		rows[n] = row
		n += int((uint32(seen[row]^stamp) + 0xffff) >> 16)
		seen[row] = stamp
	}
	w.rows = rows[:n]
}
