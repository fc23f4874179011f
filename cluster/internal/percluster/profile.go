package percluster

import (
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/qrcut/qrcut/internal/ranks/group"
)

// Profile has the fields of score.Profile, whose package defines each.
type Profile = struct {
	Label, Size          int
	Volume, Inner, Outer float64
	Conductance          float64
	Central              []int
}

// A tie is the weight of a node's edges to others of its cluster.
type tie struct {
	node   int
	weight float64
}

// Profiles describes each of k clusters, with up to the given number of central nodes. It is collective.
func Profiles(r Rows, k, central int, grp group.Group, threads int) []Profile {
	strongest := make([][]tie, k)
	// The nodes come in rising order, so one goes after its equals.
	offer := func(c int, t tie) {
		list := strongest[c]
		at := len(list)
		for at > 0 && list[at-1].weight < t.weight {
			at--
		}
		if at < central {
			strongest[c] = slices.Insert(list[:min(len(list), central-1)], at, t)
		}
	}
	first, _ := group.Span(grp, len(r.Labels))
	for i, c := range r.Labels {
		if c >= 0 {
			inside, _ := r.Split(i)
			offer(int(c), tie{first + i, inside - r.Loop(i)})
		}
	}
	var own []float64
	for c, list := range strongest {
		for _, t := range list {
			own = append(own, float64(c), float64(t.node), t.weight)
		}
		strongest[c] = list[:0]
	}
	for t := range slices.Chunk(grp.Gather(own), 3) {
		offer(int(t[0]), tie{int(t[1]), t[2]})
	}

	e := SumEdges(r, k, grp, threads)
	profiles, total := make([]Profile, k), floats.Sum(e.Inside)+floats.Sum(e.Cut)
	for c, cut := range e.Cut {
		volume := e.Inside[c] + cut
		profiles[c] = Profile{
			Label: c, Size: int(e.Size[c]), Volume: volume, Inner: e.Inside[c]/2 + e.Loops[c]/2, Outer: cut,
			Conductance: Conductance(cut, volume, total),
		}
		for _, t := range strongest[c] {
			profiles[c].Central = append(profiles[c].Central, t.node)
		}
	}
	return profiles
}
