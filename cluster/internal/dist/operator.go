package dist

import (
	"errors"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/qrcut/qrcut/cluster/internal/percluster"
	"github.com/qrcut/qrcut/internal/linalg/kernel"
	"github.com/qrcut/qrcut/internal/linalg/linop"
	"github.com/qrcut/qrcut/internal/ranks/comm"
	"github.com/qrcut/qrcut/internal/ranks/group"
	"github.com/qrcut/qrcut/sparse/eigen"
)

var _ eigen.Distributed = (*Operator)(nil)

// An Operator is one process's rows of the matrix that the solver works on.
//
// On a graph without locality nearly every node is a ghost, and a copy of all
// their rows of a block would be the whole block. So the matrix is cut by columns
// into panels. The first has the process's own nodes, and is multiplied while the
// ghosts of the next are on their way. Each later panel is added to the result as
// its ghosts arrive, and their buffer is used again.
//
// Where the graph has locality that its order hides, the panels hold its rows in a better
// one. The solver then moves its blocks, and no caller sees that order.
type Operator struct {
	linop.Provider

	g     *Graph // in the order of the panels
	moved *move  // to that order, or nil

	panels   []*panel
	outgoing []outgoing
	ghosts   int // in the widest panel but the first
	longest  int // rows in the longest outgoing message

	buffer []byte
}

// An outgoing message holds some of this process's rows, in rising order.
type outgoing struct {
	to   int
	rows []int32
}

// Tests lower these.
var (
	// messageRows makes a message of 16 float32 columns 256 kB, which hides its
	// latency and still fits in the cache where it is packed.
	messageRows = 4096
	// leastPanel is the number of ghosts that are not worth a second panel.
	leastPanel = 1 << 16
)

// NewOperator lays out the messages and the panels. It needs next to no memory
// until Load.
//
// Messages go around the ring: a process receives from the next rank first, and
// sends to the one before it. The nth peer of a sender thus expects it as its nth,
// so no process waits on one that waits on it, however few buffers there are.
func NewOperator(g *Graph) *Operator {
	op := &Operator{g: g, panels: []*panel{{lo: g.own, hi: g.own + g.Rows()}}}
	// A panel costs an offset for each row and a pass over them, and a wider one a
	// larger buffer. The sum is least at about half as many ghosts as rows.
	most := max(g.Rows()/2+g.Rows()/32+messageRows, leastPanel)
	rank, size := g.c.Rank(), g.c.Size()
	for step := 1; step < size; step++ {
		from, to := (rank+step)%size, (rank+size-step)%size
		for rows := range slices.Chunk(g.halo.Asked[to], messageRows) {
			op.outgoing = append(op.outgoing, outgoing{to, rows})
			op.longest = max(op.longest, len(rows))
		}
		for lo, end := g.halo.Starts[from], g.halo.Starts[from+1]; lo < end; lo += messageRows {
			hi, last := min(lo+messageRows, end), op.panels[len(op.panels)-1]
			if len(op.panels) == 1 || lo != last.hi || hi-last.lo > most {
				last = &panel{lo: lo}
				op.panels = append(op.panels, last)
			}
			last.hi, last.incoming = hi, append(last.incoming, incoming{from, lo, hi})
			op.ghosts = max(op.ghosts, hi-last.lo)
		}
	}
	return op
}

// Panels returns the number of panels.
func (op *Operator) Panels() int { return len(op.panels) }

// Load copies the rows from the graph into the panels, as the adjacency matrix itself or
// as sparse.Normalized scales it. It lays them out anew if it moves the rows.
func (op *Operator) Load(adjacency bool, regularize float64) {
	if given, moved := op.g, op.g.move(); moved != nil {
		*op = *NewOperator(moved.graph(given))
		op.moved = moved
		given.release()
	}
	g, m := op.g, op.g.m
	spread := linop.Spread{Group: g.c, ByColumn: func(byRow []float64) []float64 { return comm.Pull(g.halo, byRow) }}
	var form *linop.Form
	if adjacency {
		form = spread.Rescale(&m, g.threads)
	} else {
		form = spread.Normalize(&m, regularize, g.threads)
	}
	cut(&m, g.m.Values, op.panels, g.threads)
	g.release()

	double, single := make([]*kernel.Sparse[float64], len(op.panels)), make([]*kernel.Sparse[float32], len(op.panels))
	scale := linop.Single(&kernel.Sparse[float64]{Scale: m.Scale}, g.threads).Scale
	for i, p := range op.panels {
		p.plan(i > 0)
		unscaled := p.m
		unscaled.Scale = nil
		double[i], single[i] = &p.m, linop.Single(&unscaled, g.threads)
		single[i].Scale = scale
	}
	form.Step64, form.Step32 = stepper(op, double), stepper(op, single)
	if kernel.HasHalf() {
		form.Step16, form.Step16From = halfStepper(op, single), linop.HalfFrom(g.Nodes)
		form.StepMixed = mixedStepper(op, double)
	}
	if op.moved != nil {
		form.Moved = op.moved
	}
	form.Part = &linop.Part{
		Comm: g.c, Entries: comm.Total(g.c, op.Entries()), Nodes: g.nodes, Halo: g.halo,
		Rows: func() (*kernel.Sparse[float64], func()) { return join(op.panels, g.threads) },
	}
	op.Provider = linop.Provide(op, func(int) *linop.Form { return form })
}

// release lets go of the rows if they are given up.
func (g *Graph) release() {
	if g.GivenUp {
		g.m = kernel.Sparse[float64]{}
	}
}

// Entries returns the number of entries that Load has left this process.
func (op *Operator) Entries() (n int64) {
	for _, p := range op.panels {
		n += int64(len(p.m.Columns))
	}
	return n
}

// Ghosts returns the number of rows that this process receives in a product.
func (op *Operator) Ghosts() int { return op.g.Ghosts() }

// SumEdges adds up the graph's edges by the labels of the rows.
func (op *Operator) SumEdges(labels []int32, k int) (sum percluster.Edges) {
	if op.moved != nil {
		labels = slices.Clone(labels)
		moveIn(op.moved, labels, 1)
	}
	byColumn := comm.Pull(op.g.halo, labels)
	for i, p := range op.panels {
		e := percluster.SumEdges(percluster.Rows{
			Offsets: p.m.Offsets, Columns: p.m.Columns, Weights: p.weights,
			Labels: labels, ColumnLabels: byColumn[p.lo:p.hi], OffDiagonal: i > 0,
		}, k, group.Solo{}, op.g.threads)
		if i == 0 {
			sum = e
			continue
		}
		floats.Add(sum.Inside, e.Inside)
		floats.Add(sum.Cut, e.Cut)
	}
	for _, x := range [][]float64{sum.Size, sum.Inside, sum.Cut, sum.Loops} {
		op.Sum(x)
	}
	return sum
}

// Rows returns the number of rows in this process.
func (op *Operator) Rows() int { return op.g.Rows() }

// Span returns the first row of this process and the number of all rows.
func (op *Operator) Span() (first, total int) { return op.g.First, op.g.Nodes }

// Sum adds x over all processes.
func (op *Operator) Sum(x []float64) { op.g.c.Sum(x) }

// MulBlock is never called: the solver takes the operator's form.
func (op *Operator) MulBlock(_, _ *mat.Dense) error { return errors.ErrUnsupported }
