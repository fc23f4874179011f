package cluster

import (
	"context"
	"math"
	"reflect"
	"time"

	"github.com/qrcut/qrcut/sparse"
)

// Evidence says how Communities settled on its clusters, and how well the graph supports them.
type Evidence struct {
	// Resolution is that of the modularity that the moves raised. It is 0 if the
	// clusters are those of the pivoted QR, or just the components.
	Resolution float64

	// Saving is by how much the clusters shorten a description of the graph, beyond what
	// its components do, in bits an edge. At 0 or less they are faint, and may be
	// partly chance.
	Saving float64

	// Chance reports that no component shows more structure than a random graph with its
	// degrees. Each is then one cluster, unless Settings.Resolution is above 1 or the graph
	// has too few nodes to show anything.
	Chance bool
}

// Communities finds the clusters of g and their number. Every cluster is connected, so a
// small component has a label of its own.
//
// The spectrum of the Bethe Hessian and a pivoted QR give a first clustering, as in
// SpectralAuto. Moves of nodes and of contracted groups then raise its modularity, and may
// make any number of clusters. Clusters that chance explains are merged, and a finer
// clustering is taken where the graph shows that scale alone.
//
// Of the settings it takes Resolution, LargestComponent, WarmStart, Seed, Threads,
// MaxMemory, Progress and Spell, and refuses any other. The Result has a Choice and its
// Evidence, and no Embedding, Rotation or Values.
func Communities(ctx context.Context, g *sparse.Graph, settings *Settings) (*Result, error) {
	return inOne(g, settings, func(src source) (*problem, *Result, error) { return src.communities(ctx, settings) })
}

func (src source) communities(ctx context.Context, settings *Settings) (*problem, *Result, error) {
	p, err := src.prepare(ctx, goal{k: 1, communities: true}, settings)
	if err != nil {
		return nil, nil, err
	}
	f, err := p.newFinder(ctx)
	if err != nil {
		return nil, nil, err
	}
	best, err := f.find(ctx)
	if err != nil {
		return nil, nil, err
	}

	s := p.s
	p.op = f.spectrum.op
	r := &Result{
		Labels: p.nodeLabels(relabel(make([]int, p.rows()), best.Labels)), Sizes: make([]int, best.K()),
		Components: p.inputComponents, Next: math.NaN(), Converged: true, Choice: f.spectrum.Choice, group: p.group,
		Evidence: &Evidence{Resolution: best.resolution, Saving: f.saving(best.Partition) / math.Ln2, Chance: f.chance},
	}
	if c := r.Choice; c.Limited {
		c.Values = c.Values[:c.count()] // The rest were not solved for, and may count too.
	}
	r.number()
	if s.WarmStart != nil {
		r.follow(s.WarmStart, p.known)
	}
	switch {
	case f.chance && best.K() > p.job.components:
		r.warnf(&s, "the graph shows no more structure than a random one with its degrees, so these clusters may be chance")
	case f.chance:
		r.warnf(&s, "the graph shows no more structure than chance, so each component is one cluster; a `Resolution` above 1, or a `k`, splits it all the same")
	}
	r.Stats.Solver, r.Stats.SolveTime = f.trunk.work, f.spectrum.elapsed
	r.Stats.AssignTime = time.Since(p.began) - r.Stats.SolveTime
	return p, r, nil
}

// checkWithoutK refuses the settings that need a k.
func (s *Settings) checkWithoutK() error {
	for _, c := range []struct {
		name  string
		value any
	}{
		{"`Operator`", s.Operator}, {"`Regularize`", s.Regularize}, {"`Method`", s.Method}, {"`Gamma`", s.Gamma}, {"`Delta`", s.Delta},
		{"`Uniform`", s.Uniform}, {"`QFactor`", s.QFactor}, {"`KMeans`", s.KMeans}, {"`Refine`", s.Refine}, {"`Tune`", s.Tune},
		{"`MinStrength`", s.MinStrength}, {"`Solver`", s.Solver}, {"`Tol`", s.Tol}, {"`MaxProducts`", s.MaxProducts},
	} {
		if !reflect.ValueOf(c.value).IsZero() {
			return s.errorf("cluster: "+c.name+" is %v, which applies only with a `k`; drop it, or give one", c.value)
		}
	}
	return nil
}
