package cloud

import (
	"cmp"
	"context"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/qrcut/qrcut/cluster/internal/leiden"
	"github.com/qrcut/qrcut/cluster/internal/level"
	"github.com/qrcut/qrcut/internal/sys/par"
	"github.com/qrcut/qrcut/sparse"
	"github.com/qrcut/qrcut/sparse/eigen"
)

// A width needs only a vector that is smooth. More products changed no clustering.
const roughTol, roughProducts = 1e-3, 24

// mostLog bounds the logarithm of a length, to keep sums of exponentials within float64.
const mostLog = 600

// A piece is a connected set of points. Its weights are in units of the graph's mean degree.
type piece struct {
	points   float64 // equal ones included
	volume   float64
	sparsity float64 // its sum over the nodes, each times its degree
	width    float64 // the weight of a cut through the middle
	rim      float64 // that of all its borders
	borders  map[int32]border
}

// A border is the edges between two pieces.
type border struct {
	edges, weight float64

	// A cut meets long edges more often than short ones. So the mean sparsity along a border,
	// sparsity/exposure, weighs each edge by its weight over its length.
	sparsity, exposure float64
}

// Pieces are a partition of a graph that is finer than its clusters.
type Pieces struct {
	g      *Graph
	labels []int32
	pieces []piece
	points float64 // in all of them
}

// Cut splits g by modularity at the given resolution, which chops a cluster of any shape into
// compact pieces but seldom crosses a gap. If within is not nil, no piece has two of its labels.
func (g *Graph) Cut(ctx context.Context, resolution float64, within []int, threads int) (*Pieces, error) {
	graph, degrees, labels := &level.Graph{Threads: threads}, g.Degrees(), level.Identity(g.Nodes())
	graph.Offsets, graph.Columns, graph.Weights = g.RawCSR()
	if _, err := leiden.Cycle(ctx, graph, degrees, resolution, labels); err != nil {
		return nil, err
	}
	numbers := make(map[[2]int32]int32)
	for i, c := range within {
		pair := [2]int32{labels[i], int32(c)}
		if _, ok := numbers[pair]; !ok {
			numbers[pair] = int32(len(numbers))
		}
		labels[i] = numbers[pair]
	}
	p := &Pieces{g: g, labels: labels, pieces: make([]piece, graph.Connect(labels))}
	members, places := level.NewMembers(labels, len(p.pieces), nil), make([]int32, len(labels))
	for c := range p.pieces {
		for place, i := range members.Of(c) {
			places[i] = int32(place)
		}
	}
	unit, errs := floats.Sum(degrees)/float64(len(degrees)), make([]error, len(p.pieces))
	par.Do(threads, len(p.pieces), func(_, c int) {
		errs[c] = p.measure(ctx, int32(c), members.Of(c), places, unit)
	})
	for _, a := range p.pieces {
		p.points += a.points
	}
	return p, cmp.Or(errs...)
}

// measure sets piece c, which has the given nodes. Places holds the place of each node in its piece.
func (p *Pieces) measure(ctx context.Context, c int32, nodes, places []int32, unit float64) error {
	a := piece{borders: make(map[int32]border)}
	var (
		offsets = make([]int64, 1, len(nodes)+1)
		columns []int32
		inner   []float64
	)
	for _, i := range nodes {
		a.points += float64(p.g.set.Counts[p.g.points[i]])
		others, weights := p.g.Neighbors(int(i))
		for e, j := range others {
			w := weightAt(weights, e) / unit
			a.volume += w
			a.sparsity += w * p.g.sparsity[i]
			if d := p.labels[j]; d != c {
				sparsity := (p.g.sparsity[i] + p.g.sparsity[j]) / 2
				exposure := w * math.Exp(-min(max(sparsity/p.g.dimension, -mostLog), mostLog))
				a.rim += w
				a.borders[d] = a.borders[d].plus(border{1, w, exposure * sparsity, exposure})
			} else {
				columns, inner = append(columns, places[j]), append(inner, w)
			}
		}
		offsets = append(offsets, int64(len(columns)))
	}
	inside, err := sparse.FromCSR(offsets, columns, inner, &sparse.Settings{Threads: 1})
	if err == nil {
		a.width, err = width(ctx, inside)
	}
	p.pieces[c] = a
	return err
}

func (b border) plus(c border) border {
	return border{b.edges + c.edges, b.weight + c.weight, b.sparsity + c.sparsity, b.exposure + c.exposure}
}

// width returns the weight of the lightest cut across a rough Fiedler vector of g that leaves
// a quarter of the volume on either side, scaled to what it would be in the middle.
func width(ctx context.Context, g *sparse.Graph) (float64, error) {
	degrees := g.Degrees()
	volume := floats.Sum(degrees)
	if g.Nodes() <= 2 {
		return max(volume/2, lightest), ctx.Err()
	}
	op, err := sparse.Normalized(g, 0)
	if err != nil {
		return 0, err
	}
	eig, err := eigen.Largest(ctx, op, 2, &eigen.Settings{Method: eigen.Chebyshev, Tol: roughTol, MaxProducts: roughProducts, MaxWidth: 1, Threads: 1})
	if eig == nil {
		return 0, err
	}
	fiedler, order := make([]float64, len(degrees)), make([]int, len(degrees))
	for i, d := range degrees {
		fiedler[i] = eig.Vectors.At(i, 1) / math.Sqrt(d)
	}
	floats.ArgsortStable(fiedler, order)
	passed := make([]bool, len(order))
	least, cut, share := math.Inf(1), 0.0, 0.0
	for _, i := range order[:len(order)-1] {
		others, weights := g.Neighbors(i)
		cut += degrees[i]
		for e, j := range others {
			switch {
			case passed[j]:
				cut -= 2 * weightAt(weights, e)
			case int(j) == i:
				cut -= weightAt(weights, e)
			}
		}
		passed[i], share = true, share+degrees[i]/volume
		if min(share, 1-share) >= 0.25 {
			least = min(least, cut/(4*share*(1-share)))
		}
	}
	return max(min(least, volume/2), lightest), nil
}
