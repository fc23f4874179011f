package knn

import (
	"math"

	"github.com/qrcut/qrcut/internal/sys/mem"
)

// A list holds the nearest points so far, by distance in float64 and then by index.
type list struct {
	indices   []int32
	distances []float64
}

func (n *Neighbors) list(i int) list {
	return list{n.Indices[i*n.K:][:n.K], n.Distances[i*n.K:][:n.K]}
}

// reset fills l with places that any point takes.
func (l list) reset() {
	for j := range l.indices {
		l.indices[j], l.distances[j] = math.MaxInt32, math.Inf(1)
	}
}

// radius returns the last distance.
func (l list) radius() float64 { return l.distances[len(l.distances)-1] }

// precedes reports whether a point belongs ahead of place j.
func (l list) precedes(j int, index int32, distance float64) bool {
	return distance < l.distances[j] || distance == l.distances[j] && index < l.indices[j]
}

func (l list) admits(index int32, distance float64) bool {
	return l.precedes(len(l.indices)-1, index, distance)
}

func (l list) offer(index int32, distance float64) {
	if l.admits(index, distance) {
		l.sink(len(l.indices)-1, index, distance)
	}
}

// sink overwrites place j with a point, and moves it ahead to where it belongs.
func (l list) sink(j int, index int32, distance float64) {
	for ; j > 0 && l.precedes(j-1, index, distance); j-- {
		l.indices[j], l.distances[j] = l.indices[j-1], l.distances[j-1]
	}
	l.indices[j], l.distances[j] = index, distance
}

// A key is a row of codes and, above it, its squared distance from some query.
type key = uint64

// vacant is the key of a place that any row takes.
const vacant key = math.MaxInt64

func keyOf(distance, row int32) key { return key(distance)<<32 | key(row) }
func rowOf(k key) int32             { return int32(k) }
func distanceOf(k key) int32        { return int32(k >> 32) }

// insert puts k into the rising keys if it is below the last, which drops out. It returns
// the place, or len(keys).
func insert(keys []key, k key) int {
	j := len(keys) - 1
	if k >= keys[j] {
		return len(keys)
	}
	for ; j > 0 && k < keys[j-1]; j-- {
		keys[j] = keys[j-1]
	}
	keys[j] = k
	return j
}

// shortlists hold, for each query, the keys of the nearest codes so far.
type shortlists struct {
	width int
	keys  []key
}

// newShortlists leaves it to each task to reset its own.
func (s *search) newShortlists(n, width int) (l shortlists, free func()) {
	keys, free := mem.Map[key](n * width)
	s.frees = append(s.frees, free)
	return shortlists{width, keys}, free
}

func (l shortlists) of(i int) []key { return l.keys[i*l.width:][:l.width] }

func (l shortlists) slice(lo, hi int) shortlists {
	return shortlists{l.width, l.keys[lo*l.width : hi*l.width]}
}

func (l shortlists) reset() {
	for i := range l.keys {
		l.keys[i] = vacant
	}
}

// iota32 returns the numbers [lo, hi).
func iota32(lo, hi int) []int32 {
	s := make([]int32, hi-lo)
	for i := range s {
		s[i] = int32(lo + i)
	}
	return s
}
