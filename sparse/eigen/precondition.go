package eigen

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/qrcut/qrcut/internal/linalg/elimination"
	"github.com/qrcut/qrcut/internal/linalg/kernel"
	"github.com/qrcut/qrcut/internal/sys/mem"
)

// unpreconditioned is the preconditioner that leaves the residuals as they are.
func unpreconditioned(b *subspace, first, count int) error {
	for i := range b.rows {
		copy(b.r[i*count:][:count], b.r[i*b.width+first:])
	}
	return nil
}

// callers returns the preconditioner that multiplies by the caller's.
func callers(op Operator) preconditioner {
	return func(b *subspace, first, count int) error {
		src := b.work[:b.rows*count]
		dst, free := mem.Map[float64](len(src))
		defer free()
		b.panels(func(_, lo, hi int) {
			for i := lo; i < hi; i++ {
				row, root := b.form.Row(i)
				kernel.Widen(src[row*count:], b.r[i*b.width+first:][:count])
				floats.Scale(root, src[row*count:][:count])
			}
		})
		if err := b.agree(op.MulBlock(b.dense(dst, count), b.dense(src, count))); err != nil {
			return err
		}
		// Whatever the preconditioner's scale, the columns must fit float32.
		size := b.reduce(count, func(_, lo, hi int, acc []float64) {
			for at, v := range dst[lo*count : hi*count] {
				acc[at%count] += math.Abs(v) / float64(b.total)
			}
		})
		b.panels(func(_, lo, hi int) {
			for i := lo; i < hi; i++ {
				row, root := b.form.Row(i)
				for j, v := range dst[row*count:][:count] {
					b.r[i*count+j] = float32(v / cmp.Or(size[j], 1) / root)
				}
			}
		})
		return nil
	}
}

// A factored is an operator M near top·I − K, with a factor of K.
type factored struct {
	*elimination.Factor
	top float64
}

// preconditioner returns the one that solves with the factor. The shift bounds by how
// much the top eigenvectors can swamp the others, in a float32 block.
func (f factored) preconditioner(policy policy, leastShift float64) preconditioner {
	return func(b *subspace, first, count int) error {
		shift := max(policy.shift*(f.top-b.theta[b.active-1]), leastShift*b.norm)
		n, work := b.rows*count, mem.View[float32](b.work)
		solution, residuals := work[:n], work[n:2*n]
		src := kernel.Block{Data: b.r[min(first, len(b.r)):], Cols: count, Stride: b.width}
		f.Solve(block(solution, count), src, shift, residuals, b.threads)
		ones := slices.Repeat([]float32{1}, panelRows)
		b.panels(func(_, lo, hi int) {
			kernel.GatherRows(block(residuals, count).From(lo), src.From(lo), nil, ones[:hi-lo])
		})
		steps := int(policy.smoothing) | 1
		if b.coarse {
			steps = 1 // Its rows are long, and interpolation roughens its vectors anyway.
		}
		return f.smooth(b, solution, residuals, b.r[:n], count, steps)
	}
}

// block views data as a block without gaps between its rows.
func block(data []float32, width int) kernel.Block {
	return kernel.Block{Data: data, Cols: width, Stride: width}
}

// smooth takes an odd number of steps from z toward the solution of Kz = rhs, and leaves
// the result in dst. It overwrites z.
//
// The sampling's error is mostly from one node to the next, which is what a residual
// shows most and a few products remove. The steps are Chebyshev's of the fourth kind,
// which need only the top of K's spectrum (Lottes, arXiv:2202.08830).
func (f factored) smooth(b *subspace, z, rhs, dst []float32, width, steps int) error {
	st := kernel.Step[float32]{Dst: dst, Src: z, Width: width, Add: rhs}
	for i := range steps {
		k := float64(i)
		momentum, rate := max(0, (2*k-1)/(2*k+3)), (8*k+4)/(2*k+3)/max(f.top-b.form.Lower, valueFloor*b.norm)
		st.Alpha, st.Beta, st.Gamma = rate, 1+momentum-rate*f.top, -momentum
		st.AddScale = slices.Repeat([]float32{float32(rate)}, st.Width)
		if err := b.form.Step32(&st, b.threads); err != nil {
			return err
		}
		b.stats.MatVecs += st.Width
		st.Dst, st.Src = st.Src, st.Dst
	}
	return nil
}
