package knn

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/qrcut/qrcut/internal/argument"
	"github.com/qrcut/qrcut/internal/sys/mem"
)

// Points are rows of finite numbers, all of one length. They keep the precision that they
// were given in, and are safe for concurrent use.
type Points struct {
	n, dims int
	narrow  []float32 // the rows, or nil
	wide    []float64 // the rows, if narrow is nil
	largest float64   // no magnitude exceeds it
}

// maxMagnitude keeps every distance finite, in up to 10¹⁵ dimensions.
const maxMagnitude = 1e300

// FromFloat32 returns the points whose rows of dims numbers follow each other in data.
// They keep data, which must not change afterwards. An error counts rows and columns from 0.
func FromFloat32(data []float32, dims int) (*Points, error) {
	if dims < 1 || len(data)%dims != 0 {
		return nil, fmt.Errorf("knn: %d numbers do not make rows of %d", len(data), dims)
	}
	p := &Points{n: len(data) / dims, dims: dims, narrow: data}
	return checked(p, data)
}

// FromMatrix returns the rows of m as points. If m is a *mat.Dense without gaps between its
// rows they keep its data, which must not change afterwards. An error counts rows and
// columns from 0.
func FromMatrix(m mat.Matrix) (*Points, error) {
	n, dims, err := argument.Dims("knn: the matrix", m)
	if err != nil {
		return nil, err
	}
	p := &Points{n: n, dims: dims}
	if n > 0 && dims > 0 {
		dense, ok := m.(*mat.Dense)
		if !ok || dense.RawMatrix().Stride != dims {
			dense = mat.DenseCopyOf(m)
		}
		p.wide = dense.RawMatrix().Data[:n*dims]
	}
	return checked(p, p.wide)
}

// checked returns p, whose numbers are data, once it has seen them all.
func checked[T float32 | float64](p *Points, data []T) (*Points, error) {
	if len(data) == 0 || p.n > math.MaxInt32 {
		return nil, fmt.Errorf("knn: %d points in %d dimensions: need 1 to %d points, in 1 or more", p.n, p.dims, math.MaxInt32)
	}
	largest := 0.0
	for i, v := range data {
		size := math.Abs(float64(v))
		if size <= largest {
			continue
		}
		if !(size <= maxMagnitude) {
			return nil, fmt.Errorf("knn: row %d, column %d is %v: need a number between ±%g", i/p.dims, i%p.dims, v, maxMagnitude)
		}
		largest = size
	}
	p.largest = largest
	return p, nil
}

// Len returns the number of points.
func (p *Points) Len() int {
	if p == nil {
		return 0
	}
	return p.n
}

// Dims returns the number of dimensions.
func (p *Points) Dims() int {
	if p == nil {
		return 0
	}
	return p.dims
}

// Row returns a copy of point i, in dst if that has the capacity. It returns nil if there
// is no such point.
func (p *Points) Row(dst []float64, i int) []float64 {
	if i < 0 || i >= p.Len() {
		return nil
	}
	if p.narrow == nil {
		return append(dst[:0], p.wide[i*p.dims:][:p.dims]...)
	}
	if cap(dst) < p.dims {
		dst = make([]float64, p.dims)
	}
	dst = dst[:p.dims]
	for j, v := range p.narrow[i*p.dims:][:p.dims] {
		dst[j] = float64(v)
	}
	return dst
}

// Subset returns a copy of the given points, in that order and in the precision of p.
func (p *Points) Subset(rows []int32) (*Points, error) {
	if len(rows) == 0 {
		return nil, fmt.Errorf("knn: a subset of none of the %d points: need 1 or more", p.Len())
	}
	for _, i := range rows {
		if i < 0 || int(i) >= p.Len() {
			return nil, fmt.Errorf("knn: there is no row %d among %d points", i, p.Len())
		}
	}
	return &Points{len(rows), p.dims, gather(p.narrow, p.dims, rows), gather(p.wide, p.dims, rows), p.largest}, nil
}

// gather returns the given rows of data, or nil for nil.
func gather[T mem.Number](data []T, width int, rows []int32) []T {
	if data == nil {
		return nil
	}
	dst := mem.Make[T](len(rows) * width)
	for to, from := range rows {
		copy(dst[to*width:], data[int(from)*width:][:width])
	}
	return dst
}

// bytes returns the memory that the rows take.
func (p *Points) bytes() int64 { return 4*int64(len(p.narrow)) + 8*int64(len(p.wide)) }
