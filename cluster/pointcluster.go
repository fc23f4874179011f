package cluster

import (
	"cmp"
	"context"
	"math"
	"slices"
	"strings"
	"time"

	"gonum.org/v1/gonum/mat"

	"github.com/qrcut/qrcut/cluster/internal/cloud"
	"github.com/qrcut/qrcut/cluster/internal/kmeans"
	"github.com/qrcut/qrcut/internal/ranks/group"
	"github.com/qrcut/qrcut/internal/sys/mem"
	"github.com/qrcut/qrcut/internal/sys/par"
)

// Spectral splits the points into k clusters, which may be as many as are distinct. Equal points
// share a label and a row of the embedding. Errors are as from the function Spectral.
//
// That function, under the same settings, gives the embedding and the first labels. They give way
// to k clusters that are joined as in Communities if those have clearly wider gaps between them, as
// do shapes of unequal size; the rotation then has no pivots. If the graph has more than k
// components the nearest are joined, and a tiny clump of strays gets a cluster only if the other
// points do not clearly have k. WarmStart is refused.
func (g *PointGraph) Spectral(ctx context.Context, k int, settings *Settings) (*Result, error) {
	job, err := g.newJob(ctx, settings)
	if err != nil {
		return nil, err
	}
	return job.spectral(ctx, k)
}

// SpectralAuto is Spectral with the k of Communities, up to maxK. Zero means DefaultMaxK. The
// Result has no Choice.
func (g *PointGraph) SpectralAuto(ctx context.Context, maxK int, settings *Settings) (*Result, error) {
	job, err := g.newJob(ctx, settings)
	if err == nil {
		_, err = job.prepare(ctx, goal{k: 1, maxK: maxK})
	}
	if err != nil {
		return nil, err
	}
	job.s.begin(Choosing)
	_, k, err := job.joined(ctx)
	if err != nil {
		return nil, err
	}
	maxK = cmp.Or(maxK, DefaultMaxK)
	r, err := job.spectral(ctx, min(k, maxK))
	if r != nil && k > maxK {
		r.warnf(&job.s, "the points show %d clusters, so k is just the bound of %d; raise `maxK`, or choose `k` for the scale you need", k, maxK)
	}
	return r, err
}

// Communities finds the clusters of the points and their number. It cuts the graph into small
// pieces, and joins those again wherever the border between two is neither a bottleneck nor a
// valley of the density. So a cluster may have any shape, and points without a gap are one.
//
// It takes the settings that the function Communities does, but for WarmStart. A Resolution above 1
// keeps fainter borders, and one below only clearer ones. The Result has no Embedding, Rotation,
// Values, Choice or Evidence.
func (g *PointGraph) Communities(ctx context.Context, settings *Settings) (*Result, error) {
	began := time.Now()
	job, err := g.newJob(ctx, settings)
	if err == nil {
		_, err = job.prepare(ctx, goal{k: 1, communities: true})
	}
	if err != nil {
		return nil, err
	}
	job.s.begin(Assigning)
	labels, k, err := job.joined(ctx)
	if err != nil {
		return nil, err
	}
	r := &Result{Labels: relabel(make([]int, len(labels)), labels), Sizes: make([]int, k), Next: math.NaN(), Converged: true, group: group.Solo{}}
	if k == 1 && len(labels) > 1 {
		r.warnf(&job.s, "the points show no gap, so they are one cluster; a `Resolution` above 1, or a `k`, splits them all the same")
	}
	job.spread(r)
	r.Stats.AssignTime = time.Since(began)
	return r, nil
}

// A pointJob is one clustering of a PointGraph.
type pointJob struct {
	*PointGraph
	s          Settings
	part       *cloud.Graph // the distinct points that take part: its rows
	components int          // of the whole graph
}

func (g *PointGraph) newJob(ctx context.Context, settings *Settings) (*pointJob, error) {
	s, err := settings.checked(ctx)
	switch {
	case err != nil:
		return nil, err
	case g.Points() == nil:
		return nil, errNoPoints
	case s.WarmStart != nil:
		return nil, s.errorf("cluster: `WarmStart` applies only to a graph; drop it")
	}
	_, sizes := g.merged.Components()
	job := &pointJob{PointGraph: g, s: s, part: g.merged, components: len(sizes)}
	if s.LargestComponent && len(sizes) > 1 {
		job.part, err = g.merged.Largest()
	}
	return job, err
}

// prepare checks the settings and the memory for a goal. A single point makes no problem.
func (j *pointJob) prepare(ctx context.Context, to goal) (*problem, error) {
	if j.part.Nodes() == 1 {
		return nil, (&problem{s: j.s, group: group.Solo{}}).agree(ctx, to)
	}
	src, err := wholeSource(j.part.Graph, &j.s)
	if err != nil {
		return nil, err
	}
	p, err := src.prepare(ctx, to, &j.s)
	if err != nil {
		return nil, err
	}
	p.job.held += j.held
	p.job.held += 8 * int64(to.k) * int64(len(j.distinct.Of)) // The embedding is spread over all points.
	return p, p.reserve(to.k)
}

// joined returns the label of each row, and how many differ, without a k.
func (j *pointJob) joined(ctx context.Context) (labels []int32, k int, err error) {
	if j.part.Nodes() == 1 {
		return []int32{0}, 1, nil
	}
	resolution := cmp.Or(j.s.Resolution, 1)
	pieces, err := j.part.Cut(ctx, max(resolution, 1), nil, j.s.Threads)
	if err != nil {
		return nil, 0, err
	}
	labels, k = pieces.Clusters(2 * math.Log(resolution))
	return labels, k, nil
}

func (j *pointJob) spectral(ctx context.Context, k int) (*Result, error) {
	if rows := j.part.Nodes(); k < 1 || k > rows {
		which := "distinct points"
		if j.part != j.merged {
			which += " in the largest component"
		}
		return nil, j.s.errorf("cluster: k is %d; it must be from 1 to the number of %s, %d", k, which, rows)
	}
	p, err := j.prepare(ctx, goal{k: k})
	if err != nil {
		return nil, err
	}
	if p == nil {
		one := func() *mat.Dense { return mat.NewDense(1, 1, []float64{1}) }
		r := &Result{
			Labels: []int{0}, Sizes: []int{1}, Embedding: one(), Rotation: &Rotation{Axes: one()}, Cones: ConeFit{Eta: 1},
			Values: []float64{1}, Next: math.NaN(), Converged: true, group: group.Solo{},
		}
		j.spread(r)
		return r, nil
	}

	p.s.MinStrength = 0 // Every row needs a label until the rival is judged.
	r, unconverged := p.cluster(ctx, k, nil)
	if r == nil {
		return nil, unconverged
	}
	// What else it warns of is advice on networks.
	r.Warnings = slices.DeleteFunc(r.Warnings, func(w string) bool { return !strings.HasPrefix(w, "k-means") })
	if unconverged != nil {
		r.warnUnconverged(unconverged, &j.s)
	}
	if k > 1 {
		if err := j.judge(ctx, r); err != nil {
			return nil, err
		}
	}
	r.dropWeak(j.s.MinStrength)
	j.spread(r)
	r.warnOfSizes(&j.s, "")
	return r, unconverged
}

// judge holds a result for the rows against its rival, and takes the better labels.
func (j *pointJob) judge(ctx context.Context, r *Result) error {
	began, k := time.Now(), len(r.Sizes)
	defer func() { r.Stats.AssignTime += time.Since(began) }()
	j.s.begin(Refining)
	pieces, err := j.part.Cut(ctx, 1, r.Labels, j.s.Threads)
	if err != nil {
		return err
	}
	verdict, err := pieces.Judge(ctx, r.Labels, k, j.s.Threads)
	if err != nil {
		return err
	}
	if verdict.Apart {
		r.warnf(&j.s, "the points fall into %d groups with no neighbour in another, and the nearest were joined; more `Neighbors` would connect them", j.components)
	}
	if verdict.Faint {
		r.warnf(&j.s, "some of the clusters have no gap between them, so other clusterings may fit as well")
	}
	if verdict.Labels == nil {
		return nil
	}
	number := matchClusters(r.group, verdict.Labels, func(i int) int { return r.Labels[i] }, k)
	r.Stats.Moved = 0
	for i, c := range verdict.Labels {
		if r.Labels[i] != number[c] {
			r.Labels[i] = number[c]
			r.Stats.Moved++
		}
	}
	if verdict.Apart && r.Operator == Normalized && r.Regularize == 0 {
		j.embedUnions(r)
	}
	return r.rotateTo(ctx, r.rows(), kmeans.Centroids(r.rows(), r.Labels))
}

// embedUnions gives r the eigenvectors that show its clusters, if those are unions of components.
// Any union has one for the eigenvalue 1, and the solver's are those of other unions.
func (j *pointJob) embedUnions(r *Result) {
	for i, c := range r.Labels {
		if others, _ := j.part.Neighbors(i); slices.ContainsFunc(others, func(other int32) bool { return r.Labels[other] != c }) {
			return
		}
	}
	unions := problem{group: r.group, component: relabel(make([]int32, len(r.Labels)), r.Labels), degrees: j.part.Degrees()}
	r.Embedding = unions.componentVectors(len(r.Sizes))
}

// spread turns a result for the rows into one for all points.
func (j *pointJob) spread(r *Result) {
	r.Warnings, r.Components = slices.Concat(j.stats.Warnings, r.Warnings), j.components
	n, k, rows := j.stats.Points, len(r.Sizes), j.part.Places()
	labels, vectors, first := slices.Repeat([]int{-1}, n), r.Embedding, make([]int, len(r.Labels))
	if vectors != nil {
		r.Embedding = mat.NewDense(n, k, mem.Make[float64](n*k))
	}
	par.Range(j.s.Threads, n, nodeGrain, func(_, lo, hi int) {
		for i := lo; i < hi; i++ {
			distinct := j.distinct.Of[i]
			row := int(rows[distinct])
			if row < 0 {
				continue
			}
			labels[i] = r.Labels[row]
			if int(j.distinct.First[distinct]) == i {
				first[row] = i
			}
			if vectors != nil {
				copy(r.Embedding.RawRowView(i), vectors.RawRowView(row))
			}
		}
	})
	r.Labels = labels
	if r.Rotation != nil {
		for c, row := range r.Rotation.Pivots {
			r.Rotation.Pivots[c] = first[row]
		}
	}
	r.number()
}
