package cluster

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"gonum.org/v1/gonum/mat"

	"github.com/qrcut/qrcut/internal/ranks/comm"
	"github.com/qrcut/qrcut/sparse"
	"github.com/qrcut/qrcut/sparse/eigen"
)

// Spectral splits g into k clusters.
//
// If the eigensolver does not converge, Spectral returns both a complete Result,
// made from the best vectors it reached, and an error that wraps
// eigen.ErrNotConverged. With any other error the Result is nil.
func Spectral(ctx context.Context, g *sparse.Graph, k int, settings *Settings) (*Result, error) {
	return inOne(g, settings, func(src source) (*problem, *Result, error) { return src.spectral(ctx, k, settings) })
}

func (src source) spectral(ctx context.Context, k int, settings *Settings) (*problem, *Result, error) {
	p, err := src.prepare(ctx, goal{k: k}, settings)
	if err != nil {
		return nil, nil, err
	}
	r, err := p.cluster(ctx, k, p.warmStart())
	return p, r, err
}

// SpectralEach is Spectral for each of the ks, from one solve for the largest. The
// results are in the order of ks, and each reports that solve in its Stats. It
// refuses Settings.Tune, whose solves depend on k. If the solve does not converge,
// the results come with the error, as from Spectral.
func SpectralEach(ctx context.Context, g *sparse.Graph, ks []int, settings *Settings) ([]*Result, error) {
	switch {
	case len(ks) == 0:
		return nil, errors.New("cluster: the list of k is empty")
	case settings != nil && settings.Tune:
		return nil, errors.New("cluster: Tune solves anew for each k; call Spectral for each, or set Regularize and Refine")
	}
	src, err := wholeSource(g, settings)
	if err != nil {
		return nil, err
	}
	p, err := src.prepare(ctx, goal{k: slices.Min(ks)}, settings)
	if err != nil {
		return nil, err
	}
	// The results' embeddings are held beside the solver's.
	for _, k := range ks {
		p.job.held += 8 * int64(p.job.nodes) * int64(min(k, p.job.nodes))
	}
	if err := p.reserve(slices.Max(ks)); err != nil {
		return nil, err
	}
	all, unconverged := p.solve(ctx, slices.Max(ks), p.warmStart())
	if all == nil {
		return nil, unconverged
	}
	results := make([]*Result, len(ks))
	for i, k := range ks {
		eig := leading(all, k)
		if p.s.plain() && p.job.components >= k {
			// The vectors are known, but the last must cover all further components.
			// A copy of the problem keeps that out of the progress and the work done.
			quiet := *p
			quiet.s.Progress, quiet.s.Seed = nil, 0
			eig, err = quiet.solve(ctx, k, nil)
			if eig == nil {
				return nil, err
			}
			p.unconverged = cmp.Or(p.unconverged, err)
		}
		results[i], err = p.result(ctx, eig, p.refineNodes)
		if err != nil {
			return nil, err
		}
	}
	return results, unconverged
}

// leading returns the first k pairs of a solve.
func leading(all *eigen.Result, k int) *eigen.Result {
	eig := *all
	rows, _ := all.Vectors.Dims()
	eig.Values, eig.Residuals = slices.Clone(all.Values[:k]), all.Residuals[:k]
	eig.Vectors = mat.DenseCopyOf(all.Vectors.Slice(0, rows, 0, k))
	if k < len(all.Values) {
		eig.Next = all.Values[k]
	}
	return &eig
}

// cluster is all of Spectral that follows prepare. start may hold guesses at the
// eigenvectors.
func (p *problem) cluster(ctx context.Context, k int, start *mat.Dense) (*Result, error) {
	improve := p.refineNodes
	if p.s.Tune {
		t, err := p.tune(ctx, k, start)
		if err != nil {
			return nil, err
		}
		start, t.vectors, improve = t.vectors, nil, t.improve
	}
	eig, unconverged := p.solve(ctx, k, start)
	if eig == nil {
		return nil, unconverged
	}
	r, err := p.result(ctx, eig, improve)
	if err != nil {
		return nil, err
	}
	return r, unconverged
}

// result turns eigenvectors into a Result. Where the settings ask for refinement,
// improve does it, on a result from assignRows.
func (p *problem) result(ctx context.Context, eig *eigen.Result, improve func(context.Context, *Result) error) (*Result, error) {
	began := time.Now()
	r, err := p.assignRows(ctx, eig, p.s)
	if err != nil {
		return nil, err
	}
	if p.s.Refine || p.s.Tune {
		p.s.begin(Refining)
		before := slices.Clone(r.Labels)
		if err := improve(ctx, r); err != nil {
			return nil, err
		}
		for i, c := range before {
			if r.Labels[i] != c {
				r.Stats.Moved++
			}
		}
		r.Stats.Moved = int(comm.Total(p.group, int64(r.Stats.Moved)))
	}
	r.Choice = p.choice
	p.finish(r, eig)
	if p.s.WarmStart != nil {
		r.follow(p.s.WarmStart, p.known)
	}
	r.Stats.Solver, r.Stats.SolveTime, r.Stats.AssignTime = p.work, p.solved.Sub(p.began), time.Since(began)
	return r, nil
}

// assignRows gives every row a label in [0, k). Until finish, the
// result has an entry for each row instead of each node, and its clusters are in
// no order.
func (p *problem) assignRows(ctx context.Context, eig *eigen.Result, s Settings) (*Result, error) {
	k := len(eig.Values)
	r := &Result{
		Embedding: eig.Vectors, Sizes: make([]int, k), Components: p.inputComponents,
		Values: eig.Values, Next: eig.Next, Residual: slices.Max(eig.Residuals), Converged: eig.Converged,
		Operator: s.Operator, Regularize: s.Regularize, group: p.group, threads: s.Threads,
	}
	if s.plain() && p.job.components >= k {
		// The QR methods keep components whole. k-means does not: it gathers the
		// nodes of low degree from all of them around the origin.
		s.KMeans = NoKMeans
		if s.Method == KMeansPlusPlus {
			s.Method = QR
		}
	}
	if err := r.label(ctx, &s); err != nil {
		return nil, err
	}
	if s.plain() {
		return r, nil // Each row has an entry from its component's vector.
	}
	if p.job.components > 1 {
		unreached, err := p.unreached(r.rows())
		if err != nil {
			return nil, fmt.Errorf("cluster: %w", err)
		}
		for i, c := range p.component {
			if unreached[c] {
				r.Labels[i] = -1
			}
		}
	}
	r.adoptUnreached(&s)
	return r, nil
}

// adoptUnreached moves the rows that have no label into the largest cluster.
func (r *Result) adoptUnreached(s *Settings) {
	r.number()
	if r.Unassigned == 0 {
		return
	}
	for i, c := range r.Labels {
		r.Labels[i] = max(c, 0)
	}
	if s.MinStrength == 0 && len(r.Sizes) > 1 {
		r.warnf(s, "no eigenvector reaches %d of the nodes, which were put in the largest cluster; `LargestComponent` or `MinStrength` leaves them out", r.Unassigned)
	}
}

// finish turns a result from assignRows into its public form.
func (p *problem) finish(r *Result, eig *eigen.Result) {
	r.dropWeak(p.s.MinStrength)
	if r.Rotation.Pivots != nil {
		r.Rotation.Pivots = p.inputNodes(r.rows(), r.Rotation.Pivots)
	}
	if p.rows() < p.job.nodes {
		vectors := mat.NewDense(p.job.nodes, len(r.Sizes), nil)
		for row, node := range p.kept {
			vectors.SetRow(node, r.Embedding.RawRowView(row))
		}
		r.Labels, r.Embedding = p.nodeLabels(r.Labels), vectors
	}
	r.number()
	if !r.Converged {
		r.warnUnconverged(p.unconverged, &p.s)
	}
	r.warn(p.job.components, eig, &p.s)
}
