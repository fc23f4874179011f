package knn

import (
	"math"
	"math/rand/v2"
	"reflect"
	"testing"

	"gonum.org/v1/gonum/floats"
)

// recall is that of every so many queries, by brute force.
func (p *problem) recall(res *Neighbors, every int) float64 {
	hits, all := 0, 0
	for i := 0; i < len(res.Indices)/res.K; i += every {
		_, distances := p.bruteForce(i)
		radius := distances[res.K-1]
		for _, d := range res.list(i).distances {
			all++
			if d <= radius+p.tolerance(radius) {
				hits++
			}
		}
	}
	return float64(hits) / float64(all)
}

func TestApproximateRecall(t *testing.T) {
	const n, dims = 6000, 24
	rng := rand.New(rand.NewPCG(1, 0))
	changed := func(change func(i int, row []float64)) [][]float64 {
		rows := gaussians(rng, n, dims, 6)
		for i, row := range rows {
			change(i, row)
		}
		return rows
	}
	plain, twins := gaussians(rng, n+2500, dims, 6), gaussians(rng, n/40, dims, 6)
	for _, c := range []struct {
		name string
		problem
	}{
		{"gaussians", problem{points: plain, k: 10}},
		{"cosine", problem{points: plain, k: 10, Settings: Settings{Metric: Cosine, Seed: 5}}},
		{"one neighbour", problem{points: plain, k: 1}},
		{"many neighbours", problem{points: plain, k: 60}},
		{"queries", problem{points: plain[:n], queries: plain[n:], k: 10}},
		{"queries elsewhere", problem{points: plain[:n], queries: gaussians(rng, 2500, dims, 6), k: 10}},
		{"no structure", problem{points: table(n, 40, func(_, _ int) float64 { return rng.NormFloat64() }), k: 10}},
		{"binary", problem{points: table(n, dims, func(_, _ int) float64 { return float64(rng.IntN(2)) }), k: 10}},
		{"all equal", problem{points: table(n, dims, func(_, _ int) float64 { return 1 }), k: 10}},
		{"half equal", problem{points: changed(func(i int, row []float64) { floats.Scale(float64(i%2), row) }), k: 10}},
		{"offset", problem{points: changed(func(_ int, row []float64) { floats.AddConst(1e12, row) }), k: 10}},
		{"an outlier", problem{points: changed(func(i int, row []float64) { row[0] += 1e20 * float64(1-min(i, 1)) }), k: 10}},
		{"a wide column", problem{points: changed(func(_ int, row []float64) { row[0] *= 1e4 }), k: 10}},
		{"far groups", problem{points: changed(func(i int, row []float64) { floats.AddConst(1e12*float64(i%20), row) }), k: 10}},
		{"near copies", problem{points: changed(func(i int, row []float64) { floats.AddScaledTo(row, twins[i%len(twins)], 1e-4, row) }), k: 10}},
		{"multiples", problem{points: changed(func(i int, row []float64) { floats.ScaleTo(row, float64(i+1), twins[i%len(twins)]) }),
			k: 10, Settings: Settings{Metric: Cosine}}},
	} {
		t.Run(c.name, func(t *testing.T) {
			res := c.solve(t, byCells)
			c.checkLists(t, res)
			if got := c.recall(res, len(res.Indices)/res.K/(100+1000/c.k)); res.Exact || got < 0.98 || math.Abs(got-res.Recall) > 0.015 {
				t.Errorf("the recall is %.4f, and is said to be %.4f; exact %t", got, res.Recall, res.Exact)
			}
		})
	}
}

// Small problems never need a walk, so this one takes it by hand, and by a bound that allows
// no sweep. It also shows that the witness tells a low recall.
func TestWalkAndSweepMendPoorLists(t *testing.T) {
	rows := gaussians(rand.New(rand.NewPCG(2, 0)), 9000, 20, 8)
	want := map[string][2]float64{"neither": {0, 0.8}, "walk": {0.98, 1}, "sweep": {0.98, 1}, "bounded": {0.9, 1}}
	for _, p := range []*problem{{points: rows, k: 10}, {points: rows[:7000], queries: rows[7000:], k: 10}} {
		for _, how := range []string{"neither", "walk", "sweep", "bounded"} {
			var results []*Neighbors
			for _, threads := range []int{1, 3} {
				results = append(results, p.mend(t, how, threads))
			}
			res := results[0]
			p.checkLists(t, res)
			got := p.recall(res, 20)
			if got < want[how][0] || got > want[how][1] || math.Abs(got-res.Recall) > 0.05 || !reflect.DeepEqual(res, results[1]) {
				t.Errorf("%s, %d queries: the recall is %.4f, and is said to be %.4f and %.4f", how, len(p.queries), got, res.Recall, results[1].Recall)
			}
		}
	}
}

func (p *problem) mend(t *testing.T, how string, threads int) *Neighbors {
	check := func(err error) {
		if err != nil {
			t.Fatal(err)
		}
	}
	s := &search{Settings: Settings{Threads: threads}, ctx: t.Context(), self: p.queries == nil, k: p.k}
	defer s.freeFrom(0)
	points := pointsOf(p.points)
	if s.self {
		check(s.measure(points, points))
	} else {
		check(s.measure(points, pointsOf(p.queries)))
	}
	a := must(s.prepare())
	a.lists = must(a.probeAll(a.sorted, 2, s.self))
	switch how {
	case "walk":
		graph, _, err := a.graph()
		check(err)
		beam, _ := a.planWalk(graph, math.Inf(1))
		check(a.walk(0, graph, beam))
	case "sweep":
		probes, _ := a.planSweep()
		check(a.sweep(probes))
	case "bounded":
		check(a.improve(100))
	}
	res := must(a.result())
	s.points.finish(res, 0, s.queries.n)
	return res
}
