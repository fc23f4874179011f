// Package linop makes a sparse matrix into a linear operator, in the Form that the
// eigensolver takes from this module's own operators. That lets them offer float32,
// a fused recurrence and a row order of their choice without any of it becoming
// public API.
package linop

import "github.com/qrcut/qrcut/internal/linalg/kernel"

// A Form presents a symmetric matrix A as the similar matrix M that is
// cheapest to multiply by:
//
//	A = Unit · Pᵀ S M S⁻¹ P,   S = diag(Root).
//
// M is self-adjoint in the inner product uᵀS²v. For a normalized unweighted
// graph it is D⁻¹A, which needs no stored values.
type Form struct {
	Order []int32   // row i of M is row Order[i] of A; nil for the same order
	Root  []float64 // in M's order; nil for the identity
	Unit  float64   // keeps M within the range of float32

	Lower, Upper float64 // enclose the spectrum of M; may be infinite
	Norm         float64 // ‖M‖ if it is known, or 0

	// Step32 and Step64 apply the step to all rows. Step32 may be nil.
	Step32 func(s *kernel.Step[float32], threads int) error
	Step64 func(s *kernel.Step[float64], threads int) error

	// These move half the bytes, and are both nil or neither. Step16 is Step32 on
	// dst and src in place of the step's own. StepMixed is the product of Step64,
	// given its Src in float32. They pay from Step16From columns on.
	Step16     func(s *kernel.Step[float32], dst, src []kernel.Half, threads int) error
	StepMixed  func(s *kernel.Step[float64], src []float32, threads int) error
	Step16From int

	// Moved is nil unless P takes rows from one process to another. Order is then nil.
	Moved Mover

	// Part is nil unless the rows are spread over processes.
	Part *Part

	// These are what Laplacian needs.
	matrix  *kernel.Sparse[float64] // M, or −M if negated; nil unless this process has it all
	negated bool
	ground  []float64 // a positive vector near M's top eigenvector; nil for ones
	exact   bool      // ground is an eigenvector of matrix, for the value 1
}

// A Mover applies a permutation of the rows of all processes, which leaves each as many as it
// had. Its methods are collective, and work in place on row-major blocks.
type Mover interface {
	In(block []float64, width int)  // from A's order to M's
	Out(block []float64, width int) // and back
}

// Row returns the row of A that is row i of M, and its element of S.
func (f *Form) Row(i int) (row int, root float64) {
	row, root = i, 1
	if f.Order != nil {
		row = int(f.Order[i])
	}
	if f.Root != nil {
		root = f.Root[i]
	}
	return row, root
}

// Negated returns the form of −A.
func (f *Form) Negated() *Form {
	g := *f
	g.Lower, g.Upper, g.negated = -f.Upper, -f.Lower, !f.negated
	g.Step64 = func(s *kernel.Step[float64], threads int) error { return f.Step64(negated(s), threads) }
	if f.Step32 != nil {
		g.Step32 = func(s *kernel.Step[float32], threads int) error { return f.Step32(negated(s), threads) }
	}
	if f.Step16 != nil {
		g.Step16 = func(s *kernel.Step[float32], dst, src []kernel.Half, threads int) error {
			return f.Step16(negated(s), dst, src, threads)
		}
		g.StepMixed = func(s *kernel.Step[float64], src []float32, threads int) error {
			return f.StepMixed(negated(s), src, threads)
		}
	}
	return &g
}

func negated[T kernel.Float](s *kernel.Step[T]) *kernel.Step[T] {
	t := *s
	t.Alpha = -s.Alpha
	return &t
}

// A Provider, embedded in an operator, lets Of find its Form. It adds no exported method.
type Provider struct {
	owner any
	build func(threads int) *Form
}

// Provide returns the Provider for owner, which must be a pointer to the operator.
func Provide(owner any, build func(threads int) *Form) Provider { return Provider{owner, build} }

func (p *Provider) provider() *Provider { return p }

// Of returns the Form of op, or nil if it has none. The first call may build it, on the
// given number of threads.
//
// A type that embeds an operator has none: its own MulBlock may be another matrix.
func Of(op any, threads int) *Form {
	if p, ok := op.(interface{ provider() *Provider }); ok && p.provider().owner == op {
		return p.provider().build(threads)
	}
	return nil
}
