package eigen

import (
	"cmp"
	"context"
	"time"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/qrcut/qrcut/internal/argument"
)

// An Operator is a real symmetric matrix, known by its products.
type Operator interface {
	// Rows returns the order of the matrix.
	Rows() int

	// MulBlock sets dst to the product of the matrix and src. Both have Rows
	// rows and equally many columns. It must overwrite all of dst, leave src
	// as it is, and keep neither after it returns.
	MulBlock(dst, src *mat.Dense) error
}

// A Distributed operator has its rows spread over several processes, each of
// which calls the solver with the same arguments but for its own rows of Start
// and Known. Rows, blocks and the result's vectors are then one process's
// share. A process without rows sees empty blocks, and passes Start and Known
// as nil.
//
// The solver tells such an operator by its methods, so have the compiler check them:
//
//	var _ eigen.Distributed = (*myOperator)(nil)
type Distributed interface {
	Operator

	// Span returns the index of this process's first row, and the order of the
	// whole matrix.
	Span() (first, total int)

	// Sum replaces x by its elementwise sum over all processes. Every process
	// must receive the same bits.
	Sum(x []float64)
}

// Largest returns the k algebraically largest eigenvalues of op and their
// eigenvectors. If it does not converge it returns both a Result and an error
// that wraps ErrNotConverged; with any other error the Result is nil.
func Largest(ctx context.Context, op Operator, k int, settings *Settings) (*Result, error) {
	return solve(ctx, op, false, k, settings, defaultPolicy())
}

// Smallest is Largest for the k algebraically smallest eigenvalues, smallest first.
func Smallest(ctx context.Context, op Operator, k int, settings *Settings) (*Result, error) {
	res, err := solve(ctx, op, true, k, settings, defaultPolicy())
	if res != nil {
		floats.Scale(-1, res.Values)
		res.Next = -res.Next
	}
	return res, err
}

// solve is Largest for op or its negative.
func solve(ctx context.Context, op Operator, negate bool, k int, settings *Settings, policy policy) (*Result, error) {
	began := time.Now()
	if err := cmp.Or(argument.NotNil("eigen: the context", ctx), argument.NotNil("eigen: the operator", op)); err != nil {
		return nil, err
	}
	set := *cmp.Or(settings, new(Settings))
	b := &subspace{space: newSpace(ctx, op, &set), set: &set}
	defer b.release()
	if err := b.agree(set.check(b.rows, b.total, k)); err != nil {
		return nil, err
	}
	if err := b.bind(op, negate); err != nil {
		return nil, err
	}
	set.Known, set.Start = b.moveIn(set.Known), b.moveIn(set.Start)
	b.known.count, b.guessed = b.columnsOf(set.Known), b.columnsOf(set.Start) > 0
	b.want = k - b.known.count
	if err := b.loadKnown(); err != nil {
		return nil, err
	}
	state, err := iterate(b, policy)
	if err != nil {
		return nil, err
	}
	res := b.result(state == converged)
	b.release()
	b.moveOut(res.Vectors, k)
	s := &res.Stats
	s.DenseTime = time.Since(began) - s.ProductTime - s.FactorTime - s.PreconditionTime
	return res, state.explain(res, set.Tol)
}

// iterate is the driver. It filters the block and projects, until the pairs have
// converged or LOBPCG promises to be sooner done.
func iterate(b *subspace, policy policy) (state, error) {
	b.stats.Method = Chebyshev
	outline, err := newOutline(b, policy)
	if err = cmp.Or(err, b.checkKnown()); err != nil || b.want == 0 {
		return b.knownState(), err
	}
	alternative := newChoice(b, policy)
	if state, done, err := alternative.before(outline); done {
		return state, err
	}
	plan := newPlan(b, outline, policy)
	for f := plan.first(); ; f = plan.next() {
		if err := f.apply(b); err != nil {
			return 0, err
		}
		if err := b.project(plan.mayRound(), plan.rough); err != nil {
			return 0, err
		}
		b.report()
		if state, done := plan.judge(f); done {
			return state, b.polish()
		}
		if err := plan.review(f); err != nil {
			return 0, err
		}
		if state, done, err := alternative.after(plan); done {
			return state, err
		}
	}
}
