package linop

import (
	"context"
	"math"
	"slices"

	"github.com/qrcut/qrcut/internal/linalg/elimination"
	"github.com/qrcut/qrcut/internal/linalg/kernel"
	"github.com/qrcut/qrcut/internal/sys/mem"
	"github.com/qrcut/qrcut/internal/sys/par"
)

// A Laplacian is Top·I − SMS⁻¹, for a form whose M has no negative entry off its diagonal.
// Its smallest eigenvalues are the distances of M's largest from Top.
//
// For any positive vector g, let Top be the largest (Mg)ᵢ/gᵢ, which bounds the spectrum
// (Collatz and Wielandt). Then the matrix is that of an elimination.Graph with
//
//	weights sᵢ²gᵢMᵢⱼgⱼ,   masses (sᵢgᵢ)²,   excess (Top − (Mg)ᵢ/gᵢ) × mass.
//
// For the normalized operator, that is the graph itself, with its degrees for masses.
type Laplacian struct {
	Top     float64
	Entries int64 // in M

	form    *Form
	sign    float64   // M over form.matrix
	sums    []float64 // what rowSum returns, if the form is a part
	threads int
}

// Laplacian returns the form's Laplacian, or nil if it has none. If the form is a part, this
// and Factor are collective.
func (f *Form) Laplacian(threads int) *Laplacian {
	if f.Part != nil {
		return f.partLaplacian(threads)
	}
	m, l := f.matrix, &Laplacian{Top: 1, form: f, sign: 1, threads: threads}
	switch {
	case m == nil || f.negated && m.Values == nil:
		return nil
	case f.negated:
		l.sign = -1
	}
	l.Entries = int64(len(m.Columns))
	if f.exact && !f.negated {
		return l
	}
	tops := slices.Repeat([]float64{math.Inf(-1)}, par.Threads(threads))
	par.Rows(threads, m.Offsets, func(worker, lo, hi int) {
		top := tops[worker]
		for i := lo; i < hi; i++ {
			top = max(top, l.rowSum(i))
		}
		tops[worker] = top
	})
	if l.Top = slices.Max(tops); math.IsInf(l.Top, 0) {
		return nil
	}
	return l
}

func element(v []float64, i int) float64 {
	if v == nil {
		return 1
	}
	return v[i]
}

// rowSum returns (Mg)ᵢ/gᵢ, or +Inf if the row has a negative entry off the diagonal.
func (l *Laplacian) rowSum(i int) (sum float64) {
	if l.form.Part != nil {
		return l.sums[i]
	}
	m, g := l.form.matrix, l.form.ground
	if m.Values == nil {
		return float64(m.Offsets[i+1]-m.Offsets[i]) * element(m.Scale, i)
	}
	for p := m.Offsets[i]; p < m.Offsets[i+1]; p++ {
		j, v := int(m.Columns[p]), l.sign*m.Values[p]
		if v < 0 && j != i {
			return math.Inf(1)
		}
		sum += v * element(g, j)
	}
	return sum / element(g, i)
}

// node returns the mass and the excess of node i, whose row is in m.
func (l *Laplacian) node(m *kernel.Sparse[float64], i int) (mass, excess float64) {
	root := element(l.form.Root, i) * element(l.form.ground, i)
	mass = root * root
	switch {
	case m.Offsets[i] == m.Offsets[i+1]:
		excess = l.Top * mass
	case !l.form.exact || l.form.negated:
		excess = (l.Top - l.rowSum(i)) * mass
	}
	return mass, excess
}

// Factor returns the factor of the Laplacian in M's scaling, for blocks of up to the given width.
func (l *Laplacian) Factor(ctx context.Context, width int, s elimination.Settings) (*elimination.Factor, error) {
	if l.form.Part != nil {
		return l.partFactor(ctx, width, s)
	}
	g, free := l.graph(l.form.matrix, l.form.ground)
	defer free()
	return elimination.New(ctx, g, l.form.Root, s)
}

// graph returns the graph of the rows in m, given g for each of its columns. It shares the
// indices of m, and its other arrays must not be used after free.
func (l *Laplacian) graph(m *kernel.Sparse[float64], ground []float64) (g *elimination.Graph, free func()) {
	n, weights := len(m.Offsets)-1, len(m.Values)
	all, free := mem.Map[float64](2*n + weights)
	g = &elimination.Graph{Offsets: m.Offsets, Columns: m.Columns, Mass: all[:n], Excess: all[n : 2*n]}
	// A form with values has no Root, and in one without, Root and Scale cancel.
	if weights > 0 {
		g.Weights = all[2*n:]
	}
	par.Rows(l.threads, m.Offsets, func(_, lo, hi int) {
		for i := lo; i < hi; i++ {
			g.Mass[i], g.Excess[i] = l.node(m, i)
			for p := m.Offsets[i]; p < m.Offsets[i+1] && weights > 0; p++ {
				g.Weights[p] = l.sign * m.Values[p] * element(l.form.ground, i) * element(ground, int(m.Columns[p]))
			}
		}
	})
	return g, free
}
