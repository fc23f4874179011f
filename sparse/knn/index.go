package knn

import (
	"math/rand/v2"
	"slices"
	"sort"

	"gonum.org/v1/gonum/floats"

	"github.com/qrcut/qrcut/internal/linalg/kernel"
	"github.com/qrcut/qrcut/internal/sys/mem"
)

// A grouping is some codes, sorted into cells.
type grouping struct {
	codes  *kernel.Codes
	order  []int32 // for each row of the codes, the one that it was made from
	starts []int   // cell c has the rows [starts[c], starts[c+1])
}

func (g *grouping) cells() int { return len(g.starts) - 1 }

// cellOf returns the cell that has a row.
func (g *grouping) cellOf(row int32) int { return sort.SearchInts(g.starts, int(row)+1) - 1 }

// An index is an inverted file (Sivic and Zisserman, 2003) whose centres have an index of
// their own, so that finding a query's cells takes logarithmic time. That also puts near
// cells near each other in memory.
type index struct {
	grouping
	panels  []uint32
	offsets []int  // of each cell in panels
	centres *index // row c is the mean of cell c; nil if the cells are merely runs of rows
}

// These sizes lie in a broad optimum of the time for 100,000 and a million points.
const (
	// centreCell is the usual number of rows in a cell of centres.
	centreCell = 64
	// flatRows is the number of centres up to which a query is compared with all.
	flatRows = 256
	// trainingRows is the number of rows for each centre in the first of Lloyd's two steps.
	trainingRows = 32
)

// cellSize is the usual number of points in a cell.
func cellSize(k int) int { return max(128, 4*k) }

// flatIndex returns an index without centres.
func (s *search) flatIndex(codes *kernel.Codes, order []int32) (*index, error) {
	x := &index{grouping: grouping{codes, order, cut([]int{0, codes.Len()}, kernel.TileColumns)}}
	return x, s.pack(x)
}

// newIndex sorts codes into cells of about the given size, by k-means, and frees them.
func (s *search) newIndex(rng *rand.Rand, codes *kernel.Codes, free func(), size int) (*index, error) {
	n := codes.Len()
	if n <= flatRows {
		order := chain(codes)
		sorted, err := s.permute(codes, order)
		if err != nil {
			return nil, err
		}
		return s.flatIndex(sorted, order)
	}
	count := (n + size - 1) / size
	seeds, err := s.permute(codes, draw(rng, n, count))
	if err != nil {
		return nil, err
	}
	centres, err := s.newIndex(rng, seeds, func() {}, centreCell)
	if err != nil {
		return nil, err
	}
	var g grouping
	for _, rows := range [][]int32{draw(rng, n, min(n, trainingRows*count)), iota32(0, n)} {
		if g, err = s.assign(centres, codes, rows); err != nil {
			return nil, err
		}
		// Equal points, and hubs in many dimensions, would make cells that cost too much to scan.
		g.starts = cut(g.starts, 4*size)
		if centres, err = s.means(rng, g); err != nil {
			return nil, err
		}
	}

	x := &index{grouping: grouping{order: make([]int32, 0, n), starts: []int{0}}, centres: centres}
	for _, c := range centres.order {
		x.order = append(x.order, g.order[g.starts[c]:g.starts[c+1]]...)
		x.starts = append(x.starts, len(x.order))
	}
	if x.codes, err = s.permute(codes, x.order); err != nil {
		return nil, err
	}
	free()
	return x, s.pack(x)
}

// assign groups some rows of codes by their nearest centre. It leaves the codes in place.
func (s *search) assign(centres *index, codes *kernel.Codes, rows []int32) (grouping, error) {
	nearest, free := s.newShortlists(len(rows), 1)
	defer free()
	scanners := perWorker(func() *scanner { return new(scanner) })
	err := s.each(0.1*float64(len(rows))/float64(s.points.n+s.queries.n), len(rows), probeGrain, func(worker, lo, hi int) {
		scanners(worker).probe(batch{codes: codes, rows: rows[lo:hi], lists: nearest.slice(lo, hi)}, centres, centreProbes)
	})
	if err != nil {
		return grouping{}, err
	}
	g := grouping{codes, make([]int32, len(rows)), make([]int, centres.codes.Len()+1)}
	for _, k := range nearest.keys {
		g.starts[rowOf(k)]++
	}
	for c := range g.cells() {
		g.starts[c+1] += g.starts[c]
	}
	for i, k := range slices.Backward(nearest.keys) {
		g.starts[rowOf(k)]--
		g.order[g.starts[rowOf(k)]] = rows[i]
	}
	return g, nil
}

// means returns an index of the means of the cells that assign has made.
func (s *search) means(rng *rand.Rand, g grouping) (*index, error) {
	means, free := s.newCodes(g.cells(), g.codes.Bytes())
	err := s.each(0, g.cells(), 32, func(_, lo, hi int) {
		sum := make([]float64, s.points.dims)
		for c := lo; c < hi; c++ {
			clear(sum)
			rows := g.order[g.starts[c]:g.starts[c+1]]
			for _, i := range rows {
				g.codes.AddTo(sum, int(i))
			}
			floats.Scale(1/float64(len(rows)), sum)
			means.Set(c, sum)
		}
	})
	if err != nil {
		return nil, err
	}
	return s.newIndex(rng, means, free, centreCell)
}

// cut returns the starts of cells without the empty ones, and with none larger than most.
func cut(starts []int, most int) []int {
	var cuts []int
	for c, end := range starts[1:] {
		for at := starts[c]; at < end; at += most {
			cuts = append(cuts, at)
		}
	}
	return append(cuts, starts[len(starts)-1])
}

// chain orders a few rows so that each is followed by the nearest that is left.
func chain(codes *kernel.Codes) []int32 {
	order, distances := iota32(0, codes.Len()), make([]int32, codes.Len())
	for i := 1; i < len(order); i++ {
		left := distances[i:]
		codes.Distances(left, codes, int(order[i-1]), order[i:])
		next := i + slices.Index(left, slices.Min(left))
		order[i], order[next] = order[next], order[i]
	}
	return order
}

// draw returns count of the numbers below n, rising: one from each of so many equal parts.
func draw(rng *rand.Rand, n, count int) []int32 {
	rows := make([]int32, count)
	for i := range rows {
		lo, hi := int64(i)*int64(n)/int64(count), int64(i+1)*int64(n)/int64(count)
		rows[i] = int32(lo + rng.Int64N(hi-lo))
	}
	return rows
}

// permute returns a copy of the given rows.
func (s *search) permute(codes *kernel.Codes, rows []int32) (*kernel.Codes, error) {
	dst, _ := s.newCodes(len(rows), codes.Bytes())
	return dst, s.each(0, len(rows), 4096, func(_, lo, hi int) {
		for i := lo; i < hi; i++ {
			dst.Copy(i, codes, int(rows[i]))
		}
	})
}

// pack makes the panels of x.
func (s *search) pack(x *index) error {
	x.offsets = make([]int, len(x.starts))
	for c := range x.cells() {
		x.offsets[c+1] = x.offsets[c] + x.codes.PanelWords(x.starts[c+1]-x.starts[c])
	}
	panels, free := mem.Map[uint32](x.offsets[x.cells()])
	x.panels, s.frees = panels, append(s.frees, free)
	return s.each(0, x.cells(), 16, func(_, lo, hi int) {
		for c := lo; c < hi; c++ {
			x.codes.Pack(panels[x.offsets[c]:], x.starts[c], x.starts[c+1])
		}
	})
}
