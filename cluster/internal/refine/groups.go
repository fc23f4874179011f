package refine

import (
	"context"
	"slices"

	"github.com/qrcut/qrcut/cluster/internal/level"
)

// cycle gathers the nodes of each cluster into groups, improves the clustering of
// the groups in the same way, and then moves the nodes.
func (l *graph) cycle(ctx context.Context, labels []int32, m *model) error {
	// A level must be this much smaller than the last, which bounds the work.
	const shrink = 0.9
	if err := l.Agree(ctx.Err()); err != nil {
		return err
	}
	masses := make([]float64, len(labels))
	for i, p := range l.nodes {
		masses[i] = p.mass
	}
	if groups, count := l.Group(labels, masses, l.grouper(m)); float64(count) < shrink*float64(l.AllNodes()) {
		next := l.Coarsen(groups, count)
		coarse := next.Up(labels)
		if err := l.Agree(l.coarsened(next).cycle(ctx, coarse, m)); err != nil {
			return err
		}
		next.Down(labels, coarse)
	}
	return l.move(ctx, labels, m)
}

// grouper lets each node, the lightest first, join the group in its own cluster to which
// it is most strongly bound.
func (l *graph) grouper(m *model) level.Grouper {
	return func(rows *level.Graph, labels []int32, masses []float64) []int32 {
		groups, mass := level.Identity(len(labels)), slices.Clone(masses)
		s := &level.NewLinks(1, len(labels))[0]
		for _, i := range level.LightestFirst(masses) {
			rows.Gather(s, i, groups)
			to, own := groups[i], masses[i]
			mass[to] -= own
			most := m.bond(s.Weight[to]/l.volume, own, mass[to])
			for _, g := range s.Clusters {
				if bond := m.bond(s.Weight[g]/l.volume, own, mass[g]); bond > most && labels[g] == labels[i] {
					to, most = g, bond
				}
			}
			groups[i] = to
			mass[to] += own
		}
		return groups
	}
}
