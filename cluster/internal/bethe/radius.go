package bethe

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/qrcut/qrcut/cluster/internal/level"
	"github.com/qrcut/qrcut/internal/sys/mem"
	"github.com/qrcut/qrcut/internal/sys/par"
)

const (
	// The edge of a random graph's spectrum is highest at the true radius, so an error e
	// in that lowers the eigenvalues by about e²/8: at 2%, less than the count can resolve.
	radiusTol = 0.02

	// maxSteps bounds the work on meshes, where the walks' growth creeps.
	maxSteps = 24
)

// A growth follows the factor by which each step multiplies the walks.
type growth struct {
	logs   []float64 // of the factors so far
	rate   float64
	steady int // steps since the rate last changed
}

// settled takes the factor of one more step, and reports whether the rate has stopped
// changing. The rate is the mean of the later half of the steps, for the factors swing where
// cycles have a common length, and of an even number, for a bipartite graph.
func (g *growth) settled(factor float64) bool {
	g.logs = append(g.logs, math.Log(factor))
	later := g.logs[max(0, len(g.logs)-2*((len(g.logs)+3)/4)):]
	rate := math.Exp(floats.Sum(later) / float64(len(later)))
	g.steady++
	if !(math.Abs(rate-g.rate) < radiusTol*rate) {
		g.steady = 0
	}
	g.rate = rate
	return g.steady == 3 || factor == 0
}

// radius returns the spectral radius of the non-backtracking matrix of a simple graph, by
// the power method. The walks of each length that end at each node obey the recurrence
// of Ihara and Bass, p₊ = Ap − (D − I)p₋, so no vector needs an entry for each edge.
func radius(g *level.Graph) float64 {
	offsets, columns, n := g.Offsets, g.Columns, g.Nodes()
	walks, shorter := mem.Make[float64](n), mem.Make[float64](n)
	for i := range n {
		// A walk of no edges may leave by all d edges, and not just d − 1.
		d := float64(offsets[i+1] - offsets[i])
		walks[i], shorter[i] = d, d/max(d-1, 1)
	}
	var seen growth
	for total, step := g.Total(floats.Sum(walks)), 0; step < maxSteps; step++ {
		byColumn := level.Pull(g, walks)
		par.Rows(g.Threads, offsets, func(_, lo, hi int) {
			for i := lo; i < hi; i++ {
				nodes, sum := columns[offsets[i]:offsets[i+1]], 0.0
				for _, j := range nodes {
					sum += byColumn[j]
				}
				back := len(nodes) - 1
				if step == 0 {
					back = max(back, 1)
				}
				shorter[i] = max(0, sum-float64(back)*shorter[i])
			}
		})
		walks, shorter = shorter, walks
		longer := g.Total(floats.Sum(walks))
		if seen.settled(longer / total) {
			break
		}
		// A power of two rounds nothing, so in a forest the walks still come to an end.
		fraction, exponent := math.Frexp(longer)
		floats.Scale(math.Ldexp(1, -exponent), walks)
		floats.Scale(math.Ldexp(1, -exponent), shorter)
		total = fraction
	}
	return seen.rate
}

// radius returns that of the non-backtracking matrix with t² for each edge. Here the power
// method needs a number for each direction of each edge. Both lie in one entry of
// scratch, which must be zero, so that a row reads no other row's.
func (s *strengths) radius(scratch []float64) float64 {
	offsets, columns := s.g.Offsets, s.g.Columns
	walks := mem.View[float32](scratch)
	arrived, next := slices.Repeat([]float64{1}, s.g.Nodes()), make([]float64, s.g.Nodes())
	var seen growth
	for step, scale := 0, 1.0; step < maxSteps; step++ {
		byColumn := level.Pull(s.g, arrived)
		par.Rows(s.g.Threads, offsets, func(_, lo, hi int) {
			for i := lo; i < hi; i++ {
				nodes, row, sum := columns[offsets[i]:], walks[2*offsets[i]:], 0.0
				s.each(i, func(p int, x float64) {
					t2, in, out := scale*x*x/(1+x*x), float64(row[2*p]), float64(row[2*p+1])
					row[2*p] = float32(t2 * max(0, byColumn[nodes[p]]-out))
					row[2*p+1] = float32(t2 * max(0, arrived[i]-in))
					sum += float64(row[2*p])
				})
				next[i] = sum
			}
		})
		arrived, next = next, arrived
		factor := s.g.Total(floats.Sum(arrived))
		if seen.settled(factor) {
			break
		}
		scale = 1 / factor
	}
	return seen.rate
}
