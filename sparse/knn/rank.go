package knn

import (
	"math"

	"github.com/qrcut/qrcut/internal/linalg/kernel"
)

// rank fills into(i) with the nearest, in float64, among the first keep of shortlist i,
// which holds rows of g for queries[i]. If trusted does not accept the result, given the
// query's coordinates and the distance of its last neighbour, the tree has the last word.
func (s *search) rank(share float64, g *grouping, queries []int32, lists shortlists, keep int, into func(i int) list,
	trusted func(x []float64, radius float64, keys []key) bool) error {
	doubted := make([]bool, len(queries))
	err := s.each(share, len(queries), 128, func(_, lo, hi int) {
		at := make([]float64, s.points.dims)
		for i := lo; i < hi; i++ {
			if i+1 < hi {
				s.queries.prefetch(int(queries[i+1]))
				next := into(i + 1)
				kernel.Prefetch(next.indices)
				kernel.Prefetch(next.distances)
				g.prefetch(s.points, lists.of(i + 1)[:keep])
			}
			s.queries.coordinates(at, int(queries[i]))
			l, keys := into(i), lists.of(i)[:keep]
			g.rank(s.points, l, at, keys)
			doubted[i] = !trusted(at, math.Sqrt(l.radius()), keys)
		}
	})
	if err != nil {
		return err
	}
	var places, again []int32
	for i, doubt := range doubted {
		if doubt {
			places, again = append(places, int32(i)), append(again, queries[i])
		}
	}
	return s.lookUp(share/2, again, func(i int) list { return into(int(places[i])) })
}

// rank fills l with the nearest to the coordinates at, of the points of some keys.
func (g *grouping) rank(points *space, l list, at []float64, keys []key) {
	l.reset()
	for j, k := range keys {
		if k == vacant {
			break
		}
		p := g.order[rowOf(k)]
		d := points.squared(at, int(p))
		if j < len(l.indices) {
			l.sink(j, p, d)
		} else {
			l.offer(p, d)
		}
	}
}

func (g *grouping) prefetch(points *space, keys []key) {
	for _, k := range keys {
		if k != vacant {
			points.prefetch(int(g.order[rowOf(k)]))
		}
	}
}
