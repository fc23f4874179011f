// Package bethe makes the operator whose eigenvalues count a graph's clusters.
//
// Give each edge a coupling t in (0, 1). The Bethe Hessian is then Δ − W, with
//
//	Wij = t / (1 − t²),   Δii = 1 + Σj t² / (1 − t²).
//
// Let the couplings be as strong as they can be while noise still dies out: a walk
// that never turns back, and is multiplied by t² at each edge, just keeps its size.
// Then a random graph leaves the matrix one negative eigenvalue, and each further
// cluster adds one (Saade, Krzakala and Zdeborová, arXiv:1406.1880). They are as many
// as the eigenvalues of Δ^-1/2 W Δ^-1/2 above 1.
//
// Without weights t is 1/r, where r² is the spectral radius of the non-backtracking
// matrix, and that operator is r times the normalized one with r² − 1 added to the degrees.
// The radius is measured: Σd²/Σd − 1 gives it only if edges ignore degrees, and is several
// times too large where hubs link to leaves. With weights, t/√(1 − t²) is in proportion
// to the weight, so the unit of the weights does not matter.
package bethe

import (
	"math"
	"slices"

	"github.com/qrcut/qrcut/cluster/internal/input"
	"github.com/qrcut/qrcut/cluster/internal/level"
	"github.com/qrcut/qrcut/internal/sys/par"
	"github.com/qrcut/qrcut/sparse/eigen"
)

const (
	// maxStrength bounds x = t/√(1 − t²), at t = 0.95. A stronger edge would by itself
	// give an eigenvalue too near 1 to tell from it.
	maxStrength = 3

	grain = 2048
)

// Operator returns an operator, and the factor that makes it Δ^-1/2 W Δ^-1/2. The
// graph must have an edge. Self-loops say nothing of clusters, and are left out.
func Operator(in input.Graph) (op eigen.Operator, scale float64, err error) {
	g := in.Rows()
	if g.Weighted() {
		in, err = in.With(general(g))
		if err == nil {
			op, err = in.Operator(true, 0)
		}
		return op, 1, err
	}
	if !g.Loopless {
		in, err = in.With(withoutLoops(g))
		if err != nil {
			return nil, 0, err
		}
		g = in.Rows()
	}
	r2 := max(radius(g), 1+1.0/(maxStrength*maxStrength))
	op, err = in.Operator(false, (r2-1)/(float64(g.AllEntries())/float64(g.AllNodes())))
	return op, math.Sqrt(r2), err
}

// Threshold returns a value that the second eigenvalue of a random graph with the
// given nodes seldom passes. The top of a random spectrum
// scatters by n^(-2/3) (Tracy and Widom), and in a small graph falls short by a few
// times 1/n. Both factors were checked on random graphs of 40 to 2,000 nodes.
func Threshold(nodes int) float64 {
	n := float64(nodes)
	const rounding = 1e-9
	return 1 + max(rounding, math.Pow(n, -2.0/3)-4/n)
}

// withoutLoops returns a copy of g, which has no weights, less its self-loops.
func withoutLoops(g *level.Graph) *level.Graph {
	offsets, columns := make([]int64, g.Nodes()+1), make([]int32, 0, len(g.Columns))
	for i := range int32(g.Nodes()) {
		nodes, _ := g.Row(i)
		for _, j := range nodes {
			if j != g.Own+i {
				columns = append(columns, j)
			}
		}
		offsets[i+1] = int64(len(columns))
	}
	return &level.Graph{Offsets: offsets, Columns: columns}
}

// Memory returns the most bytes that Operator takes beyond a normalized operator of g.
func Memory(g *level.Graph) int64 {
	if !g.Weighted() && g.Loopless {
		return 0
	}
	// A copy of the graph with its own weights, and those again in both precisions.
	const perEntry = 4 + 8 + 8 + 4
	return perEntry * int64(len(g.Columns))
}

// strengths gives each edge its x.
type strengths struct {
	g       *level.Graph
	largest float64 // weight
	beta    float64 // the x of that weight, but for maxStrength
}

// each calls f with the place in row i, and the x, of each edge of node i.
func (s *strengths) each(i int, f func(p int, x float64)) {
	nodes, weights := s.g.Row(int32(i))
	for p, j := range nodes {
		x := s.beta
		if weights != nil {
			x *= weights[p] / s.largest
		}
		if j != s.g.Own+int32(i) {
			f(p, min(x, maxStrength))
		}
	}
}

// estimate returns the factor by which the second step multiplies the walks. It is the
// radius in a random graph, and takes one pass.
func (s *strengths) estimate() float64 {
	sums := make([]float64, 2)
	par.Sum(s.g.Threads, s.g.Nodes(), grain, sums, func(_, lo, hi int, acc []float64) {
		for i := lo; i < hi; i++ {
			var arrive, pairs float64
			s.each(i, func(_ int, x float64) {
				t2 := x * x / (1 + x*x)
				pairs += 2 * t2 * arrive
				arrive += t2
			})
			acc[0] += pairs
			acc[1] += arrive
		}
	})
	s.g.Ranks().Sum(sums)
	return sums[0] / sums[1]
}

// aim sets beta so that the estimate is the target, or as near as it can be.
func (s *strengths) aim(target float64) {
	const (
		tol     = 1e-3 // in the logarithm of either
		guesses = 8    // before it turns to bisection
	)
	// The exponent lies between one too weak for any degree and nearly the largest there is.
	weak, strong, at := -32.0, 1000.0, math.Log2(s.beta)
	for try := 0; strong-weak > tol; try++ {
		s.beta = math.Exp2(at)
		excess := math.Log2(s.estimate() / target)
		switch {
		case math.Abs(excess) < tol:
			return
		case excess > 0:
			strong = at
		default:
			weak = at
		}
		at -= excess / 2 // While t is small, the estimate goes as beta².
		if try >= guesses || !(weak < at && at < strong) {
			at = (weak + strong) / 2
		}
	}
}

// general returns Δ^-1/2 W Δ^-1/2 for a graph with weights.
func general(g *level.Graph) *level.Graph {
	offsets, columns, threads := g.Offsets, g.Columns, g.Threads
	s := &strengths{g: g, beta: 1}
	if len(g.Weights) > 0 {
		s.largest = slices.Max(g.Weights)
	}
	s.largest = slices.Max(g.Ranks().Gather([]float64{s.largest}))
	root, values := make([]float64, g.Nodes()), make([]float64, len(columns))
	// The ratio of the radius to its estimate changes little with beta. In a forest
	// there is no radius to go by.
	s.aim(1)
	if radius := s.radius(values); radius > 0 {
		s.aim(s.estimate() / radius)
	}
	clear(values)
	par.Range(threads, len(root), grain, func(_, lo, hi int) {
		for i := lo; i < hi; i++ {
			delta := 1.0
			s.each(i, func(_ int, x float64) { delta += x * x })
			root[i] = math.Sqrt(delta)
		}
	})
	byColumn := level.Pull(g, root)
	par.Range(threads, len(root), grain, func(_, lo, hi int) {
		for i := lo; i < hi; i++ {
			nodes, row := columns[offsets[i]:], values[offsets[i]:]
			s.each(i, func(p int, x float64) { row[p] = x * math.Sqrt(1+x*x) / (root[i] * byColumn[nodes[p]]) })
		}
	})
	return &level.Graph{Offsets: offsets, Columns: columns, Weights: values}
}
