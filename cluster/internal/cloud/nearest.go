package cloud

import (
	"cmp"
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/qrcut/qrcut/internal/rows/unionfind"
	"github.com/qrcut/qrcut/sparse/knn"
)

// The distance between two groups is taken on a sample of each. These bound the sample of one, and
// of all unless there are more groups, to what a search goes through in hundredths of a second.
const mostOfOne, mostOfAll = 128, 2048

// A link is the distance between two pieces.
type link struct {
	a, b   int32
	length float64
}

// joinNearest joins by single linkage until k pieces are left. Those set aside go first, and do not count.
func (j *joining) joinNearest(ctx context.Context, k int, aside []int32, threads int) error {
	links, err := j.spanningTree(ctx, threads)
	if err != nil {
		return err
	}
	counts := slices.Repeat([]bool{true}, len(j.pieces))
	for _, a := range aside {
		counts[a] = false
	}
	surplus := j.left - len(aside) - k
	for _, l := range links {
		a, b := j.forest.Find(l.a), j.forest.Find(l.b)
		if counts[a] && counts[b] {
			if surplus == 0 {
				continue
			}
			surplus--
		}
		j.join(a, b)
		counts[min(a, b)] = counts[a] || counts[b]
	}
	return nil
}

// spanningTree returns the links of the shortest tree on the pieces, by rising length. It is
// Borůvka's algorithm: in each round, every group takes the link to its nearest.
func (j *joining) spanningTree(ctx context.Context, threads int) (tree []link, err error) {
	groups, order := unionfind.Forest(slices.Clone(j.forest)), rand.New(rand.NewPCG(0, 0)).Perm(len(j.labels))
	for len(tree) < j.left-1 {
		quota, taken := min(max(mostOfAll/(j.left-len(tree)), 1), mostOfOne), make([]int, len(groups))
		var sample, rows []int32
		for _, i := range order {
			if group := groups.Find(j.labels[i]); taken[group] < quota {
				sample, rows = append(sample, int32(i)), append(rows, j.g.points[i])
				taken[group]++
			}
		}
		points, err := j.g.set.Points.Subset(rows)
		if err != nil {
			return nil, err
		}
		// A list as long as the quota has a point of another group.
		lists, err := knn.Search(ctx, points, quota, &knn.Settings{Metric: j.g.set.Metric, Threads: threads})
		if err != nil {
			return nil, err
		}
		nearest := slices.Repeat([]link{{length: math.Inf(1)}}, len(groups))
		for e, other := range lists.Indices {
			l := link{j.labels[sample[e/lists.K]], j.labels[sample[other]], lists.Distances[e]}
			if group := groups.Find(l.a); group != groups.Find(l.b) && l.length < nearest[group].length {
				nearest[group] = l
			}
		}
		slices.SortStableFunc(nearest, byLength)
		for _, l := range nearest {
			if groups.Find(l.a) != groups.Find(l.b) {
				groups.Union(l.a, l.b)
				tree = append(tree, l)
			}
		}
	}
	slices.SortStableFunc(tree, byLength)
	return tree, nil
}

func byLength(a, b link) int { return cmp.Compare(a.length, b.length) }
