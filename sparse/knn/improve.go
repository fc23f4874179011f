package knn

import (
	"slices"

	"github.com/qrcut/qrcut/internal/linalg/kernel"
)

// There are two ways to improve the lists. A walk follows the neighbours' neighbours, and
// suits points that vary in few directions. A sweep scans more cells: it compares far more
// pairs, but each at a small part of the cost. The guide shows what each would need.

const (
	// goal is the recall that the guide must reach. It is four standard errors above 0.98,
	// even where the recall varies much between points.
	goal = 0.992
	// startingRecall is what the first scan aims at. From there the narrowest walk reached
	// the goal on Gaussians of 100,000 and of a million points.
	startingRecall = 0.9
	// leastProbes and mostProbes bound the cells of the first scan.
	leastProbes, mostProbes = 4, 64
	// mostPairs bounds the effort for a query, as that of a sweep over so many points.
	mostPairs = 1 << 17
	// widestBeam bounds a walk, in widths of the shortlists.
	widestBeam = 32
	// rehearsals is the number of narrower walks that improve the graph for a last one, if
	// the goal is out of reach.
	rehearsals = 2
)

// Costs are in the time that a scan takes for a word of a pair. They were fitted on a Zen 5
// and are the same everywhere, so that the processor does not choose the method.

func (a *approximation) pairCost() float64 {
	_, packed := kernel.CodeBytes(a.points.dims, a.bytes)
	return float64(packed/4 + 2)
}

// probeCost is that of choosing a cell for a query.
const probeCost = 4000

// stepCost is that of a row that a walk meets.
func (a *approximation) stepCost(beam int) float64 { return 450 + 3*a.pairCost() + 2*float64(beam) }

// leastWalkCost is about that of the narrowest walk, which meets a dozen rows for each in
// its beam, with the query's share of making the graph.
func (a *approximation) leastWalkCost() float64 {
	walk := 12 * float64(a.width()) * a.stepCost(a.width())
	if a.self {
		return 1.3 * walk
	}
	return walk * (1 + 1.3*float64(a.points.n)/float64(a.queries.n))
}

// improve raises the recall of the guide to the goal in the cheaper way, or else as far as
// the effort of a sweep over so many points allows.
func (a *approximation) improve(pairs float64) error {
	bound := pairs * a.pairCost()
	for round := 0; ; round++ {
		probes, cost := a.planSweep()
		if cost <= min(bound, a.leastWalkCost()) {
			return a.sweep(probes)
		}
		graph, free, err := a.graph()
		if err != nil {
			return err
		}
		beam, enough := a.planWalk(graph, min(cost, bound))
		last := true
		switch {
		case !enough && cost <= bound:
			err = a.sweep(probes)
		case enough || !a.self || round == rehearsals:
			err = a.walk(0.7, graph, beam)
		default:
			last, err = false, a.walk(0.15, graph, max(beam/4, a.width()))
		}
		free()
		if last || err != nil {
			return err
		}
	}
}

// planProbes returns the number of cells that each query scans at first. A walk does best
// from lists that are mostly right, but the scan should not cost more than the walk.
func (a *approximation) planProbes() int {
	recall := startingRecall
	if !a.self {
		recall = (1 + goal) / 2 // That may spare the graph. The margin is for cells that are overlooked.
	}
	none := slices.Repeat([]key{vacant}, a.keep)
	probes := a.cellsNeeded(recall, func(int) []key { return none }, func(row int32) (*kernel.Codes, int) { return a.sorted.codes, int(row) })
	affordable := a.leastWalkCost() / (a.meanCell()*a.pairCost() + probeCost)
	return max(leastProbes, min(probes, int(affordable), mostProbes))
}

// planSweep returns the number of cells that a sweep needs, and its cost for a query.
func (a *approximation) planSweep() (probes int, cost float64) {
	probes = a.cellsNeeded(goal, func(i int) []key { return a.lists.of(int(a.guide.rows[i])) },
		func(row int32) (*kernel.Codes, int) { return a.index.centres.codes, a.sorted.cellOf(row) })
	return probes, float64(probes) * a.meanCell() * a.pairCost()
}

func (a *approximation) meanCell() float64 { return float64(a.points.n) / float64(a.index.cells()) }

// cellsNeeded returns how many cells each query of the guide must add to its shortlist for
// a recall, if it takes them by the distance of their centres from its origin.
func (a *approximation) cellsNeeded(recall float64, shortlist func(i int) []key, origin func(row int32) (*kernel.Codes, int)) int {
	x := a.index
	cellOf := make([]int32, len(x.order))
	for c := range x.cells() {
		for _, p := range x.order[x.starts[c]:x.starts[c+1]] {
			cellOf[p] = int32(c)
		}
	}
	cells, distances := iota32(0, x.cells()), make([]int32, x.cells())
	var needs []int // for each missing neighbour, the cells up to its own
	a.judge(shortlist, func(i int, l list) {
		missing := a.k - a.guide.hits(i, l)
		if missing == 0 {
			return
		}
		codes, row := origin(a.guide.rows[i])
		x.centres.codes.Distances(distances, codes, row, cells)
		for _, p := range a.guide.truth.list(i).indices {
			if missing > 0 && !slices.Contains(l.indices, p) {
				needs = append(needs, countUpTo(distances, distances[cellOf[p]]))
				missing--
			}
		}
	})
	spared := int((1 - recall) * float64(len(a.guide.truth.Indices)))
	if len(needs) <= spared {
		return 0
	}
	slices.Sort(needs)
	return needs[len(needs)-1-spared]
}

func countUpTo(values []int32, limit int32) (count int) {
	for _, v := range values {
		if v <= limit {
			count++
		}
	}
	return count
}

// sweep compares the queries of each cell with the points of the cells nearest to it.
func (a *approximation) sweep(probes int) error {
	if probes == 0 {
		return nil
	}
	x, g := a.index, a.sorted
	return a.each(0.7, g.cells(), kernel.TileRows, func(_, lo, hi int) {
		w, near := new(scanner), shortlists{probes, make([]key, (hi-lo)*probes)}
		near.reset()
		w.all(batch{codes: x.centres.codes, rows: iota32(lo, hi), lists: near}, x.centres)
		for c := lo; c < hi; c++ {
			from, to := g.starts[c], g.starts[c+1]
			b := batch{codes: g.codes, rows: iota32(from, to), lists: a.lists.slice(from, to), self: a.self, again: true}
			everyone := iota32(0, to-from)
			for _, k := range near.of(c - lo) {
				if a.ctx.Err() == nil {
					w.scan(b, everyone, x, int(rowOf(k)))
				}
			}
		}
	})
}

// graph links the points by their shortlists.
func (a *approximation) graph() (graph shortlists, free func(), err error) {
	lists := a.lists
	if !a.self {
		if lists, err = a.probeAll(a.index.grouping, 2*leastProbes, true); err != nil {
			return graph, nil, err
		}
	}
	return a.link(lists, a.points.n, lists.width*3/2)
}

// planWalk returns the narrowest beam that is enough for the goal, or else the widest that
// costs a query less than most.
func (a *approximation) planWalk(graph shortlists, most float64) (beam int, enough bool) {
	w, found := a.newWalker(graph), make([]key, a.width())
	beam = a.width()
	for next := beam; next <= widestBeam*a.width() && !enough && a.ctx.Err() == nil; next += next * 2 / 5 {
		w.met = 0
		recall := a.guided(func(i int) []key {
			a.walkRow(w, found, int(a.guide.rows[i]), next)
			return found
		})
		if float64(w.met)*a.stepCost(next) > most*float64(len(a.guide.rows)) {
			break
		}
		beam, enough = next, recall >= goal
	}
	return beam, enough
}

func (a *approximation) walk(share float64, graph shortlists, beam int) error {
	walkers := perWorker(func() *walker { return a.newWalker(graph) })
	return a.each(share, a.queries.n, walkGrain, func(worker, lo, hi int) {
		w := walkers(worker)
		for i := lo; i < hi; i++ {
			a.walkRow(w, a.lists.of(i), i, beam)
		}
	})
}

func (a *approximation) newWalker(graph shortlists) *walker {
	return &walker{codes: a.index.codes, graph: graph, seen: make([]uint16, a.points.n)}
}

// walkRow sets found to the shortlist that a walk gives a row of the sorted queries.
func (a *approximation) walkRow(w *walker, found []key, row, beam int) {
	if a.self {
		w.walk(found, w.graph.of(row), a.sorted.codes, row, int32(row), beam)
	} else {
		w.walk(found, a.lists.of(row), a.sorted.codes, row, -1, beam)
	}
}
