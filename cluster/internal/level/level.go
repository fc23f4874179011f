// Package level is what the methods that move nodes between clusters share: a graph whose
// nodes may be groups of another's, and the sum of a node's edges to each cluster.
//
// No result depends on the number of threads.
package level

import (
	"math"
	"slices"

	"github.com/qrcut/qrcut/cluster/internal/dist"
	"github.com/qrcut/qrcut/cluster/internal/percluster"
	"github.com/qrcut/qrcut/internal/ranks/group"
	"github.com/qrcut/qrcut/internal/rows/unionfind"
	"github.com/qrcut/qrcut/internal/sys/mem"
	"github.com/qrcut/qrcut/internal/sys/par"
)

// A Graph is a symmetric matrix in CSR form. Its rows need not be sorted.
type Graph struct {
	Offsets []int64
	Columns []int32
	Weights []float64 // nil if all are 1
	Threads int

	// Spread is nil if this process has the whole graph.
	Spread *dist.Graph
}

// Of returns this process's rows of d.
func Of(d *dist.Graph) *Graph {
	rows := d.Local()
	return &Graph{Offsets: rows.Offsets, Columns: rows.Columns, Weights: rows.Weights, Threads: d.Threads(), Spread: d}
}

// Nodes returns the number of nodes.
func (g *Graph) Nodes() int { return len(g.Offsets) - 1 }

// Row returns the neighbours of node i, and their weights or nil.
func (g *Graph) Row(i int32) (nodes []int32, weights []float64) {
	lo, hi := g.Offsets[i], g.Offsets[i+1]
	if g.Weights != nil {
		weights = g.Weights[lo:hi]
	}
	return g.Columns[lo:hi], weights
}

// Loop returns the weight of the self-loop of node i, whose row must be sorted.
func (g *Graph) Loop(i int32) float64 {
	return (&percluster.Rows{Offsets: g.Offsets, Columns: g.Columns, Weights: g.Weights}).Loop(int(i))
}

// Edges adds up the edges of each of k clusters. The rows must be sorted.
func (g *Graph) Edges(labels []int32, k int) percluster.Edges {
	rows := percluster.Rows{Offsets: g.Offsets, Columns: g.Columns, Weights: g.Weights, Labels: labels, ColumnLabels: labels}
	return percluster.SumEdges(rows, k, group.Solo{}, g.Threads)
}

// Gather sets s to the edges of node i.
func (g *Graph) Gather(s *Links, i int32, labels []int32) {
	s.Reset()
	nodes, weights := g.Row(i)
	s.Add(i, nodes, weights, labels)
}

// Batch is the number of nodes to Fetch at a time. What a few thousand edges lead to stays in
// the second-level cache.
const Batch = 64

// Fetch brings into the cache the values of the neighbours of some nodes, if there are too
// many values to be there already. Go has no prefetch, but a loop this short keeps far more
// reads in flight than one that uses them. The result only stops the compiler from dropping it.
//
//go:noinline
func (g *Graph) Fetch(nodes, values []int32) (sum int32) {
	const cached = 1 << 21 // 8 MiB of values
	if len(values) <= cached {
		return 0
	}
	for _, i := range nodes {
		for _, j := range g.Columns[g.Offsets[i]:g.Offsets[i+1]] {
			sum += values[j]
		}
	}
	return sum
}

// Contract returns the graph, without self-loops, whose node c is all the nodes with
// groups[i] = c. Inside holds twice the weight of the edges between two nodes of a group.
func (g *Graph) Contract(groups []int32, count int) (up *Graph, inside []float64) {
	// Enough tasks to balance many threads, each with rows of its own to fill.
	const tasks = 256
	var (
		columns [tasks][]int32
		weights [tasks][]float64
	)
	up, inside = &Graph{Offsets: make([]int64, count+1), Threads: g.Threads}, make([]float64, count)
	members, links := NewMembers(groups, count, nil), NewLinks(g.Threads, count)
	// A task starts at the first group that lies wholly in its share of the members.
	start := func(task int) int {
		c, _ := slices.BinarySearch(members.First[:count], int32(task*len(groups)/tasks))
		return c
	}
	buffers := make([]Graph, len(links))
	par.Do(g.Threads, tasks, func(worker, t int) {
		s, to, sum := &links[worker], buffers[worker].Columns[:0], buffers[worker].Weights[:0]
		for c, end := start(t), start(t+1); c < end; c++ {
			s.Reset()
			for batch := range slices.Chunk(members.Of(c), Batch) {
				g.Fetch(batch, groups)
				for _, i := range batch {
					nodes, w := g.Row(i)
					s.Add(i, nodes, w, groups)
				}
			}
			before := len(to)
			for _, d := range s.Clusters {
				if int(d) != c {
					to, sum = append(to, d), append(sum, s.Weight[d])
				}
			}
			inside[c], up.Offsets[c+1] = s.Weight[c], int64(len(to)-before)
		}
		buffers[worker].Columns, buffers[worker].Weights = to, sum
		columns[t], weights[t] = slices.Clone(to), slices.Clone(sum)
	})
	for c := range count {
		up.Offsets[c+1] += up.Offsets[c]
	}
	up.Columns, up.Weights = mem.Make[int32](int(up.Offsets[count])), mem.Make[float64](int(up.Offsets[count]))
	par.Do(g.Threads, tasks, func(_, t int) {
		copy(up.Columns[up.Offsets[start(t)]:], columns[t])
		copy(up.Weights[up.Offsets[start(t)]:], weights[t])
	})
	return up, inside
}

// Connect splits each cluster into its connected parts, and numbers those as Compact does.
//
// Two edges of each node join most of a cluster into one tree, and only the nodes outside
// that need their other edges read (Sutton, Ben-Nun and Barak's Afforest, IPDPS 2018).
func (g *Graph) Connect(labels []int32) (count int) {
	k := Compact(labels)
	forest, members := unionfind.Forest(Identity(len(labels))), NewMembers(labels, k, nil)
	join := func(i int32, edges int) {
		nodes, _ := g.Row(i)
		for p := 0; p < len(nodes) && edges > 0; p++ {
			if j := nodes[p]; labels[j] == labels[i] {
				forest.Union(i, j)
				edges--
			}
		}
	}
	// The trees of two clusters share no node.
	par.Do(g.Threads, k, func(_, c int) {
		nodes := members.Of(c)
		for _, i := range nodes {
			join(i, 2)
		}
		for _, i := range nodes {
			if forest.Find(i) != forest.Find(nodes[len(nodes)/2]) {
				join(i, math.MaxInt)
			}
		}
	})
	forest.Flatten()
	copy(labels, forest)
	return Compact(labels)
}

// Members lists the nodes of each cluster.
type Members struct {
	Nodes []int32 // cluster after cluster
	First []int32 // the place in Nodes at which each cluster starts, and at which the last ends
}

// NewMembers lists them in the given order of all nodes, or in rising order if that is nil.
func NewMembers(labels []int32, k int, order []int32) Members {
	m := Members{First: make([]int32, k+2), Nodes: make([]int32, len(labels))}
	for _, c := range labels {
		m.First[c+2]++
	}
	for c := range k {
		m.First[c+2] += m.First[c+1]
	}
	// Entry c+1 runs from the start of cluster c to its end.
	for at := range labels {
		i := int32(at)
		if order != nil {
			i = order[at]
		}
		next := &m.First[labels[i]+1]
		m.Nodes[*next] = i
		*next++
	}
	return m
}

// Of returns the nodes of cluster c.
func (m Members) Of(c int) []int32 { return m.Nodes[m.First[c]:m.First[c+1]] }

// Identity returns the labels that give each of n nodes a cluster of its own.
func Identity(n int) []int32 {
	labels := mem.Make[int32](n)
	for i := range labels {
		labels[i] = int32(i)
	}
	return labels
}

// Clone returns a copy of labels that suits being read at random.
func Clone(labels []int32) []int32 { return append(mem.Make[int32](len(labels))[:0], labels...) }

// Compact renumbers labels from 0 in order of appearance, and returns how many differ.
func Compact(labels []int32) (count int) {
	number := make([]int32, slices.Max(labels)+1)
	for i, c := range labels {
		if number[c] == 0 {
			count++
			number[c] = int32(count)
		}
		labels[i] = number[c] - 1
	}
	return count
}

// LightestFirst returns the nodes by rising mass, to within a fifth: a counting sort
// on the exponent and two bits.
func LightestFirst(masses []float64) []int32 {
	const shift = 52 - 2
	classes := make([]int32, len(masses))
	for i, mass := range masses {
		classes[i] = int32(math.Float64bits(mass) >> shift)
	}
	return NewMembers(classes, 1<<(64-shift), nil).Nodes
}
