package linop

import (
	"context"
	"slices"

	"github.com/qrcut/qrcut/internal/linalg/elimination"
	"github.com/qrcut/qrcut/internal/linalg/kernel"
	"github.com/qrcut/qrcut/internal/ranks/comm"
)

// A Part is one process's rows of a form's M, which has no negative entry.
type Part struct {
	Comm    comm.Comm
	Entries int64 // of all processes

	// Nodes holds the row of the whole M for each of this process's columns, and Halo pulls a
	// value for each.
	Nodes []int32
	Halo  *comm.Pattern

	// Rows returns a copy of the rows, without Scale, that must not be used after free.
	Rows func() (m *kernel.Sparse[float64], free func())
}

// partLaplacian takes the row sums from a product, as that needs no copy of the rows.
func (f *Form) partLaplacian(threads int) *Laplacian {
	l := &Laplacian{Top: 1, Entries: f.Part.Entries, form: f, sign: 1, threads: threads}
	switch {
	case f.negated:
		return nil
	case f.exact:
		return l
	}
	rank := f.Part.Comm.Rank()
	rows, g := f.Part.Halo.Starts[rank+1]-f.Part.Halo.Starts[rank], f.ground
	if g == nil {
		g = slices.Repeat([]float64{1}, rows)
	}
	l.sums = make([]float64, rows)
	if err := f.Step64(&kernel.Step[float64]{Dst: l.sums, Src: g, Width: 1, Alpha: 1}, threads); comm.Any(f.Part.Comm, err != nil) {
		return nil
	}
	top := 0.0
	for i := range l.sums {
		l.sums[i] /= g[i]
		top = max(top, l.sums[i])
	}
	l.Top = Spread{Group: f.Part.Comm}.max(top)
	return l
}

func (l *Laplacian) partFactor(ctx context.Context, width int, s elimination.Settings) (*elimination.Factor, error) {
	p, ground := l.form.Part, l.form.ground
	if ground != nil {
		ground = comm.Pull(p.Halo, ground)
	}
	m, freeRows := p.Rows()
	defer freeRows()
	g, free := l.graph(m, ground)
	defer free()
	for at, j := range g.Columns {
		g.Columns[at] = p.Nodes[j]
	}
	return elimination.NewSpread(ctx, p.Comm, g, l.form.Root, width, s)
}
