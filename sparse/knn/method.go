package knn

import (
	"math"

	"github.com/qrcut/qrcut/internal/linalg/kernel"
	"github.com/qrcut/qrcut/internal/sys/par"
)

// A method is a way to search.
type method int

const (
	byTree   method = iota // exact: a k-d tree
	byScreen               // exact: all pairs in float32, then the nearest in float64
	byCells                // approximate
)

const (
	// treeDims is the dimension up to which the tree takes at most about twice as long as
	// the approximate search, on 100,000 normal points.
	treeDims = 5
	// On those a query of the tree costs as much as treeWork·treeGrowth^dims of the screen's work.
	treeWork, treeGrowth = 7e4, 1.75
	// screenWork bounds pairs × dimensions for the screen: half a second of two cores with AVX2.
	screenWork = 3e10
	// pairDims is the cost of a pair beyond its arithmetic, in dimensions.
	pairDims = 16
)

// A chooser picks the method. Tests have their own.
type chooser func(points, queries, dims, k int, exact bool) method

func choose(points, queries, dims, k int, exact bool) method {
	work := float64(points) * float64(queries) * float64(dims+pairDims)
	switch {
	case dims <= treeDims:
		return byTree
	// The approximate search starts with all pairs for its sample, and with some cells for every query.
	case work <= screenWork || queries <= 2*sampleSize || points <= 4*leastProbes*cellSize(k):
		return byScreen
	case !exact:
		return byCells
	case treeWork*math.Pow(treeGrowth, float64(dims)) < work/float64(queries):
		return byTree
	}
	return byScreen
}

// Memory estimates the peak bytes in use while Search finds k neighbours of the points,
// which are included, as is the result. It allows for points that must be compared as
// floats; most can be as bytes, and then need less.
func Memory(points *Points, k int, settings *Settings) int64 {
	set, err := settings.resolve()
	if points.Len() == 0 || err != nil {
		return 0
	}
	n := points.n
	k = max(0, min(k, n-1))
	row, packed := kernel.CodeBytes(points.dims, false)
	// A point has its result, its norm, and a place and a key in the tree.
	each, slab := 12*k+8+32, 0
	switch choose(n, n, points.dims, k, set.Exact) {
	case byScreen:
		each += row + 8*screenWidth(k)
		slab = (row + packed) * min(n, slabRows(points.dims))
	case byCells:
		// Panels end part full. The graph is half as wide again as the lists, and each walker has stamps.
		each += row + max(row, packed*9/8) + 20*max(mostKept(k), leastWidth) + 2*min(par.Threads(set.Threads), n/walkGrain+1) + 32
	}
	return points.bytes() + int64(n)*int64(each) + int64(slab)
}
