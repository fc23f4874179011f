package sparse

import (
	"errors"
	"fmt"

	"github.com/qrcut/qrcut/internal/ranks/group"
	"github.com/qrcut/qrcut/internal/rows/merge"
	"github.com/qrcut/qrcut/internal/rows/symmetry"
)

// FromCSR returns the graph whose adjacency matrix is given in CSR form: row i
// is columns[offsets[i]:offsets[i+1]], and weights is nil or as long as columns.
//
// Arrays that are already in a Graph's form (symmetric, with sorted rows and no
// repeats or zeros) are kept without a copy, so the caller must not modify them
// afterwards. Any others are read as a list of edges.
func FromCSR(offsets []int64, columns []int32, weights []float64, s *Settings) (*Graph, error) {
	set, err := s.resolve()
	if err != nil {
		return nil, err
	}
	if err := checkOffsets(offsets, len(columns)); err != nil {
		return nil, err
	}
	if weights != nil && len(weights) != len(columns) {
		return nil, fmt.Errorf("sparse: %d columns but %d weights", len(columns), len(weights))
	}
	g := &Graph{offsets: offsets, columns: columns, weights: weights, threads: set.Threads}
	// SymmetrizeSum alone changes a symmetric matrix.
	if weights == nil || set.Symmetrize != SymmetrizeSum {
		if census, err := symmetry.Survey(group.Solo{}, offsets, columns, weights, set.Threads); err == nil && census.Symmetric {
			if census.Overflows {
				return nil, merge.ErrOverflow
			}
			g.loops = int(census.Loops)
			if !census.Weighted {
				g.weights = nil
			}
			return g, nil
		}
	}
	rows := make([]int32, len(columns))
	for i := range g.Nodes() {
		for p := offsets[i]; p < offsets[i+1]; p++ {
			rows[p] = int32(i)
		}
	}
	return FromEdges(g.Nodes(), rows, columns, weights, s)
}

func checkOffsets(offsets []int64, entries int) error {
	n := len(offsets) - 1
	switch {
	case n < 0:
		return errors.New("sparse: no offsets: need one more than there are nodes")
	case n > MaxNodes:
		return fmt.Errorf("sparse: %d nodes: need 0 to %d", n, MaxNodes)
	case offsets[0] != 0 || offsets[n] != int64(entries):
		return fmt.Errorf("sparse: offsets run from %d to %d: need 0 to %d, the number of columns", offsets[0], offsets[n], entries)
	}
	for i := range n {
		if offsets[i+1] < offsets[i] {
			return fmt.Errorf("sparse: row %d ends at offset %d, before its start at %d", i, offsets[i+1], offsets[i])
		}
	}
	return nil
}
