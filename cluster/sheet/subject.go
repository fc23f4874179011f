package sheet

import (
	"errors"
	"fmt"
	"slices"

	"github.com/qrcut/qrcut/cluster"
	"github.com/qrcut/qrcut/cluster/internal/input"
	"github.com/qrcut/qrcut/cluster/internal/level"
	"github.com/qrcut/qrcut/sparse"
)

// A subject is the graph that a sheet is about, or one process's part of it.
type subject struct {
	input.Graph
	rows  *level.Graph
	edges int64  // of the whole
	unit  string // what its nodes are called
}

func wholeSubject(g *sparse.Graph, unit string, settings *Settings) subject {
	threads := 0
	if settings != nil {
		threads = max(settings.Threads, 0)
	}
	if g == nil {
		g = new(sparse.Graph)
	}
	in := input.Whole(g, threads)
	return subject{in, in.Rows(), g.Edges(), unit}
}

// check returns an error unless r is a clustering of g. It is collective.
func (g subject) check(r *cluster.Result) error {
	var err error
	switch {
	case r == nil || len(r.Sizes) == 0 || g.rows.AllNodes() <= 0:
		err = errors.New("sheet: the graph or the result is empty")
	case len(r.Labels) != g.rows.Nodes():
		err = fmt.Errorf("sheet: the result has %d labels and the graph %d nodes", len(r.Labels), g.rows.Nodes())
	default:
		if i := slices.IndexFunc(r.Labels, func(c int) bool { return c < -1 || c >= len(r.Sizes) }); i >= 0 {
			err = fmt.Errorf("sheet: node %d has label %d; it must be from -1 to %d", i, r.Labels[i], len(r.Sizes)-1)
		}
	}
	if err := g.rows.Agree(err); err != nil {
		return err
	}
	sizes := make([]float64, len(r.Sizes))
	for _, c := range r.Labels {
		if c >= 0 {
			sizes[c]++
		}
	}
	g.rows.Ranks().Sum(sizes)
	if !slices.EqualFunc(sizes, r.Sizes, func(a float64, b int) bool { return a == float64(b) }) {
		return errors.New("sheet: the result's Sizes are not those of its Labels")
	}
	return nil
}

func (g subject) describe(r *cluster.Result) string {
	text := fmt.Sprintf("%s %s, %s edges, k = %s", grouped(int64(g.rows.AllNodes())), g.unit, grouped(g.edges), grouped(int64(len(r.Sizes))))
	if r.Unassigned > 0 {
		text += fmt.Sprintf(", %s unassigned", grouped(int64(r.Unassigned)))
	}
	if !r.Converged {
		text += ", not converged"
	}
	return text
}
