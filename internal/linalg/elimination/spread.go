package elimination

import (
	"context"
	"math"
	"slices"

	"github.com/qrcut/qrcut/internal/ranks/comm"
	"github.com/qrcut/qrcut/internal/sys/splitmix"
)

// A spread is one process's part of the factor of a graph whose rows are spread over several.
type spread struct {
	c      comm.Comm
	stages []*stage

	in, out []float32 // by row: from the caller's scaling to the first stage's, and back

	// These are about the nodes that the stages leave.
	rows      []int32
	bounds    []int     // of each process's in the coarse graph; nil if they were too many for one
	restrict  []float64 // from the caller's scaling to that of the coarse graph
	frequency []float32 // only if they were

	work    []float32
	entries int64 // of all processes
}

// A stage is the factor of one phase. Its order holds rows of the block, and ends before the
// ghosts.
type stage struct {
	*Factor
	lent *comm.Pattern // pulls the ghosts' rows of the block
}

const (
	// host is the process that gets the coarse graph.
	host = 0

	// fewEntries is the size of a coarse graph that any process has room for: about 30 MB
	// while it is factored.
	fewEntries = 1 << 18
)

// NewSpread is New for a graph whose rows are spread over processes, in consecutive ranges.
// The columns of g hold the numbers of the whole graph, and NewSpread overwrites g. Blocks have
// the process's own rows, and up to width columns. This and the factor's Solve, Restrict and
// Interpolate are collective, and only Settings.Threads and MaxBytes may differ.
//
// The processes eliminate in phases, until what is left has half the mean nodes of one of them
// and no more than the mean entries. That is the coarse graph, which only process 0 gets.
func NewSpread(ctx context.Context, c comm.Comm, g *Graph, root []float64, width int, s Settings) (_ *Factor, err error) {
	sp := newSpread(c, g, root)
	f := &Factor{spread: sp}
	now := &share{Graph: *g, c: c, bounds: comm.Bounds(c, len(g.Mass)), rows: sp.rows}
	now.localize()
	defer func() {
		now.arena.release()
		if err != nil {
			f.Release()
		}
	}()
	n, limit, allWork := now.nodes(), s.MaxBytes, s.MaxWork
	coarse, entries := min(max(n/max(coarsening, 2*c.Size()), s.Coarsest), n/4), max(now.entries/int64(c.Size()), fewEntries)
	// room leaves s the memory that is not in use.
	room := func() {
		if limit > 0 {
			s.MaxBytes = max(1, limit-f.Bytes()-2*graphEntry*int64(len(now.Columns)))
		}
	}
	var time float64 // bounds a random walk's to the nodes that are left; see resolves
	fits := func() bool { return now.nodes() <= coarse && now.entries <= entries }
	for !fits() && !f.Partial {
		room()
		s.Seed = splitmix.Mix(s.Seed + 1)
		// A quarter of the coarse graph is kept for the nodes of lowest frequency. If the work runs
		// out, a diagonal would serve those worst, so they go once half of it is spent.
		aim, keep := min(coarse, now.nodes()*3/4), 0
		if 2*s.MaxWork >= allWork {
			keep = aim / 4
		}
		st, next, work, err := now.advance(ctx, aim, keep, s)
		if err != nil {
			return nil, err
		}
		now.arena.release()
		now, sp.stages = next, append(sp.stages, st)
		time += slices.Max(c.Gather([]float64{st.time()}))
		if s.MaxWork > 0 {
			f.Partial = work >= s.MaxWork && !fits()
			s.MaxWork = max(1, s.MaxWork-work)
		}
	}
	sp.end(now, f, width)
	if !f.Partial && now.nodes() > 0 {
		room()
		f.Coarse = now.gather(&f.arena)
		if f.Coarse != nil {
			f.Next, err = New(ctx, f.Coarse, nil, s)
		}
		if err := agree(c, err); err != nil {
			return nil, err
		}
		f.Partial = comm.Any(c, f.Next != nil && f.Next.Partial)
		if 0 < s.Coarsest && s.Coarsest <= n/4 {
			f.CoarseNodes, f.Resolves = now.nodes(), 1/time
		}
	}
	sp.entries = f.Next.Entries()
	for _, st := range sp.stages {
		sp.entries += st.Entries()
	}
	sp.entries = comm.Total(c, sp.entries)
	return f, nil
}

// newSpread returns the factor that has eliminated nothing.
func newSpread(c comm.Comm, g *Graph, root []float64) *spread {
	n := len(g.Mass)
	sp := &spread{c: c, in: make([]float32, n), out: make([]float32, n), rows: make([]int32, n), restrict: make([]float64, n)}
	for i, mass := range g.Mass {
		s := weight(root, i)
		sp.rows[i], sp.in[i], sp.out[i], sp.restrict[i] = int32(i), float32(s), float32(1/s), s/math.Sqrt(mass)
	}
	return sp
}

// end records the nodes that are left, and gives f the work space of its solves.
func (sp *spread) end(left *share, f *Factor, width int) {
	restrict := make([]float64, len(left.rows))
	for i, row := range left.rows {
		restrict[i] = sp.restrict[row] * math.Sqrt(left.Mass[i])
		if f.Partial {
			sp.frequency = append(sp.frequency, float32(left.frequency(int32(i))))
		}
	}
	sp.rows, sp.bounds, sp.restrict = left.rows, left.bounds, restrict
	most := len(left.rows)
	if f.Partial {
		sp.bounds = nil
	} else if sp.c.Rank() == host {
		most += 2 * left.nodes()
	}
	for _, st := range sp.stages {
		most = max(most, len(st.in))
	}
	sp.work = allocate[float32](&f.arena, most*width)
}

// time returns the inverse of Resolves, or 0 if the stage has eliminated nothing.
func (st *stage) time() float64 {
	if len(st.bounds) == 2 {
		return 0
	}
	return 1 / st.Resolves
}

func (sp *spread) bytes() int64 {
	bytes := 4 * int64(len(sp.in)+len(sp.out)+len(sp.work))
	for _, st := range sp.stages {
		bytes += st.Bytes()
	}
	return bytes
}
