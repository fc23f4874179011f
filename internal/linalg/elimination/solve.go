package elimination

import (
	"github.com/qrcut/qrcut/internal/linalg/kernel"
	"github.com/qrcut/qrcut/internal/sys/par"
)

// Solve sets dst to about (K + shift·I)⁻¹ src, in the scaling that New was given. The
// shift must be positive. The map is linear, self-adjoint and positive definite.
//
// The work space has as many elements as src. dst has no gaps between its
// rows, and may overlap src.
func (f *Factor) Solve(dst, src kernel.Block, shift float64, work []float32, threads int) {
	if f.spread != nil {
		f.spread.solve(dst, src, f.Next, shift, threads)
		return
	}
	y := block(work, len(f.order), src.Cols)
	step := kernel.Step[float32]{Dst: y.Data, Src: y.Data, Width: y.Stride, Alpha: 1, Gamma: 1}
	for r := range len(f.bounds) - 1 {
		f.each(r, &f.down, threads, func(_, lo, hi int) {
			kernel.GatherRows(y.From(lo), src, f.order[lo:hi], f.in[lo:hi])
			if r > 0 {
				f.down.Apply(&step, lo, hi)
			}
		})
	}
	if f.Next != nil {
		left := y.From(f.bounds[len(f.bounds)-2])
		f.Next.Solve(left, left, shift, dst.Data, threads) // src has been read, so dst is free.
	}
	f.substitute(dst, y, threads, func(lo, hi int) {
		if f.Next != nil && lo >= f.bounds[len(f.bounds)-2] {
			return
		}
		var inverse [256]float32
		for ; lo < hi; lo += len(inverse) {
			scale := inverse[:min(len(inverse), hi-lo)]
			for i := range scale {
				scale[i] = 1 / (f.frequency[lo+i] + float32(shift))
			}
			kernel.GatherRows(y.From(lo), y.From(lo), nil, scale)
		}
	})
}

// Restrict is the inverse of Interpolate, for row-major float64 blocks of the given width.
func (f *Factor) Restrict(src []float64, width int) []float64 {
	if f.spread != nil {
		return f.spread.restriction(src, width)
	}
	first := f.bounds[len(f.bounds)-2]
	dst := make([]float64, 0, (len(f.order)-first)*width)
	for at, i := range f.order[first:] {
		for _, v := range src[int(i)*width:][:width] {
			dst = append(dst, v/float64(f.out[first+at]))
		}
	}
	return dst
}

// Interpolate sets dst to the vectors that agree with src on the nodes of Coarse, and
// have the least energy. The work space is as for Solve.
func (f *Factor) Interpolate(dst, src kernel.Block, work []float32, threads int) {
	if f.spread != nil {
		f.spread.interpolate(dst, src, threads)
		return
	}
	y, first := block(work, len(f.order), src.Cols), f.bounds[len(f.bounds)-2]
	f.substitute(dst, y, threads, func(lo, hi int) {
		clear(y.Data[lo*y.Stride : hi*y.Stride])
		for at := max(lo, first); at < hi; at++ {
			copy(y.From(at).Data[:y.Cols], src.From(at-first).Data)
		}
	})
}

// substitute solves with I − U, from the last round to the first, and writes the
// result to dst. It calls prepare on each range of rows of y before it reads them.
func (f *Factor) substitute(dst, y kernel.Block, threads int, prepare func(lo, hi int)) {
	step := kernel.Step[float32]{Dst: y.Data, Src: y.Data, Width: y.Stride, Alpha: 1, Gamma: 1}
	for r := len(f.bounds) - 2; r >= 0; r-- {
		f.each(r, &f.up, threads, func(_, lo, hi int) {
			prepare(lo, hi)
			f.up.Apply(&step, lo, hi)
			kernel.ScatterRows(dst, y.From(lo), f.order[lo:hi], f.out[lo:hi])
		})
	}
}

func block(data []float32, rows, columns int) kernel.Block {
	return kernel.Block{Data: data[:rows*columns], Cols: columns, Stride: columns}
}

// each calls do on ranges of the rows of m that belong to a round. No row of a round
// has a column in it, so the product may write to the block that it reads.
func (f *Factor) each(round int, m *kernel.Sparse[float32], threads int, do func(worker, lo, hi int)) {
	first, end := f.bounds[round], f.bounds[round+1]
	par.Rows(threads, m.Offsets[first:end+1], func(worker, lo, hi int) {
		if lo < hi {
			do(worker, first+lo, first+hi)
		}
	})
}
