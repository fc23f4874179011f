package knn

import (
	"math"
	"math/rand/v2"
)

// A sample is some queries whose true neighbours are known. The guide steers the search,
// and the witness tells its recall.
type sample struct {
	rows  []int32 // of the sorted queries
	truth *Neighbors
}

const (
	// sampleSize is that of the two samples together. At a recall of 0.99, each has a
	// standard error of about 0.002.
	sampleSize = 1000
	// roundingLoss is the share of the neighbours that may be lost to the rounding of codes.
	roundingLoss = 0.001
)

// mostKept bounds the rows that are ranked in float64 for a query.
func mostKept(k int) int { return 2*k + 12 }

// drawSamples compares each query of the samples with all points, and ranks twice as many
// in float64 as the search ever will. It sets a.keep, and reports whether that suffices.
// If it does, the chance is remote that a neighbour lay beyond those that were ranked.
func (a *approximation) drawSamples(rng *rand.Rand) (sharp bool, err error) {
	rows := draw(rng, a.queries.n, sampleSize)
	rng.Shuffle(len(rows), func(i, j int) { rows[i], rows[j] = rows[j], rows[i] })
	lists, _ := a.newShortlists(sampleSize, 2*mostKept(a.k))
	lists.reset()
	if err := a.scanAll(0.1, batch{codes: a.sorted.codes, rows: rows, lists: lists, self: a.self}, a.index); err != nil {
		return false, err
	}
	const half = sampleSize / 2
	for i, s := range []*sample{&a.guide, &a.witness} {
		*s = sample{rows[i*half:][:half], a.newResult(half)}
		queries := gather(a.sorted.order, 1, s.rows)
		if err := a.rank(0, &a.index.grouping, queries, lists.slice(i*half, (i+1)*half), lists.width, s.truth.list, a.resolved); err != nil {
			return false, err
		}
	}
	for a.keep = a.k; ; a.keep = min(a.keep+1+a.k/8, mostKept(a.k)) {
		sharp = a.guided(lists.of) >= 1-roundingLoss
		if sharp || a.keep == mostKept(a.k) {
			return sharp, nil
		}
	}
}

// hits counts the points of l that are as near as the true neighbours of query i.
func (s *sample) hits(i int, l list) (count int) {
	radius := s.truth.list(i).radius()
	for count < len(l.distances) && l.distances[count] <= radius {
		count++
	}
	return count
}

// recall is that of the lists which found gives for the rows of the sorted queries.
func (s *sample) recall(found func(row int) list) float64 {
	hits := 0
	for i, row := range s.rows {
		hits += s.hits(i, found(int(row)))
	}
	return float64(hits) / float64(len(s.truth.Indices))
}

// guided returns the recall that the guide would have, given the shortlist of its query i.
func (a *approximation) guided(shortlist func(i int) []key) float64 {
	hits := 0
	a.judge(shortlist, func(i int, l list) { hits += a.guide.hits(i, l) })
	return float64(hits) / float64(len(a.guide.truth.Indices))
}

// judge calls f with the list that each query of the guide would end with.
func (a *approximation) judge(shortlist func(i int) []key, f func(i int, l list)) {
	at, scratch := make([]float64, a.points.dims), a.newResult(1).list(0)
	for i, row := range a.guide.rows {
		a.queries.coordinates(at, int(a.sorted.order[row]))
		l := scratch
		a.index.rank(a.points, l, at, shortlist(i)[:a.keep])
		if radius := math.Sqrt(l.radius()); !math.IsInf(radius, 1) && !a.resolved(at, radius, nil) {
			l = a.guide.truth.list(i) // The tree will see to it.
		}
		f(i, l)
	}
}
