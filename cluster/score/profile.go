package score

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/qrcut/qrcut/cluster/internal/percluster"
	"github.com/qrcut/qrcut/internal/ranks/group"
	"github.com/qrcut/qrcut/sparse"
)

// A Profile describes one cluster.
type Profile struct {
	Label, Size int

	// Inner is the weight of the edges between its nodes, self-loops included, and Outer
	// that of the edges to any other node. Volume is the sum of its nodes' degrees.
	Volume, Inner, Outer float64

	// Conductance is Outer over the smaller of Volume and that of the other clusters.
	Conductance float64

	// Central holds the nodes whose edges inside the cluster weigh most, in falling order
	// with ties by node. A self-loop does not count.
	Central []int
}

// Profiles describes each cluster that has a node, in the order of their labels, with up to
// the given number of central nodes.
func Profiles(g *sparse.Graph, labels []int, central int) ([]Profile, error) {
	if central < 0 {
		return nil, fmt.Errorf("score: %d central nodes: need 0 or more", central)
	}
	rows, k, err := labelled(g, labels)
	if err != nil {
		return nil, err
	}
	profiles := make([]Profile, k)
	for c, p := range percluster.Profiles(rows, k, central, group.Solo{}, 0) {
		profiles[c] = Profile(p)
	}
	for i, c := range rows.Labels {
		if c >= 0 {
			profiles[c].Label = labels[i]
		}
	}
	slices.SortFunc(profiles, func(a, b Profile) int { return cmp.Compare(a.Label, b.Label) })
	return profiles, nil
}
