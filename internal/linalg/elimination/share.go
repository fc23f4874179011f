package elimination

import (
	"github.com/qrcut/qrcut/internal/ranks/comm"
	"github.com/qrcut/qrcut/internal/rows/intset"
)

// A share is one process's rows of a graph that is spread over several. A column counts the
// process's own nodes and then its ghosts, the nodes of other processes that its rows name.
// No entry is on the diagonal.
type share struct {
	Graph
	rows  []int32 // of the own nodes, in the blocks that the factor solves for
	arena arena

	c      comm.Comm
	bounds []int         // process p has the nodes from bounds[p] up to bounds[p+1]
	ghosts []int32       // in rising order
	halo   *comm.Pattern // pulls a value for each ghost

	entries int64 // of all processes
}

// nodes returns the number of nodes of all processes.
func (s *share) nodes() int { return s.bounds[s.c.Size()] }

// first returns the first node of this process.
func (s *share) first() int32 { return int32(s.bounds[s.c.Rank()]) }

// node returns the node behind a column.
func (s *share) node(column int32) int32 {
	if own := int32(len(s.Mass)); column >= own {
		return s.ghosts[column-own]
	}
	return s.first() + column
}

// localize turns columns that hold nodes into those of a share, in place. It drops the
// diagonal, and adds up the entries that share a column, which only weighted rows may have.
func (s *share) localize() {
	own, first := int32(len(s.Mass)), s.first()
	var remote []int32
	for _, j := range s.Columns {
		if uint32(j-first) >= uint32(own) {
			remote = append(remote, j)
		}
	}
	set := intset.New(remote)
	set.Replace(remote)
	s.ghosts, s.halo = set.Members, comm.NewPattern(s.c, s.bounds, set.Members)

	var scratch arena
	defer scratch.release()
	after := allocate[int64](&scratch, int(own)+len(s.ghosts)) // the entry after a column's last
	var from, at int64
	for i := range own {
		start, to := at, s.Offsets[i+1]
		for p := from; p < to; p++ {
			j := s.Columns[p] - first
			if uint32(j) >= uint32(own) {
				j, remote = own+remote[0], remote[1:]
			}
			switch {
			case j == i:
			case after[j] > start:
				s.Weights[after[j]-1] += s.Weights[p]
			default:
				s.Columns[at], after[j] = j, at+1
				if s.Weights != nil {
					s.Weights[at] = s.Weights[p]
				}
				at++
			}
		}
		from, s.Offsets[i+1] = to, at
	}
	s.Columns, s.entries = s.Columns[:at], comm.Total(s.c, at)
	if s.Weights != nil {
		s.Weights = s.Weights[:at]
	}
}

func (s *share) row(i int32) (columns []int32, weights []float64) {
	from, to := s.Offsets[i], s.Offsets[i+1]
	if s.Weights != nil {
		weights = s.Weights[from:to]
	}
	return s.Columns[from:to], weights
}

// frequency is that of node i, as for a remainder's.
func (s *share) frequency(i int32) float64 {
	columns, weights := s.row(i)
	pivot := s.Excess[i]
	for p := range columns {
		pivot += weight(weights, p)
	}
	return pivot / s.Mass[i]
}

// gather returns the whole graph to the host, in arrays of the arena, and nil to the others.
func (s *share) gather(a *arena) *Graph {
	columns, weights := make([]int32, len(s.Columns)), make([]float64, len(s.Columns))
	for p, j := range s.Columns {
		columns[p], weights[p] = s.node(j), weight(s.Weights, p)
	}
	starts := comm.Bounds(s.c, len(columns))
	ends := make([]int64, len(s.Mass))
	for i := range ends {
		ends[i] = int64(starts[s.c.Rank()]) + s.Offsets[i+1]
	}
	n, entries := s.nodes(), int(s.entries)
	if s.c.Rank() != host {
		n, entries = 0, 0
	}
	g := &Graph{
		Offsets: make([]int64, n+1), Columns: allocate[int32](a, entries), Weights: allocate[float64](a, entries),
		Mass: make([]float64, n), Excess: make([]float64, n),
	}
	toHost(s.c, g.Offsets[1:], ends, s.bounds, 1)
	toHost(s.c, g.Mass, s.Mass, s.bounds, 1)
	toHost(s.c, g.Excess, s.Excess, s.bounds, 1)
	toHost(s.c, g.Columns, columns, starts, 1)
	toHost(s.c, g.Weights, weights, starts, 1)
	if s.c.Rank() != host {
		return nil
	}
	return g
}
