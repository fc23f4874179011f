package knn

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"
	"sort"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

// A problem is a search, with its points as plain rows. Without queries it is Search.
type problem struct {
	points, queries [][]float64
	k               int
	Settings
}

// table returns n rows of dims numbers.
func table(n, dims int, at func(i, j int) float64) [][]float64 {
	rows := make([][]float64, n)
	for i := range rows {
		rows[i] = make([]float64, dims)
		for j := range rows[i] {
			rows[i][j] = at(i, j)
		}
	}
	return rows
}

// gaussians returns five clusters that each vary in rank directions, and a little in all.
func gaussians(rng *rand.Rand, n, dims, rank int) [][]float64 {
	axes := table(5*(rank+1), dims, func(_, _ int) float64 { return rng.NormFloat64() })
	rows := table(n, dims, func(_, _ int) float64 { return 0.05 * rng.NormFloat64() })
	for i, row := range rows {
		own := axes[i%5*(rank+1):]
		floats.Add(row, own[rank])
		for _, axis := range own[:rank] {
			floats.AddScaled(row, rng.NormFloat64(), axis)
		}
	}
	return rows
}

// pointsOf returns the rows as float32 if that holds them.
func pointsOf(rows [][]float64) *Points {
	wide := slices.Concat(rows...)
	narrow := make([]float32, len(wide))
	for i, v := range wide {
		narrow[i] = float32(v)
		if float64(narrow[i]) != v {
			return must(FromMatrix(mat.NewDense(len(rows), len(rows[0]), wide)))
		}
	}
	return must(FromFloat32(narrow, len(rows[0])))
}

func (p *problem) solve(t *testing.T, m method) *Neighbors {
	t.Helper()
	points := pointsOf(p.points)
	queries := points
	if p.queries != nil {
		queries = pointsOf(p.queries)
	}
	res, err := find(t.Context(), points, queries, p.queries == nil, p.k, &p.Settings, always(m))
	if err != nil {
		t.Fatal(err)
	}
	return res
}

func always(m method) chooser { return func(_, _, _, _ int, _ bool) method { return m } }

func (p *problem) query(i int) []float64 {
	if p.queries == nil {
		return p.points[i]
	}
	return p.queries[i]
}

// distance is the metric by its definition. That of small integers is correctly rounded,
// so equal ones tie.
func (p *problem) distance(x, y []float64) float64 {
	sum := 0.0
	if p.Metric == Cosine {
		nx, ny := floats.Norm(x, 2), floats.Norm(y, 2)
		for j := range x {
			sum += x[j] / nx * (y[j] / ny)
		}
		return 1 - sum
	}
	for j := range x {
		sum += (x[j] - y[j]) * (x[j] - y[j])
	}
	if sum < 1e-200 || sum > 1e200 {
		return floats.Distance(x, y, 2)
	}
	return math.Sqrt(sum)
}

// tolerance is how far a distance may be off.
func (p *problem) tolerance(d float64) float64 {
	if p.Metric == Cosine {
		return 1e-14
	}
	return 1e-14 * d
}

// bruteForce returns the true list of query i, and its distances.
func (p *problem) bruteForce(i int) (indices []int32, distances []float64) {
	for j, y := range p.points {
		if p.queries != nil || j != i {
			d := p.distance(p.query(i), y)
			at := sort.Search(len(distances), func(at int) bool { return distances[at] > d })
			indices, distances = slices.Insert(indices, at, int32(j)), slices.Insert(distances, at, d)
			indices, distances = indices[:min(p.k, len(indices))], distances[:min(p.k, len(indices))]
		}
	}
	return indices, distances
}

// checkLists holds what is true of any result: the lists are in order, name no point twice
// nor the query itself, and have the right distances.
func (p *problem) checkLists(t *testing.T, res *Neighbors) {
	t.Helper()
	for at, j := range res.Indices {
		i, d := at/res.K, res.Distances[at]
		if want := p.distance(p.query(i), p.points[j]); !(math.Abs(d-want) <= p.tolerance(want)) {
			t.Fatalf("query %d is %v from point %d, want %v", i, d, j, want)
		}
		inOrder := at%res.K == 0 || cmp.Or(cmp.Compare(res.Distances[at-1], d), cmp.Compare(res.Indices[at-1], j)) < 0
		if !inOrder || p.queries == nil && int(j) == i {
			t.Fatalf("query %d has the list %v", i, res.list(i))
		}
	}
}
