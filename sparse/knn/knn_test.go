package knn

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"
)

var methods = []method{byTree, byScreen, byCells}

func TestSameNeighborsAtAnyThreadCount(t *testing.T) {
	p := &problem{points: gaussians(rand.New(rand.NewPCG(3, 0)), 2500, 9, 5), k: 7}
	for _, m := range methods {
		p.Threads = 1
		want := p.solve(t, m)
		if order := slices.Sorted(slices.Values(want.Order)); m != byScreen && !slices.Equal(order, iota32(0, 2500)) {
			t.Errorf("the order of method %d does not list each point once", m)
		}
		for _, p.Threads = range []int{2, 7} {
			if !reflect.DeepEqual(p.solve(t, m), want) {
				t.Errorf("method %d differs on %d threads", m, p.Threads)
			}
		}
	}
}

func TestProgressAndCancellation(t *testing.T) {
	points := pointsOf(gaussians(rand.New(rand.NewPCG(4, 0)), 2200, 6, 5))
	for _, m := range methods {
		var told []float64
		set := &Settings{Threads: 1, Progress: func(done float64) { told = append(told, done) }}
		must(find(t.Context(), points, points, true, 5, set, always(m)))
		if !slices.IsSorted(told) || told[0] < 0 || told[len(told)-1] != 1 {
			t.Errorf("method %d told %v", m, told)
		}
		// The last two calls come when all is done.
		for stop := 0; stop < len(told)-2; stop += 1 + len(told)/20 {
			ctx, cancel := context.WithCancel(t.Context())
			calls := 0
			set.Progress = func(float64) {
				calls++
				if calls > stop {
					cancel()
				}
			}
			if _, err := find(ctx, points, points, true, 5, set, always(m)); !errors.Is(err, context.Canceled) || calls != stop+1 {
				t.Errorf("method %d, cancelled at call %d: %v after %d calls", m, stop+1, err, calls)
			}
			cancel()
		}
	}
}

func TestChoiceOfMethod(t *testing.T) {
	for _, c := range []struct {
		points, queries, dims, k int
		exact                    bool
		want                     method
	}{
		{1e6, 1e6, 3, 10, false, byTree},
		{5000, 5000, 784, 10, false, byScreen},
		{1e6, 10, 768, 10, false, byScreen},
		{1000, 1e7, 50, 10, false, byScreen},
		{1e5, 1e5, 50, 1e4, false, byScreen},
		{1e5, 1e5, 50, 10, false, byCells},
		{1e5, 1e5, 50, 10, true, byScreen},
		{1e5, 1e5, 8, 10, true, byScreen},
		{1e6, 1e6, 8, 10, true, byTree},
	} {
		if got := choose(c.points, c.queries, c.dims, c.k, c.exact); got != c.want {
			t.Errorf("%+v: got %d", c, got)
		}
	}
}

func TestErrorsSayWhere(t *testing.T) {
	ctx, cosine := t.Context(), &Settings{Metric: Cosine}
	good, zero := must(FromFloat32([]float32{1, 2, 3, 4}, 2)), must(FromFloat32([]float32{1, 2, 0, 0}, 2))
	failure := func(_ any, err error) error { return err }
	for want, err := range map[string]error{
		"row 1, column 0 is NaN":          failure(FromFloat32([]float32{1, 2, float32(math.NaN()), 4}, 2)),
		"row 0, column 1 is -Inf":         failure(FromMatrix(mat.NewDense(2, 1, []float64{1, math.Inf(-1)}).T())),
		"row 0, column 0 is 1e+305":       failure(FromMatrix(mat.NewDense(1, 1, []float64{1e305}))),
		"3 numbers do not make rows of 2": failure(FromFloat32([]float32{1, 2, 3}, 2)),
		"0 points in 2 dimensions":        failure(FromFloat32(nil, 2)),
		"no row 2 among 2":                failure(good.Subset([]int32{0, 2})),
		"knn: row 1 is all zeros":         failure(Search(ctx, zero, 1, cosine)),
		"query in row 1 is all zeros":     failure(Query(ctx, good, zero, 1, cosine)),
		"have 1 dimensions and":           failure(Query(ctx, good, must(FromFloat32([]float32{1}, 1)), 1, nil)),
		"0 neighbours":                    failure(Search(ctx, good, 0, nil)),
	} {
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestPointsKeepTheirRows(t *testing.T) {
	m := mat.NewDense(3, 3, []float64{1, 2, 3, 4, 5, 6, 7, 8, 1e-300})
	for _, c := range []struct {
		points *Points
		want   []float64
	}{
		{must(FromMatrix(m)), []float64{4, 5, 6}},
		{must(FromMatrix(m.Slice(1, 3, 1, 3))), []float64{8, 1e-300}},
		{must(FromMatrix(m.T())), []float64{2, 5, 8}},
		{must(must(FromFloat32([]float32{1, 2, 3, 4}, 2)).Subset([]int32{1, 0})), []float64{1, 2}},
	} {
		if got := c.points.Row(nil, 1); !slices.Equal(got, c.want) {
			t.Errorf("got %v, want %v", got, c.want)
		}
	}
}
