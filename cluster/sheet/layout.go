package sheet

import (
	"cmp"
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/qrcut/qrcut/cluster/internal/cloud"
	"github.com/qrcut/qrcut/sparse"
	"github.com/qrcut/qrcut/sparse/knn"
)

// These are UMAP's (McInnes, Healy and Melville, arXiv:1802.03426).
const (
	epochs      = 200
	repulsions  = 5 // for each attraction
	longestStep = 4
	startWidth  = 5 // the deviation of the starting places
)

// startingPlaces returns roughly the two leading principal components of the points, as rows.
func startingPlaces(points *knn.Points, standardize, cosine bool) *mat.Dense {
	n, scaling := points.Len(), cloud.Measure(points, 0)
	x, widest := mat.NewDense(n, points.Dims(), nil), floats.Max(scaling.Deviations)
	for i := range n {
		row := points.Row(x.RawRowView(i), i)
		floats.Sub(row, scaling.Means)
		for c, deviation := range scaling.Deviations {
			if !standardize {
				deviation = widest
			}
			row[c] /= cmp.Or(deviation, 1)
		}
		if cosine {
			floats.Scale(1/cmp.Or(floats.Norm(row, 2), 1), row)
		}
	}
	random, places := rand.New(rand.NewPCG(0, 0)), mat.NewDense(2, n, nil)
	places.Apply(func(int, int, float64) float64 { return random.NormFloat64() }, places)
	noise, axes := mat.DenseCopyOf(places), new(mat.Dense)
	for range 10 { // A start needs no more steps of subspace iteration.
		axes.Mul(places, x)
		places.Mul(axes, x.T())
		first, second := places.RawRowView(0), places.RawRowView(1)
		floats.Scale(1/cmp.Or(floats.Norm(first, 2), 1), first)
		floats.AddScaled(second, -floats.Dot(first, second), first)
		floats.Scale(1/cmp.Or(floats.Norm(second, 2), 1), second)
	}
	// Points in one place would never repel each other.
	places.Apply(func(i, j int, v float64) float64 { return startWidth*math.Sqrt(float64(n))*v + noise.At(i, j)/100 }, places)
	return places
}

// layOut moves the nodes from their places by stochastic gradient descent, as UMAP does with the
// kernel 1/(1 + d²): an edge draws its ends together, and random pairs repel.
func layOut(g *sparse.Graph, places *mat.Dense) (x, y []float64) {
	x, y = places.RawRowView(0), places.RawRowView(1)
	random := rand.New(rand.NewPCG(0, 0))
	for epoch := range epochs {
		rate := 1 - float64(epoch)/epochs
		move := func(i int, force, dx, dy float64) {
			x[i] += rate * min(max(force*dx, -longestStep), longestStep)
			y[i] += rate * min(max(force*dy, -longestStep), longestStep)
		}
		for i := range x {
			nodes, weights := g.Neighbors(i)
			for e, j := range nodes {
				// Every node is drawn by its heaviest edge, however light, or it would drift away.
				if weights != nil && random.Float64()*floats.Max(weights) > weights[e] {
					continue
				}
				dx, dy := x[i]-x[j], y[i]-y[j]
				force := 2 / (1 + dx*dx + dy*dy)
				move(i, -force, dx, dy)
				move(int(j), force, dx, dy)
				for range repulsions {
					other := random.IntN(len(x))
					dx, dy := x[i]-x[other], y[i]-y[other]
					square := dx*dx + dy*dy
					move(i, 2/((1e-3+square)*(1+square)), dx, dy)
				}
			}
		}
	}
	return x, y
}
