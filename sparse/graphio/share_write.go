package graphio

import (
	"cmp"
	"context"
	"fmt"
	"io"

	"github.com/qrcut/qrcut/internal/argument"
	"github.com/qrcut/qrcut/internal/files/qrg"
	"github.com/qrcut/qrcut/internal/ranks/comm"
	"github.com/qrcut/qrcut/internal/rows/symmetry"
)

// WriteShare is [Write] for the rows of a group, and gives the same bytes. The format must be
// Binary. All processes must call it, and get the same error. The first writes to w what the
// others send it, a piece at a time, and their w is not used. No two nodes may have the same id.
func WriteShare(ctx context.Context, ranks Group, w io.Writer, name string, own *Share, s *WriteSettings) error {
	if err := argument.NotNil("the group", ranks); err != nil {
		return err
	}
	c, inner, compression, err := planWrite(name, cmp.Or(s, new(WriteSettings)))
	if err == nil && c.format != Binary {
		err = fmt.Errorf("the format %s cannot be written by several ranks; write a binary graph (.qrg)", c.format)
	}
	if ranks.Rank() == 0 {
		err = cmp.Or(err, argument.NotNil("the writer", w))
	}
	if err := comm.Agree(ranks, cmp.Or(argument.NotNil("the context", ctx), argument.NotNil("the share", own), err)); err != nil {
		return err
	}
	raw, err := own.binary(ranks)
	if err != nil {
		return err
	}
	finish := func() error { return nil }
	if ranks.Rank() == 0 {
		w, finish, err = compress(cancelable{ctx, w}, compression, inner)
	}
	if err := comm.Agree(ranks, err); err != nil {
		return err
	}
	return comm.Agree(ranks, cmp.Or(qrg.WriteShares(ranks, w, raw), finish()))
}

// binary checks that the shares of all processes make a graph, and returns s as it is stored.
func (s *Share) binary(ranks Group) (*qrg.Graph, error) {
	g := &qrg.Graph{Offsets: s.Offsets, Columns: s.Columns, Weights: s.Weights, IDs: qrg.IDs{Ints: s.IDs.Ints(), Names: s.IDs.Strings()}}
	if len(g.Offsets) == 0 {
		g.Offsets = []int64{0}
	}
	rows := len(g.Offsets) - 1
	ints, names := comm.Any(ranks, g.Ints != nil), comm.Any(ranks, g.Names != nil)
	var err error
	if ints && len(g.Ints) != rows || names && len(g.Names) != rows {
		err = fmt.Errorf("rank %d has %d rows, and needs an id for each, of the kind that the other ranks have", ranks.Rank(), rows)
	}
	if err := comm.Agree(ranks, err); err != nil {
		return nil, err
	}
	_, g.Weights, err = symmetry.Check(ranks, g.Offsets, g.Columns, g.Weights, 0)
	return g, err
}
