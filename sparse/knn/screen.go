package knn

import (
	"math"

	"github.com/qrcut/qrcut/internal/linalg/kernel"
)

// screenWidth is the length of the screen's shortlists. The spare places take most ties.
func screenWidth(k int) int { return k + k/4 + 8 }

// byScreen compares all pairs as floats, and ranks the nearest in float64. It leaves to the
// tree each query for which rounding or ties could have kept a neighbour off the shortlist.
func (s *search) byScreen() (*Neighbors, error) {
	e, err := s.newEncoding(false)
	if err != nil {
		return nil, err
	}
	codes, _, err := s.encode(e, s.queries, 0, s.queries.n)
	if err != nil {
		return nil, err
	}
	all := batch{codes: codes, rows: iota32(0, s.queries.n), self: s.self}
	all.lists, _ = s.newShortlists(s.queries.n, screenWidth(s.k))
	all.lists.reset()
	slab := slabRows(s.points.dims)
	for from := 0; from < s.points.n; from += slab {
		if err := s.screen(e, all, from, min(from+slab, s.points.n)); err != nil {
			return nil, err
		}
	}
	res, inOrder := s.newResult(s.queries.n), &grouping{order: iota32(0, s.points.n)}
	return res, s.rank(0.9, inOrder, all.rows, all.lists, all.lists.width, res.list, func(x []float64, radius float64, keys []key) bool {
		last := keys[len(keys)-1]
		// A point within the radius is at most that much farther from the centre, and a sum
		// of floats is off by at most one rounding for each term.
		reach := e.gain * (radius*(1+roundoff) + 2*e.blur(x)) * (1 + float64(len(x)+2)*roundoff)
		return last == vacant || reach*reach < float64(math.Float32frombits(uint32(distanceOf(last))))
	})
}

// slabRows is the number of points that the screen holds as codes at a time: 16 MB of them.
func slabRows(dims int) int { return max(kernel.TileColumns, 1<<22/dims) }

// screen offers the points [from, to) to the lists of b.
func (s *search) screen(e *encoding, b batch, from, to int) error {
	defer s.freeFrom(len(s.frees))
	codes, _, err := s.encode(e, s.points, from, to)
	if err != nil {
		return err
	}
	x, err := s.flatIndex(codes, nil)
	if err != nil {
		return err
	}
	for c := range x.starts {
		x.starts[c] += from // A scan numbers the rows by these alone.
	}
	// A tenth of the progress is left for the ranking.
	return s.scanAll(float64(to-from)/(1.1*float64(s.points.n)-float64(from)), b, x)
}
