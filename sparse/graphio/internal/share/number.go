package share

import (
	"math"
	"slices"

	"github.com/qrcut/qrcut/internal/files/edgelist"
	"github.com/qrcut/qrcut/internal/ranks/comm"
	"github.com/qrcut/qrcut/internal/ranks/group"
	"github.com/qrcut/qrcut/internal/rows/intset"
	"github.com/qrcut/qrcut/internal/sys/mem"
)

// A Numbering gives each process a range of the ids, in rising order.
type Numbering struct {
	First, Total int     // this process's first node, and the number of all
	IDs          []int64 // of this process's nodes

	c comm.Comm
	// Process p has counts[p][i] entries for this process's row rows[p][i].
	rows, counts [][]int64

	places []place // of the ids that this process has read
}

// A place is a node<<32, and the rank of its owner.
type place int64

func (p place) node() int32 { return int32(p >> 32) }
func (p place) owner() int  { return int(int32(p)) }

// Number shares out the ids that the processes have read, balanced by their entries. The ids of
// each process must rise, and its edges hold places in them.
func Number(ids []int64, edges *edgelist.List) *Numbering {
	c, counts := edges.Ranks, countEntries(len(ids), edges.Batches())
	starts := balance(c, ids, counts)
	n := &Numbering{c: c, rows: comm.Exchange(c, comm.Split(ids, starts), nil), counts: comm.Exchange(c, comm.Split(counts, starts), nil)}
	own := intset.New(n.rows...)
	n.IDs = own.Members
	n.First, n.Total = group.Span(c, len(n.IDs))
	answers := make([][]place, len(n.rows))
	for p, rows := range n.rows {
		own.Replace(rows)
		answers[p] = make([]place, len(rows))
		for i, row := range rows {
			answers[p][i] = place(int64(n.First)+row)<<32 | place(c.Rank()) // The caller checks that nodes fit.
		}
	}
	n.places = mem.View[place](counts)
	comm.Swap(c, answers, comm.Split(n.places, starts))
	return n
}

// Entries returns the number of entries in this process's rows, before merging.
func (n *Numbering) Entries() (total int64) {
	for _, counts := range n.counts {
		for _, count := range counts {
			total += count
		}
	}
	return total
}

// balance cuts the range of all ids into a part for each process, such that the
// counts of all processes add up to about the same in each. It returns where the parts
// start in ids, which must rise.
func balance(c comm.Comm, ids, counts []int64) (starts []int) {
	below := make([]int64, len(ids)+1)
	for i, n := range counts {
		below[i+1] = below[i] + n
	}
	total, cuts := comm.Total(c, below[len(ids)]), c.Size()-1

	// Each cut is the largest id with no more than its share below it, found a bit
	// at a time. From the least int64, wrapping additions reach them all.
	cut, sums := slices.Repeat([]int64{math.MinInt64}, cuts), make([]float64, cuts)
	for bit := 63; bit >= 0; bit-- {
		for p := range cut {
			at, _ := slices.BinarySearch(ids, cut[p]+1<<bit)
			sums[p] = float64(below[at])
		}
		c.Sum(sums)
		for p, sum := range sums {
			if sum <= float64(total)*float64(p+1)/float64(c.Size()) {
				cut[p] += 1 << bit
			}
		}
	}
	starts = []int{0}
	for _, id := range cut {
		at, _ := slices.BinarySearch(ids, id)
		starts = append(starts, at)
	}
	return append(starts, len(ids))
}
