package intset

import (
	"math"
	"slices"

	"github.com/qrcut/qrcut/internal/ranks/comm"
	"github.com/qrcut/qrcut/internal/ranks/group"
	"github.com/qrcut/qrcut/internal/sys/mem"
)

// Unite returns the union of the bitmaps of all processes, which must have the same range. Each
// also gets a run of its members, and the runs rise with the rank. It is collective.
func Unite(c comm.Comm, b *Bitmap) (union *Bitmap, run []int64) {
	marks, starts := make([]int64, len(b.words)), make([]int, c.Size()+1)
	for i, w := range b.words {
		marks[i] = int64(w.bits)
	}
	for p := range starts {
		starts[p] = int(int64(len(marks)) * int64(p) / int64(c.Size()))
	}
	parts := comm.Exchange(c, comm.Split(marks, starts), nil)
	own := parts[0]
	for _, part := range parts[1:] {
		for i, m := range part {
			own[i] |= m
		}
	}
	run = Members[int64](fromMarks(b.least+64*int64(starts[c.Rank()]), mem.View[uint64](own)))
	return fromMarks(b.least, mem.View[uint64](comm.Gather(c, own...))), run
}

// Number is for values too far apart for Unite. It replaces each of this process's, which must
// rise, by the number of smaller ones in all processes. It returns a run as Unite does.
func Number(c comm.Comm, values []int64) (run []int64) {
	parts := comm.Split(values, splitEvenly(c, values))
	heard := comm.Exchange(c, parts, nil)
	own := New(heard...)
	first, _ := group.Span(c, len(own.Members))
	for _, list := range heard {
		own.Replace(list)
		for i := range list {
			list[i] += int64(first)
		}
	}
	comm.Swap(c, heard, parts)
	return own.Members
}

// splitEvenly cuts the range of all values into a part for each process, such that about equally
// many of the listed values are in each. It returns where the parts start in values.
func splitEvenly(c comm.Comm, values []int64) (starts []int) {
	total, cuts := comm.Total(c, int64(len(values))), c.Size()-1

	// Each cut is the largest value with no more than its share below it, found a bit
	// at a time. From the least int64, wrapping additions reach them all.
	cut, sums := slices.Repeat([]int64{math.MinInt64}, cuts), make([]float64, cuts)
	for bit := 63; bit >= 0; bit-- {
		for p := range cut {
			below, _ := slices.BinarySearch(values, cut[p]+1<<bit)
			sums[p] = float64(below)
		}
		c.Sum(sums)
		for p, sum := range sums {
			if sum <= float64(total)*float64(p+1)/float64(c.Size()) {
				cut[p] += 1 << bit
			}
		}
	}
	starts = []int{0}
	for _, v := range cut {
		at, _ := slices.BinarySearch(values, v)
		starts = append(starts, at)
	}
	return append(starts, len(values))
}
