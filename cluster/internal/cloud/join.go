package cloud

import (
	"cmp"
	"container/heap"
	"maps"
	"math"
	"slices"

	"github.com/qrcut/qrcut/cluster/internal/level"
	"github.com/qrcut/qrcut/internal/rows/unionfind"
)

// A joining is pieces on their way to being clusters.
type joining struct {
	*Pieces
	pieces []piece // Only those that are roots of forest count.
	forest unionfind.Forest
	left   int
	pairs  pairHeap
	ages   []int32 // the joins that each piece has been in
}

// A pair is two pieces with a border. It is stale if either has aged since.
type pair struct {
	cohesion  float64
	a, b, age int32
}

type pairHeap []pair

func (h pairHeap) Len() int      { return len(h) }
func (h pairHeap) Swap(i, j int) { h[i], h[j] = h[j], h[i] }
func (h pairHeap) Less(i, j int) bool {
	return cmp.Or(cmp.Compare(h[j].cohesion, h[i].cohesion), cmp.Compare(h[i].a, h[j].a), cmp.Compare(h[i].b, h[j].b)) < 0
}
func (h *pairHeap) Push(x any) { *h = append(*h, x.(pair)) }
func (h *pairHeap) Pop() any {
	last := (*h)[len(*h)-1]
	*h = (*h)[:len(*h)-1]
	return last
}

func (p *Pieces) newJoining() *joining {
	n := len(p.pieces)
	j := &joining{Pieces: p, pieces: slices.Clone(p.pieces), forest: level.Identity(n), left: n, ages: make([]int32, n)}
	for a := range j.pieces {
		j.pieces[a].borders = maps.Clone(p.pieces[a].borders)
		for b := range j.pieces[a].borders {
			if int(b) > a {
				j.offer(int32(a), b)
			}
		}
	}
	return j
}

func (j *joining) offer(a, b int32) {
	heap.Push(&j.pairs, pair{j.g.cohesion(&j.pieces[a], &j.pieces[b], j.pieces[a].borders[b]), a, b, j.ages[a] + j.ages[b]})
}

// closest returns the pair of most cohesion, which is −∞ if no border is left.
func (j *joining) closest() pair {
	for len(j.pairs) > 0 {
		if top := j.pairs[0]; top.age == j.ages[top.a]+j.ages[top.b] {
			return top
		}
		heap.Pop(&j.pairs)
	}
	return pair{cohesion: math.Inf(-1)}
}

// join makes one of the pieces that x and y are now in.
func (j *joining) join(x, y int32) {
	x, y = j.forest.Find(x), j.forest.Find(y)
	if x == y {
		return
	}
	x, y = j.forest.Union(x, y), max(x, y)
	a, b := &j.pieces[x], j.pieces[y]
	// The width is a mean along the new piece, in which the border stands for the stretch around it.
	between, middle := a.borders[y].weight, 2*min(a.volume, b.volume)
	a.width = (a.width*a.volume + b.width*b.volume + between*middle) / (a.volume + b.volume + middle)
	a.points, a.volume, a.sparsity = a.points+b.points, a.volume+b.volume, a.sparsity+b.sparsity
	a.rim = max(a.rim+b.rim-2*between, 0)
	delete(a.borders, y)
	for z, e := range b.borders {
		if z != x {
			a.borders[z] = a.borders[z].plus(e)
			j.pieces[z].borders[x] = a.borders[z]
			delete(j.pieces[z].borders, y)
		}
	}
	j.pieces[y] = piece{}
	j.left--
	j.ages[x]++
	j.ages[y]++
	for z := range a.borders {
		j.offer(x, z)
	}
}

// joinAbove joins the closest pairs while their cohesion is above least, and more than k pieces are left.
func (j *joining) joinAbove(least float64, k int) {
	for top := j.closest(); j.left > k && top.cohesion > least; top = j.closest() {
		j.join(top.a, top.b)
	}
}

// clusters returns a label from 0 for each point, and how many differ.
func (j *joining) clusters() (labels []int32, k int) {
	labels = make([]int32, len(j.labels))
	for i, c := range j.labels {
		labels[i] = j.forest.Find(c)
	}
	return labels, level.Compact(labels)
}

// Clusters joins pieces until the cohesion of every border is at most the given one. It returns a
// label for each point, and how many differ.
func (p *Pieces) Clusters(cohesion float64) (labels []int32, k int) {
	j := p.newJoining()
	j.joinAbove(cohesion, 1)
	return j.clusters()
}
