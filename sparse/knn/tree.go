package knn

import (
	"math/bits"
	"slices"

	"github.com/qrcut/qrcut/internal/sys/splitmix"
)

// A tree is a k-d tree (Friedman, Bentley and Finkel, 1977). Node 1 is the root, and the
// children 2v and 2v+1 of node v have the two halves of its points.
type tree struct {
	*space
	order []int32 // the points, leaf by leaf
	nodes []node  // those that are not leaves
}

// A node parts its points by a coordinate and then by index, so that equal points lie in
// the order in which a list takes them.
type node struct {
	below, above float64 // the greatest coordinate on the left, and the least on the right
	axis         int32
	first        int32 // the least index among its points
}

const (
	leafSize = 12
	// spreadSample is the number of points from which a node judges which axis is longest.
	spreadSample = 16
	// slack covers the rounding of a bound, and of a sum of up to a million squares.
	slack = 1 - 1e-9
)

// byTree looks every query up in the tree.
func (s *search) byTree() (*Neighbors, error) {
	if err := s.plant(); err != nil {
		return nil, err
	}
	queries := s.tree.order // Neighbours in it read the same memory.
	if !s.self {
		queries = iota32(0, s.queries.n)
	}
	res := s.newResult(len(queries))
	if s.self {
		res.Order = queries
	}
	return res, s.lookUp(0.95, queries, func(i int) list { return res.list(int(queries[i])) })
}

// lookUp fills into(i) with the true neighbours of queries[i].
func (s *search) lookUp(share float64, queries []int32, into func(i int) list) error {
	if len(queries) == 0 {
		return nil
	}
	if err := s.plant(); err != nil {
		return err
	}
	dims := s.points.dims
	return s.each(share, len(queries), max(1, 4096/(dims*dims)), func(_, lo, hi int) {
		d := descent{tree: s.tree, x: make([]float64, dims), gaps: make([]float64, dims), skip: -1}
		for i := lo; i < hi; i++ {
			s.queries.coordinates(d.x, int(queries[i]))
			if s.self {
				d.skip = queries[i]
			}
			d.list = into(i)
			d.reset()
			d.visit(1, d.order, 0)
		}
	})
}

// An entry is a point and its coordinate on some axis.
type entry struct {
	x     float64
	index int32
}

func (e entry) less(f entry) bool { return e.x < f.x || e.x == f.x && e.index < f.index }

// plant builds s.tree, a level at a time, unless it stands.
func (s *search) plant() error {
	if s.tree != nil {
		return nil
	}
	n := s.points.n
	depth := bits.Len(uint((n - 1) / leafSize))
	t := &tree{s.points, iota32(0, n), make([]node, 1<<depth)}
	entries := make([]entry, n)
	for level := range depth {
		err := s.each(0.02, 1<<level, max(1, 4096<<level/n), func(_, lo, hi int) {
			for v := 1<<level + lo; v < 1<<level+hi; v++ {
				from, to := span(v, n)
				t.nodes[v] = t.split(t.order[from:to], entries[from:to])
			}
		})
		if err != nil {
			return err
		}
	}
	s.tree = t
	return nil
}

// span returns the places in the order of n points that node v has.
func span(v, n int) (from, to int) {
	if v == 1 {
		return 0, n
	}
	from, to = span(v/2, n)
	if v%2 == 0 {
		return from, (from + to) / 2
	}
	return (from + to) / 2, to
}

// split moves the lower half of the points along their longest axis to the front.
func (t *tree) split(points []int32, entries []entry) node {
	axis, longest := 0, 0.0
	for j := range t.dims {
		least := t.coordinate(int(points[0]), j)
		most := least
		for i := len(points) - 1; i > 0; i -= 1 + len(points)/spreadSample {
			x := t.coordinate(int(points[i]), j)
			least, most = min(least, x), max(most, x)
		}
		if most-least > longest {
			axis, longest = j, most-least
		}
	}
	for i, p := range points {
		entries[i] = entry{t.coordinate(int(p), axis), p}
	}
	half := len(points) / 2
	selectNth(entries, half)
	below := entries[0].x
	for i, e := range entries {
		points[i] = e.index
		if i < half && e.x > below {
			below = e.x
		}
	}
	return node{below, entries[half].x, int32(axis), slices.Min(points)}
}

// selectNth moves the entry of rank n to its place, with the lesser ones ahead (Hoare, 1961).
func selectNth(e []entry, n int) {
	for len(e) > 1 {
		last, at := len(e)-1, splitmix.Mix(uint64(len(e)))%uint64(len(e))
		e[at], e[last] = e[last], e[at]
		pivot, lesser := e[last], 0
		for i, f := range e[:last] {
			e[i], e[lesser] = e[lesser], f
			if f.less(pivot) {
				lesser++
			}
		}
		e[last], e[lesser] = e[lesser], pivot
		switch {
		case n < lesser:
			e = e[:lesser]
		case n > lesser:
			e, n = e[lesser+1:], n-lesser-1
		default:
			return
		}
	}
}

// A descent is the search for one query.
type descent struct {
	*tree
	list
	x    []float64
	gaps []float64 // along each axis, the squared distance of x from the current node's box
	skip int32
}

// visit searches the points of node v, which are no nearer than bound, the sum of the gaps
// (Arya and Mount, 1993).
func (d *descent) visit(v int, points []int32, bound float64) {
	if v >= len(d.nodes) {
		for _, p := range points {
			if p != d.skip {
				d.offer(p, d.squared(d.x, int(p)))
			}
		}
		return
	}
	n := &d.nodes[v]
	if !d.admits(n.first, slack*bound) {
		return
	}
	halves := [2][]int32{points[:len(points)/2], points[len(points)/2:]}
	beyond := [2]float64{d.x[n.axis] - n.below, n.above - d.x[n.axis]}
	near := 0
	if beyond[1] < beyond[0] {
		near = 1
	}
	d.visit(2*v+near, halves[near], bound)

	far, old := 1-near, d.gaps[n.axis]
	gap := max(old, beyond[far]*beyond[far])
	bound += gap - old
	if slack*bound <= d.radius() {
		d.gaps[n.axis] = gap
		d.visit(2*v+far, halves[far], bound)
		d.gaps[n.axis] = old
	}
}
