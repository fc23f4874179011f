package knn

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/qrcut/qrcut/internal/argument"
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

	// Exact reports that the lists are known to be the true ones.
	Exact bool

	// Recall is the share of the true neighbours that are listed, estimated on a
	// sample that did not guide the search. It is 1 if Exact.
	Recall float64
}

// Search returns the k nearest others of each point.
func Search(ctx context.Context, points *Points, k int, settings *Settings) (*Neighbors, error) {
	return find(ctx, points, points, true, k, settings)
}

// Query returns the k nearest of the points to each of the queries.
func Query(ctx context.Context, points, queries *Points, k int, settings *Settings) (*Neighbors, error) {
	return find(ctx, points, queries, false, k, settings)
}

// Memory estimates the peak bytes in use while Search finds k neighbours of the points,
// which are included, as is the result.
func Memory(points *Points, k int, settings *Settings) int64 {
	if points.Len() == 0 {
		return 0
	}
	n := int64(points.n)
	return points.bytes() + n*(8*int64(points.dims)+12*min(max(int64(k), 0), n))
}

func find(ctx context.Context, points, queries *Points, self bool, k int, settings *Settings) (*Neighbors, error) {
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
	var rows [2][][]float64
	for side, p := range []*Points{points, queries} {
		for i := range p.n {
			row := p.Row(nil, i)
			if set.Metric == Cosine {
				norm := floats.Norm(row, 2)
				if norm == 0 {
					return nil, fmt.Errorf("knn: row %d is all zeros, and has no cosine with another; drop it, or use the Euclidean distance", i)
				}
				floats.Scale(1/norm, row)
			}
			rows[side] = append(rows[side], row)
		}
	}
	k = min(k, points.n)
	if self {
		k = min(k, points.n-1)
	}
	res := &Neighbors{K: k, Indices: make([]int32, queries.n*k), Distances: make([]float64, queries.n*k), Exact: true, Recall: 1}
	par.Do(set.Threads, queries.n, func(_, i int) {
		if k == 0 || ctx.Err() != nil {
			return
		}
		indices, distances := res.Indices[i*k:][:0:k], res.Distances[i*k:][:0:k]
		for j, y := range rows[0] {
			d := 0.0
			for c, x := range rows[1][i] {
				d += (x - y[c]) * (x - y[c])
			}
			if set.Metric == Cosine {
				d /= 2
			} else {
				d = math.Sqrt(d)
			}
			if self && i == j || len(indices) == k && d >= distances[k-1] {
				continue
			}
			kept := min(len(indices), k-1)
			at := kept
			for at > 0 && distances[at-1] > d {
				at--
			}
			indices, distances = slices.Insert(indices[:kept], at, int32(j)), slices.Insert(distances[:kept], at, d)
		}
	})
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	if set.Progress != nil {
		set.Progress(1)
	}
	return res, nil
}
