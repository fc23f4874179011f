package graphio

import (
	"cmp"
	"errors"
	"slices"

	"github.com/qrcut/qrcut/internal/files/edgelist"
	"github.com/qrcut/qrcut/internal/wording"
	"github.com/qrcut/qrcut/sparse"
)

// spareNodes is how many nodes without an edge a header is believed about. They
// cost memory, a few hundred MB in a clustering, that no byte of the file backs.
const spareNodes = 1 << 22

// checkNodes returns an error unless a graph may have n nodes and so many listed
// edges.
func (r *reader) checkNodes(n, edges int64) error {
	switch {
	case n == 0:
		return errors.New("the graph has no nodes")
	case r.MaxNodes == 0 && n <= sparse.MaxNodes && (n-spareNodes)/2 > edges:
		return wording.Errorf("%d nodes are declared for only %d edges; if that is right, allow it with `MaxNodes` %[1]d", n, edges)
	}
	return edgelist.CheckNodes(n, r.MaxNodes)
}

// build returns the graph on n nodes that has the edges read so far. If ids is nil
// the nodes are numbered from base.
func (r *reader) build(n int64, ids *sparse.IDs, base int64) (*sparse.Graph, error) {
	settings, err := r.mergeRule()
	if err := cmp.Or(err, r.checkNodes(n, r.edges.Count), r.checkMemory(r.edges.Bytes()+n*nodeBytes)); err != nil {
		return nil, err
	}
	var builder sparse.Builder
	for i, b := range r.edges.Batches() {
		if i == 0 && r.edges.Weighted && b.Weights == nil {
			b.Weights = ones(len(b.From)) // one batch makes the graph weighted
		}
		builder.Add(b.From, b.To, b.Weights)
	}
	g, err := builder.Build(r.ctx, int(n), settings)
	r.edges.Release() // before the ids take their memory
	switch {
	case err != nil:
		return nil, err
	case ids != nil:
		return g.WithIDs(*ids)
	case base == 0:
		return g, nil
	}
	ints := make([]int64, n)
	for i := range ints {
		ints[i] = base + int64(i)
	}
	return g.WithIDs(sparse.IntIDs(ints))
}

// At the peak of building, an edge is held three times: as read, in the builder, and in
// the graph.
const (
	edgeBytes   = 8 + 12 + 8
	weightBytes = 8 + 16 + 16
	nodeBytes   = 8 + 8 // an offset and an id
)

func (r *reader) checkMemory(need int64) error {
	switch {
	case r.MaxMemory == 0 || need <= r.MaxMemory:
		return nil
	case r.edges.Ranks != nil:
		return wording.Errorf("to read its share, rank %d needs at least %s and its limit is %s; use more machines or raise `MaxMemory`",
			r.edges.Ranks.Rank(), wording.Bytes(need), wording.Bytes(r.MaxMemory))
	}
	return wording.Errorf("reading the %s needs at least %s of memory, and the limit is %s (`MaxMemory`)", r.subject, wording.Bytes(need), wording.Bytes(r.MaxMemory))
}

func ones(n int) []float64 { return slices.Repeat([]float64{1}, n) }
