// Package merge turns a list of edges into consecutive rows of a symmetric matrix,
// with one entry for each pair of nodes.
//
// Writing each entry straight to its row would miss the cache every time. The entries
// go to a few hundred buckets of consecutive rows instead, and each bucket is then
// sorted within the cache.
//
// The edges come from numbered sources, such as threads or processes. A bucket keeps
// them in order of source, and then as listed. If the sources hold consecutive parts
// of one list, the sums of weights therefore do not depend on how many there are.
package merge

import (
	"context"
	"errors"
	"math/bits"

	"github.com/qrcut/qrcut/internal/sys/mem"
	"github.com/qrcut/qrcut/internal/sys/par"
)

// A Rule makes one weight of the two directions of an edge.
type Rule int

// The values of Rule, which are also those of sparse.Symmetrize.
const (
	Max Rule = iota
	Sum
	Mean
)

func (r Rule) apply(a, b float64) float64 {
	switch {
	case r == Sum:
		return a + b
	case r == Mean && a != b:
		return a/2 + b/2
	}
	return max(a, b)
}

const (
	// bucketEntries is the size aimed at, measured: larger buckets sort outside
	// the second-level cache, and more buckets scatter outside it.
	bucketEntries = 1 << 16
	// maxBuckets keeps the trays of a scatter within 512 kB.
	maxBuckets = 1 << 11
	// MaxShift leaves one bit of a tag for the direction.
	MaxShift = 15
)

// Buckets holds the entries of some rows, grouped by row>>shift. An edge has an entry
// in the row of each of its ends, and a self-loop has one.
//
// The steps are Expect for every entry, Allocate, Scatter for every edge, and Rows.
// In Expect and Scatter, different sources may work at the same time.
type Buckets struct {
	first, rows, nodes int
	shift              uint
	start              []int   // bucket b is [start[b], start[b+1])
	cursors            [][]int // by source and bucket: a count, and after Allocate a place

	tags    []uint16 // row within the bucket << 1, plus 1 for the reverse of a listed edge
	columns []int32
	weights []float64
}

// New returns empty buckets for the rows of the nodes first to first+rows-1, in a
// graph of so many nodes. The number of entries need only be close.
func New(first, rows, nodes, entries, sources int) *Buckets {
	return NewBinned(first, rows, nodes, entries, sources, 0)
}

// NewBinned is New for a caller that counts entries by bins of 1<<binShift rows, and expects
// them in the first row of each. BinShift is at most MaxShift.
func NewBinned(first, rows, nodes, entries, sources int, binShift uint) *Buckets {
	want := min(entries/bucketEntries+1, maxBuckets)
	shift := max(binShift, uint(min(bits.Len(uint(rows/want/2)), MaxShift)))
	count := (rows + 1<<shift - 1) >> shift
	bk := &Buckets{first: first, rows: rows, nodes: nodes, shift: shift, start: make([]int, count+1)}
	for range sources {
		bk.cursors = append(bk.cursors, make([]int, count))
	}
	return bk
}

// Expect returns the function by which a source announces that it has so many more
// entries for a row. Rows count from 0.
func (bk *Buckets) Expect(source int) func(row int32, entries int) {
	counts, shift := bk.cursors[source], bk.shift&31
	return func(row int32, entries int) { counts[row>>shift] += entries }
}

// Allocate makes room for the expected entries: 6 bytes each, or 14 with weights. It
// lies outside the Go heap, where it would stay as garbage while the solver allocates.
func (bk *Buckets) Allocate(weighted bool) (free func()) {
	var entries int
	for b := range len(bk.start) - 1 {
		for _, cursor := range bk.cursors {
			cursor[b], entries = entries, entries+cursor[b]
		}
		bk.start[b+1] = entries
	}
	var freeTags, freeColumns func()
	freeWeights := func() {}
	bk.tags, freeTags = mem.Map[uint16](entries)
	bk.columns, freeColumns = mem.Map[int32](entries)
	if weighted {
		bk.weights, freeWeights = mem.Map[float64](entries)
	}
	return func() {
		freeTags()
		freeColumns()
		freeWeights()
	}
}

// Rows are the merged entries in CSR form, without those of weight 0. The columns of
// each row rise.
type Rows struct {
	Offsets []int64
	Columns []int32
	Weights []float64 // nil if all are 1

	Loops int
	// Differing counts the edges that were listed both ways with unequal weights,
	// each in the row of its lower node.
	Differing int
	Volume    float64 // the sum of the weights, if Allocate made room for any
}

// ErrOverflow is the error for a Volume that is infinite.
var ErrOverflow = errors.New("sparse: the weights add up to more than a float64 holds: scale them all down")

// DifferingNotice is a format of package wording, for Differing, the number of edges and the rule.
const DifferingNotice = "the two directions have different weights on %d of %d edges: took their %v (`Symmetrize` max, sum or mean)"

// Rows turns each bucket into rows and joins them. With weights, the repeats of an
// edge in one direction add up. It fails only if ctx has ended.
func (bk *Buckets) Rows(ctx context.Context, rule Rule, threads int) (Rows, error) {
	r := Rows{Offsets: mem.Make[int64](bk.rows + 1)}
	tallies := make([]tally, len(bk.start)-1)
	sorters := make([]sorter, min(par.Threads(threads), len(tallies)))
	par.Do(threads, len(tallies), func(worker, b int) {
		if ctx.Err() == nil {
			lo, hi := b<<bk.shift, min((b+1)<<bk.shift, bk.rows)
			tallies[b] = sorters[worker].rows(bk, b, r.Offsets[lo+1:hi+1], rule)
		}
	})
	if err := ctx.Err(); err != nil {
		return Rows{}, err
	}
	var weighted bool
	for _, t := range tallies {
		r.Loops += t.loops
		r.Differing += t.differing
		r.Volume += t.volume
		weighted = weighted || t.weighted
	}
	for i := range bk.rows {
		r.Offsets[i+1] += r.Offsets[i]
	}
	r.Columns = mem.Make[int32](int(r.Offsets[bk.rows]))
	if weighted {
		r.Weights = mem.Make[float64](len(r.Columns))
	}
	par.Do(threads, len(tallies), func(_, b int) {
		at, lo := r.Offsets[b<<bk.shift], bk.start[b]
		hi := lo + tallies[b].entries
		copy(r.Columns[at:], bk.columns[lo:hi])
		if weighted {
			copy(r.Weights[at:], bk.weights[lo:hi])
		}
	})
	return r, nil
}
