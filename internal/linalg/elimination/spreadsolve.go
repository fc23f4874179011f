package elimination

import (
	"slices"

	"github.com/qrcut/qrcut/internal/linalg/kernel"
	"github.com/qrcut/qrcut/internal/ranks/comm"
	"github.com/qrcut/qrcut/internal/sys/mem"
	"github.com/qrcut/qrcut/internal/sys/par"
)

// A spread solve works in place on the block z. Between two stages, the row of a node that is
// left is scaled by the root of the mass that it then has, and that of a node that is gone waits
// for the way back.

// solve is Factor.Solve, with the factor of the coarse graph if this process has that.
func (sp *spread) solve(z, src kernel.Block, coarse *Factor, shift float64, threads int) {
	scaleRows(z, src, sp.in, threads)
	for _, st := range sp.stages {
		st.forward(z, sp.work, threads)
	}
	width := z.Cols
	left, rest := block(sp.work, len(sp.rows), width), sp.work[len(sp.rows)*width:]
	if sp.bounds == nil {
		gatherSolved(left, z, sp.rows, sp.frequency, shift)
	} else {
		gatherRows(left, z, sp.rows)
		var all kernel.Block
		if coarse != nil {
			all = block(rest, len(coarse.order), width)
		}
		toHost(sp.c, all.Data, left.Data, sp.bounds, width)
		if coarse != nil {
			coarse.Solve(all, all, shift, rest[len(all.Data):], threads)
		}
		fromHost(sp.c, left.Data, all.Data, sp.bounds, width)
	}
	sp.substitute(z, left, shift, threads)
}

// interpolate is Factor.Interpolate. Only the host has src.
func (sp *spread) interpolate(z, src kernel.Block, threads int) {
	left := block(sp.work, len(sp.rows), z.Cols)
	fromHost(sp.c, left.Data, src.Data, sp.bounds, z.Cols)
	clear(z.Data[:len(sp.in)*z.Cols])
	sp.substitute(z, left, 1, threads) // Any shift leaves the zeros as they are.
}

// restriction is Factor.Restrict. Only the host gets the result.
func (sp *spread) restriction(src []float64, width int) (all []float64) {
	left := make([]float64, 0, len(sp.rows)*width)
	for i, row := range sp.rows {
		for _, v := range src[int(row)*width:][:width] {
			left = append(left, v*sp.restrict[i])
		}
	}
	if sp.c.Rank() == host {
		all = make([]float64, sp.bounds[sp.c.Size()]*width)
	}
	toHost(sp.c, all, left, sp.bounds, width)
	return all
}

// substitute goes back through the stages, from the solution at the nodes that they leave.
func (sp *spread) substitute(z, left kernel.Block, shift float64, threads int) {
	scatterRows(z, left, sp.rows)
	for _, st := range slices.Backward(sp.stages) {
		st.backward(z, sp.work, shift, threads)
	}
	scaleRows(z, z, sp.out, threads)
}

// forward solves with (I − U)ᵀ, and adds what falls to the ghosts to their owners' rows.
func (st *stage) forward(z kernel.Block, work []float32, threads int) {
	y, own := block(work, len(st.in), z.Cols), len(st.order)
	ghosts := y.From(own).Data
	clear(ghosts)
	step := kernel.Step[float32]{Dst: y.Data, Src: y.Data, Width: y.Stride, Alpha: 1, Gamma: 1}
	for r := range len(st.bounds) - 1 {
		st.each(r, &st.down, threads, func(_, lo, hi int) {
			from, to := min(lo, own), min(hi, own)
			kernel.GatherRows(y.From(from), z, st.order[from:to], st.in[from:to])
			st.down.Apply(&step, lo, hi)
			scatterRows(z, y.From(from), st.order[from:to])
		})
	}
	comm.PushRows(st.lent, ghosts, z.Cols, func(row int32, more []float32) {
		sum := z.From(int(row)).Data[:len(more)]
		for j, v := range more {
			sum[j] += v
		}
	})
}

// backward solves with the diagonal and with I − U, given the solution at the nodes that are left.
func (st *stage) backward(z kernel.Block, work []float32, shift float64, threads int) {
	y, own, last := block(work, len(st.in), z.Cols), len(st.order), len(st.bounds)-2
	comm.PullRows(st.lent, y.From(own).Data, z.Data, z.Cols)
	step := kernel.Step[float32]{Dst: y.Data, Src: y.Data, Width: y.Stride, Alpha: 1, Gamma: 1}
	for r := last; r >= 0; r-- {
		st.each(r, &st.up, threads, func(_, lo, hi int) {
			lo, hi = min(lo, own), min(hi, own)
			if r == last {
				gatherRows(y.From(lo), z, st.order[lo:hi])
			} else {
				gatherSolved(y.From(lo), z, st.order[lo:hi], st.frequency[lo:hi], shift)
				st.up.Apply(&step, lo, hi)
			}
			kernel.ScatterRows(z, y.From(lo), st.order[lo:hi], st.out[lo:hi])
		})
	}
}

// ones is the scale of rows that are only moved, some at a time.
var ones = slices.Repeat([]float32{1}, 256)

func gatherRows(dst, src kernel.Block, index []int32) {
	for part := range slices.Chunk(index, len(ones)) {
		kernel.GatherRows(dst, src, part, ones[:len(part)])
		dst = dst.From(len(part))
	}
}

func scatterRows(dst, src kernel.Block, index []int32) {
	for part := range slices.Chunk(index, len(ones)) {
		kernel.ScatterRows(dst, src, part, ones[:len(part)])
		src = src.From(len(part))
	}
}

// gatherSolved is gatherRows, with each row divided by its frequency plus the shift.
func gatherSolved(dst, src kernel.Block, index []int32, frequency []float32, shift float64) {
	var inverse [256]float32
	for part := range slices.Chunk(index, len(inverse)) {
		for i := range part {
			inverse[i] = 1 / (frequency[i] + float32(shift))
		}
		kernel.GatherRows(dst, src, part, inverse[:len(part)])
		dst, frequency = dst.From(len(part)), frequency[len(part):]
	}
}

func scaleRows(dst, src kernel.Block, scale []float32, threads int) {
	par.Range(threads, len(scale), grain, func(_, lo, hi int) { kernel.GatherRows(dst.From(lo), src.From(lo), nil, scale[lo:hi]) })
}

// toHost joins all processes' rows in the host's array all. Those of process p lie from
// bounds[p] up to bounds[p+1].
func toHost[T mem.Number](c comm.Comm, all, own []T, bounds []int, width int) {
	send, recv := hostParts(c, all, own, bounds, width)
	comm.Swap(c, send, recv)
}

// fromHost is the reverse of toHost.
func fromHost[T mem.Number](c comm.Comm, own, all []T, bounds []int, width int) {
	recv, send := hostParts(c, all, own, bounds, width)
	comm.Swap(c, send, recv)
}

func hostParts[T any](c comm.Comm, all, own []T, bounds []int, width int) (withHost, withOthers [][]T) {
	withHost, withOthers = make([][]T, c.Size()), make([][]T, c.Size())
	withHost[host] = own
	for p := 0; p < c.Size() && c.Rank() == host; p++ {
		withOthers[p] = all[bounds[p]*width : bounds[p+1]*width]
	}
	return withHost, withOthers
}
