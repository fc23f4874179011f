package cluster

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/qrcut/qrcut/cluster/internal/kmeans"
	"github.com/qrcut/qrcut/cluster/internal/refine"
	"github.com/qrcut/qrcut/sparse/eigen"
)

// A Candidate is a regularization that Settings.Tune tried.
type Candidate struct {
	Regularize float64

	// Modularity is that of its labels, with single nodes refined. Where there are
	// several candidates they come from rough solves, and the Result takes them further.
	Modularity float64

	Chosen bool
}

// usual is the regularization that suits most networks. The others tried are half a
// decade to either side, and 0.
const usual = 0.3

const (
	// Labels settle long before residuals do, so a candidate is solved roughly.
	roughTol      = 1e-3
	roughProducts = 32

	// Modularities this close, relatively, differ by the roughness of the solves as
	// much as by merit. The lesser regularization then wins, as it distorts less.
	tie = 0.005

	// A candidate below this share of the best modularity has lost clusters to dangling
	// trees, and less regularization would lose more.
	hopeless = 0.8

	// A gap after eigenvalue k of wideGap times the first shows that the graph has k
	// clusters and no more. All candidates then find the same ones. In the networks
	// and meshes where they differ, the ratio is a few hundredths or less.
	wideGap = 0.1

	// Where the degrees' standard deviation is below this share of their mean, adding
	// to them does little but scale the operator.
	evenDegrees = 0.3

	// A cluster below this share of the mean volume may be a dangling tree.
	sliver = 0.25

	// A third cycle of group moves seldom changes much.
	groupCycles = 2
)

// A tuning is the best candidate so far.
type tuning struct {
	*problem
	candidates []Candidate
	best       int
	operator   eigen.Operator
	vectors    *mat.Dense
	labels     []int32 // refined; nil after a wide gap, where improve takes those of the converged vectors
}

// tune tries candidates, each from the vectors of the best before it, and leaves p
// with the settings and the operator of the best.
func (p *problem) tune(ctx context.Context, k int, start *mat.Dense) (*tuning, error) {
	ladder := []float64{usual, 1, 0.1, 0}
	if k == 1 || p.degreeSpread() < evenDegrees {
		ladder = []float64{0, usual, 1, 0.1}
	}
	t := &tuning{problem: p, vectors: start}
	for _, regularize := range ladder {
		enough, err := t.try(ctx, k, regularize)
		if err != nil {
			return nil, err
		}
		if enough {
			break
		}
	}
	t.candidates[t.best].Chosen = true
	p.s.Regularize, p.op = t.candidates[t.best].Regularize, t.operator
	return t, nil
}

// degreeSpread returns the degrees' coefficient of variation.
func (p *problem) degreeSpread() float64 {
	g, n := p.in.Rows(), float64(p.job.allRows)
	mean, squares := g.Total(floats.Sum(p.degrees))/n, 0.0
	for _, v := range p.degrees {
		squares += (v/mean - 1) * (v/mean - 1)
	}
	return math.Sqrt(g.Total(squares) / n)
}

// try adds a candidate, and reports whether further ones would be wasted.
func (t *tuning) try(ctx context.Context, k int, regularize float64) (enough bool, err error) {
	t.s.Regularize, t.op = regularize, nil
	tol := max(roughTol, t.s.Tol)
	eig, err := t.embed(ctx, Tuning, k, eigen.Settings{Tol: tol, MaxProducts: roughProducts, Start: t.vectors})
	if eig == nil {
		return false, err
	}
	quiet := t.s
	quiet.Progress = nil
	r, err := t.assignRows(ctx, eig, quiet)
	if err != nil {
		return false, err
	}
	// Without regularization a dangling tree can have a wide gap after it, too.
	i := len(t.candidates)
	needless := i == 0 && regularize == 0 && !t.hasSliver(r.Labels, k)
	// A rough solve is too short to rule out a missing eigenvalue; the final one does that.
	wide := k == 1 || slices.Max(eig.Residuals) <= tol && eig.Values[k-1]-eig.Next >= wideGap*eig.Values[0]
	t.candidates = append(t.candidates, Candidate{Regularize: regularize})
	if wide && (needless || regularize == usual) {
		t.best, t.operator, t.vectors, t.labels = i, t.op, eig.Vectors, nil
		return true, nil
	}

	labels, err := t.refined(ctx, r)
	if err != nil {
		return false, err
	}
	q := t.refiner.Modularity(labels, k)
	t.candidates[i].Modularity = q
	highest := slices.MaxFunc(t.candidates, func(a, b Candidate) int { return cmp.Compare(a.Modularity, b.Modularity) }).Modularity
	good, best := highest-tie*math.Abs(highest), t.candidates[t.best]
	if q >= good && (best.Modularity < good || regularize <= best.Regularize) {
		t.best, t.operator, t.vectors, t.labels = i, t.op, eig.Vectors, labels
	}
	return needless || regularize < best.Regularize && q < hopeless*highest, nil
}

func (p *problem) hasSliver(labels []int, k int) bool {
	volumes := make([]float64, k)
	for i, c := range labels {
		volumes[c] += p.degrees[i]
	}
	p.group.Sum(volumes)
	return slices.Min(volumes) < sliver*floats.Sum(volumes)/float64(k)
}

// improve refines a result from the chosen operator's converged vectors.
func (t *tuning) improve(ctx context.Context, r *Result) error {
	r.Candidates = t.candidates
	k, chosen := len(r.Sizes), &r.Candidates[t.best]
	labels, err := t.refined(ctx, r)
	if err != nil {
		return err
	}
	q := t.refiner.Modularity(labels, k)
	if t.labels == nil {
		chosen.Modularity = q
		relabel(r.Labels, labels)
		return nil
	}
	// Convergence can bring up a dangling tree that the rough solve passed over.
	if q < chosen.Modularity {
		labels = t.labels
	}
	for range groupCycles {
		if err := t.refiner.Groups(ctx, labels, k); err != nil {
			return err
		}
	}
	// The clusters may now be far from those of the pivots.
	number := matchClusters(t.group, labels, func(i int) int { return r.Labels[i] }, k)
	for i, c := range labels {
		r.Labels[i] = number[c]
	}
	if err := r.rotateTo(ctx, r.rows(), kmeans.Centroids(r.rows(), r.Labels)); err != nil {
		return fmt.Errorf("cluster: %w", err)
	}
	return nil
}

// refineNodes is Settings.Refine.
func (p *problem) refineNodes(ctx context.Context, r *Result) error {
	labels, err := p.refined(ctx, r)
	relabel(r.Labels, labels)
	return err
}

// refined returns the labels of a result from assignRows, with single nodes moved.
func (p *problem) refined(ctx context.Context, r *Result) ([]int32, error) {
	labels := relabel(make([]int32, len(r.Labels)), r.Labels)
	return labels, p.refine().Nodes(ctx, labels, len(r.Sizes))
}

// refine returns the refiner, which it makes when it is first needed.
func (p *problem) refine() *refine.Refiner {
	if p.refiner == nil {
		p.refiner = refine.New(p.in.Rows(), p.degrees)
	}
	return p.refiner
}

// relabel copies src to dst, and returns dst.
func relabel[To, From int | int32](dst []To, src []From) []To {
	for i, c := range src {
		dst[i] = To(c)
	}
	return dst
}
