package cluster

import (
	"context"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/qrcut/qrcut/internal/sys/mem"
)

// Spectral splits the points into k clusters. Errors are as from the function Spectral.
func (g *PointGraph) Spectral(ctx context.Context, k int, settings *Settings) (*Result, error) {
	if g.Points() == nil {
		return nil, errNoPoints
	}
	r, err := Spectral(ctx, g.merged.Graph, k, settings)
	return g.spread(r), err
}

// SpectralAuto is Spectral with k chosen from the points, up to maxK. Zero means DefaultMaxK.
func (g *PointGraph) SpectralAuto(ctx context.Context, maxK int, settings *Settings) (*Result, error) {
	if g.Points() == nil {
		return nil, errNoPoints
	}
	r, err := SpectralAuto(ctx, g.merged.Graph, maxK, settings)
	return g.spread(r), err
}

// Communities finds the clusters of the points and their number. The Result has no
// Embedding, Choice or Evidence.
func (g *PointGraph) Communities(ctx context.Context, settings *Settings) (*Result, error) {
	if g.Points() == nil {
		return nil, errNoPoints
	}
	r, err := Communities(ctx, g.merged.Graph, settings)
	if r != nil {
		r.Choice, r.Evidence = nil, nil
	}
	return g.spread(r), err
}

// spread turns a result for the distinct points into one for all.
func (g *PointGraph) spread(r *Result) *Result {
	if r == nil {
		return nil
	}
	r.Warnings = append(slices.Clone(g.stats.Warnings), r.Warnings...)
	n, k := g.stats.Points, len(r.Sizes)
	if n == g.stats.Distinct {
		return r
	}
	labels := make([]int, n)
	for i, j := range g.distinct.Of {
		labels[i] = r.Labels[j]
	}
	r.Labels = labels
	if r.Embedding != nil {
		vectors := mat.NewDense(n, k, mem.Make[float64](n*k))
		for i, j := range g.distinct.Of {
			vectors.SetRow(i, r.Embedding.RawRowView(int(j)))
		}
		r.Embedding = vectors
		for c, j := range r.Rotation.Pivots {
			r.Rotation.Pivots[c] = int(g.distinct.First[j])
		}
	}
	r.number()
	return r
}
