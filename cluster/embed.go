package cluster

import (
	"cmp"
	"context"
	"math"
	"slices"
	"time"

	"gonum.org/v1/gonum/mat"

	"github.com/qrcut/qrcut/cluster/internal/embedding"
	"github.com/qrcut/qrcut/internal/ranks/group"
	"github.com/qrcut/qrcut/internal/sys/mem"
	"github.com/qrcut/qrcut/sparse/eigen"
)

// solve embeds the rows to the settings' tolerance, from the guesses in start if
// that is not nil. It returns what eigen.Largest does, and adds the way out to an
// error that wraps eigen.ErrNotConverged.
func (p *problem) solve(ctx context.Context, k int, start *mat.Dense) (*eigen.Result, error) {
	eig, err := p.embed(ctx, Solving, k, eigen.Settings{Tol: p.s.Tol, MaxProducts: p.s.MaxProducts, Start: start})
	if eig != nil && err != nil {
		err = p.s.errorf("%w; "+p.wayOut(eig), err)
		p.unconverged = err
	}
	return eig, err
}

// wayOut says, as a format of package wording, what would let a solve converge.
func (p *problem) wayOut(eig *eigen.Result) string {
	// Within the tolerance, the solver was still telling eigenvalues apart or looking
	// for a missing one. It gives that up only when its products are spent.
	advice := "raise `MaxProducts`"
	if residual := slices.Max(eig.Residuals); residual > cmp.Or(p.s.Tol, defaultTol) {
		if residual <= roundingGap {
			return "rounding allows no less, so raise `Tol`"
		}
		advice += " or `Tol`"
	}
	switch {
	case eig.Stats.Method == eigen.LOBPCG:
	case p.s.Solver == eigen.Chebyshev:
		advice += ", or leave `Solver` at auto"
	case p.s.Solver == eigen.LOBPCG, 0 < p.s.MaxMemory && p.s.MaxMemory < p.job.usual():
		advice += ", or `MaxMemory` to make room for LOBPCG"
	}
	return advice
}

// embed solves for k eigenpairs of the operator that the settings name.
func (p *problem) embed(ctx context.Context, stage Stage, k int, set eigen.Settings) (eig *eigen.Result, err error) {
	if p.op == nil {
		p.op, err = p.in.Operator(p.s.Operator == Adjacency, p.s.Regularize)
		if err != nil {
			return nil, err
		}
	}
	set.Method = p.s.Solver
	return p.largest(ctx, stage, p.op, k, p.s.plain(), set)
}

// largest is eigen.Largest within the problem's memory, with its progress reported and
// its work counted. With normalized, op must be D^-1/2 A D^-1/2, whose vectors for the
// eigenvalue 1 are then written down and not iterated for.
func (p *problem) largest(ctx context.Context, stage Stage, op eigen.Operator, k int, normalized bool, set eigen.Settings) (*eigen.Result, error) {
	set.Seed, set.Threads, set.MaxWidth, set.MaxMemory = p.s.Seed, p.s.Threads, p.maxWidth, p.job.solverLimit(p.s.MaxMemory)
	if p.s.Progress != nil {
		set.Progress = func(at eigen.Progress) {
			p.s.Progress(Progress{Stage: stage, Products: p.work.Products + at.Products, Pairs: at.Pairs, Residual: at.Residual})
		}
		set.Progress(eigen.Progress{Residual: 1})
	}
	if normalized {
		set.Known = p.componentVectors(min(k, p.job.components))
	}
	eig, err := eigen.Largest(ctx, op, k, &set)
	if eig == nil {
		return nil, err
	}
	w, s := &p.work, eig.Stats
	w.Products += s.Products
	w.MatVecs += s.MatVecs
	w.Restarts += s.Restarts
	w.Width = max(w.Width, s.Width)
	w.ProductTime += s.ProductTime
	w.DenseTime += s.DenseTime
	w.Method = s.Method
	w.Iterations += s.Iterations
	w.FactorEntries += s.FactorEntries
	w.FactorTime += s.FactorTime
	w.PreconditionTime += s.PreconditionTime
	p.solved = time.Now()
	return eig, err
}

// componentVectors returns count orthonormal eigenvectors for the eigenvalue 1:
// D^1/2 times the indicator of a union of components. The largest components have
// one each and the others share the last, so every row has exactly one entry
// and pivoted QR returns these unions.
func (p *problem) componentVectors(count int) *mat.Dense {
	last := int32(count - 1)
	scale := make([]float64, count)
	for i, c := range p.component {
		scale[min(c, last)] += p.degrees[i]
	}
	p.group.Sum(scale)
	if p.rows() == 0 {
		return nil
	}
	for c, volume := range scale {
		scale[c] = 1 / math.Sqrt(volume)
	}
	data := mem.Make[float64](p.rows() * count)
	for i, c := range p.component {
		c = min(c, last)
		data[i*count+int(c)] = math.Sqrt(p.degrees[i]) * scale[c]
	}
	return mat.NewDense(p.rows(), count, data)
}

// strayMass bounds the squared norm of all unreached components together. An
// eigenvector that lives in a component gives it a mass of 1.
const strayMass = 0.01

// unreached reports for each component whether the embedding v holds only the
// solver's error there. Such rows point anywhere, and would split the component.
func (p *problem) unreached(v *embedding.Matrix) ([]bool, error) {
	leverage, err := v.Leverage()
	if err != nil {
		return nil, err
	}
	mass := make([]float64, p.job.components)
	for i, c := range p.component {
		mass[c] += leverage[i]
	}
	p.group.Sum(mass)
	unreached := make([]bool, len(mass))
	for c, m := range mass {
		unreached[c] = m < strayMass/float64(len(mass))
	}
	return unreached, nil
}

// inputNodes returns the node of the whole input behind each global row of v.
func (p *problem) inputNodes(v *embedding.Matrix, rows []int) []int {
	first, _ := group.Span(p.group, p.job.nodes)
	found := make([]float64, len(rows))
	for j, row := range rows {
		if i := row - v.First; 0 <= i && i < v.Rows {
			found[j] = float64(first + p.node(i))
		}
	}
	p.group.Sum(found)
	nodes := make([]int, len(rows))
	for j, node := range found {
		nodes[j] = int(node)
	}
	return nodes
}
