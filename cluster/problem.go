package cluster

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"hash/crc32"
	"slices"
	"time"

	"github.com/qrcut/qrcut/cluster/internal/input"
	"github.com/qrcut/qrcut/cluster/internal/refine"
	"github.com/qrcut/qrcut/internal/linalg/backend"
	"github.com/qrcut/qrcut/internal/linalg/kernel"
	"github.com/qrcut/qrcut/internal/ranks/comm"
	"github.com/qrcut/qrcut/internal/ranks/group"
	"github.com/qrcut/qrcut/sparse"
	"github.com/qrcut/qrcut/sparse/eigen"
)

// A problem is one process's view of a graph that is ready to be clustered, and the work
// done on it so far. A single process is a group of one, and takes the same steps.
//
// The process has a run of the input's nodes. Those that take part in the
// clustering are its rows, in the same order; each has an edge to another node.
type problem struct {
	s     Settings
	group group.Group
	in    input.Graph // on the rows, once they are chosen
	job   job

	kept            []int     // the local node behind each row; nil if no node is left out
	component       []int32   // of each row, numbered over all processes by falling size
	degrees         []float64 // of each row
	inputComponents int       // in the whole input, isolated nodes included

	op       eigen.Operator // on the rows; nil until it is needed
	maxWidth int            // for eigen.Settings
	choice   *Choice        // if k was chosen

	known   []int32         // each local node's place in s.WarmStart, or −1
	refiner *refine.Refiner // nil until it is needed

	work          eigen.Stats
	unconverged   error // why the final solve fell short, if it did
	began, solved time.Time
}

// rows returns the number of rows in this process.
func (p *problem) rows() int { return len(p.component) }

// node returns the local node behind a local row.
func (p *problem) node(row int) int {
	if p.kept == nil {
		return row
	}
	return p.kept[row]
}

// nodeLabels returns the label of each local node, from those of the rows.
func (p *problem) nodeLabels(labels []int) []int {
	if p.rows() == p.job.nodes {
		return labels
	}
	all := slices.Repeat([]int{-1}, p.job.nodes)
	for row, node := range p.kept {
		all[node] = labels[row]
	}
	return all
}

var (
	errNoGraph   = errors.New("cluster: the graph is nil")
	errNoContext = errors.New("cluster: the context is nil")
)

// A source is what one process has of the graph to be clustered.
type source struct {
	input.Graph
	id func(node int) string // of each local node
}

// inOne runs a method on a graph that is whole in this process.
func inOne(g *sparse.Graph, settings *Settings, method func(source) (*problem, *Result, error)) (*Result, error) {
	src, err := wholeSource(g, settings)
	if err != nil {
		return nil, err
	}
	_, r, err := method(src)
	return r, err
}

func wholeSource(g *sparse.Graph, settings *Settings) (source, error) {
	if g == nil {
		return source{}, cmp.Or(settings.Validate(), errNoGraph)
	}
	return source{input.Whole(g, cmp.Or(settings, new(Settings)).Threads), g.ID}, nil
}

// A goal is what a problem is prepared for.
type goal struct {
	k           int // the fewest clusters
	maxK        int // for SpectralAuto
	communities bool
}

// prepare chooses the nodes that take part and checks that the goal is possible for them. It
// fails on all processes or none.
func (src source) prepare(ctx context.Context, to goal, settings *Settings) (*problem, error) {
	p := &problem{s: *cmp.Or(settings, new(Settings)), group: src.Rows().Ranks(), began: time.Now()}
	if err := p.agree(ctx, to); err != nil {
		return nil, err
	}
	p.s.begin(Preparing)
	component, sizes := src.Components()
	_, nodes := group.Span(p.group, len(component))
	p.job, p.component, p.inputComponents = p.s.job(nodes, sizes), component, nodes
	for _, size := range sizes {
		p.inputComponents -= size - 1
	}
	if p.job.allRows < nodes {
		p.kept, p.component = make([]int, 0, min(p.job.allRows, len(component))), component[:0]
		for node, c := range component {
			if 0 <= c && int(c) < p.job.components {
				p.kept, p.component = append(p.kept, node), append(p.component, c)
			}
		}
	}
	edges, take := src.Plan(p.kept)
	p.job.nodes, p.job.rows, p.job.edges = len(component), p.rows(), edges
	if to.communities {
		p.job.communities, p.job.solver = true, eigen.Chebyshev
	}
	err := p.reserve(to.k)
	if err == nil {
		p.in, err = take()
	}
	if err != nil {
		return nil, err
	}
	p.degrees = p.in.Degrees()
	if p.s.WarmStart != nil {
		p.known = p.s.WarmStart.match(p.job.nodes, src.id, p.s.Threads)
	}
	return p, nil
}

// agree makes sure that the settings are valid and that the processes will take the same
// steps. If they did not, they would wait for each other for ever.
func (p *problem) agree(ctx context.Context, to goal) error {
	_, err := p.s.checked(ctx)
	if err == nil {
		err = ctx.Err()
	}
	switch {
	case err != nil:
	case to.maxK < 0:
		err = p.s.errorf("cluster: the bound on k, `maxK`, is %d; it must be at least 1, or 0 for %d", to.maxK, DefaultMaxK)
	case to.communities:
		err = p.s.checkWithoutK()
	case p.s.Resolution != 0:
		err = p.s.errorf("cluster: `Resolution` changes the number of clusters, so it applies only without a `k`; drop one of the two")
	}
	if err := comm.Agree(p.group, err); err != nil {
		return err
	}
	same := func(v ...any) bool { return comm.Same(p.group, int64(crc32.ChecksumIEEE(fmt.Appendln(nil, v...)))) }
	shared := p.s
	shared.Threads, shared.MaxMemory, shared.Progress, shared.Spell, shared.WarmStart = 0, 0, nil, nil, nil
	switch {
	case !same(to, shared, p.s.WarmStart.Clusters(), p.s.WarmStart.HasEmbedding()):
		return errors.New("the ranks differ in k or in their settings; only Threads, MaxMemory and Progress may")
	case !same(kernel.Name(), backend.Name):
		return errors.New("the ranks differ in their kernel or back end, and would round differently; run one build on one kind of processor")
	}
	return nil
}

// reserve checks that there are rows and memory for k vectors, and sets maxWidth.
func (p *problem) reserve(k int) (err error) {
	if err := p.s.checkK(k, p.job.allNodes, p.job.allRows); err != nil {
		return err
	}
	p.job.k = k
	p.maxWidth, err = p.job.widthWithin(p.group, p.s.MaxMemory, p.s.Spell)
	return err
}

// checkK returns an error unless rows, of a graph's nodes, can fill k clusters.
func (s *Settings) checkK(k, nodes, rows int) error {
	which := "nodes"
	switch {
	case nodes == 0:
		return errors.New("cluster: the graph is empty")
	case rows == 0:
		return errors.New("cluster: the graph has no edge between two nodes, so there is nothing to cluster")
	case 1 <= k && k <= rows:
		return nil
	case rows < nodes && s.LargestComponent:
		which = "nodes in the largest component"
	case rows < nodes:
		which = "nodes with an edge to another"
	}
	return fmt.Errorf("cluster: k is %d; it must be from 1 to the number of %s, %d", k, which, rows)
}
