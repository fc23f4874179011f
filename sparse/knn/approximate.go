package knn

import (
	"math"
	"math/rand/v2"

	"github.com/qrcut/qrcut/internal/linalg/kernel"
)

// An approximation is the state of an approximate search. Its rows are those of the
// queries in the order of their cells.
type approximation struct {
	*search
	*encoding
	index   *index
	sorted  grouping // the queries, by the cells of the index
	lists   shortlists
	keep    int // how many of a shortlist are ranked in float64
	guide   sample
	witness sample
}

// leastWidth is that of the narrowest shortlists whose graph does not trap walks.
const leastWidth = 16

// width is that of the shortlists.
func (a *approximation) width() int { return max(a.keep, leastWidth) }

// byCells scans the cells nearest to each query, and improves on that until a sample
// has its neighbours or the effort reaches its bound.
func (s *search) byCells() (*Neighbors, error) {
	a, err := s.prepare()
	if err != nil {
		return nil, err
	}
	a.lists, err = a.probeAll(a.sorted, a.planProbes(), s.self)
	if err != nil {
		return nil, err
	}
	if err := a.improve(mostPairs); err != nil {
		return nil, err
	}
	return a.result()
}

// result ranks the shortlists, and asks the witness how good they were.
func (a *approximation) result() (*Neighbors, error) {
	res := a.newResult(a.queries.n)
	into := func(i int) list { return res.list(int(a.sorted.order[i])) }
	if err := a.rank(0.9, &a.index.grouping, a.sorted.order, a.lists, a.keep, into, a.resolved); err != nil {
		return nil, err
	}
	res.Exact, res.Recall = false, a.witness.recall(into)
	if a.self {
		res.Order = a.sorted.order
	}
	return res, nil
}

// prepare builds the index and draws the samples. The codes are bytes if those can tell
// the neighbours in the guide from the other points.
func (s *search) prepare() (*approximation, error) {
	if s.points.dims <= kernel.MaxByteDims {
		a, sharp, err := s.prepareAs(true)
		if sharp || err != nil {
			return a, err
		}
		s.freeFrom(0)
	}
	a, _, err := s.prepareAs(false)
	return a, err
}

func (s *search) prepareAs(bytes bool) (a *approximation, sharp bool, err error) {
	a, rng := &approximation{search: s}, rand.New(rand.NewPCG(s.Seed, 0))
	if a.encoding, err = s.newEncoding(bytes); err != nil {
		return nil, false, err
	}
	codes, free, err := s.encode(a.encoding, s.points, 0, s.points.n)
	if err != nil {
		return nil, false, err
	}
	if a.index, err = s.newIndex(rng, codes, free, cellSize(s.k)); err != nil {
		return nil, false, err
	}
	a.sorted = a.index.grouping
	if !s.self {
		if a.sorted, err = a.sortQueries(); err != nil {
			return nil, false, err
		}
	}
	sharp, err = a.drawSamples(rng)
	return a, sharp, err
}

func (a *approximation) sortQueries() (grouping, error) {
	codes, free, err := a.encode(a.encoding, a.queries, 0, a.queries.n)
	defer free()
	if err != nil {
		return grouping{}, err
	}
	g, err := a.assign(a.index.centres, codes, iota32(0, a.queries.n))
	if err == nil {
		g.codes, err = a.permute(codes, g.order)
	}
	return g, err
}

// probeAll returns shortlists for the rows of g, from their nearest cells.
func (a *approximation) probeAll(g grouping, probes int, self bool) (shortlists, error) {
	lists, _ := a.newShortlists(len(g.order), a.width())
	scanners := perWorker(func() *scanner { return new(scanner) })
	return lists, a.each(0.3, len(g.order), probeGrain, func(worker, lo, hi int) {
		scanners(worker).probe(batch{codes: g.codes, rows: iota32(lo, hi), lists: lists.slice(lo, hi), self: self}, a.index, probes)
	})
}

// resolved reports whether a list is full and, if the codes are floats, whether their
// rounding is small beside its radius. The factor 16 keeps the usual error of a distance near 1%.
func (a *approximation) resolved(x []float64, radius float64, _ []key) bool {
	return !math.IsInf(radius, 1) && (a.bytes || radius == 0 || radius > 16*a.blur(x))
}
