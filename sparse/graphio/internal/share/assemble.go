package share

import (
	"context"
	"math/bits"
	"slices"

	"github.com/qrcut/qrcut/internal/files/edgelist"
	"github.com/qrcut/qrcut/internal/files/qrg"
	"github.com/qrcut/qrcut/internal/ranks/comm"
	"github.com/qrcut/qrcut/internal/rows/merge"
)

// Ranges gives each process consecutive nodes, with about equally many entries if each row counts
// as qrg.RowEntries more.
//
// The entries are counted by bins of nodes, which no range and no bucket of package merge splits.
// Unlike arrays by node, those by bin stay in the cache, and are small enough for every process.
type Ranges struct {
	// Process p has the nodes from Bounds[p] up to Bounds[p+1].
	Bounds []int
	// Entries is the number in this process's rows, before merging.
	Entries int64

	c        comm.Comm
	shift    uint        // a bin is node>>shift
	owners   []int32     // by bin
	expected [][]float64 // from each process, in each of this one's bins
}

// Unless they are single nodes there are at least leastBins bins, which fit the second-level cache,
// and binsEach for each process. A range is off by at most one.
const leastBins, binsEach = 1 << 14, 1 << 9

// Balance shares out so many nodes, whose numbers the edges hold.
func Balance(edges *edgelist.List, nodes int) *Ranges {
	c := edges.Ranks
	r := &Ranges{c: c, shift: uint(min(bits.Len(uint(nodes/max(leastBins, binsEach*c.Size())/2)), merge.MaxShift))}
	own := countEntries(edges.Batches(), (nodes-1)>>r.shift+1, r.shift)
	all := slices.Clone(own)
	c.Sum(all)
	work := func(bin int) float64 { return all[bin] + qrg.RowEntries*float64(min(1<<r.shift, nodes-bin<<r.shift)) }
	var total, below float64
	for bin := range all {
		total += work(bin)
	}
	// A bin goes to the process whose equal share holds its middle.
	r.owners = make([]int32, len(all))
	for bin := range all {
		r.owners[bin] = int32((below + work(bin)/2) / total * float64(c.Size()))
		below += work(bin)
	}
	starts := make([]int, c.Size()+1)
	for p := range starts {
		starts[p], _ = slices.BinarySearch(r.owners, int32(p))
		r.Bounds = append(r.Bounds, int(min(int64(starts[p])<<r.shift, int64(nodes))))
	}
	for _, n := range comm.Split(all, starts)[c.Rank()] {
		r.Entries += int64(n)
	}
	r.expected = comm.Exchange(c, comm.Split(own, starts), nil)
	return r
}

// countEntries returns how many entries the batches make in each bin.
func countEntries(batches []merge.Batch, bins int, shift uint) []float64 {
	counts := make([]float64, bins)
	for _, b := range batches {
		for e, u := range b.From {
			counts[u>>(shift&31)]++
			if v := b.To[e]; v != u {
				counts[v>>(shift&31)]++
			}
		}
	}
	return counts
}

// roundEdges bounds the edges that a process sends in one round. Tests lower it.
var roundEdges = 1 << 17

// Rows sends the edges to the owners of their nodes, releases them, and returns this process's rows.
func (r *Ranges) Rows(ctx context.Context, edges *edgelist.List, rule merge.Rule) (merge.Rows, error) {
	c := r.c
	first, end := r.Bounds[c.Rank()], r.Bounds[c.Rank()+1]
	// Each process is a source of edges, so the buckets keep the order of the file.
	buckets := merge.NewBinned(first, end-first, r.Bounds[c.Size()], int(r.Entries), c.Size(), r.shift)
	for p, counts := range r.expected {
		expect := buckets.Expect(p)
		for bin, n := range counts {
			expect(int32(bin)<<r.shift, int(n))
		}
	}
	defer buckets.Allocate(edges.Weighted)()

	rounds, in := merge.Split(edges.Batches(), roundEdges), newMail(c.Size())
	out := &outbox{Ranges: r, weighted: edges.Weighted, places: make([]int, kinds*c.Size()+1)}
	for round := range int(slices.Max(comm.Gather(c, int64(len(rounds))))) {
		if err := comm.Agree(c, ctx.Err()); err != nil {
			return merge.Rows{}, err
		}
		var batches []merge.Batch
		if round < len(rounds) {
			batches = rounds[round]
		}
		starts := out.sort(batches)
		comm.Exchange(c, comm.Split(out.From, starts), in.from)
		comm.Exchange(c, comm.Split(out.To, starts), in.to)
		if edges.Weighted {
			comm.Exchange(c, comm.Split(out.Weights, starts), in.weights)
		}
		for p := range in.from {
			buckets.Scatter(ctx, p, merge.Batch{From: in.from[p], To: in.to[p], Weights: in.weights[p]})
		}
	}
	edges.Release()
	rows, err := buckets.Rows(ctx, rule, edges.Threads)
	return rows, comm.Agree(c, err)
}

// mail holds a batch of edges from each process.
type mail struct {
	from, to [][]int32
	weights  [][]float64 // each nil if the graph has none
}

func newMail(size int) mail {
	return mail{make([][]int32, size), make([][]int32, size), make([][]float64, size)}
}

// The edges for a process come in three runs, by which of their ends it owns, so that it can
// predict the branches on that. Repeats of an edge are of one kind, and keep their order. In this
// order of kinds, a sorted file gives sorted rows.
const (
	ownsTo = iota
	ownsBoth
	ownsFrom
	kinds
)

// An outbox holds edges in the order of the processes that they go to.
type outbox struct {
	*Ranges
	merge.Batch
	weighted bool
	places   []int // by run; the last run takes the second copy of an edge that needs none
}

// runs returns those of the two copies of an edge.
func (o *outbox) runs(u, v int32) (first, second int) {
	p, q := int(o.owners[u>>(o.shift&31)]), int(o.owners[v>>(o.shift&31)])
	// Arithmetic, as a branch on this would go wrong half the time.
	same := int(uint64(int64(p^q)-1) >> 63)
	second = kinds*q + ownsTo
	return kinds*p + ownsFrom - same*(ownsFrom-ownsBoth), second + same*(len(o.places)-1-second)
}

// sort fills o with the batches, and returns where the edges for each process start.
func (o *outbox) sort(batches []merge.Batch) (starts []int) {
	places := o.places
	clear(places)
	for _, b := range batches {
		for e, u := range b.From {
			first, second := o.runs(u, b.To[e])
			places[first]++
			places[second]++
		}
	}
	n := 0
	for run, count := range places {
		if run%kinds == 0 {
			starts = append(starts, n)
		}
		places[run], n = n, n+count
	}
	from, to := slices.Grow(o.From[:0], n)[:n], slices.Grow(o.To[:0], n)[:n]
	o.From, o.To = from, to
	if o.weighted {
		o.Weights = slices.Grow(o.Weights[:0], n)[:n]
	}
	for _, b := range batches {
		for e, u := range b.From {
			v := b.To[e]
			first, second := o.runs(u, v)
			i, j := places[first], places[second]
			places[first], places[second] = i+1, j+1
			from[i], to[i], from[j], to[j] = u, v, u, v
			if b.Weights != nil {
				o.Weights[i], o.Weights[j] = b.Weights[e], b.Weights[e]
			} else if o.weighted {
				o.Weights[i], o.Weights[j] = 1, 1
			}
		}
	}
	return starts
}
