package knn

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/qrcut/qrcut/internal/linalg/kernel"
)

// A space gives points coordinates in which the metric rises with the Euclidean distance:
// each row times a factor. The squared distance there, in float64, defines who is nearer.
type space struct {
	*Points
	scale   float64   // Euclidean: the factor, a power of two
	factors []float64 // cosine: the inverse of each norm
}

// topExponent is that of the largest Euclidean coordinate. Sums of squares stay finite,
// and a difference may be 10²⁹⁰ times smaller before its square underflows.
const topExponent = 480

// measure sets the spaces of s.
func (s *search) measure(points, queries *Points) (err error) {
	_, exponent := math.Frexp(max(points.largest, queries.largest))
	scale := math.Ldexp(1, min(topExponent-exponent, 1000))
	s.points, err = s.newSpace(points, scale, "row")
	s.queries = s.points
	if err == nil && !s.self {
		s.queries, err = s.newSpace(queries, scale, "the query in row")
	}
	return err
}

func (s *search) newSpace(p *Points, scale float64, name string) (*space, error) {
	if s.Metric == Euclidean {
		return &space{Points: p, scale: scale}, nil
	}
	plain, origin, factors := &space{Points: p, scale: 1}, make([]float64, p.dims), make([]float64, p.n)
	err := s.each(0, p.n, 1024, func(_, lo, hi int) {
		for i := lo; i < hi; i++ {
			norm := math.Sqrt(plain.squared(origin, i))
			if norm < 1e-140 || norm > 1e140 { // The squares may have left the range of float64.
				norm = floats.Norm(p.Row(nil, i), 2)
			}
			factors[i] = 1 / norm
		}
	})
	if i := slices.Index(factors, math.Inf(1)); i >= 0 {
		return nil, fmt.Errorf("knn: %s %d is all zeros, and has no cosine with another; drop it, or use the Euclidean distance", name, i)
	}
	return &space{Points: p, factors: factors}, err
}

func (s *space) factor(i int) float64 {
	if s.factors == nil {
		return s.scale
	}
	return s.factors[i]
}

// coordinate returns coordinate j of point i.
func (s *space) coordinate(i, j int) float64 {
	if s.narrow != nil {
		return s.factor(i) * float64(s.narrow[i*s.dims+j])
	}
	return s.factor(i) * s.wide[i*s.dims+j]
}

// coordinates sets x to those of point i.
func (s *space) coordinates(x []float64, i int) {
	if s.narrow != nil {
		scaled(x, s.narrow[i*s.dims:], s.factor(i))
	} else {
		scaled(x, s.wide[i*s.dims:], s.factor(i))
	}
}

func scaled[T kernel.Float](x []float64, row []T, factor float64) {
	for j, v := range row[:len(x)] {
		x[j] = factor * float64(v)
	}
}

// squared returns the squared distance of point i from the coordinates x.
func (s *space) squared(x []float64, i int) float64 {
	if s.narrow != nil {
		return kernel.SquaredDistance(x, s.narrow[i*s.dims:], s.factor(i))
	}
	return kernel.SquaredDistance(x, s.wide[i*s.dims:], s.factor(i))
}

// prefetch asks for the start of point i. The processor follows a longer row by itself.
func (s *space) prefetch(i int) {
	if s.narrow != nil {
		kernel.Prefetch(s.narrow[i*s.dims:][:min(s.dims, 64)])
	} else {
		kernel.Prefetch(s.wide[i*s.dims:][:min(s.dims, 32)])
	}
	if s.factors != nil {
		kernel.Prefetch(s.factors[i : i+1])
	}
}

// finish turns the squared distances of the lists [lo, hi) into those of the metric.
func (s *space) finish(res *Neighbors, lo, hi int) {
	for i := lo; i < hi; i++ {
		list := res.list(i)
		for j, d := range list.distances {
			if s.factors == nil {
				d = math.Sqrt(d) / s.scale
			} else {
				d /= 2
			}
			// Two squares can have one root, and must then be in the order of their indices.
			list.sink(j, list.indices[j], d)
		}
	}
}
