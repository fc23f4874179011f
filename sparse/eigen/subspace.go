package eigen

import (
	"slices"

	"gonum.org/v1/gonum/blas/blas64"

	"github.com/qrcut/qrcut/internal/sys/mem"
)

// A subspace is the factorization MX = X·diag(theta) + R that both methods improve. It
// knows nothing of how they do it.
//
// After project, and until x is next changed, the columns of x are orthonormal Ritz
// vectors orthogonal to the known ones, theta holds their values from the largest, r is
// R, and residual holds the norms of its columns.
type subspace struct {
	*space
	set   *Settings
	known known
	want  int // vectors to find: k less the known ones

	guessed bool // there is a Settings.Start, which a process without rows cannot tell from its own

	// The blocks are row-major and of equal shape. The columns past want are guards: they
	// hold the eigenvectors next in line, which need then not be told from the wanted.
	width  int // columns stored
	active int // columns in use; fewer than width only if the space is that small
	x      []float64
	r      []float32
	work   []float64 // MX during a projection, and a method's own between two

	freeX, freeR, freeWork func()

	theta, residual []float64
	rounded         bool // x was rounded to float32 before the last projection

	// outside is the highest value that the last guard has had, and outsideThen the same
	// before the last projection. An eigenvalue outside the block is about that high.
	outside, outsideThen float64

	// origin, unless it is empty, has a row for each of some vectors in the span of x, with
	// its coordinates there. Projections keep it up to date.
	origin blas64.General
}

func (b *subspace) releaseWork() {
	if b.freeWork != nil {
		b.freeR()
		b.freeWork()
	}
	b.r, b.work = nil, nil
}

func (b *subspace) release() {
	b.releaseWork()
	if b.freeX != nil {
		b.freeX()
	}
	b.x = nil
}

// resize changes the width, and returns the number of leading columns of x that it
// has kept. The others are zero, and r is lost.
func (b *subspace) resize(width int) (kept int) {
	b.releaseWork()
	old, oldWidth, oldActive, freeOld := b.x, b.width, b.active, b.freeX
	b.width, b.active = width, min(width, b.total-b.known.count)
	b.stats.Width = max(b.stats.Width, b.active)
	b.x, b.freeX = mem.Map[float64](b.rows * width)
	kept = min(oldActive, b.active)
	if kept > 0 {
		b.panels(func(_, lo, hi int) {
			for i := lo; i < hi; i++ {
				copy(b.x[i*width:], old[i*oldWidth:][:kept])
			}
		})
	}
	if freeOld != nil {
		freeOld()
	}
	b.r, b.freeR = mem.Map[float32](b.rows * width)
	b.work, b.freeWork = mem.Map[float64](b.rows * width)
	return kept
}

// draw fills the columns of x from the given one on at random.
func (b *subspace) draw(from int) { b.randomize(b.x, b.width, from, b.active) }

// complete reports whether the block spans all that is not known.
func (b *subspace) complete() bool { return b.active == b.total-b.known.count }

// last returns the last wanted Ritz value.
func (b *subspace) last() float64 { return b.theta[b.want-1] }

// worst returns the largest residual of a wanted pair.
func (b *subspace) worst() float64 { return slices.Max(b.residual[:b.want]) }

// budget returns the number of block products that are left.
func (b *subspace) budget() int { return b.set.MaxProducts - b.stats.Products }

// counted records a product with the whole block.
func (b *subspace) counted() {
	b.stats.Products++
	b.report()
}

func (b *subspace) report() {
	if b.set.Progress == nil {
		return
	}
	p := Progress{Products: b.stats.Products, Pairs: b.known.count, Residual: 1}
	if b.residual != nil {
		p.Residual = slices.Max(slices.Concat(b.known.residual, b.residual[:b.want])) / b.norm
		for _, r := range b.residual[:b.want] {
			if r <= b.set.Tol*b.norm {
				p.Pairs++
			}
		}
	}
	b.set.Progress(p)
}
