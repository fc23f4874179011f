package cluster

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"sort"

	"github.com/qrcut/qrcut/cluster/internal/input"
	"github.com/qrcut/qrcut/internal/linalg/elimination"
	"github.com/qrcut/qrcut/internal/ranks/comm"
	"github.com/qrcut/qrcut/internal/ranks/group"
	"github.com/qrcut/qrcut/internal/wording"
	"github.com/qrcut/qrcut/sparse"
	"github.com/qrcut/qrcut/sparse/eigen"
)

// ErrMemory is wrapped by the error for a clustering that cannot fit in
// Settings.MaxMemory. The message gives the bytes it needs.
var ErrMemory = errors.New("cluster: not enough memory")

// Memory estimates the peak bytes in use while Spectral finds k clusters of g with
// the given settings, the graph included. Spectral may take the usual amount
// unless Settings.MaxMemory is less, and cannot run below the least.
//
// The usual amount has room for LOBPCG and its factor, which only graphs with small gaps
// come to need. The least has it only if Settings.Solver is eigen.LOBPCG. A nil graph
// needs nothing.
func Memory(g *sparse.Graph, k int, settings *Settings) (least, usual int64) {
	if g == nil {
		return 0, 0
	}
	_, sizes := g.Components()
	j := cmp.Or(settings, new(Settings)).job(g.Nodes(), sizes)
	j.k, j.edges = max(1, min(k, j.rows)), input.WholeFootprint(g, j.rows < j.nodes)
	return j.memory(j.k + 1), j.usual()
}

// A job is the size of a clustering, as one process sees it.
type job struct {
	k                 int
	nodes, rows       int  // of this process: all, and those that take part
	allNodes, allRows int  // the same of all processes
	components        int  // among allRows
	plain             bool // each component gives a known eigenvector
	edges             input.Footprint

	solver       eigen.Method
	tune, refine bool
	communities  bool
	held         int64 // bytes in use for other ends during the solve
}

// job chooses the components that take part, from their sizes in falling order. The job
// has all nodes in one process, and as yet no k and no edges.
func (s *Settings) job(nodes int, sizes []int) job {
	j := job{nodes: nodes, allNodes: nodes, plain: s.plain(), solver: s.Solver, tune: s.Tune, refine: s.Refine}
	if s.WarmStart.HasEmbedding() {
		j.held = (8 + 4) * int64(nodes) * int64(s.WarmStart.Clusters()) // The start, and the model in float32.
	}
	for _, size := range sizes {
		if size == 1 || s.LargestComponent && j.components == 1 {
			break
		}
		j.allRows += size
		j.components++
	}
	j.rows = j.allRows
	return j
}

// memory estimates the peak bytes that the process must have for an eigen.Settings.MaxWidth.
// Unless LOBPCG is forced, it can do without.
func (j job) memory(maxWidth int) int64 {
	peak, _ := j.estimate(maxWidth, j.solver == eigen.LOBPCG)
	return peak
}

// usual estimates the peak bytes that the process may take if it has no limit.
func (j job) usual() int64 {
	peak, _ := j.estimate(0, j.solver != eigen.Chebyshev)
	return peak
}

// solverLimit returns what a limit in bytes leaves for eigen.Settings.MaxMemory. In both, 0 is none.
func (j job) solverLimit(limit int64) int64 {
	if limit == 0 {
		return 0
	}
	_, beside := j.estimate(0, false)
	return max(1, limit-beside)
}

// estimate returns the process's peak bytes, and those that it holds beside the solver's.
func (j job) estimate(maxWidth int, factored bool) (peak, beside int64) {
	const (
		// A node's id, component, degree and label, and the operator's scales and order.
		perNode = 64
		// The operator has its own copy of the columns, and keeps scaled weights
		// in both precisions.
		perColumn, perWeight = 4, 20
		// The solver and the rotation hold about this many k×k matrices.
		squares = 16
		// Refinement keeps a node's mass, its move and a few labels. Groups of nodes
		// make a series of graphs with weights, which shrink slowly if edges are random.
		perRefinedNode, perGroupedColumn = 72, 32
		// Communities holds a few clusterings, and what a cycle needs for each level's nodes.
		perCycledNode = 96
		// Moves and the search for connected parts keep a few labels for each node of another process.
		perMovedGhost = 24
	)
	nodes, rows, k := int64(j.nodes), int64(j.rows), int64(j.k)
	if float64(j.allNodes)*float64(k) > math.MaxInt64/1024 {
		return math.MaxInt64, math.MaxInt64
	}
	operator := perColumn*j.edges.Columns + perWeight*j.edges.Weights
	held := j.held + j.edges.Held + perNode*nodes + operator

	// A known vector is not iterated for, and the solver copies all it is given.
	iterated, copies := j.k, 0
	switch known := min(j.k, j.components); {
	case j.plain && j.edges.Part:
		iterated, copies = j.k-known, 3*known // Made, copied and returned.
	case j.plain:
		iterated, copies = j.k-1, 2*known // Tune and SpectralAuto also solve with none known.
	}
	filter := &eigen.Settings{MaxWidth: maxWidth, Method: eigen.Chebyshev}
	solving := eigen.Memory(j.rows, iterated, filter)
	if factored {
		factor, making := elimination.Memory(j.rows, j.edges.Columns)
		if j.edges.Part {
			factor, making = elimination.SpreadMemory(j.rows, j.edges.Columns, iterated)
		}
		if j.solver == eigen.Auto {
			making += solving // The filter may have begun, and its block is kept.
		}
		solving = max(making, factor+eigen.Memory(j.rows, iterated, &eigen.Settings{MaxWidth: maxWidth, Method: eigen.LOBPCG}))
	}
	if j.edges.Part {
		// Rows that have changed ranks go back through two buffers, and a start is copied to follow them.
		solving = max(solving, 3*8*k*rows)
		if j.held > 0 || j.tune {
			copies += j.k
		}
	}
	copied, small := 8*rows*int64(copies), squares*8*k*k
	solving += copied
	if j.refine || j.tune || j.communities {
		held += perRefinedNode*rows + perMovedGhost*int64(j.edges.Ghosts)
	}
	if j.communities {
		held += 8 * j.edges.Weights // as the description has them
		solving = max(solving, (8*k+perCycledNode)*rows+perGroupedColumn*j.edges.Columns)
	}
	if j.tune {
		// The best candidate keeps its vectors and its operator during the next.
		held += 8*k*rows + operator
		solving = max(solving, perGroupedColumn*j.edges.Columns)
	}
	if j.allRows < j.allNodes {
		solving = max(solving, 8*k*(nodes+rows)) // The rows' embedding is later spread over all nodes.
	}
	// The solver holds at least two blocks of float64 for a row, and a buffer only one.
	buffers := eigen.Memory(j.edges.BufferRows, iterated, filter) / 2
	return held + max(j.edges.Loading, solving+small+buffers), held + copied + small + buffers
}

// widthWithin returns the largest eigen.Settings.MaxWidth that keeps every process
// within its limit in bytes, of which 0 is none.
func (j job) widthWithin(grp group.Group, limit int64, spell wording.Spell) (int, error) {
	width, short := math.MaxInt, ""
	switch least := j.memory(j.k + 1); {
	case limit == 0 || j.memory(0) <= limit:
	case least <= limit:
		// The default width, which does not fit, is below 2k + 64.
		width = j.k + sort.Search(j.k+64, func(extra int) bool { return j.memory(j.k+1+extra) > limit })
	case j.communities && j.edges.Part:
		short = spell.Sprintf("to find the clusters of its %d nodes, rank %d needs %s and its limit is %s; use more machines or raise `MaxMemory`",
			j.rows, grp.Rank(), wording.Bytes(least), wording.Bytes(limit))
	case j.communities:
		short = spell.Sprintf("finding the clusters of %d nodes needs %s and the limit is %s; raise `MaxMemory`", j.rows, wording.Bytes(least), wording.Bytes(limit))
	case j.edges.Part:
		short = spell.Sprintf("for %d clusters of its %d nodes, rank %d needs %s and its limit is %s; use more machines, raise `MaxMemory` or lower `k`",
			j.k, j.rows, grp.Rank(), wording.Bytes(least), wording.Bytes(limit))
	case j.solver == eigen.LOBPCG:
		short = spell.Sprintf("%d clusters of %d nodes need %s by LOBPCG and the limit is %s; raise `MaxMemory`, lower `k` or leave `Solver` at auto",
			j.k, j.rows, wording.Bytes(least), wording.Bytes(limit))
	default:
		short = spell.Sprintf("%d clusters of %d nodes need %s and the limit is %s; raise `MaxMemory` or lower `k`", j.k, j.rows, wording.Bytes(least), wording.Bytes(limit))
	}
	if first, rank := comm.First(grp, short); rank >= 0 {
		return 0, fmt.Errorf("%w: %s", ErrMemory, first)
	}
	if narrowest := int(slices.Min(comm.Gather(grp, int64(width)))); narrowest < math.MaxInt {
		return narrowest, nil
	}
	return 0, nil
}
