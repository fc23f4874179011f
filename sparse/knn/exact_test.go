package knn

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

// Each kind of points gives coordinate j of point i. Those of integers have ties, which
// must go to the lower index.
var kinds = []struct {
	name     string
	integers bool
	at       func(rng *rand.Rand, i, j int) float64
}{
	{"normal", false, func(rng *rand.Rand, _, _ int) float64 { return rng.NormFloat64() }},
	{"float32", false, func(rng *rand.Rand, _, _ int) float64 { return float64(float32(rng.NormFloat64())) }},
	{"ties", true, func(rng *rand.Rand, _, _ int) float64 { return float64(1 + rng.IntN(3)) }},
	{"few distinct", true, func(rng *rand.Rand, i, j int) float64 { return float64(1 + (i%4*j+i%3)%5) }},
	{"all equal", true, func(*rand.Rand, int, int) float64 { return 7 }},
	{"one-hot", true, func(_ *rand.Rand, i, j int) float64 { return float64(1 + min(1, i%40^j)) }},
	{"a line in order", true, func(_ *rand.Rand, i, _ int) float64 { return float64(1 + i) }},
	{"offset", false, func(rng *rand.Rand, _, _ int) float64 { return 1e9 + 1e-3*rng.NormFloat64() }},
	{"offset integers", true, func(rng *rand.Rand, _, _ int) float64 { return 1e15 + float64(rng.IntN(9)) }},
	{"far groups", false, func(rng *rand.Rand, i, _ int) float64 { return 1e12*float64(i%3) + rng.NormFloat64() }},
	{"groups at the edge of float32", false, func(rng *rand.Rand, i, _ int) float64 { return 3e6*float64(i%3) + rng.NormFloat64() }},
	{"timestamps", false, func(rng *rand.Rand, _, j int) float64 {
		return rng.NormFloat64() + float64(1-min(j, 1))*(1.7e9+1e7*float64(rng.IntN(5)))
	}},
	{"huge", false, func(rng *rand.Rand, _, _ int) float64 { return 1e290 * rng.NormFloat64() }},
	{"tiny", false, func(rng *rand.Rand, _, _ int) float64 { return 1e-290 * rng.NormFloat64() }},
	{"an outlier", false, func(rng *rand.Rand, i, _ int) float64 { return rng.NormFloat64() + 1e100*float64(1-min(i, 1)) }},
	{"many scales", false, func(rng *rand.Rand, i, _ int) float64 { return math.Ldexp(rng.NormFloat64(), 40*(i%5)-80) }},
}

func TestExactSearchEqualsBruteForce(t *testing.T) {
	for seed, kind := range kinds {
		t.Run(kind.name, func(t *testing.T) {
			rng := rand.New(rand.NewPCG(uint64(seed), 0))
			pick := func(from ...int) int { return from[rng.IntN(len(from))] }
			for _, n := range []int{1, 2, 5, 13, 30, 100, 257, 400} {
				for _, dims := range []int{1, pick(2, 3, 5), pick(8, 17, 40)} {
					at := func(i, j int) float64 { return kind.at(rng, i, j) }
					p := &problem{points: table(n, dims, at), k: pick(1, 3, 10, 10, 40), Settings: Settings{Metric: Metric(pick(0, 0, 1))}}
					if rng.IntN(3) == 0 {
						p.queries = table(pick(1, 7, 70), dims, at)
					}
					for _, m := range []method{byTree, byScreen} {
						t.Run(fmt.Sprint(n, "x", dims, ",", p.Metric, ",", m), func(t *testing.T) {
							p.checkExact(t, p.solve(t, m), kind.integers && p.Metric == Euclidean)
						})
					}
				}
			}
		})
	}
}

// checkExact compares the indices too if ties are exact, and otherwise only the distances.
func (p *problem) checkExact(t *testing.T, res *Neighbors, ties bool) {
	t.Helper()
	p.checkLists(t, res)
	queries := len(p.points)
	if p.queries != nil {
		queries = len(p.queries)
	}
	if !res.Exact || res.Recall != 1 || len(res.Indices) != queries*res.K {
		t.Fatalf("exact %t, recall %v, %d indices", res.Exact, res.Recall, len(res.Indices))
	}
	for i := range queries {
		got := res.list(i)
		indices, distances := p.bruteForce(i)
		near := func(a, b float64) bool { return math.Abs(a-b) <= p.tolerance(b) }
		if !slices.EqualFunc(got.distances, distances, near) || ties && !slices.Equal(got.indices, indices) {
			t.Fatalf("query %d has %v, want %v %v", i, got, indices, distances)
		}
	}
}

func TestScreenOfSeveralSlabs(t *testing.T) {
	const dims = 1 << 14
	rng := rand.New(rand.NewPCG(1, 0))
	p := &problem{points: table(slabRows(dims)+9, dims, func(_, _ int) float64 { return float64(rng.IntN(3)) }), k: 2}
	res := p.solve(t, byScreen)
	for _, i := range []int{0, 100, len(p.points) - 9, len(p.points) - 1} {
		if want, _ := p.bruteForce(i); !slices.Equal(res.list(i).indices, want) {
			t.Errorf("point %d has %v, want %v", i, res.list(i), want)
		}
	}
}

// A search that compared all pairs of these would take hours.
func TestTreeOfEqualPoints(t *testing.T) {
	res := must(Search(t.Context(), must(FromFloat32(make([]float32, 2*300_000), 2)), 3, nil))
	if got := res.Indices[len(res.Indices)-3:]; !slices.Equal(got, []int32{0, 1, 2}) || slices.Max(res.Distances) != 0 {
		t.Errorf("the last point has %v, and the largest distance is %v", got, slices.Max(res.Distances))
	}
}
