package eigen

import (
	"cmp"
	"context"
	"errors"
	"math"

	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/mat"

	"github.com/qrcut/qrcut/internal/linalg/kernel"
	"github.com/qrcut/qrcut/internal/linalg/linop"
	"github.com/qrcut/qrcut/internal/sys/mem"
	"github.com/qrcut/qrcut/internal/sys/par"
	"github.com/qrcut/qrcut/internal/sys/splitmix"
)

// panelRows is the number of rows that dense work holds in cache at once.
const panelRows = 128

// A space is this process's rows of the vectors on which the matrix M of an operator's
// form acts. It has the inner product, summed over all processes, and the products
// with M. Values and residuals are in M's unit until the result converts them.
type space struct {
	ctx     context.Context
	form    *linop.Form
	coarse  bool        // the form is that of a coarse graph, solved only for a start
	dist    Distributed // nil on one process
	threads int
	seed    uint64

	rows, first, total int

	norm    float64  // ‖M‖, or an estimate from below
	zero    bool     // M is zero, and norm is 1 in name only
	widener *widener // set once float32 products are unavailable or too coarse
	scratch [][]float64
	draws   uint64 // random blocks drawn so far
	stats   Stats
}

// newSpace returns the space of op, without its form.
func newSpace(ctx context.Context, op Operator, set *Settings) *space {
	s := &space{ctx: ctx, threads: par.Threads(set.Threads), seed: set.Seed, rows: op.Rows(), total: op.Rows()}
	if d, ok := op.(Distributed); ok {
		s.dist = d
		s.first, s.total = d.Span()
	}
	s.scratch = make([][]float64, s.threads)
	return s
}

// sum adds x over all processes.
func (s *space) sum(x []float64) {
	if s.dist != nil {
		s.dist.Sum(x)
	}
}

// agree returns err or the context's error, and on a distributed operator
// makes all processes fail if one does.
func (s *space) agree(err error) error {
	err = cmp.Or(err, s.ctx.Err())
	if s.any(err != nil) && err == nil {
		return errors.New("eigen: another process failed")
	}
	return err
}

// any reports whether b is true on any process.
func (s *space) any(b bool) bool {
	if s.dist == nil {
		return b
	}
	count := []float64{0}
	if b {
		count[0] = 1
	}
	s.dist.Sum(count)
	return count[0] > 0
}

// columnsOf returns the columns of m on the processes that have rows.
func (s *space) columnsOf(m *mat.Dense) int {
	n := []float64{float64(columns(m)), float64(min(1, s.rows))}
	s.sum(n)
	return int(n[0] / n[1])
}

// randomize fills columns [from, to) of x with entries that depend only on the
// seed, the number of earlier calls and their place in the caller's whole block. So
// a solve starts alike in any order and on any number of processes. The columns have a norm of about 1.
func (s *space) randomize(x []float64, width, from, to int) {
	s.draws++
	key := splitmix.Mix(splitmix.Mix(s.seed) + s.draws)
	origins := s.origins()
	s.panels(func(_, lo, hi int) {
		for i := lo; i < hi; i++ {
			origin, root := s.form.Row(i)
			origin += s.first
			if origins != nil {
				origin = int(origins[i])
			}
			scale, state := 0x1p-63*math.Sqrt(3/float64(s.total))/root, splitmix.Mix(key+uint64(origin))
			row := x[i*width+from : i*width+to]
			for j := range row {
				state = state*6364136223846793005 + 1442695040888963407 // Knuth's MMIX generator
				row[j] = scale * float64(int64(state^state<<32>>40))
			}
		}
	})
}

// panels calls f on each panel of rows, in parallel.
func (s *space) panels(f func(worker, lo, hi int)) {
	par.Range(s.threads, s.rows, 8*panelRows, func(worker, lo, hi int) {
		for ; lo < hi; lo += panelRows {
			f(worker, lo, min(lo+panelRows, hi))
		}
	})
}

// reduce returns the n sums, over all panels of all processes, of what f adds
// to acc.
func (s *space) reduce(n int, f func(worker, lo, hi int, acc []float64)) []float64 {
	sum := make([]float64, n)
	// A piece's work must outweigh making and adding up its n partial sums. Long sums take
	// about n operations a row, so some thousands of rows do for any.
	grain := 8 * panelRows * min(1+n/1024, 8)
	par.Sum(s.threads, s.rows, grain, sum, func(worker, lo, hi int, acc []float64) {
		for ; lo < hi; lo += panelRows {
			f(worker, lo, min(lo+panelRows, hi), acc)
		}
	})
	s.sum(sum)
	return sum
}

// spare returns panels of the worker's scratch space, with the given shape.
func (s *space) spare(worker, rows, cols int) (panels [4]blas64.General) {
	n := panelRows * cols
	if len(s.scratch[worker]) < len(panels)*n {
		s.scratch[worker] = mem.Make[float64](len(panels) * n)
	}
	for i := range panels {
		panels[i] = general(s.scratch[worker][i*n:], rows, cols)
	}
	return panels
}

// weighted returns S²p for the panel p that starts at row lo, where S is the
// form's scaling, using dst if it must.
func (s *space) weighted(dst, p blas64.General, lo int) blas64.General {
	if s.form.Root == nil {
		return p
	}
	kernel.ScaleRowsSquared(dst, p, s.form.Root[lo:])
	return dst
}

// dots returns the inner products of matching columns of a and b.
func (s *space) dots(a, b []float64, width int) []float64 {
	return s.reduce(width, func(_, lo, hi int, acc []float64) {
		for j := range acc {
			sum := 0.0
			for i := lo; i < hi; i++ {
				_, root := s.form.Row(i)
				sum += root * root * a[i*width+j] * b[i*width+j]
			}
			acc[j] += sum
		}
	})
}

// overlap returns the inner products of the first count columns of q with the
// columns of x.
func (s *space) overlap(q []float64, qWidth, count int, x []float64, width int) blas64.General {
	return general(s.reduce(count*width, func(worker, lo, hi int, acc []float64) {
		spare := s.spare(worker, hi-lo, max(count, width))
		left := s.weighted(general(spare[0].Data, hi-lo, count), sub(panel(q, qWidth, lo, hi), 0, 0, hi-lo, count), lo)
		// The product walks down columns, and would wait for each row that is not in the cache.
		right := general(spare[1].Data, hi-lo, width)
		copy(right.Data, x[lo*width:])
		kernel.AddInner(general(acc, count, width), left, right)
	}), count, width)
}

// roots returns the diagonal of S from the given row on, or nil if S is the identity.
func (s *space) roots(lo int) []float64 {
	if s.form.Root == nil {
		return nil
	}
	return s.form.Root[lo:]
}
