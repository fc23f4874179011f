package knn

import (
	"math/bits"
	"slices"

	"github.com/qrcut/qrcut/internal/linalg/kernel"
)

// A batch is some queries and their shortlists.
type batch struct {
	codes *kernel.Codes
	rows  []int32
	lists shortlists // one for each of the rows
	self  bool       // the codes are those of the index, and no row is its own neighbour
	again bool       // the lists may hold rows that are yet to be scanned
}

// A scanner compares batches with whole cells. It belongs to one worker.
type scanner struct {
	tile kernel.Tile

	cells      []key   // the nearest cells of each query
	head, next []int32 // chains of the places in cells that name one cell, counted from 1
	members    []int32
	inner      *scanner // for the index of the centres
}

const (
	// centreProbes is the number of cells in which a query looks for its nearest centres.
	centreProbes = 8
	// probeGrain is the size of a batch for probe. It fills the tiles, and its codes stay in the cache.
	probeGrain = 1024
)

// scanAll offers all of x to the lists of b.
func (s *search) scanAll(share float64, b batch, x *index) error {
	return s.each(share, len(b.rows), 64, func(_, lo, hi int) {
		part := b
		part.rows, part.lists = b.rows[lo:hi], b.lists.slice(lo, hi)
		new(scanner).all(part, x)
	})
}

// all offers every cell to the lists of b.
func (w *scanner) all(b batch, x *index) {
	everyone := iota32(0, len(b.rows))
	// If the cells came ever nearer, each would replace the lists. Reversing the bits of
	// their numbers scatters them.
	size := bits.Len(uint(x.cells() - 1))
	for i := range uint32(1) << size {
		if c := int(bits.Reverse32(i) >> (32 - size)); c < x.cells() {
			w.scan(b, everyone, x, c)
		}
	}
}

// probe fills the lists of b from the cells whose centres are nearest to each query.
func (w *scanner) probe(b batch, x *index, probes int) {
	b.lists.reset()
	if x.centres == nil || x.cells() <= probes {
		w.all(b, x)
		return
	}
	if w.inner == nil {
		w.inner = new(scanner)
	}
	places := len(b.rows) * probes
	w.cells, w.next = slices.Grow(w.cells[:0], places)[:places], slices.Grow(w.next[:0], places)[:places]
	w.head = slices.Grow(w.head[:0], x.cells())[:x.cells()]
	w.inner.probe(batch{codes: b.codes, rows: b.rows, lists: shortlists{probes, w.cells}}, x.centres, max(centreProbes, probes/2))

	// The nearest cell comes first, as it sets a limit that few rows of the others pass.
	w.visit(b, x, probes, 0, 1)
	w.visit(b, x, probes, 1, probes)
}

// visit scans, cell by cell, those that have the ranks [lo, hi) among each query's nearest.
func (w *scanner) visit(b batch, x *index, probes, lo, hi int) {
	clear(w.head)
	for i := range b.rows {
		for at := i*probes + lo; at < i*probes+hi && w.cells[at] != vacant; at++ {
			c := rowOf(w.cells[at])
			w.next[at], w.head[c] = w.head[c], int32(at+1)
		}
	}
	for c, at := range w.head {
		for w.members = w.members[:0]; at > 0; at = w.next[at-1] {
			w.members = append(w.members, (at-1)/int32(probes))
		}
		if len(w.members) > 0 {
			w.scan(b, w.members, x, c)
		}
	}
}

// scan offers cell c of x to the lists of some members of b.
func (w *scanner) scan(b batch, members []int32, x *index, c int) {
	t := &w.tile
	for first := x.starts[c]; first < x.starts[c+1]; first += kernel.TileColumns {
		columns := min(kernel.TileColumns, x.starts[c+1]-first)
		panels := x.panels[x.offsets[c]+x.codes.PanelWords(first-x.starts[c]):]
		for group := range slices.Chunk(members, kernel.TileRows) {
			var rows [kernel.TileRows]int32
			for r := range rows {
				i := int(group[min(r, len(group)-1)])
				rows[r], t.Limit[r] = b.rows[i], distanceOf(b.lists.keys[(i+1)*b.lists.width-1])
			}
			b.codes.Scan(t, &rows, panels, columns)
			for r, i := range group {
				self := -1
				if b.self {
					self = int(rows[r]) - first
				}
				collect(b.lists.of(int(i)), t.Distance[r][:columns], &t.Below[r], first, self, b.again)
			}
		}
	}
}

// collect inserts the marked columns of a row of a tile, but for self. Column 0 is the row first.
func collect(keys []key, distances []int32, marks *[kernel.TileColumns / 64]uint64, first, self int, again bool) {
	for base := 0; base < len(distances); base += 64 {
		for m := marks[base/64]; m != 0; m &= m - 1 {
			j := base + bits.TrailingZeros64(m)
			if j >= len(distances) {
				return
			}
			k := keyOf(distances[j], int32(first+j))
			if k < keys[len(keys)-1] && j != self && (!again || !holds(keys, rowOf(k))) {
				insert(keys, k)
			}
		}
	}
}

// holds looks at the rows alone, because two kernels may round a distance differently.
func holds(keys []key, row int32) bool {
	for _, k := range keys {
		if rowOf(k) == row {
			return true
		}
	}
	return false
}
