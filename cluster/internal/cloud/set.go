package cloud

import (
	"fmt"
	"math"
	"slices"

	"github.com/qrcut/qrcut/internal/sys/par"
	"github.com/qrcut/qrcut/internal/sys/splitmix"
	"github.com/qrcut/qrcut/sparse"
	"github.com/qrcut/qrcut/sparse/knn"
)

// A Set is the distinct ones among some points, in order of appearance.
type Set struct {
	Points *knn.Points
	Metric knn.Metric
	Of     []int32 // the distinct point that each of the given ones equals
	First  []int32 // the first of the given points that equals each distinct one
	Counts []int32 // how many do
}

// Merge returns the set of the points. Under knn.Cosine those of one direction are equal.
func Merge(points *knn.Points, metric knn.Metric, threads int) (*Set, error) {
	s, t := &Set{Points: points, Metric: metric, Of: make([]int32, points.Len())}, newTable(points, metric)
	hashes, err := t.hashes(points, threads)
	if err != nil {
		return nil, err
	}
	for i, hash := range hashes {
		if first := t.add(i, hash); first < i {
			s.Of[i] = s.Of[first]
		} else {
			s.Of[i], s.First, s.Counts = int32(len(s.First)), append(s.First, int32(i)), append(s.Counts, 0)
		}
		s.Counts[s.Of[i]]++
	}
	if len(s.First) < points.Len() {
		s.Points, err = points.Subset(s.First)
	}
	return s, err
}

// Find returns for each of the queries the first of the points that it equals, or −1.
func Find(points, queries *knn.Points, metric knn.Metric, threads int) ([]int32, error) {
	t := newTable(points, metric)
	hashes, err := t.hashes(points, threads)
	if err != nil {
		return nil, err
	}
	for i, hash := range hashes {
		t.add(i, hash)
	}
	hashes, err = t.hashes(queries, threads)
	if err != nil {
		return nil, err
	}
	found := make([]int32, len(hashes))
	for i, hash := range hashes {
		found[i] = *t.slot(queries, i, hash) - 1
	}
	return found, nil
}

// A table finds points by their value. It has open addressing and is at most half full.
type table struct {
	points *knn.Points
	metric knn.Metric
	slots  []int32  // a point plus 1, or 0
	keys   []uint64 // the hash of each point that was added
	a, b   []float64
}

func newTable(points *knn.Points, metric knn.Metric) *table {
	n := points.Len()
	return &table{points: points, metric: metric, slots: make([]int32, 2*n), keys: make([]uint64, n)}
}

// row returns a point in the form that all equal ones share, or nil if it has no distance.
func (t *table) row(dst []float64, points *knn.Points, i int) []float64 {
	dst = points.Row(dst, i)
	if t.metric == knn.Cosine {
		// This is floats.Norm, without the care for NaN that makes that slow.
		var largest float64
		for _, x := range dst {
			if math.Abs(x) > largest {
				largest = math.Abs(x)
			}
		}
		if largest == 0 {
			return nil
		}
		for c := range dst {
			dst[c] /= largest
		}
	}
	return dst
}

// hashes returns one for each point. None is 0.
func (t *table) hashes(points *knn.Points, threads int) ([]uint64, error) {
	hashes, keys := make([]uint64, points.Len()), make([]uint64, points.Dims())
	for c := range keys {
		keys[c] = splitmix.Mix(uint64(c) + 1) // With a key of its own, no column waits for the one before.
	}
	par.Range(threads, len(hashes), grain, func(_, lo, hi int) {
		var row []float64
		for i := lo; i < hi; i++ {
			row = t.row(row, points, i)
			if row == nil {
				return
			}
			var hash uint64
			for c, x := range row {
				hash += splitmix.Mix(keys[c] + math.Float64bits(x+0)) // Adding 0 turns −0 into it.
			}
			hashes[i] = max(hash, 1)
		}
	})
	if i := slices.Index(hashes, 0); i >= 0 {
		return nil, fmt.Errorf("point %d of %d is at the origin, and has no cosine with another; drop it, or use the Euclidean distance", i+1, len(hashes))
	}
	return hashes, nil
}

// slot returns the one that holds point i of the queries, or the empty one that would.
func (t *table) slot(queries *knn.Points, i int, hash uint64) *int32 {
	for at := hash % uint64(len(t.slots)); ; at = (at + 1) % uint64(len(t.slots)) {
		j := int(t.slots[at]) - 1
		if j < 0 {
			return &t.slots[at]
		}
		if t.keys[j] == hash {
			t.a, t.b = t.row(t.a, queries, i), t.row(t.b, t.points, j)
			if slices.Equal(t.a, t.b) {
				return &t.slots[at]
			}
		}
	}
}

// add returns the first point added that equals point i.
func (t *table) add(i int, hash uint64) int {
	slot := t.slot(t.points, i, hash)
	if *slot == 0 {
		*slot, t.keys[i] = int32(i)+1, hash
	}
	return int(*slot) - 1
}

// Expand returns g, which is on the distinct points, with a node for each of the given ones.
// The first of equal points has the edges of g, and one of weight 1 to each of the others.
func (s *Set) Expand(g *sparse.Graph, threads int) (*sparse.Graph, error) {
	if len(s.First) == len(s.Of) {
		return g, nil
	}
	size := int(g.Edges()) + len(s.Of) - len(s.First)
	from, to, weights := make([]int32, 0, size), make([]int32, 0, size), make([]float64, 0, size)
	for i, j := range s.Of {
		if int(s.First[j]) != i {
			from, to, weights = append(from, int32(i)), append(to, s.First[j]), append(weights, 1)
			continue
		}
		nodes, w := g.Neighbors(int(j))
		for e, other := range nodes {
			if other < j {
				from, to, weights = append(from, int32(i)), append(to, s.First[other]), append(weights, weightAt(w, e))
			}
		}
	}
	return sparse.FromEdges(len(s.Of), from, to, weights, &sparse.Settings{Threads: threads})
}

// weightAt returns the weight of an edge from those of its row, which are nil if all are 1.
func weightAt(weights []float64, e int) float64 {
	if weights == nil {
		return 1
	}
	return weights[e]
}
