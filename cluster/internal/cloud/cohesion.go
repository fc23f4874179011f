package cloud

import "math"

// The terms of the cohesion, in nats.
const (
	// In two dimensions or fewer, a border is a bottleneck if it is lighter than e^slack times the
	// width. In more, clusters touch on all sides, and the bound rises in proportion up to mostDims.
	slack, mostDims = -0.5, 10

	// A piece with many neighbours has a light border with each, so its whole rim counts a little.
	rimShare = 0.05

	// Cut draws borders where points happen to be sparse, which makes valleys as deep as
	// depthNoise/√edges. Each nat beyond that counts valleyWeight times.
	depthNoise, valleyWeight = 2, 3

	// Chance makes bottlenecks in a thin piece, and around a few points.
	widthNoise, fewPoints = 0.8, 20

	// The wider the pieces, the surer the evidence either way. Beyond these widths it changes no more.
	narrowest, widest, confidence = 0.3, 9, 0.15
)

// cohesion says how much the border e between a and b looks like the inside of one cluster. It is
// below 0 where the border is a bottleneck or a valley of the density, by more than chance.
//
// The bottleneck is Chameleon's relative interconnectivity (Karypis, Han and Kumar, 1999): the
// border's weight over that of a cut through the narrower piece. Unlike a normalized cut, it
// does not favour halving a large or a long cluster.
func (g *Graph) cohesion(a, b *piece, e border) float64 {
	if b.width < a.width {
		a, b = b, a
	}
	neck := math.Log(e.weight / a.width * (1 + rimShare*a.rim/a.width))
	bound := slack + math.Log(min(max(g.dimension, 2), mostDims)/2)
	depth := e.sparsity/e.exposure - max(a.sparsity/a.volume, b.sparsity/b.volume)
	valley := valleyWeight * max(depth-depthNoise/math.Sqrt(e.edges), 0)
	chance := widthNoise/math.Sqrt(max(a.width, narrowest/10)) + fewPoints/min(a.points, b.points)
	return (neck - bound - valley + chance) * math.Pow(min(max(a.width, narrowest), widest), confidence)
}
