//go:build mpi

package mpi

import (
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/qrcut/qrcut/cluster"
	"github.com/qrcut/qrcut/internal/ranks/libmpi"
	"github.com/qrcut/qrcut/internal/testgraph"
)

// TestRanks needs a process without the example, since MPI starts only once.
func TestRanks(t *testing.T) {
	if _, err := Spectral(t.Context(), 0, Rows{}, 1, nil); err == nil || !strings.Contains(err.Error(), "MPI is not running") {
		t.Errorf("before MPI starts, got %v", err)
	}
	_, _, err := ReadFiles(t.Context(), nil, []string{"g.qrg"}, nil)
	for _, err := range []error{err, Run(nil), Comm(0).WithGroup(nil)} {
		if err == nil || !strings.Contains(err.Error(), "is nil") {
			t.Errorf("for a nil argument, got %v", err)
		}
	}
	if rank, size := Comm(0).Rank(), Comm(0).Size(); rank != -1 || size != 0 {
		t.Errorf("before MPI starts, got rank %d of %d", rank, size)
	}
	if !libmpi.Launched() {
		t.Skip("needs mpirun; see ci/test-mpi.sh")
	}
	const k = 6
	g := testgraph.Reweighted(testgraph.CliqueRing(k, 9), func(u, v int) float64 { return float64(1 + (u+v)%3) })
	want, err := cluster.Spectral(t.Context(), g, k, nil)
	if err != nil {
		t.Fatal(err)
	}
	wantStrength, _ := want.Strengths()

	err = Run(func(world Comm) error {
		if rank := Comm(1 << 20).Rank(); rank != -1 {
			t.Errorf("got rank %d in no communicator", rank)
		}
		// Of several ranks, the first has no rows.
		lo, hi := 0, g.Nodes()
		if others := world.Size() - 1; others > 0 {
			lo, hi = hi*max(0, world.Rank()-1)/others, hi*world.Rank()/others
		}
		var rows Rows
		for i := lo; i < hi; i++ {
			if i == lo {
				rows.Offsets = []int64{0}
			}
			columns, weights := g.Neighbors(i)
			rows.Columns, rows.Weights = append(rows.Columns, columns...), append(rows.Weights, weights...)
			rows.Offsets = append(rows.Offsets, int64(len(rows.Columns)))
		}
		before := Rows{slices.Clone(rows.Offsets), slices.Clone(rows.Columns), slices.Clone(rows.Weights)}
		got, err := Spectral(t.Context(), world, rows, k, nil)
		if err != nil {
			return err
		}
		strength, _ := got.Strengths()
		if got.First != lo || !slices.Equal(got.Labels, want.Labels[lo:hi]) || !floats.EqualApprox(strength, wantStrength[lo:hi], 1e-4) {
			t.Errorf("from node %d, labels %v and strengths %v; want from %d, %v and %v", got.First, got.Labels, strength, lo, want.Labels[lo:hi], wantStrength[lo:hi])
		}
		if !floats.EqualApprox(got.Values, want.Values, 1e-9) {
			t.Errorf("eigenvalues %v, want %v", got.Values, want.Values)
		}
		for c, node := range got.Rotation.Pivots {
			if want.Labels[node] != c {
				t.Errorf("the pivot of cluster %d is node %d, which is in cluster %d", c, node, want.Labels[node])
			}
		}
		if !slices.Equal(rows.Offsets, before.Offsets) || !slices.Equal(rows.Columns, before.Columns) || !slices.Equal(rows.Weights, before.Weights) {
			t.Error("the rows were changed")
		}

		if hi == g.Nodes() && lo < hi {
			rows.Weights[0]++
		}
		if _, err := Spectral(t.Context(), world, rows, k, nil); err == nil || !strings.Contains(err.Error(), "not symmetric") {
			t.Errorf("with a weight changed on the last rank, rank %d got %v", world.Rank(), err)
		}
		return nil
	})
	if err != nil {
		t.Error(err)
	}
}
