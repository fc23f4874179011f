package elimination

import (
	"context"
	"errors"
	"math"
	"slices"

	"github.com/qrcut/qrcut/internal/ranks/comm"
	"github.com/qrcut/qrcut/internal/sys/par"
	"github.com/qrcut/qrcut/internal/sys/splitmix"
)

// A phase is the part of a spread elimination that needs no messages. One end of each edge
// between two processes is pinned, so a process has all edges of the nodes that are free,
// and no other touches those. It eliminates them as if it were alone. What that adds to the
// pinned nodes goes to their owners at the end.
//
// Where few edges cross, one phase takes nearly all nodes. Where nearly all do, the free
// nodes are an independent set, and a phase is one round of the elimination.
type phase struct {
	*share
	Settings
	pinned []bool // by column

	// The local graph has the free nodes, then the own nodes next to any that is free, and
	// then the ghosts next to a free node of this process.
	local     Graph
	columns   []int32 // of its nodes, in the share
	free, own int     // the ends of the first two groups
	lent      *comm.Pattern

	work  int64 // entries read
	arena arena
}

// advance runs a phase that aims to leave so many nodes in all, among them the keep of lowest
// frequency. It returns the stage of the factor, the share that is left, and the work of all processes.
func (s *share) advance(ctx context.Context, aim, keep int, set Settings) (*stage, *share, int64, error) {
	p := &phase{share: s, Settings: set}
	defer p.arena.release()
	p.pin(keep)
	p.extract()
	e := newEliminator(&p.local, set)
	defer e.release()
	if err := agree(s.c, p.eliminate(ctx, e, aim*len(s.Mass)/s.nodes())); err != nil {
		return nil, nil, 0, err
	}
	e.releaseWork()
	p.settle(e.now)
	next := p.remains(e.now)
	return p.stage(e), next, comm.Total(s.c, p.work) + s.entries, nil
}

// agree is comm.Agree, but keeps ErrMemory.
func agree(c comm.Comm, err error) error {
	if comm.Any(c, errors.Is(err, ErrMemory)) {
		return ErrMemory
	}
	return comm.Agree(c, err)
}

// pin pins up to keep nodes of lowest frequency, and one end or both of each edge between processes.
//
// The free nodes are found as in Luby's algorithm, on those edges alone and by rising degree: a
// node is freed if it comes before its undecided neighbours, and they are then pinned.
func (p *phase) pin(keep int) {
	const (
		free, pinned = -1, math.MaxInt64 // in place of a node's priority
		sweeps       = 7                 // Every other one frees nodes, and few are left after four of those.
	)
	own, size := int32(len(p.Mass)), p.c.Size()
	priority, byFrequency := make([]int64, own, int(own)+len(p.ghosts)), make([]float64, frequencyClasses)
	for i := range own {
		priority[i] = int64(frequencyClass(p.frequency(i)))
		byFrequency[priority[i]]++
	}
	p.c.Sum(byFrequency)
	var lowest int64
	for left := float64(keep); byFrequency[lowest] <= left; lowest++ {
		left -= byFrequency[lowest]
	}
	// Ties go by the processes, which take turns.
	turn := (splitmix.Mix(p.Seed)>>1 + uint64(p.c.Rank())) % uint64(size)
	for i, class := range priority {
		priority[i] = pinned
		if class >= lowest {
			priority[i] = int64(degreeClass(int32(p.Offsets[i+1]-p.Offsets[i])))<<32 + int64(turn)
		}
	}
	for range sweeps {
		others := comm.Pull(p.halo, priority)
		par.Rows(p.Threads, p.Offsets, func(_, lo, hi int) {
			for i := lo; i < hi; i++ {
				if priority[i] == free || priority[i] == pinned {
					continue
				}
				first := int64(pinned)
				for _, j := range p.Columns[p.Offsets[i]:p.Offsets[i+1]] {
					if j >= own {
						first = min(first, others[j-own])
					}
				}
				if first == free {
					priority[i] = pinned
				} else if priority[i] < first {
					priority[i] = free
				}
			}
		})
	}
	p.pinned = make([]bool, cap(priority))
	for j, state := range append(priority, comm.Pull(p.halo, priority)...) {
		p.pinned[j] = state != free
	}
}

// extract makes the local graph. It has the edges of the free nodes, and no others.
func (p *phase) extract() {
	own := int32(len(p.Mass))
	degree, number := allocate[int32](&p.arena, len(p.pinned)), allocate[int32](&p.arena, len(p.pinned))
	p.columns = allocate[int32](&p.arena, len(p.pinned))[:0]
	for i := range own {
		if p.pinned[i] {
			continue
		}
		columns, _ := p.row(i)
		p.columns, degree[i] = append(p.columns, i), int32(len(columns))
		for _, j := range columns {
			if p.pinned[j] {
				degree[j]++
			}
		}
	}
	p.free = len(p.columns)
	for i := range own {
		if columns, _ := p.row(i); p.pinned[i] && slices.ContainsFunc(columns, func(j int32) bool { return !p.pinned[j] }) {
			p.columns = append(p.columns, i)
		}
	}
	p.own = len(p.columns)
	var borrowed []int32
	for j := own; int(j) < len(degree); j++ {
		if degree[j] > 0 {
			p.columns, borrowed = append(p.columns, j), append(borrowed, p.node(j))
		}
	}
	p.lent = comm.NewPattern(p.c, p.bounds, borrowed)

	// A ghost starts with nothing, and ends with what its owner must add.
	n, g := len(p.columns), &p.local
	g.Offsets, g.Mass, g.Excess = allocate[int64](&p.arena, n+1), allocate[float64](&p.arena, n), allocate[float64](&p.arena, n)
	for i, j := range p.columns {
		number[j], g.Offsets[i+1] = int32(i), g.Offsets[i]+int64(degree[j])
		if j < own {
			g.Mass[i], g.Excess[i] = p.Mass[j], p.Excess[j]
		}
	}
	g.Columns = allocate[int32](&p.arena, int(g.Offsets[n]))
	if p.Weights != nil {
		g.Weights = allocate[float64](&p.arena, len(g.Columns))
	}
	for i, from := range p.columns[:p.free] {
		columns, weights := p.row(from)
		if weights != nil {
			copy(g.Weights[g.Offsets[i]:], weights)
		}
		for q, j := range columns {
			g.Columns[g.Offsets[i]+int64(q)] = number[j]
			if !p.pinned[j] {
				continue
			}
			at := g.Offsets[number[j]+1] - int64(degree[j])
			g.Columns[at] = int32(i)
			degree[j]--
			if weights != nil {
				g.Weights[at] = weights[q]
			}
		}
	}
}

// eliminate runs rounds until the process has only so many nodes left, or its free nodes
// are too few to repay a round, which reads the pinned ones too.
func (p *phase) eliminate(ctx context.Context, e *eliminator, aim int) error {
	e.pinned = len(p.columns) - p.free
	goal := max(aim-(len(p.Mass)-p.free), e.pinned/4)
	for free := p.free; free > 0; free = len(e.now.nodes) - e.pinned {
		if free < p.free && (free <= goal || p.MaxWork > 0 && p.work*int64(p.c.Size()) >= p.MaxWork) {
			break
		}
		if err := ctx.Err(); err != nil {
			return err
		}
		p.work += e.now.entries
		if err := e.round(min(goal, free) / 4); err != nil {
			return err
		}
	}
	return ctx.Err()
}

// ownLeft returns how many of the nodes that are left are this process's own. They come first.
func (p *phase) ownLeft(left *remainder) int { return len(left.nodes) - p.lent.Len() }

// settle adds the mass and excess of the ghosts to their owners'. Each node that is left then
// has its whole mass in every process, so that all scale its unknown alike.
func (p *phase) settle(left *remainder) {
	own, ghosts := left.nodes[:p.ownLeft(left)], left.nodes[p.ownLeft(left):]
	for i, v := range own {
		j := p.columns[left.ids[i]]
		p.Mass[j], p.Excess[j] = v.mass, v.excess
	}
	gained := make([]float64, 0, 2*len(ghosts))
	for _, v := range ghosts {
		gained = append(gained, v.mass, v.excess)
	}
	comm.PushRows(p.lent, gained, 2, func(j int32, more []float64) {
		p.Mass[j] += more[0]
		p.Excess[j] += more[1]
	})
	for i := range own {
		own[i].mass = p.Mass[p.columns[left.ids[i]]]
	}
	for i, mass := range comm.Pull(p.lent, p.Mass) {
		ghosts[i].mass = mass
	}
}

// remains returns the share that is left. A row has the edges that it had between pinned
// nodes, and those that the phase has left it in any process.
func (p *phase) remains(left *remainder) *share {
	own := p.ownLeft(left)
	stays := slices.Clone(p.pinned[:len(p.Mass)])
	for _, id := range left.ids[:own] {
		stays[p.columns[id]] = true
	}
	next := &share{c: p.c}
	number := make([]int32, len(stays), len(p.pinned))
	for i := range stays {
		if stays[i] {
			number[i] = int32(len(next.rows))
			next.rows, next.Mass, next.Excess = append(next.rows, p.rows[i]), append(next.Mass, p.Mass[i]), append(next.Excess, p.Excess[i])
		}
	}
	next.bounds = comm.Bounds(p.c, len(next.rows))
	first := next.first()
	for i := range number {
		number[i] += first
	}
	number = append(number, comm.Pull(p.halo, number)...)

	// rowsLeft calls add with the edges of some nodes that are left, and kept with all that stay here.
	rowsLeft := func(lo, hi int, add func(i int, node int32, w float64)) {
		for i := lo; i < hi; i++ {
			columns, weights := left.row(&left.nodes[i])
			for q, j := range columns {
				add(i, number[p.columns[left.ids[j]]], weight(weights, q))
			}
		}
	}
	kept := func(add func(row, node int32, w float64)) {
		rowsLeft(0, own, func(i int, node int32, w float64) { add(number[p.columns[left.ids[i]]]-first, node, w) })
		for i := range int32(len(stays)) {
			if !p.pinned[i] {
				continue
			}
			columns, weights := p.row(i)
			for q, j := range columns {
				if p.pinned[j] {
					add(number[i]-first, number[j], weight(weights, q))
				}
			}
		}
	}
	sent := Graph{Offsets: []int64{0}}
	for i, v := range left.nodes[own:] {
		sent.Offsets = append(sent.Offsets, sent.Offsets[i]+int64(v.degree))
	}
	rowsLeft(own, len(left.nodes), func(_ int, node int32, w float64) {
		sent.Columns, sent.Weights = append(sent.Columns, node), append(sent.Weights, w)
	})

	// While the rows are filled, offsets[i+1] is where the next entry of row i goes.
	offsets := make([]int64, len(next.rows)+2)
	kept(func(row, _ int32, _ float64) { offsets[row+2]++ })
	lengths := comm.PushLengths(p.lent, sent.Offsets, func(i, n int32) { offsets[number[i]-first+2] += int64(n) })
	for i := range next.rows {
		offsets[i+2] += offsets[i+1]
	}
	entries := int(offsets[len(next.rows)+1])
	next.Offsets, next.Columns, next.Weights = offsets[:len(next.rows)+1], allocate[int32](&next.arena, entries), allocate[float64](&next.arena, entries)
	at := offsets[1:]
	kept(func(row, node int32, w float64) {
		next.Columns[at[row]], next.Weights[at[row]] = node, w
		at[row]++
	})
	weightAt := slices.Clone(at)
	comm.PushLists(p.lent, sent.Offsets, sent.Columns, lengths, func(i int32, nodes []int32) {
		row := number[i] - first
		at[row] += int64(copy(next.Columns[at[row]:], nodes))
	})
	comm.PushLists(p.lent, sent.Offsets, sent.Weights, lengths, func(i int32, weights []float64) {
		row := number[i] - first
		weightAt[row] += int64(copy(next.Weights[weightAt[row]:], weights))
	})
	next.localize()
	return next
}

// stage ends the phase, and returns its part of the factor.
func (p *phase) stage(e *eliminator) *stage {
	f := e.record.factor(&p.local, e.now, nil, e.Threads)
	f.order = f.order[:p.own] // The ghosts were never eliminated, and so are last.
	for at, i := range f.order {
		f.order[at] = p.rows[p.columns[i]]
	}
	for _, items := range p.lent.Asked {
		for q, i := range items {
			items[q] = p.rows[i]
		}
	}
	return &stage{f, p.lent}
}
