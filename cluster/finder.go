package cluster

import (
	"context"
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/qrcut/qrcut/cluster/internal/evidence"
	"github.com/qrcut/qrcut/cluster/internal/leiden"
	"github.com/qrcut/qrcut/cluster/internal/level"
)

const (
	// More of the spectrum is worth its cost only where local moves may fail. On block models
	// they begin to when the clusters save under 0.3 nats an edge, or their eigenvalues are
	// under 1.25. These are the same two figures with a margin.
	evident, strong = 0.5, 1.5

	// Nor is it worth its cost if the moves have found this many times the clusters that the block holds.
	outnumber = 4

	// A wider block is tried again if the last one saved this much more, relatively.
	progress = 0.01

	// The spectrum and the description agree on the number of clusters if merging leaves this share.
	agreement = 0.9

	// Up to this resolution, modularity hardly prefers other clusters than at 1.
	nearOne = 1.2

	// With fewer nodes, even clusters that are plain to see are seldom beyond chance.
	fewNodes = 30

	// Runs from different starts differ by up to about this in modularity, and by this share in saving.
	scatter, savingScatter = 0.005, 0.1
)

// A finder is the work of Communities.
type finder struct {
	*problem
	trunk    *trunk
	spectrum *spectrum // of the trunk
	graph    *level.Graph
	ends     []float64 // of each row: its degree as modularity has it, with both ends of a self-loop
	judge    *evidence.Judge

	pivoted    []int32             // the labels of the last QR
	components *evidence.Partition // nil until there is a candidate
	chance     bool
}

// A candidate is a clustering, and the Evidence.Resolution that gave it.
type candidate struct {
	*evidence.Partition
	resolution float64
	unmerged   *evidence.Partition // what the moves gave, if it was merged
}

func (p *problem) newFinder(ctx context.Context) (f *finder, err error) {
	f = &finder{problem: p, graph: p.in.Rows(), ends: p.degrees}
	f.judge = evidence.NewJudge(f.graph)
	if !f.graph.Loopless && f.graph.Total(floats.Sum(p.degrees)) < math.MaxFloat64/2 {
		f.ends = slices.Clone(p.degrees)
		for i := range f.ends {
			f.ends[i] += f.graph.Loop(int32(i))
		}
	}
	f.trunk, err = p.trunk(ctx)
	if err == nil {
		f.spectrum, err = f.trunk.newSpectrum(DefaultMaxK)
	}
	return f, err
}

// find is the method. Modularity sets the scale, unless the graph speaks for another.
func (f *finder) find(ctx context.Context) (candidate, error) {
	best, err := f.fromSpectrum(ctx)
	if err == nil && f.s.WarmStart != nil {
		best, err = f.fromModel(ctx, best)
	}
	if err == nil && (f.spectrum.closed || f.agrees(best) || best.K() == f.components.K()) {
		best, err = f.counted(ctx, best)
	}
	if err == nil {
		best, err = f.polish(ctx, best)
	}
	if err != nil {
		return candidate{}, err
	}
	f.chance = best.K() == f.components.K()
	switch resolution := f.s.Resolution; {
	case resolution != 0 && resolution != 1:
		return f.atResolution(ctx, best, resolution)
	case f.chance && f.job.allRows < fewNodes:
		return f.moved(ctx, best.Labels, 1)
	}
	return best, nil
}

// saving returns that of c over the components, in nats an edge.
func (f *finder) saving(c *evidence.Partition) float64 {
	if f.components == nil {
		f.components = c.Components()
	}
	return c.Saving() - f.components.Saving()
}

func (f *finder) modularity(c *evidence.Partition) float64 {
	return f.graph.Edges(c.Labels, c.K()).Scores().Modularity
}

// advance looks further into the spectrum, and sets f.pivoted.
func (f *finder) advance(ctx context.Context) error {
	s := f.spectrum
	if err := s.advance(ctx); err != nil {
		return err
	}
	labels, err := s.labels(ctx)
	if err != nil {
		return err
	}
	// The vectors would save the next solve little, and the moves need the room.
	f.pivoted, s.vectors, s.residuals = f.trunk.extend(labels), nil, nil
	return nil
}

// moved returns what a cycle of moves makes of start.
func (f *finder) moved(ctx context.Context, start []int32, resolution float64) (candidate, error) {
	f.s.begin(Refining)
	labels := level.Clone(start)
	if _, err := leiden.Cycle(ctx, f.graph, f.ends, resolution, labels); err != nil {
		return candidate{}, err
	}
	return candidate{Partition: f.judge.Partition(labels), resolution: resolution}, nil
}

// merged is moved, without the clusters that chance explains.
func (f *finder) merged(ctx context.Context, start []int32, resolution float64) (candidate, error) {
	c, err := f.moved(ctx, start, resolution)
	if err == nil {
		c.Partition, c.unmerged = c.Merge(1), c.Partition
	}
	return c, err
}

// fromSpectrum returns the best clustering that the pivoted QR leads to. It looks further
// into the spectrum for as long as that may help.
func (f *finder) fromSpectrum(ctx context.Context) (best candidate, err error) {
	s, most := f.spectrum, math.Inf(-1)
	for count, stalled := -1, false; !s.done(); count = s.count() {
		widened := s.full()
		switch err := f.advance(ctx); {
		case errors.Is(err, ErrMemory) && best.Partition != nil:
			return best, nil
		case err != nil:
			return best, err
		}
		if s.count() > count {
			c, err := f.from(ctx, f.pivoted)
			if err != nil {
				return best, err
			}
			// While nothing is saved, the block may hold too few of the clusters to show any.
			saving := f.saving(c.Partition)
			stalled = (widened || stalled) && most > 0 && saving < (1+progress)*most
			if saving > most {
				best, most = c, saving
			}
		}
		if s.full() && stalled || f.enough(best) {
			break
		}
	}
	return best, nil
}

// found returns the clusters of c, but for one in each component after the first.
func (f *finder) found(c candidate) int { return c.K() - f.components.K() + 1 }

// agrees reports whether c has just the clusters that the spectrum shows so far, in a block
// with room for more. Making sure that no eigenvalue is missing would take several times as long.
func (f *finder) agrees(c candidate) bool {
	return !f.spectrum.full() && f.found(c) == f.spectrum.count() && f.saving(c.Partition) > 0
}

// enough reports whether more of the spectrum is unlikely to better c. Where clusters are faint,
// moves keep the number that they are given, so there agreement shows nothing.
func (f *finder) enough(c candidate) bool {
	s, saving, found := f.spectrum, f.saving(c.Partition), f.found(c)
	switch {
	case f.agrees(c) && saving > evident, s.full() && slices.Min(s.Values) > strong:
		return true
	case saving > evident:
		return s.full() || found > s.block
	}
	return saving > 0 && found > outnumber*s.block
}

// fromModel returns the clustering of Settings.WarmStart with as little change as will do
// about as well as best: with single nodes moved, or else groups too. Failing that, it returns best.
func (f *finder) fromModel(ctx context.Context, best candidate) (candidate, error) {
	m, start := f.s.WarmStart, make([]int32, f.rows())
	for i := range start {
		start[i] = m.labelOf(f.known[f.node(i)])
		if start[i] < 0 {
			start[i] = int32(m.Clusters()) + f.graph.Node(f.graph.Own+int32(i))
		}
	}
	if err := leiden.Move(ctx, f.graph, f.ends, best.resolution, start); err != nil {
		return best, err
	}
	q, saving := f.modularity(best.Partition)-scatter, f.saving(best.Partition)*(1-savingScatter)
	willDo := func(c candidate) bool { return f.modularity(c.Partition) >= q && f.saving(c.Partition) >= saving }
	p := f.judge.Partition(start)
	if c := (candidate{p.Merge(1), best.resolution, p}); willDo(c) {
		return c, nil
	}
	c, err := f.from(ctx, start)
	if err != nil || !willDo(c) {
		return best, err
	}
	return c, nil
}

// from returns the clustering of high modularity that start leads to, or one beyond
// modularity's limit. It looks for that at the resolution which the clustering itself suggests,
// and takes it if the coarser one is a chance union of it or has no higher modularity. Where
// both scales are real, as in most large networks, the usual one stands.
func (f *finder) from(ctx context.Context, start []int32) (candidate, error) {
	best, err := f.merged(ctx, start, 1)
	if err != nil {
		return best, err
	}
	for k := 0; best.K() > k && best.Resolution() > nearOne; {
		c, err := f.merged(ctx, best.Labels, best.Resolution())
		if err != nil || f.saving(c.Partition) <= f.saving(best.Partition) {
			return best, err
		}
		nested, err := c.Nested(ctx)
		err = f.graph.Agree(err)
		if err != nil || nested && f.modularity(c.Partition) < f.modularity(best.Partition) {
			return best, err
		}
		best, k = c, best.K()
	}
	return best, nil
}

// counted weighs best against the clusters of the QR. Those are taken if they save more and the
// description agrees with the spectrum on their number, or if it sees no clusters at all: the
// spectrum can see fainter ones.
func (f *finder) counted(ctx context.Context, best candidate) (candidate, error) {
	start := level.Clone(f.pivoted)
	k := f.graph.Compact(start)
	if f.spectrum.count() > 1 {
		err := f.refine().Nodes(ctx, start, k)
		if err == nil && k != best.K() { // Otherwise the moves of groups have had their say.
			err = f.refine().Groups(ctx, start, k)
		}
		if err != nil {
			return best, err
		}
	}
	c := candidate{Partition: f.judge.Partition(start).Merge(k)}
	if best.K() == f.components.K() || f.saving(best.Partition) < 0 {
		return c, nil
	}
	c.Partition = c.Merge(1)
	if lost := k - c.K(); float64(lost) <= (1-agreement)*float64(f.spectrum.count()) && f.saving(c.Partition) > f.saving(best.Partition) {
		return c, nil
	}
	return best, nil
}

// polish moves single nodes by the likelihood, which places them better than modularity does.
func (f *finder) polish(ctx context.Context, c candidate) (candidate, error) {
	if c.K() == f.components.K() {
		return candidate{Partition: f.components}, nil
	}
	// Weights may say more than the description credits, so once it has seen clusters, it does
	// not overrule them.
	if u := c.unmerged; u != nil && f.graph.Weighted() && f.modularity(c.Partition) < f.modularity(u)-scatter {
		c.Partition = u
	}
	labels := level.Clone(c.Labels)
	if err := f.refine().Nodes(ctx, labels, c.K()); err != nil {
		return c, err
	}
	return candidate{Partition: f.judge.Partition(labels).Merge(c.K()), resolution: c.resolution}, nil
}

// atResolution returns a clustering of high modularity at the caller's resolution, unless
// best is already further in the direction asked for.
func (f *finder) atResolution(ctx context.Context, best candidate, resolution float64) (candidate, error) {
	c, err := f.moved(ctx, best.Labels, resolution)
	if err == nil {
		c, err = f.moved(ctx, c.Labels, resolution) // The first cycle had far to go.
	}
	if err != nil || resolution > 1 && c.K() < best.K() || resolution < 1 && c.K() > best.K() {
		return best, err
	}
	return c, nil
}
