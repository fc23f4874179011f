package knn

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"sync"

	"github.com/qrcut/qrcut/internal/argument"
	"github.com/qrcut/qrcut/internal/sys/mem"
	"github.com/qrcut/qrcut/internal/sys/par"
)

// Neighbors are the result of a search.
type Neighbors struct {
	// K is the length of each list: the k asked for, or all that there are.
	K int

	// Indices and Distances hold the list of point i at [i*K, (i+1)*K). Distances
	// rise along a list, and equal ones are in the order of their indices.
	Indices   []int32
	Distances []float64

	// Order, from Search, lists all points so that near ones tend to be close. A graph of many points
	// is several times as fast to work on in that order. It is nil if the search found none on its way.
	Order []int32

	// Exact reports that the lists are known to be the true ones.
	Exact bool

	// Recall is the share of the true neighbours that are listed, estimated on a
	// sample that did not guide the search. It is 1 if Exact.
	Recall float64
}

// Search returns the k nearest others of each point.
func Search(ctx context.Context, points *Points, k int, settings *Settings) (*Neighbors, error) {
	return find(ctx, points, points, true, k, settings, choose)
}

// Query returns the k nearest of the points to each of the queries. Each call prepares the
// points anew, so one call with many queries is much faster than many with few.
func Query(ctx context.Context, points, queries *Points, k int, settings *Settings) (*Neighbors, error) {
	return find(ctx, points, queries, false, k, settings, choose)
}

// A search is one call of Search or Query.
type search struct {
	Settings
	ctx             context.Context
	points, queries *space
	self            bool // the queries are the points, and none is its own neighbour
	k               int

	tree  *tree    // made when first needed
	done  float64  // as last told to Progress
	frees []func() // of the arrays outside the heap
}

func find(ctx context.Context, points, queries *Points, self bool, k int, settings *Settings, choose chooser) (*Neighbors, error) {
	set, err := settings.resolve()
	if err := cmp.Or(err, argument.NotNil("knn: the context", ctx)); err != nil {
		return nil, err
	}
	switch {
	case points.Len() == 0 || queries.Len() == 0:
		return nil, errors.New("knn: there are no points; make them with FromMatrix or FromFloat32")
	case queries.dims != points.dims:
		return nil, fmt.Errorf("knn: the queries have %d dimensions and the points have %d", queries.dims, points.dims)
	case k < 1:
		return nil, fmt.Errorf("knn: %d neighbours: need 1 or more", k)
	}
	s := &search{Settings: set, ctx: ctx, self: self, k: min(k, points.n)}
	if self {
		s.k = min(k, points.n-1)
	}
	defer s.freeFrom(0)
	if err := s.measure(points, queries); err != nil {
		return nil, err
	}
	if s.k == 0 {
		return s.newResult(1), s.each(1, 0, 1, nil)
	}
	res, err := s.run(choose(points.n, queries.n, points.dims, s.k, s.Exact))
	if err != nil {
		return nil, err
	}
	if err := s.each(1, s.queries.n, 4096, func(_, lo, hi int) { s.points.finish(res, lo, hi) }); err != nil {
		return nil, err
	}
	return res, nil
}

// run returns the neighbours with their squared distances in s.points.
func (s *search) run(m method) (*Neighbors, error) {
	switch m {
	case byTree:
		return s.byTree()
	case byScreen:
		return s.byScreen()
	}
	return s.byCells()
}

func (s *search) newResult(queries int) *Neighbors {
	return &Neighbors{K: s.k, Indices: mem.Make[int32](queries * s.k), Distances: mem.Make[float64](queries * s.k), Exact: true, Recall: 1}
}

// each is par.Range that heeds the context. The loop is the given share of the work that is left.
func (s *search) each(share float64, n, grain int, f func(worker, lo, hi int)) error {
	from := s.done
	tell := func(part float64) {
		s.done = max(s.done, 1-(1-from)*(1-share*part))
		if s.Progress != nil && share > 0 {
			s.Progress(s.done)
		}
	}
	par.Range(s.Threads, n, grain, func(worker, lo, hi int) {
		if s.ctx.Err() != nil {
			return
		}
		if worker == 0 { // It is the caller's goroutine.
			tell(float64(lo) / float64(n))
		}
		f(worker, lo, hi)
	})
	if err := s.ctx.Err(); err != nil {
		return err
	}
	tell(1)
	return nil
}

// freeFrom releases the arrays outside the heap, but for the first so many.
func (s *search) freeFrom(first int) {
	for _, free := range s.frees[first:] {
		free()
	}
	s.frees = slices.Delete(s.frees, first, len(s.frees))
}

// perWorker returns a function that gives each worker a T of its own, made at first use.
func perWorker[T any](create func() *T) func(worker int) *T {
	made := new(sync.Map)
	return func(worker int) *T {
		v, ok := made.Load(worker)
		if !ok {
			v = create()
			made.Store(worker, v)
		}
		return v.(*T)
	}
}
