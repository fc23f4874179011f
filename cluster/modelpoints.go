package cluster

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/qrcut/qrcut/cluster/internal/cloud"
	"github.com/qrcut/qrcut/cluster/internal/level"
	"github.com/qrcut/qrcut/internal/sys/par"
	"github.com/qrcut/qrcut/sparse/knn"
)

// voters is the number of a model's points that place a new one.
const voters = 10

// A pointModel is what a Model of points has in place of ids, volumes and vectors.
type pointModel struct {
	points   *knn.Points // distinct, and scaled already
	metric   knn.Metric
	scaling  *cloud.Scaling // or nil
	columns  []string       // or nil
	clusters int
}

var (
	errModelOfPoints = errors.New("cluster: the model was made of points, so it does not apply to a graph")
	errModelOfGraph  = errors.New("cluster: the model was made of a graph, so it does not apply to points")
)

// NewPointModel returns the model of r, which is a clustering of the points of g. It holds the
// distinct points, which are its nodes, with their labels, metric, scaling and names of columns.
func NewPointModel(g *PointGraph, r *Result) (*Model, error) {
	switch {
	case g.Points() == nil:
		return nil, errNoPoints
	case r == nil:
		return nil, errors.New("cluster: a model needs a Result")
	case len(r.Labels) != g.stats.Points || len(r.Sizes) < 1 || len(r.Sizes) > g.stats.Distinct:
		return nil, fmt.Errorf("cluster: a result with %d labels and %d clusters is not that of %d points", len(r.Labels), len(r.Sizes), g.stats.Points)
	}
	m := &Model{
		labels: make([]int32, g.stats.Distinct),
		space:  &pointModel{points: g.distinct.Points, metric: g.stats.Metric, scaling: g.scaling, columns: g.columns, clusters: len(r.Sizes)},
	}
	for j, i := range g.distinct.First {
		m.labels[j] = int32(r.Labels[i])
	}
	if err := m.checkLabels(); err != nil {
		return nil, fmt.Errorf("cluster: %w", err)
	}
	return m, nil
}

// Dims returns the dimensions of the model's points, and 0 for the model of a graph.
func (m *Model) Dims() int {
	if m.orEmpty().space == nil {
		return 0
	}
	return m.space.points.Dims()
}

// Columns returns the PointSettings.Columns of a model of points, which may be nil.
func (m *Model) Columns() []string {
	if m.Dims() == 0 {
		return nil
	}
	return slices.Clone(m.space.columns)
}

// Metric returns the distance of a model of points.
func (m *Model) Metric() knn.Metric {
	if m.Dims() == 0 {
		return knn.Euclidean
	}
	return m.space.metric
}

// Standardized reports whether a model of points scales their columns before it takes the Metric.
func (m *Model) Standardized() bool { return m.Dims() > 0 && m.space.scaling != nil }

// PredictPoints returns a label for each of the points, which have the columns of the model's
// and are scaled as those were.
//
// A point that equals one of the model has its label. Any other gets the vote of its 10
// nearest there, weighted by the inverse square of their distance, or −1 if none of them
// has a cluster. One new point never places another.
func (m *Model) PredictPoints(ctx context.Context, points *knn.Points) (labels []int, err error) {
	switch {
	case ctx == nil:
		return nil, errNoContext
	case m.Nodes() == 0:
		return nil, errEmptyModel
	case m.space == nil:
		return nil, errModelOfGraph
	case points.Len() == 0:
		return nil, errNoPoints
	case points.Dims() != m.Dims():
		return nil, fmt.Errorf("cluster: the points have %d dimensions and those of the model have %d; give the same columns", points.Dims(), m.Dims())
	}
	s := m.space
	if s.scaling != nil {
		points, err = s.scaling.Apply(points, 0)
		if err != nil {
			return nil, fmt.Errorf("cluster: a point is too far out to be scaled as the model's were: %w", err)
		}
	}
	// An approximate search could miss an equal point.
	equal, err := cloud.Find(s.points, points, s.metric, 0)
	if err != nil {
		return nil, fmt.Errorf("cluster: %w", err)
	}
	labels = make([]int, len(equal))
	var fresh []int32
	for i, j := range equal {
		labels[i] = int(m.labelOf(j))
		if j < 0 {
			fresh = append(fresh, int32(i))
		}
	}
	if fresh == nil {
		return labels, ctx.Err()
	}
	if len(fresh) < len(labels) {
		points, err = points.Subset(fresh)
		if err != nil {
			return nil, err
		}
	}
	lists, err := knn.Query(ctx, s.points, points, voters, &knn.Settings{Metric: s.metric})
	if err != nil {
		return nil, err
	}
	links := level.NewLinks(0, s.clusters)
	par.Range(len(links), len(fresh), nodeGrain, func(worker, lo, hi int) {
		for i := lo; i < hi; i++ {
			labels[fresh[i]] = m.vote(&links[worker], lists.Indices[i*lists.K:][:lists.K], lists.Distances[i*lists.K:][:lists.K])
		}
	})
	return labels, nil
}

// vote overwrites the distances of the nearest points. In a tie the nearer cluster wins.
func (m *Model) vote(s *level.Links, nearest []int32, distances []float64) int {
	least := distances[0]
	for e, d := range distances {
		weight := 1.0
		if d > least {
			weight = least / d
		}
		if m.space.metric == knn.Euclidean { // The cosine distance is a square already.
			weight *= weight
		}
		distances[e] = weight
	}
	s.Reset()
	s.Add(-1, nearest, distances, m.labels)
	best := int32(-1)
	for _, c := range s.Clusters {
		if best < 0 || s.Weight[c] > s.Weight[best] {
			best = c
		}
	}
	return int(best)
}
