package cluster

import (
	"cmp"
	"context"
	"errors"

	"gonum.org/v1/gonum/mat"

	"github.com/qrcut/qrcut/sparse"
)

// DefaultMaxK bounds the k of SpectralAuto unless the caller does.
const DefaultMaxK = 128

// A Choice is the evidence for a number of clusters.
type Choice struct {
	// Values holds the top eigenvalues of a regularized operator, from the largest,
	// on a scale where those of a random graph with the same degrees and weights end
	// at 1. They come from a rough solve, and err low.
	Values []float64

	// Each value above Threshold stands for a cluster. It is 1 and a margin for chance.
	Threshold float64

	// Limited reports that more values than the bound on k are above it. From Communities it
	// reports that the count was not taken to its end; Values then holds only those above it.
	Limited bool
}

// count returns the number of values above the threshold.
func (c *Choice) count() (k int) {
	for k < len(c.Values) && c.Values[k] > c.Threshold {
		k++
	}
	return k
}

// SpectralAuto is Spectral with k chosen from the graph, up to maxK. Zero means
// DefaultMaxK. The result has the evidence in Choice, and k is len(Sizes). Errors
// are as from Spectral.
//
// It counts the clusters that chance cannot explain, by the negative eigenvalues of
// the Bethe Hessian (Saade, Krzakala and Zdeborová, arXiv:1406.1880), so a random
// graph has one. A component with over a tenth of the nodes counts as a cluster,
// however few its edges. A mesh, or a network with clusters at every scale, has as
// many as the bound allows, and a warning says so.
func SpectralAuto(ctx context.Context, g *sparse.Graph, maxK int, settings *Settings) (*Result, error) {
	return inOne(g, settings, func(src source) (*problem, *Result, error) { return src.spectralAuto(ctx, maxK, settings) })
}

func (src source) spectralAuto(ctx context.Context, maxK int, settings *Settings) (*problem, *Result, error) {
	p, err := src.prepare(ctx, goal{k: 1, maxK: maxK}, settings)
	if err != nil {
		return nil, nil, err
	}
	maxK = min(cmp.Or(maxK, DefaultMaxK), p.job.allRows)
	choice, start, err := p.choose(ctx, maxK)
	if err != nil {
		return nil, nil, err
	}
	p.choice = choice
	k := min(maxK, max(1, choice.count(), p.largeComponents()))
	if err := p.reserve(k); err != nil {
		return nil, nil, err
	}
	if p.s.WarmStart != nil {
		start = p.warmStart()
	}
	r, err := p.cluster(ctx, k, start)
	return p, r, err
}

// largeComponents counts the components with over a tenth of the rows.
func (p *problem) largeComponents() (count int) {
	var sizes [10]float64
	for _, c := range p.component {
		if int(c) < len(sizes) {
			sizes[c]++
		}
	}
	p.group.Sum(sizes[:])
	for _, size := range sizes {
		if int(size) > p.job.allRows/len(sizes) {
			count++
		}
	}
	return count
}

// choose counts the clusters, up to one more than maxK, and returns their rough vectors too.
func (p *problem) choose(ctx context.Context, maxK int) (*Choice, *mat.Dense, error) {
	s, err := p.newSpectrum(maxK)
	for err == nil && !s.done() {
		err = s.advance(ctx)
	}
	switch {
	case errors.Is(err, ErrMemory):
		return nil, nil, p.s.errorf("%w, or `maxK`", err)
	case err != nil:
		return nil, nil, err
	}
	return s.Choice, s.vectors, nil
}
