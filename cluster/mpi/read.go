//go:build mpi

package mpi

import (
	"context"

	"github.com/qrcut/qrcut/cluster"
	"github.com/qrcut/qrcut/sparse"
	"github.com/qrcut/qrcut/sparse/graphio"
)

// ReadFiles is [graphio.ReadShare] for the ranks of a group from [Comm.WithGroup]. It returns
// this rank's rows and their ids, which are the zero value if each node's id is its number.
func ReadFiles(ctx context.Context, ranks cluster.Group, paths []string, s *graphio.Settings) (Rows, sparse.IDs, error) {
	own, err := graphio.ReadShare(ctx, ranks, paths, s)
	if err != nil {
		return Rows{}, sparse.IDs{}, err
	}
	return Rows{Offsets: own.Offsets, Columns: own.Columns, Weights: own.Weights}, own.IDs, nil
}
