package level

import (
	"slices"

	"github.com/qrcut/qrcut/internal/ranks/comm"
	"github.com/qrcut/qrcut/internal/ranks/group"
	"github.com/qrcut/qrcut/internal/rows/intset"
	"github.com/qrcut/qrcut/internal/sys/mem"
)

// Negligible is a number of entries that any process has room for: 12 MB with weights, which
// is less than MPI itself takes. Tests lower it.
var Negligible int64 = 1 << 20

// Ranks returns the processes that share the graph.
func (g *Graph) Ranks() group.Group {
	if g.spread == nil {
		return group.Solo{}
	}
	return g.spread.Comm()
}

// AllNodes returns the number of rows in all processes.
func (g *Graph) AllNodes() int {
	if g.spread == nil {
		return g.Nodes()
	}
	return g.spread.Nodes
}

// Node returns the number of a column's node in the whole graph.
func (g *Graph) Node(column int32) int32 {
	if g.spread == nil {
		return column
	}
	return g.spread.Node(column)
}

// The rest of this file is collective.

// AllEntries returns the number of entries in all processes.
func (g *Graph) AllEntries() int64 { return comm.Total(g.Ranks(), int64(len(g.Columns))) }

// Weighted reports whether any process has weights.
func (g *Graph) Weighted() bool { return comm.Any(g.Ranks(), len(g.Weights) > 0) }

// Total returns the sum of x over the processes.
func (g *Graph) Total(x float64) float64 {
	sum := []float64{x}
	g.Ranks().Sum(sum)
	return sum[0]
}

// Agree returns an error on all processes if err is one on any.
func (g *Graph) Agree(err error) error { return comm.Agree(g.Ranks(), err) }

// Pull returns by column the values that the processes have by row. For a whole graph it
// returns its argument.
func Pull[T mem.Number](g *Graph, values []T) []T {
	if g.spread == nil {
		return values
	}
	return comm.Pull(g.spread.Halo(), values)
}

// OwnPart returns the part of some values by column that belongs to the rows. It is not collective.
func OwnPart[T any](g *Graph, byColumn []T) []T { return byColumn[g.Own:][:g.Nodes()] }

// PullRows takes a row of the given width for each node, and returns a function that gives
// that of a column. It may be asked only for a column j that is wanted by some row i that names it.
func (g *Graph) PullRows(rows []float64, width int, wants func(i, j int32) bool) func(column int32) []float64 {
	if g.spread == nil {
		return func(j int32) []float64 { return rows[int(j)*width:][:width] }
	}
	var wanted []int32
	for i := range int32(g.Nodes()) {
		columns, _ := g.Row(i)
		for _, j := range columns {
			if wants(i, j) {
				wanted = append(wanted, g.Node(j))
			}
		}
	}
	ranks, nodes := g.spread.Comm(), intset.New(wanted).Members
	pulled := make([]float64, len(nodes)*width)
	comm.PullRows(comm.NewPattern(ranks, g.spread.Bounds(), nodes), pulled, rows, width)
	return func(j int32) []float64 {
		at, _ := slices.BinarySearch(nodes, g.Node(j))
		return pulled[at*width:][:width]
	}
}

// Compact is the function of that name for the labels of all processes.
func (g *Graph) Compact(labels []int32) (count int) {
	if g.spread == nil {
		return Compact(labels)
	}
	old := slices.Clone(labels)
	distinct := make([]int32, Compact(labels))
	for i, c := range labels {
		distinct[c] = old[i]
	}
	first, _ := group.Span(g.Ranks(), len(distinct))
	all := Gather(g.Ranks(), distinct)
	count = Compact(all)
	for i, c := range labels {
		labels[i] = all[first+int(c)]
	}
	return count
}

// number is Compact for sets that are given by the first node of each row's, and may be too
// many for one process to list. It uses up first.
func (g *Graph) number(labels, first []int32) (count int) {
	heads := 0
	for i, node := range first {
		labels[i] = int32(heads)
		if node == g.Node(g.Own+int32(i)) {
			heads++
		}
	}
	before, count := group.Span(g.Ranks(), heads)
	for i := range labels {
		labels[i] += int32(before)
	}
	set := intset.New(first)
	set.Replace(first)
	numbers := comm.Pull(comm.NewPattern(g.spread.Comm(), g.spread.Bounds(), set.Members), labels)
	for i, at := range first {
		labels[i] = numbers[at]
	}
	return count
}

// Gather returns every process's x, joined in rank order.
func Gather[T mem.Number](ranks group.Group, x []T) []T {
	// A group moves float64s without looking at them. Each process's are its length, and then x.
	words := func(n int64) int { return (int(n)*len(mem.View[byte](make([]T, 1))) + 7) / 8 }
	padded := make([]int64, 1+words(int64(len(x))))
	padded[0] = int64(len(x))
	copy(mem.View[T](padded[1:]), x)
	var all []T
	for rest := comm.Gather(ranks, padded...); len(rest) > 0; rest = rest[1+words(rest[0]):] {
		all = append(all, mem.View[T](rest[1:])[:rest[0]]...)
	}
	return all
}

// deal sends x[starts[p]:starts[p+1]] to each process p. It returns what came, joined in rank
// order, and where each process's part of that starts.
func deal[T mem.Number](ranks comm.Comm, x []T, starts []int) (dealt []T, from []int) {
	counts := make([][]int, ranks.Size())
	for p := range counts {
		counts[p] = []int{starts[p+1] - starts[p]}
	}
	from = []int{0}
	for p, n := range comm.Exchange(ranks, counts, nil) {
		from = append(from, from[p]+n[0])
	}
	dealt = mem.Make[T](from[ranks.Size()])
	comm.Swap(ranks, comm.Split(x, starts), comm.Split(dealt, from))
	return dealt, from
}

// deal is the function of that name for rows. It uses up g.
func (g *Graph) deal(ranks comm.Comm, starts []int, weighted bool) *Graph {
	entries := make([]int, len(starts))
	for p, i := range starts {
		entries[p] = int(g.Offsets[i])
	}
	lengths, _ := deal(ranks, lengthsOf(g.Offsets), starts)
	dealt := &Graph{Offsets: offsetsOf(lengths), Threads: g.Threads}
	dealt.Columns, _ = deal(ranks, g.Columns, entries)
	g.Columns = nil
	if weighted {
		dealt.Weights, _ = deal(ranks, g.Weights, entries)
		g.Weights = nil
	}
	return dealt
}

func lengthsOf(offsets []int64) []int32 {
	lengths := make([]int32, len(offsets)-1)
	for i := range lengths {
		lengths[i] = int32(offsets[i+1] - offsets[i])
	}
	return lengths
}

func offsetsOf(lengths []int32) []int64 {
	offsets := make([]int64, len(lengths)+1)
	for i, n := range lengths {
		offsets[i+1] = offsets[i] + int64(n)
	}
	return offsets
}
