package elimination

import (
	"context"
	"errors"

	"github.com/qrcut/qrcut/internal/linalg/kernel"
)

// A Factor approximates the K of a Graph by (I − U)ᵀ diag(frequency) (I − U), with U
// strictly upper triangular in the order of elimination.
//
// Each node's unknown is scaled by the root of the mass that it had when it went. That
// keeps all entries of U within [0, 1], and float32 will do whatever the weights.
type Factor struct {
	// Coarse is the graph that was left after this factor's rounds, and Next is its
	// factor. Both are nil if none was, or the graph was too small to stop for.
	Coarse *Graph
	Next   *Factor

	// CoarseNodes is the size of Coarse. All processes know it, though only one has that graph.
	CoarseNodes int

	// Resolves is an eigenvalue of K below which Coarse has a counterpart of every
	// eigenvector, as far as the factor is exact.
	Resolves float64

	// Partial reports that Settings.MaxWork ended the elimination.
	Partial bool

	order     []int32   // the node at each place
	bounds    []int     // the first place of each round, that of the nodes left, and the end
	in, out   []float32 // by place: from the caller's scaling to the factor's, and back
	frequency []float32
	up, down  kernel.Sparse[float32] // U and Uᵀ
	arena     arena

	spread *spread // takes the place of those arrays, if NewSpread made the factor
}

// Settings adjust an elimination.
type Settings struct {
	Seed    uint64
	Threads int

	// Coarsest is the fewest nodes that a coarse graph should have. Zero asks for none.
	Coarsest int

	// MaxBytes bounds the memory in use. Zero means no bound.
	MaxBytes int64

	// MaxWork bounds the entries that all rounds together may read. The nodes that are
	// then left have only their diagonal in the factor. Zero means no bound.
	MaxWork int64
}

// ErrMemory is the error of an elimination that would pass Settings.MaxBytes.
var ErrMemory = errors.New("elimination: not enough memory")

// coarsening is the ratio of a graph's nodes to those of its coarse graph. Up to there
// few edges have been drawn, and the coarse graph is nearly exact. Solving on it costs
// half an iteration on the graph itself, and saves one to three over a ratio of 32.
const coarsening = 8

// New returns the factor of S⁻¹KS, with K that of g and S = diag(root). A nil root is
// the identity. The caller must release the factor.
func New(ctx context.Context, g *Graph, root []float64, s Settings) (*Factor, error) {
	n := len(g.Mass)
	coarse := max(n/coarsening, s.Coarsest)
	if s.Coarsest == 0 || coarse > n/4 {
		coarse = 0
	}
	e := newEliminator(g, s)
	defer e.release()
	var work int64
	for len(e.now.nodes) > coarse && (s.MaxWork == 0 || work < s.MaxWork) {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		work += e.now.entries
		// A quarter of the coarse graph is kept for the nodes of lowest frequency.
		if err := e.round(coarse / 4); err != nil {
			return nil, err
		}
	}
	e.releaseWork()
	f := e.record.factor(g, e.now, root, e.Threads)
	if left := len(e.now.nodes); left == 0 || left > coarse {
		f.Partial = left > 0
		return f, nil
	}
	f.Coarse, f.CoarseNodes = e.now.graph(&f.arena, e.Threads), len(e.now.nodes)
	e.release()
	s.Seed = e.seed
	if s.MaxWork > 0 {
		s.MaxWork = max(1, s.MaxWork-work)
	}
	if s.MaxBytes > 0 {
		s.MaxBytes = max(1, s.MaxBytes-f.Bytes())
	}
	next, err := New(ctx, f.Coarse, nil, s)
	if err != nil {
		f.Release()
		return nil, err
	}
	f.Next, f.Partial = next, next.Partial
	return f, nil
}

// Release frees the whole factor, which may be nil.
func (f *Factor) Release() {
	if f == nil {
		return
	}
	f.arena.release()
	f.Next.Release()
	if f.spread != nil {
		for _, st := range f.spread.stages {
			st.Release()
		}
	}
}

// Entries returns the number of entries off the diagonal of the whole factor.
func (f *Factor) Entries() int64 {
	switch {
	case f == nil:
		return 0
	case f.spread != nil:
		return f.spread.entries
	}
	return int64(len(f.up.Columns)) + f.Next.Entries()
}

// Bytes returns the memory of the whole factor in this process.
func (f *Factor) Bytes() int64 {
	if f == nil {
		return 0
	}
	bytes := factorNode*int64(len(f.in)) + factorEntry*int64(len(f.up.Columns)) + f.Next.Bytes()
	if f.Coarse != nil {
		bytes += 2 * graphEntry * int64(len(f.Coarse.Columns)) // The solver makes a matrix of it.
	}
	if f.spread != nil {
		bytes += f.spread.bytes()
	}
	return bytes
}
