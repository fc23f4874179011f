package cluster

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"gonum.org/v1/gonum/mat"

	"github.com/qrcut/qrcut/cluster/internal/cloud"
	"github.com/qrcut/qrcut/internal/wording"
	"github.com/qrcut/qrcut/sparse"
	"github.com/qrcut/qrcut/sparse/knn"
)

// PointSettings adjust the graph that is made of points. Nil is the zero value.
type PointSettings struct {
	// Neighbors is the number of nearest others to which each point is joined. Zero
	// means 10, or a sixth of the distinct points if that is less, down to 3.
	Neighbors int

	// Metric is the distance. Zero is knn.Euclidean.
	Metric knn.Metric

	// Standardize first gives each column mean 0 and variance 1. A constant one becomes 0.
	Standardize bool

	// IDs names the points in PointGraph.Graph. The zero value numbers them from 0.
	IDs sparse.IDs

	// Columns, if not nil, names each dimension, for messages and for a Model.
	Columns []string

	// These are as in Settings. MaxMemory counts the points, and Progress has the one
	// stage Searching.
	Seed      uint64
	Threads   int
	MaxMemory int64
	Progress  func(Progress)
	Spell     func(name string) string
}

// PointStats describe a PointGraph and the search that made it.
type PointStats struct {
	// Points counts all of them, and Distinct those that equal no earlier one.
	Points, Distinct, Dims int

	// These are the settings as they took effect.
	Neighbors   int
	Metric      knn.Metric
	Standardize bool

	// Exact and Recall are those of knn.Neighbors.
	Exact  bool
	Recall float64

	// SearchTime is that from the points to the graph.
	SearchTime time.Duration

	// Warnings says, a sentence each, what makes the graph doubtful. Every Result repeats them.
	Warnings []string
}

// A PointGraph joins each of a set of points to its nearest others, and clusters them. It is
// immutable, so any number of goroutines may use one at once.
type PointGraph struct {
	input   *knn.Points
	columns []string
	stats   PointStats

	scaling  *cloud.Scaling // nil without Standardize
	distinct *cloud.Set     // of the points once they are scaled
	merged   *cloud.Graph   // on the distinct points, in an order of its own
	all      *sparse.Graph
	held     int64 // bytes in use beside those of merged
}

// The bytes in use beside the points and the search.
const (
	perPoint      = 48  // its place among the distinct ones, their table, and its density
	perListed     = 100 // for each neighbour: the lists, their weights, sparse.Builder's arrays and the graph
	perListedCopy = 24  // the graph again, in the order of the input and with the equal points
)

var errNoPoints = errors.New("cluster: there are no points; make them with package knn, and their graph with NewPointGraph")

// Points splits the rows of m into k clusters, or finds their number too if k is 0. It is
// short for NewPointGraph with the default neighbours and distance, and then
// PointGraph.Spectral or PointGraph.Communities.
func Points(ctx context.Context, m mat.Matrix, k int, settings *Settings) (*Result, error) {
	s, err := settings.checked(ctx)
	if err != nil {
		return nil, err
	}
	points, err := knn.FromMatrix(m)
	if err != nil {
		return nil, err
	}
	g, err := NewPointGraph(ctx, points, &PointSettings{Seed: s.Seed, Threads: s.Threads, MaxMemory: s.MaxMemory, Progress: s.Progress, Spell: s.Spell})
	switch {
	case err != nil:
		return nil, err
	case k == 0:
		return g.Communities(ctx, &s)
	}
	return g.Spectral(ctx, k, &s)
}

// NewPointGraph finds the neighbours of the points, which it keeps. Equal points count as one.
// The error wraps ErrMemory if the search cannot fit in MaxMemory.
func NewPointGraph(ctx context.Context, points *knn.Points, settings *PointSettings) (*PointGraph, error) {
	s, began := *cmp.Or(settings, new(PointSettings)), time.Now()
	common := Settings{Threads: s.Threads, MaxMemory: s.MaxMemory, Progress: s.Progress, Spell: s.Spell}
	if _, err := common.checked(ctx); err != nil {
		return nil, err
	}
	if err := s.check(points); err != nil {
		return nil, wording.Spell(s.Spell).Error(err)
	}
	common.begin(Searching)
	g := &PointGraph{input: points, columns: slices.Clone(s.Columns)}
	g.stats = PointStats{Points: points.Len(), Dims: points.Dims(), Metric: s.Metric, Standardize: s.Standardize}
	if err := g.gather(&s); err != nil {
		return nil, wording.Spell(s.Spell).Error(err)
	}
	if err := g.connect(ctx, &s); err != nil {
		return nil, err
	}
	g.stats.SearchTime = time.Since(began)
	return g, nil
}

func (s *PointSettings) check(points *knn.Points) error {
	switch {
	case points.Len() == 0:
		return errNoPoints
	case s.Neighbors < 0:
		return wording.Errorf("cluster: `Neighbors` is %d; it must be at least 1, or 0 for the default", s.Neighbors)
	case s.Metric != knn.Euclidean && s.Metric != knn.Cosine:
		return fmt.Errorf("cluster: the metric is %v; it must be knn.Euclidean or knn.Cosine", s.Metric)
	case s.Columns != nil && len(s.Columns) != points.Dims():
		return fmt.Errorf("cluster: there are %d names of columns for points in %d dimensions", len(s.Columns), points.Dims())
	}
	return nil
}

// gather sets the distinct points, once they are scaled, and checks that their search fits in memory.
func (g *PointGraph) gather(s *PointSettings) error {
	sample, err := cloud.Sample(g.input)
	if err != nil {
		return err
	}
	// A sample that float32 holds is taken for a sign that the points are in it.
	points, dims, size := g.input, int64(g.stats.Dims), int64(8)
	if cloud.Narrow(sample) {
		size = 4
	}
	g.held = (size*dims + perPoint) * int64(points.Len())
	if s.Standardize {
		size = 4
		g.held += size * dims * int64(points.Len())
		if err := s.fit(points, g.held); err != nil {
			return err
		}
		g.scaling = cloud.Measure(points, s.Threads)
		points, err = g.scaling.Apply(points, s.Threads)
	} else {
		g.warnOfScales(cloud.Measure(sample, s.Threads), s)
	}
	if err == nil {
		g.distinct, err = cloud.Merge(points, s.Metric, s.Threads)
	}
	if err != nil {
		return fmt.Errorf("cluster: %w", err)
	}
	n := g.distinct.Points.Len()
	g.stats.Distinct, g.stats.Neighbors = n, min(cmp.Or(s.Neighbors, cloud.Neighbors(n)), n-1)

	searched, listed := size*dims*int64(n), int64(n)*int64(g.stats.Neighbors)
	searching, building := knn.Memory(g.distinct.Points, g.stats.Neighbors, s.search())-searched, perListed*listed
	g.held += perListedCopy * listed
	if n < points.Len() {
		g.held += searched
	}
	return s.fit(points, g.held+max(searching, building))
}

// fit returns an error unless the limit allows that many bytes for the graph of the points.
func (s *PointSettings) fit(points *knn.Points, bytes int64) error {
	if s.MaxMemory == 0 || bytes <= s.MaxMemory {
		return nil
	}
	return wording.Errorf("%w: the neighbours of %d points in %d dimensions need at least %s and the limit is %s; raise `MaxMemory`",
		ErrMemory, points.Len(), points.Dims(), wording.Bytes(bytes), wording.Bytes(s.MaxMemory))
}

func (s *PointSettings) search() *knn.Settings {
	search := &knn.Settings{Metric: s.Metric, Seed: s.Seed, Threads: s.Threads}
	if s.Progress != nil {
		search.Progress = func(done float64) { s.Progress(Progress{Stage: Searching, Residual: 1, Done: done}) }
	}
	return search
}

// connect joins the distinct points to their neighbours.
func (g *PointGraph) connect(ctx context.Context, s *PointSettings) error {
	lists, err := knn.Search(ctx, g.distinct.Points, max(g.stats.Neighbors, 1), s.search())
	if err != nil {
		return err
	}
	g.stats.Exact, g.stats.Recall = lists.Exact, lists.Recall
	g.merged, err = cloud.NewGraph(ctx, g.distinct, lists, s.Threads)
	if err != nil {
		return err
	}
	all, err := g.distinct.Expand(g.merged.Graph, s.Threads)
	if err != nil {
		return err
	}
	g.all, err = all.WithIDs(s.IDs)
	if err == nil {
		g.merged, err = g.merged.InOrder(lists.Order)
	}
	return err
}

func (g *PointGraph) warnOfScales(scaling *cloud.Scaling, s *PointSettings) {
	wide, narrow, lopsided := scaling.Lopsided()
	if !lopsided {
		return
	}
	name := func(c int) string {
		if s.Columns == nil {
			return fmt.Sprintf("column %d of %d", c+1, len(scaling.Deviations))
		}
		return fmt.Sprintf("column %.40q", s.Columns[c])
	}
	g.stats.Warnings = append(g.stats.Warnings, wording.Spell(s.Spell).Sprintf(
		"the columns differ widely in scale (%s has standard deviation %.3g and %s has %.3g), so the widest decide the distances; if their units differ, use `Standardize`",
		name(wide), scaling.Deviations[wide], name(narrow), scaling.Deviations[narrow]))
}

func (g *PointGraph) orEmpty() *PointGraph { return cmp.Or(g, new(PointGraph)) }

// Points returns those that the graph was made of, as they were given.
func (g *PointGraph) Points() *knn.Points { return g.orEmpty().input }

// Graph returns the weighted graph, with a node for each point in their order. A point that
// equals an earlier one has a single edge, to the first of them.
func (g *PointGraph) Graph() *sparse.Graph { return g.orEmpty().all }

// Stats describes the graph.
func (g *PointGraph) Stats() PointStats {
	stats := g.orEmpty().stats
	stats.Warnings = slices.Clone(stats.Warnings)
	return stats
}
