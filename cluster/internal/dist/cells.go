package dist

import (
	"slices"

	"github.com/qrcut/qrcut/internal/linalg/linop"
	"github.com/qrcut/qrcut/internal/ranks/comm"
	"github.com/qrcut/qrcut/internal/sys/splitmix"
)

// cells cuts the graph into cells of about the given size. It returns the cell of each row,
// the rows in the order in which their cells reached them, and the number of cells.
//
// A cell grows from a random node until it meets others. All grow at once, so the rounds of
// messages are as many as a cell is wide, whatever the diameter of the graph.
func (g *Graph) cells(size int) (cell, grown []int32, count int) {
	var seeds []int32
	for i := range g.Rows() {
		if draw(int32(g.First+i), size) == 0 {
			seeds = append(seeds, int32(i))
		}
	}
	s, bounds := g.newGrowth(), comm.Bounds(g.c, len(seeds))
	for at, i := range seeds {
		s.claim(i, int32(bounds[g.c.Rank()]+at))
	}
	for comm.Any(g.c, len(s.frontier()) > 0) {
		s.step()
	}
	count = bounds[g.c.Size()]

	// The components without a seed are small. Some share each further cell, and none is cut.
	if left := int(comm.Total(g.c, int64(g.Rows()-len(s.grown)))); left > 0 {
		more := 1 + left/size
		for i, first := range g.FirstNodes(nil) {
			s.claim(int32(i), int32(count+draw(^first, more)))
		}
		count += more
	}
	return s.cell[g.own:][:g.Rows()], s.grown, count
}

// tighten moves rows to the cells where they add most to the modularity, as the Louvain method
// does. Where there are hubs, the first cell to reach a node is seldom the one with most of its
// neighbours. A mesh has few edges between its cells, and is left as it is.
func (g *Graph) tighten(cell []int32, count int) {
	const (
		sweeps = 3   // They halve the ghosts of a social network, and more gain little.
		loose  = 0.3 // the share of the entries between cells; a solid mesh has a quarter
	)
	entries := float64(comm.Total(g.c, int64(len(g.m.Columns))))
	// No row gains by a cell that has more than a quarter of a process's entries.
	resolution := float64(4 * g.c.Size())
	links, linked := make([]int32, count), []int32(nil)
	for range sweeps {
		byColumn, volume := comm.Pull(g.halo, cell), make([]float64, count)
		var crossing int64
		for i, c := range cell {
			volume[c] += float64(len(g.row(i)))
			for _, j := range g.row(i) {
				if byColumn[j] != c {
					crossing++
				}
			}
		}
		if float64(comm.Total(g.c, crossing)) < loose*entries {
			return
		}
		g.c.Sum(volume)
		for i, own := range cell {
			for _, j := range g.row(i) {
				c := byColumn[j]
				if links[c] == 0 {
					linked = append(linked, c)
				}
				links[c]++
			}
			degree := float64(len(g.row(i)))
			volume[own] -= degree
			gain := func(c int32) float64 { return float64(links[c]) - resolution*degree*volume[c]/entries }
			best, most := own, gain(own)
			for _, c := range linked {
				if more := gain(c); more > most {
					best, most = c, more
				}
				links[c] = 0
			}
			volume[best] += degree
			cell[i], byColumn[g.own+i], linked = best, best, linked[:0]
		}
	}
}

// draw returns a random number below n that depends only on the key.
func draw(key int32, n int) int { return int(splitmix.Mix(uint64(key)) >> 32 * uint64(n) >> 32) }

// A growth is a breadth-first search from many nodes at once, in which a node joins the cell of
// the first neighbour to reach it.
type growth struct {
	g     *Graph
	cell  []int32 // by local column, or −1. For a ghost it only shows that its owner has been told.
	grown []int32 // the rows that have a cell
	done  int     // how many of them have reached their neighbours

	send, recv [][]int32 // pairs of a node and a cell
}

func (g *Graph) newGrowth() *growth {
	return &growth{g: g, cell: slices.Repeat([]int32{-1}, len(g.nodes)), grown: make([]int32, 0, g.Rows()), send: make([][]int32, g.c.Size())}
}

func (s *growth) frontier() []int32 { return s.grown[s.done:] }

// claim puts a row in a cell, unless it has one.
func (s *growth) claim(row, cell int32) {
	if j := int(row) + s.g.own; s.cell[j] < 0 {
		s.cell[j], s.grown = cell, append(s.grown, row)
	}
}

// reach puts the columns in a cell, unless they have one.
func (s *growth) reach(columns []int32, cell int32) {
	g := s.g
	for _, j := range columns {
		if s.cell[j] >= 0 {
			continue
		}
		s.cell[j] = cell
		if row := j - int32(g.own); uint32(row) < uint32(g.Rows()) {
			s.grown = append(s.grown, row)
		} else {
			p := owner(g.halo.Starts, int(j))
			s.send[p] = append(s.send[p], g.nodes[j], cell)
		}
	}
}

// step adds a level.
func (s *growth) step() {
	g, frontier := s.g, s.frontier()
	s.done = len(s.grown)
	for rows := range slices.Chunk(frontier, linop.Batch) {
		linop.Touch(&g.m, rows)
		for _, i := range rows {
			s.reach(g.row(int(i)), s.cell[g.own+int(i)])
		}
	}
	s.recv = comm.Exchange(g.c, s.send, s.recv)
	for p, pairs := range s.recv {
		for pair := range slices.Chunk(pairs, 2) {
			s.claim(pair[0]-int32(g.First), pair[1])
		}
		s.send[p] = s.send[p][:0]
	}
}
