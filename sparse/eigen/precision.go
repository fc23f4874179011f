package eigen

import "math"

const (
	// halfError is the root-mean-square relative error of rounding to float16.
	halfError = 2.1e-4
	// An entry of a float16 block starts near halfLeast, where subnormals still
	// round about as finely as that, and may grow to halfMost.
	halfLeast, halfMost = 0x1p-12, 0x1p15
)

// mayNarrow reports whether blocks may be stored in narrower floats, which saves memory
// traffic: if the block is large, and the solve is going well.
func (p *plan) mayNarrow() bool {
	return p.form.Step16 != nil && p.width >= p.form.Step16From && p.widener == nil && p.stalls == 0
}

// mayRound reports whether the block may be rounded to float32 before a projection.
// That adds about 3e-8 to a residual. The product, in float64, is then of exactly
// the vectors that the block holds, and reads half as much.
func (p *plan) mayRound() bool {
	goal := p.set.Tol * p.norm
	if p.residual != nil {
		goal = p.goal()
	}
	return p.mayNarrow() && !p.complete() && goal >= 5e-7*p.norm
}

// coarseDegree returns the degree up to which f may run in float16. The noise of
// rounding is damped by the later steps just as the error is, so it does no harm
// while it is the smaller. Past the range of float16 the sweep is only less exact.
func (p *plan) coarseDegree(f filter) int {
	if !p.mayNarrow() {
		return 0
	}
	if p.halfNorm == 0 {
		p.halfNorm = halfLeast * math.Sqrt(p.reduce(1, func(_, lo, hi int, acc []float64) {
			for i := lo; i < hi; i++ {
				_, root := p.form.Row(i)
				acc[0] += root * root
			}
		})[0])
	}

	// residual is the error that the filter starts from, and room the factor by which an
	// entry may grow before float16 overflows. A random column holds √(n/k) times as
	// much of the unwanted vectors as of the wanted, and its entries are all alike in
	// size. Any other column may have its whole norm in one entry, so it has less room.
	last, top, room := p.ceiling(), p.ceiling(), halfMost/p.halfNorm
	residual, swept := math.Sqrt(float64(p.total)/float64(p.want))*(last-f.low)/2, 1.0
	if p.residual != nil {
		last, top, residual = p.last(), p.high, p.worst()
	} else if !p.guessed {
		room = halfMost / halfLeast
	}
	rate := f.rate(last)
	if f.correction {
		swept = min(1, residual/(last-f.cut))
		room /= math.Max(1, (f.cut-f.low)/2/(last-f.cut))
	}
	noise := halfError * swept * (last - f.low) / math.Sqrt(-math.Expm1(-2*rate))
	degree := min(f.degree, int(min(math.Log(room)/f.rate(top), maxDegree)))
	// Noise lies deep in the damped interval, where later filters reach it too,
	// so it may be e times the residual. More than that costs products.
	degree = min(degree, int(min((math.Log(residual/noise)+1)/rate, maxDegree)))
	if f.purgeEvery > 0 {
		degree = min(degree, f.purgeEvery)
	}
	// Fewer steps do not repay the pass that widens the terms.
	if degree < 3 {
		return 0
	}
	return degree
}
