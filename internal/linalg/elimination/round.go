package elimination

import (
	"slices"
	"sync/atomic"

	"github.com/qrcut/qrcut/internal/sys/par"
	"github.com/qrcut/qrcut/internal/sys/splitmix"
)

// An eliminator is the state between two rounds, and their work space.
type eliminator struct {
	Settings
	now, next *remainder
	seed      uint64 // of this round
	record    record
	pinned    int // the last so many nodes never go

	picked, gone []uint8
	number       []int32 // of a node in the next round, or the complement of its place in stars
	survivors    []int32
	stars        []star
	arena        arena
	fill         fill
	workers      []worker
}

type worker struct {
	sampler
	merger
	_ [64]byte // keeps threads off each other's cache lines
}

func newEliminator(g *Graph, s Settings) *eliminator {
	n := len(g.Mass)
	s.Threads = par.Threads(s.Threads)
	e := &eliminator{
		Settings: s, now: newRemainder(g, s.Threads), next: new(remainder), seed: s.Seed,
		record: newRecord(n), workers: make([]worker, s.Threads),
	}
	e.picked, e.gone, e.stars = allocate[uint8](&e.arena, n), allocate[uint8](&e.arena, n), allocate[star](&e.arena, n)
	e.number, e.survivors = allocate[int32](&e.arena, n), allocate[int32](&e.arena, n)
	for i := range e.workers {
		e.workers[i].places = allocate[int32](&e.arena, n+1)
	}
	return e
}

// releaseWork releases what only the rounds need.
func (e *eliminator) releaseWork() {
	e.next.release()
	e.fill.release()
	e.arena.release()
}

func (e *eliminator) release() {
	e.releaseWork()
	e.now.release()
	e.record.release()
}

// round eliminates an independent set, but none of the keep nodes of lowest frequency.
func (e *eliminator) round(keep int) error {
	e.seed = splitmix.Mix(e.seed)
	t := e.plan(e.choose(keep))
	if e.MaxBytes > 0 && e.bytes(t) > e.MaxBytes {
		return ErrMemory
	}
	e.eliminate(t.slots, t.drawn)
	e.rebuild(e.now.entries + t.added)
	return nil
}

// each calls f on pieces of [0, n). A thread has much the same nodes from one call to
// the next, and finds what it needs of them in its own cache.
func (e *eliminator) each(n, grain int, f func(worker, lo, hi int)) {
	par.Shares(e.Threads, (n+grain-1)/grain, func(worker, task int) { f(worker, task*grain, min(n, (task+1)*grain)) })
}

// rowGrain returns the rows in a task of some thousands of entries. Late rounds have a few
// long rows, which a fixed count would leave to one thread.
func rowGrain(rows int, entries int64) int {
	return int(max(1, min(grain/8, grain*int64(rows)/max(1, entries))))
}

// key returns the random bits of a node in this round.
func (e *eliminator) key(i int32) uint64 { return splitmix.Mix(e.seed + uint64(i)<<32) }

// A tally counts what some nodes of a round need.
type tally struct {
	stars int
	slots int64 // entries in the stars
	drawn int64 // bounds the entries drawn for them
	added int64 // bounds by how much the remainder grows
}

func (t *tally) add(u tally) {
	*t = tally{t.stars + u.stars, t.slots + u.slots, t.drawn + u.drawn, t.added + u.added}
}

// tallyOf returns what the star of one node needs.
func tallyOf(v *node) tally {
	t := tally{stars: 1, slots: int64(v.degree), added: fillOf(v.degree) - int64(v.degree)}
	if v.degree > exactDegree {
		t.drawn = fillOf(v.degree)
	}
	return t
}

// plan numbers the nodes that stay and lays out the stars of the others, given the
// tally of each piece of the nodes. It returns the total.
func (e *eliminator) plan(pieces []tally) (total tally) {
	for i, t := range pieces {
		pieces[i] = total
		total.add(t)
	}
	n := len(e.now.nodes)
	e.stars, e.survivors = e.stars[:total.stars], e.survivors[:n-total.stars]
	e.each(n, grain, func(_, lo, hi int) {
		at := pieces[lo/grain]
		for i := lo; i < hi; i++ {
			if e.gone[i] == 0 {
				e.number[i], e.survivors[i-at.stars] = int32(i-at.stars), int32(i)
				continue
			}
			e.number[i], e.stars[at.stars] = ^int32(at.stars), star{node: int32(i), slots: at.slots, fill: at.drawn}
			at.add(tallyOf(&e.now.nodes[i]))
		}
	})
	return total
}

// eliminate records the stars' columns of the factor, and draws their edges.
func (e *eliminator) eliminate(slots, drawn int64) {
	r, f := e.now, &e.fill
	f.ends.reserve(slots)
	f.columns.reserve(drawn)
	f.weights.reserve(drawn)
	round := e.record.add(len(e.stars), slots)
	e.each(len(e.stars), rowGrain(len(e.stars), slots+drawn), func(w, lo, hi int) {
		for s := lo; s < hi; s++ {
			st := &e.stars[s]
			v := &r.nodes[st.node]
			columns, weights := r.row(v)
			round.set(s, st, r)
			if v.degree > exactDegree {
				f.store(st, e.workers[w].sample(st.node, columns, weights, v.pivot, e.key(st.node)), columns, e.number)
			}
		}
	})
}

// rebuild makes the next remainder, of at most the given entries, the present one.
func (e *eliminator) rebuild(entries int64) {
	next := e.next
	next.reserve(len(e.survivors), entries)
	var used atomic.Int64
	e.each(len(e.survivors), rowGrain(len(e.survivors), e.now.entries), func(w, lo, hi int) {
		m := &e.workers[w].merger
		m.reset()
		for i := lo; i < hi; i++ {
			next.nodes[i], next.ids[i] = e.gather(m, e.survivors[i]), e.now.ids[e.survivors[i]]
		}
		// Where the rows land depends on the threads; what they hold does not.
		start := used.Add(int64(m.n)) - int64(m.n)
		copy(next.columns.data[start:], m.columns[:m.n])
		copy(next.weights.data[start:], m.weights[:m.n])
		for i := lo; i < hi; i++ {
			next.nodes[i].start += start
		}
	})
	next.entries = used.Load()
	e.now, e.next = next, e.now
}

// gather adds the new row of node i to m, and returns the new node.
func (e *eliminator) gather(m *merger, i int32) node {
	r, number, u := e.now, e.number, &e.now.nodes[i]
	columns, weights := r.row(u)
	mass, excess := u.mass, u.excess
	for _, p := range m.begin(i, columns, weights, number) {
		j, w := columns[p], weight(weights, int(p))
		v := &r.nodes[j]
		if w == 0 || v.pivot == 0 {
			w = 0
		} else {
			w /= v.pivot
		}
		mass += w * v.mass
		excess += w * v.excess
		spokes, spokeWeights := r.row(v)
		if v.degree > exactDegree {
			m.add(e.fill.at(&e.stars[^number[j]], slices.Index(spokes, i)))
			continue
		}
		var (
			others [exactDegree]int32
			shares [exactDegree]float64
			n      int
		)
		for q, other := range spokes {
			if other != i && other != j {
				others[n], shares[n] = number[other], w*weight(spokeWeights, q)
				n++
			}
		}
		m.add(others[:n], shares[:n])
	}
	return node{start: int64(m.first), degree: int32(m.n - m.first), pivot: excess + m.sum, excess: excess, mass: mass}
}
