package graphio

import (
	"cmp"
	"context"
	"math"

	"github.com/qrcut/qrcut/internal/argument"
	"github.com/qrcut/qrcut/internal/files/nametable"
	"github.com/qrcut/qrcut/internal/files/table"
	"github.com/qrcut/qrcut/internal/ranks/comm"
	"github.com/qrcut/qrcut/internal/ranks/group"
	"github.com/qrcut/qrcut/internal/rows/merge"
	"github.com/qrcut/qrcut/internal/wording"
	"github.com/qrcut/qrcut/sparse"
	"github.com/qrcut/qrcut/sparse/graphio/internal/share"
)

// A Group is a set of processes that hold one graph together. Any cluster.Group is one, and
// that type says what the methods do.
type Group interface {
	Rank() int
	Size() int
	Sum(x []float64)
	Gather(x []float64) []float64
	Send(to int, data []byte) interface{ Done() bool }
	Receive(from int, data []byte) interface{ Done() bool }
}

// A Share is one process's rows of a graph. The rows are consecutive, and follow those of the
// processes of lower rank.
type Share struct {
	// Row i has the Columns from Offsets[i] up to Offsets[i+1]. They are the numbers of nodes
	// in the whole graph, and rise. Weights is nil if all are 1.
	Offsets []int64
	Columns []int32
	Weights []float64
	// IDs are those of the rows, or the zero value if each node's id is its number.
	IDs sparse.IDs
}

// ReadShare is [ReadFiles] for a group. Each process reads its part of the bytes, and gets about
// its part of the rows and entries. The nodes, their order, the edges and the notices are
// those that one process would get.
//
// It takes one binary graph, or any edge lists and Parquet tables, which every process must see
// under the same names. All must call it with the same settings, except that Threads and
// MaxMemory are each one's own. Stdin and Progress are not used. A fault stops them all within
// seconds, with the same error.
func ReadShare(ctx context.Context, ranks Group, paths []string, s *Settings) (*Share, error) {
	if err := cmp.Or(argument.NotNil("the context", ctx), argument.NotNil("the group", ranks)); err != nil {
		return nil, err
	}
	r, err := newReader(ctx, s)
	if err := comm.Agree(ranks, err); err != nil {
		return nil, err
	}
	defer r.edges.Release()
	r.Progress, r.edges.Ranks = nil, ranks
	j := &jointReader{reader: r, c: ranks}
	if err := j.survey(paths); err != nil || j.binary != nil {
		return j.binary, err
	}
	if err := j.readTables(); err != nil {
		return nil, err
	}
	own, err := j.build()
	return own, r.inFile(paths[len(paths)-1], err)
}

// A jointReader is one process's part in a call of ReadShare.
type jointReader struct {
	*reader
	c      comm.Comm
	tables []*jointTable
	binary *Share // if the file is a binary graph

	// Some tables have edges with two directions, and some have two-mode edges, which have none.
	directed, twoMode bool
}

// agree is comm.Agree, which sends only text, for an error whose names are yet to be spelled.
func (r *reader) agree(g group.Group, err error) error {
	return comm.Agree(g, wording.Spell(r.Spell).Error(err))
}

// build is buildEdgeList for a share of the rows.
func (r *jointReader) build() (*Share, error) {
	edges := comm.Total(r.c, r.edges.Count)
	if edges == 0 {
		return nil, table.ErrEmpty
	}
	ids, err := r.edges.NumberShare(r.ctx)
	if err != nil {
		return nil, err
	}
	ranges := share.Balance(&r.edges, ids.Nodes)
	ints, names := ids.Take(ranges.Bounds)
	if ids.Table != nil {
		if err := r.checkSharedNames(names, ids.Table); err != nil {
			return nil, err
		}
	}
	// An entry is held in the buckets, and then in the rows.
	entryBytes := int64(6 + 4)
	if r.edges.Weighted {
		entryBytes += 8 + 8
	}
	if err := r.agree(r.c, cmp.Or(r.checkNodes(int64(ids.Nodes), edges), r.checkMemory(entryBytes*ranges.Entries))); err != nil {
		return nil, err
	}
	rule := r.Symmetrize
	if r.twoMode {
		rule = sparse.SymmetrizeSum
	}
	if r.twoMode && r.directed && r.edges.Weighted && rule != r.Symmetrize {
		return nil, wording.Errorf("weighted two-mode and ordinary edge lists cannot be joined by several ranks; use `Symmetrize` sum, or " + aloneAdvice)
	}
	rows, err := ranges.Rows(r.ctx, &r.edges, merge.Rule(rule))
	if err != nil {
		return nil, err
	}
	sums := []float64{rows.Volume, float64(rows.Differing), float64(len(rows.Columns) - rows.Loops)}
	r.c.Sum(sums)
	if math.IsInf(sums[0], 0) {
		return nil, merge.ErrOverflow
	}
	if sums[1] > 0 && r.directed {
		r.noticef(merge.DifferingNotice, int64(sums[1]), int64(sums[2])/2, rule)
	}

	own := &Share{Offsets: rows.Offsets, Columns: rows.Columns, Weights: rows.Weights}
	own.setIDs(ints, names)
	return own, nil
}

// checkSharedNames is checkNames for this process's names, among all the ids that were read.
func (r *jointReader) checkSharedNames(names []string, all *nametable.Spread) error {
	var wholes []string
	for _, name := range names {
		if whole, ok := floatID(name); ok {
			wholes = append(wholes, whole)
		}
	}
	read := all.Among(wholes)
	return r.checkNames(r.c, names, func(id string) bool { return read[id] })
}

func (s *Share) setIDs(ints []int64, names []string) {
	switch {
	case len(ints) > 0:
		s.IDs = sparse.IntIDs(ints)
	case len(names) > 0:
		s.IDs = sparse.StringIDs(names)
	}
}
