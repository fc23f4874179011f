package cloud

import (
	"cmp"
	"context"
	"maps"
	"math"
	"slices"
)

const (
	// A clustering replaces another if the cohesion of its weakest border is lower by clearly. Where
	// they are closer than that, the eigenvectors have drawn the better borders.
	clearly = 1

	// A clump has under tinyShare of the points of a mean cluster. It deserves a cluster of its own
	// only if none of the borders that would give way to it is clearly one.
	tinyShare = 0.05

	// Clumps with over strayShare of all points between them are the data, and not strays.
	strayShare = 0.1
)

// A Verdict is what Pieces.Judge makes of a clustering.
type Verdict struct {
	Labels []int32 // better ones, or nil
	Faint  bool    // two of the final clusters have no gap between them
	Apart  bool    // groups with no edge between them had to be joined
}

// Judge holds the k labels that the pieces were cut within against the k clusters that joining
// them gives. Those win if they are clearly better, or if groups had to be joined by distance.
func (p *Pieces) Judge(ctx context.Context, labels []int, k, threads int) (Verdict, error) {
	given, first := p.newJoining(), slices.Repeat([]int32{-1}, k)
	for i, c := range labels {
		if first[c] < 0 {
			first[c] = p.labels[i]
		}
		given.join(first[c], p.labels[i])
	}

	j := p.newJoining()
	j.joinAbove(-clearly, k)
	var aside []int32
	for _, clump := range j.clumps(k) {
		switch {
		case j.left == k+len(aside), j.forest[clump] != clump, !j.tiny(clump, k): // It may have been joined since.
		case len(j.pieces[clump].borders) == 0:
			aside = append(aside, clump)
		default:
			j.joinHeaviest(clump)
		}
	}
	j.joinAbove(math.Inf(-1), k+len(aside))
	v := Verdict{Apart: j.left > k}
	if v.Apart {
		if err := j.joinNearest(ctx, k, aside, threads); err != nil {
			return v, err
		}
	}

	doubt, rival, margin := given.doubt(k), j.doubt(k), float64(clearly)
	if rival > 0 {
		// Where neither has gaps, the weakest of many borders says little about the others.
		margin *= math.Log2(float64(k))
	}
	if j.left == k && (v.Apart || given.left < k || rival < doubt-margin) {
		v.Labels, _ = j.clusters()
		doubt = rival
	}
	v.Faint = doubt > 0
	return v, nil
}

// tiny reports whether a piece is tiny beside one of k equal clusters.
func (j *joining) tiny(a int32, k int) bool {
	return j.pieces[a].points*float64(k) < tinyShare*j.points
}

// clumps returns the tiny pieces, the smallest first, if they are strays.
func (j *joining) clumps(k int) (clumps []int32) {
	total := 0.0
	for a, root := range j.forest {
		if int(root) == a && j.tiny(root, k) {
			clumps, total = append(clumps, root), total+j.pieces[a].points
		}
	}
	if total > strayShare*j.points {
		return nil
	}
	slices.SortStableFunc(clumps, func(a, b int32) int { return cmp.Compare(j.pieces[a].points, j.pieces[b].points) })
	return clumps
}

// joinHeaviest joins a piece to that with which it has the heaviest border.
func (j *joining) joinHeaviest(a int32) {
	borders := j.pieces[a].borders
	j.join(a, slices.MaxFunc(slices.Sorted(maps.Keys(borders)), func(x, y int32) int { return cmp.Compare(borders[x].weight, borders[y].weight) }))
}

// doubt returns the cohesion of the weakest border. A clump counts as one that is just clear.
func (j *joining) doubt(k int) float64 {
	if j.clumps(k) != nil {
		return max(j.closest().cohesion, -clearly)
	}
	return j.closest().cohesion
}
