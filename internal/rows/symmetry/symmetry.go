// Package symmetry checks that CSR rows are those of an undirected graph, in one
// sequential pass over rows that may be spread over processes.
//
// Looking up the mirror of each entry would miss the cache every time, or ask another
// process. The two triangles are compared by the sums of a randomly keyed 64-bit hash
// of their entries instead.
package symmetry

import (
	"errors"
	"fmt"
	"math"
	"math/bits"
	"math/rand/v2"
	"slices"

	"github.com/qrcut/qrcut/internal/ranks/comm"
	"github.com/qrcut/qrcut/internal/ranks/group"
	"github.com/qrcut/qrcut/internal/sys/par"
)

// A Census describes the rows of all processes.
type Census struct {
	Symmetric      bool
	Entries, Loops int64
	Weighted       bool // some weight is not 1
	Overflows      bool // the sum of the weights is infinite
}

// Survey takes each process's consecutive rows, whose offsets must be valid and whose
// weights may be nil. It is collective. Unless all columns rise within their rows and all
// weights are positive and finite, it returns an error for the first row at fault.
func Survey(g group.Group, offsets []int64, columns []int32, weights []float64, threads int) (Census, error) {
	first, nodes := group.Span(g, len(offsets)-1)
	key := comm.Gather(g, int64(rand.Uint64()), int64(rand.Uint64()))
	r := rows{offsets, columns, weights, first, int32(nodes), hasher{uint64(key[0]), uint64(key[1])}}
	parts := make([]sums, par.Threads(threads))
	par.Rows(threads, offsets, func(worker, lo, hi int) { parts[worker].add(r.sum(lo, hi)) })
	var own sums
	for _, part := range parts {
		own.add(part)
	}
	if err := comm.Agree(g, own.err); err != nil {
		return Census{}, err
	}
	var balance int64
	for _, b := range comm.Gather(g, int64(own.balance)) {
		balance += b
	}
	all := []float64{float64(len(columns)), float64(own.loops), own.volume}
	g.Sum(all)
	return Census{balance == 0, int64(all[0]), int64(all[1]), comm.Any(g, own.weighted), math.IsInf(all[2], 0)}, nil
}

// Check is Survey for rows that must be those of a graph, and have at least one offset. It returns
// their weights, which are nil in all processes or in none.
func Check(g group.Group, offsets []int64, columns []int32, weights []float64, threads int) (Census, []float64, error) {
	var err error
	switch entries := len(columns); {
	case offsets[0] != 0 || offsets[len(offsets)-1] != int64(entries) || !slices.IsSorted(offsets):
		err = fmt.Errorf("the offsets of rank %d must run from 0 to %d, the number of its columns, and never fall", g.Rank(), entries)
	case weights != nil && len(weights) != entries:
		err = fmt.Errorf("rank %d has %d columns but %d weights", g.Rank(), entries, len(weights))
	}
	if err := comm.Agree(g, err); err != nil {
		return Census{}, nil, err
	}
	census, err := Survey(g, offsets, columns, weights, threads)
	switch {
	case err != nil:
	case !census.Symmetric:
		err = errors.New("the rows are not symmetric: each edge must be in the rows of both its nodes, with the same weight")
	case census.Overflows:
		err = errors.New("the weights add up to more than a float64 holds: scale them all down")
	case !census.Weighted:
		weights = nil
	case weights == nil:
		weights = slices.Repeat([]float64{1}, len(columns))
	}
	return census, weights, err
}

type rows struct {
	offsets []int64
	columns []int32
	weights []float64
	first   int   // the node of row 0
	nodes   int32 // in all processes
	hash    hasher
}

// sums describes some rows.
type sums struct {
	loops    int64
	volume   float64
	weighted bool
	// balance adds a hash of each entry above the diagonal and subtracts that of
	// each below. Over a symmetric matrix it is zero.
	balance uint64

	badRow int
	err    error
}

func (s *sums) add(t sums) {
	s.loops, s.volume, s.balance = s.loops+t.loops, s.volume+t.volume, s.balance+t.balance
	s.weighted = s.weighted || t.weighted
	if t.err != nil && (s.err == nil || t.badRow < s.badRow) {
		s.badRow, s.err = t.badRow, t.err
	}
}

// sum describes rows [lo, hi).
func (r *rows) sum(lo, hi int) (s sums) {
	h := r.hash
	for i := lo; i < hi; i++ {
		node, from, to := int32(r.first+i), r.offsets[i], r.offsets[i+1]
		columns := r.columns[from:to]
		balance, loops, bad := h.row(node, columns, r.nodes)
		if bad >= 0 {
			return sums{badRow: i, err: fmt.Errorf("the row of node %d has column %d; columns must rise, from 0 to %d", node, columns[bad], r.nodes-1)}
		}
		s.balance, s.loops = s.balance+balance, s.loops+loops
		if r.weights == nil {
			continue
		}
		for p, w := range r.weights[from:to] {
			j := columns[p]
			if !(w > 0 && w <= math.MaxFloat64) {
				return sums{badRow: i, err: fmt.Errorf("the edge from node %d to node %d has weight %v; weights must be positive and finite", node, j, w)}
			}
			s.volume += w
			// A weight of 1 adds nothing, since its mirror may be in a process that has no weights.
			if w != 1 {
				s.weighted = true
				s.balance += sign(node, j) * h.mix(h.pair(node, j), math.Float64bits(w))
			}
		}
	}
	return s
}

// A hasher is the random key of a hash.
type hasher struct{ a, b uint64 }

// mix folds a 128-bit product, as wyhash does.
func (h hasher) mix(x, y uint64) uint64 {
	hi, lo := bits.Mul64(x^h.a, y^h.b)
	return hi ^ lo
}

func (h hasher) pair(i, j int32) uint64 { return h.mix(uint64(min(i, j)), uint64(max(i, j))) }

// sign is 1 above the diagonal, 0 on it and −1 below.
func sign(i, j int32) uint64 { return uint64(int64(j-i)>>63 - int64(i-j)>>63) }

// row returns the balance of a row's columns and its number of loops, or the index of
// the first column that is out of order or not below n. That is −1 if none is.
func (h hasher) row(node int32, columns []int32, n int32) (balance uint64, loops int64, bad int) {
	last := int32(-1)
	for p, j := range columns {
		if j <= last || j >= n {
			return 0, 0, p
		}
		last = j
		if j == node {
			loops = 1
		}
		balance += sign(node, j) * h.pair(node, j)
	}
	return balance, loops, -1
}
