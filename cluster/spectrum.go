package cluster

import (
	"context"
	"fmt"
	"time"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/qrcut/qrcut/cluster/internal/assign"
	"github.com/qrcut/qrcut/cluster/internal/bethe"
	"github.com/qrcut/qrcut/cluster/internal/embedding"
	"github.com/qrcut/qrcut/sparse/eigen"
)

// A spectrum is the rough top eigenpairs of the operator of package bethe, as many as
// have been looked at.
type spectrum struct {
	*Choice
	vectors   *mat.Dense // nil without rows
	residuals []float64  // nil if the vectors have been let go

	p       *problem
	op      eigen.Operator
	scale   float64 // of its eigenvalues
	maxK    int
	block   int   // the pairs that were last asked for
	closed  bool  // a value is known to be below the threshold
	held    int64 // the job's, with op
	elapsed time.Duration
}

// newSpectrum returns one that has no pairs as yet, and will count up to one more than maxK.
func (p *problem) newSpectrum(maxK int) (s *spectrum, err error) {
	p.s.begin(Choosing)
	s = &spectrum{Choice: &Choice{Threshold: bethe.Threshold(p.job.allRows)}, p: p, maxK: maxK, held: p.job.held + bethe.Memory(p.in.Rows())}
	p.job.held = s.held
	if err := p.reserve(s.wider()); err != nil {
		return nil, err
	}
	s.op, s.scale, err = bethe.Operator(p.in)
	s.elapsed = time.Since(p.began)
	return s, err
}

// full reports whether all pairs that were asked for count, so that a wider block may show more.
func (s *spectrum) full() bool { return s.count() == s.block }

// done reports whether there is nothing more to learn.
func (s *spectrum) done() bool { return s.closed || s.count() > s.maxK }

const (
	// The solver's blocks are multiples of this.
	narrowest = 16

	// spare is the number of values sought beyond those that are known to count, and of the
	// solver's columns beyond those that are sought.
	spare = 4

	// The products of the two kinds of solve. The longer ends at its tolerance; its bound is for meshes.
	glance, scrutiny = 12, 100
)

// wider returns the block to follow this one, which has about twice as many pairs.
func (s *spectrum) wider() int {
	block, limit := max(narrowest, 2*(s.block+spare))-spare, min(s.maxK+1, s.p.job.allRows)
	if block+2*spare > limit {
		return limit
	}
	return block
}

// advance takes a glance at a wider block if this one is full, and otherwise
// makes sure of those that it has.
//
// A Ritz value never exceeds its eigenvalue, so a glance is enough to show that all
// of a block are above the threshold. Only the claim that one is below it takes time.
func (s *spectrum) advance(ctx context.Context) (err error) {
	if s.full() {
		s.block = s.wider()
		err = s.solve(ctx, s.block, glance)
	} else {
		err = s.solve(ctx, min(s.count()+spare, s.block), scrutiny)
		if err == nil && s.count() == len(s.Values) && !s.full() {
			err = s.solve(ctx, s.block, scrutiny) // The glance saw too few.
		}
		s.closed = err == nil && !s.full()
	}
	s.closed = s.closed || s.count() == s.p.job.allRows
	s.Limited = !s.closed
	return err
}

func (s *spectrum) solve(ctx context.Context, count, products int) error {
	// This rules out an unseen eigenvalue more than about 1% above the last.
	const tol = 3e-3
	p, began := s.p, time.Now()
	p.job.held = s.held + 8*int64(p.rows())*int64(len(s.Values))
	if err := p.reserve(count); err != nil {
		return err
	}
	set := eigen.Settings{Method: eigen.Chebyshev, Tol: tol, MaxProducts: products}
	// Pairs that count and are settled need no more products, which matters if the block can then be narrower.
	settled := 0
	for s.residuals != nil && settled < min(s.count(), len(s.Values)-1) && s.residuals[settled] < tol/2 {
		settled++
	}
	if settled >= narrowest {
		set.Known = s.columns(0, settled)
	} else {
		settled = 0
	}
	if products == glance {
		p.maxWidth = count - settled + 1 // Guesses would save it nothing, and a wider block comes next in any case.
	} else if s.residuals != nil {
		set.Start = s.columns(settled, min(count, len(s.Values)))
	}
	eig, err := p.largest(ctx, Choosing, s.op, count, false, set)
	if eig == nil {
		return err
	}
	floats.Scale(s.scale, eig.Values)
	s.Values, s.vectors, s.residuals = eig.Values, eig.Vectors, eig.Residuals
	s.elapsed += time.Since(began)
	return nil
}

func (s *spectrum) columns(lo, hi int) *mat.Dense {
	if s.vectors == nil {
		return nil
	}
	return s.vectors.Slice(0, s.p.rows(), lo, hi).(*mat.Dense)
}

// labels returns those of the pivoted QR of the vectors that count. A component that
// none of them reaches has a label of its own.
func (s *spectrum) labels(ctx context.Context) ([]int32, error) {
	p, k := s.p, max(1, s.count())
	p.s.begin(Assigning)
	v := embedding.New(s.columns(0, k), k, p.group, p.s.Threads)
	rotation, err := assign.Rotate(ctx, v, assign.Options{})
	if err != nil {
		return nil, fmt.Errorf("cluster: %w", err)
	}
	found, _, err := assign.Label(ctx, v, rotation.Axes)
	if err != nil {
		return nil, fmt.Errorf("cluster: %w", err)
	}
	unreached, err := p.unreached(v)
	labels := make([]int32, len(found))
	for i, c := range p.component {
		labels[i] = int32(max(found[i], 0))
		if err == nil && unreached[c] {
			labels[i] = int32(k) + c
		}
	}
	return labels, err
}
