package level

import (
	"cmp"
	"math"
	"slices"

	"github.com/qrcut/qrcut/cluster/internal/dist"
	"github.com/qrcut/qrcut/internal/ranks/comm"
	"github.com/qrcut/qrcut/internal/rows/intset"
	"github.com/qrcut/qrcut/internal/sys/mem"
	"github.com/qrcut/qrcut/internal/sys/par"
)

// A Coarse is a graph, without self-loops, whose nodes are groups of another's. If the other is
// spread, this one is either spread too, or whole in every process.
type Coarse struct {
	*Graph

	// Inside holds twice the weight of the edges between two nodes of a group.
	Inside []float64

	fine *Graph
	of   []int32 // the group of each row of fine, as a place in named if that is spread

	named  []int32       // the groups of fine's columns, in rising order
	owners *comm.Pattern // pulls those from the processes that merge their rows
	owned  int           // the groups that this process merges
}

// Contract returns the graph whose node c is all the nodes with groups[i] = c. Every process
// gets the whole of it, and its Inside.
func (g *Graph) Contract(groups []int32, count int) (up *Graph, inside []float64) {
	c := g.coarsen(groups, count, math.MaxInt64)
	return c.Graph, c.Inside
}

// Coarsen is Contract, but leaves the result spread until it is small beside a process's
// share of the graph that the first contraction began with.
func (g *Graph) Coarsen(groups []int32, count int) *Coarse {
	// With weights, a quarter of the entries is about as many bytes as all without.
	const small = 4
	finest := cmp.Or(g.finest, g.AllEntries())
	c := g.coarsen(groups, count, max(finest/int64(small*g.Ranks().Size()), Negligible))
	c.finest, c.spent = finest, g.spent+c.AllEntries()
	return c
}

// coarsen gathers a result of up to the given entries.
func (g *Graph) coarsen(groups []int32, count int, room int64) *Coarse {
	c := &Coarse{fine: g, of: groups}
	if g.spread == nil {
		c.Graph, c.Inside = g.merge(groups, groups, count)
		return c
	}
	// Each process merges the rows that it has, and a group's owner what they all made of it.
	byColumn := Pull(g, groups)
	set := intset.New(byColumn)
	set.Replace(byColumn)
	c.named, c.of = set.Members, slices.Clone(OwnPart(g, byColumn))
	partial, inside := g.merge(c.of, byColumn, len(c.named))
	ranks := g.spread.Comm()
	bounds := c.balance(partial, count)
	c.owners, c.owned = comm.NewPattern(ranks, bounds, c.named), bounds[ranks.Rank()+1]-bounds[ranks.Rank()]
	rows := c.mergeAtOwners(partial)

	if comm.Total(ranks, int64(len(rows.Columns))) > room {
		c.Graph = Of(dist.Adopt(ranks, rows, g.Threads))
	} else {
		c.Graph = &Graph{
			Offsets: offsetsOf(Gather(ranks, lengthsOf(rows.Offsets))),
			Columns: Gather(ranks, rows.Columns), Weights: Gather(ranks, rows.Weights), Threads: g.Threads,
		}
	}
	c.Inside = toRows(c, inside, plus)
	return c
}

// balance returns the first group of each process, so that all get about equally many entries.
func (c *Coarse) balance(partial *Graph, count int) (bounds []int) {
	ranks := c.fine.Ranks()
	bins := min(count, 64*ranks.Size()) // A bin is thus under 2% of a share's groups.
	load := make([]float64, bins)
	for i, group := range c.named {
		load[int64(group)*int64(bins)/int64(count)] += float64(partial.Offsets[i+1] - partial.Offsets[i])
	}
	ranks.Sum(load)
	for b := range load {
		load[b] += float64(count) / float64(bins)
		if b > 0 {
			load[b] += load[b-1]
		}
	}
	for p := range ranks.Size() {
		b, _ := slices.BinarySearch(load, load[bins-1]*float64(p)/float64(ranks.Size()))
		bounds = append(bounds, int(int64(b)*int64(count)/int64(bins)))
	}
	return append(bounds, count)
}

// mergeAtOwners returns the rows of this process's groups. It uses up partial.
func (c *Coarse) mergeAtOwners(partial *Graph) dist.Rows {
	for p, j := range partial.Columns {
		partial.Columns[p] = c.named[j]
	}
	stacked := partial.deal(c.fine.spread.Comm(), c.owners.Starts, true)
	stacked.Own = math.MinInt32 // No row has a column.
	set := intset.New(stacked.Columns)
	set.Replace(stacked.Columns)
	// The groups that are merged here come first, and the ones that their rows name after them.
	byColumn := Identity(c.owned + len(set.Members))[c.owned:]
	up, _ := stacked.merge(slices.Concat(c.owners.Asked...), byColumn, c.owned+len(byColumn))
	for p, j := range up.Columns {
		up.Columns[p] = set.Members[int(j)-c.owned]
	}
	return dist.Rows{Offsets: up.Offsets[:c.owned+1], Columns: up.Columns, Weights: up.Weights}
}

// merge is Contract for this process's rows alone, given the groups by row and by column.
func (g *Graph) merge(groups, byColumn []int32, count int) (up *Graph, inside []float64) {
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
				g.Fetch(batch, byColumn)
				for _, i := range batch {
					nodes, w := g.Row(i)
					s.Add(g.Own+i, nodes, w, byColumn)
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

// Sum returns, for each row, the sum of value over the nodes in it.
func (c *Coarse) Sum(value func(i int) float64) []float64 {
	sums := make([]float64, c.groups())
	for i, group := range c.of {
		sums[group] += value(i)
	}
	return toRows(c, sums, plus)
}

// Up returns the label of each row, from those of the nodes in it, which are alike and not negative.
func (c *Coarse) Up(labels []int32) []int32 {
	coarse := make([]int32, c.groups())
	for i, group := range c.of {
		coarse[group] = labels[i]
	}
	return toRows(c, coarse, func(a, b int32) int32 { return max(a, b) })
}

// Down gives each node the label of the row that it is in.
func (c *Coarse) Down(labels, coarse []int32) {
	of := c.of
	switch {
	case c.spread != nil:
		coarse = comm.Pull(c.owners, coarse)
	case c.fine.spread != nil:
		of = make([]int32, len(c.of))
		for i, group := range c.of {
			of[i] = c.named[group]
		}
	}
	for i, group := range of {
		labels[i] = coarse[group]
	}
}

// groups returns the bound on the values in c.of.
func (c *Coarse) groups() int {
	if c.fine.spread == nil {
		return c.Nodes()
	}
	return len(c.named)
}

func plus(a, b float64) float64 { return a + b }

// toRows joins what each process has found for the groups in c.of. Zero must leave a value as it is.
func toRows[T mem.Number](c *Coarse, found []T, join func(a, b T) T) []T {
	if c.fine.spread == nil {
		return found
	}
	values := make([]T, c.owned)
	comm.Push(c.owners, found, func(i int32, v T) { values[i] = join(values[i], v) })
	if c.spread == nil {
		return Gather(c.fine.Ranks(), values)
	}
	return values
}
