package knn

import (
	"math"
	"slices"
	"sync"

	"github.com/qrcut/qrcut/internal/linalg/kernel"
)

// An encoding makes codes of coordinates: x becomes gain·(x − centre), rounded to bytes or floats.
type encoding struct {
	centre []float64
	gain   float64
	bytes  bool
}

const (
	// topFloat is the largest float in a code. Sums of 2²⁴ squares stay finite.
	topFloat = 0x1p50
	// centreSample is the number of points whose median is the centre of floats.
	centreSample = 63
	// roundoff is twice the relative error of rounding to float32.
	roundoff = 0x1p-23
)

// newEncoding returns one that has room for all points and queries. Bytes are centred on
// their range, to make the most of it, and floats on a median, where they are finest.
func (s *search) newEncoding(bytes bool) (*encoding, error) {
	least, most, err := s.extent()
	if err != nil {
		return nil, err
	}
	e := &encoding{centre: make([]float64, len(least)), bytes: bytes}
	reach := 1e-200 // so that the gain is finite if all points are equal
	for j := range e.centre {
		e.centre[j] = (least[j] + most[j]) / 2
		if !bytes {
			var sample [centreSample]float64
			for i := range sample {
				sample[i] = s.points.coordinate(int(int64(i)*int64(s.points.n)/centreSample), j)
			}
			slices.Sort(sample[:])
			e.centre[j] = sample[centreSample/2]
		}
		reach = max(reach, most[j]-e.centre[j], e.centre[j]-least[j])
	}
	e.gain = topFloat / reach
	if bytes {
		e.gain = kernel.MaxByte / reach
	}
	return e, nil
}

// extent returns the range of each coordinate.
func (s *search) extent() (least, most []float64, err error) {
	dims := s.points.dims
	empty := func() (least, most []float64) {
		return slices.Repeat([]float64{math.Inf(1)}, dims), slices.Repeat([]float64{math.Inf(-1)}, dims)
	}
	least, most = empty()
	var mutex sync.Mutex
	for _, p := range slices.Compact([]*space{s.points, s.queries}) {
		err = s.each(0.01, p.n, 4096, func(_, lo, hi int) {
			x := make([]float64, dims)
			low, high := empty()
			for i := lo; i < hi; i++ {
				p.coordinates(x, i)
				stretch(low, high, x)
			}
			mutex.Lock()
			defer mutex.Unlock()
			stretch(least, most, low)
			stretch(least, most, high)
		})
	}
	return least, most, err
}

func stretch(least, most, x []float64) {
	least, most = least[:len(x)], most[:len(x)]
	for j, v := range x {
		if v < least[j] {
			least[j] = v
		}
		if v > most[j] {
			most[j] = v
		}
	}
}

func (s *search) newCodes(n int, bytes bool) (c *kernel.Codes, free func()) {
	c, free = kernel.NewCodes(n, s.points.dims, bytes)
	s.frees = append(s.frees, free)
	return c, free
}

// encode returns the codes of the points [from, to) of p.
func (s *search) encode(e *encoding, p *space, from, to int) (c *kernel.Codes, free func(), err error) {
	c, free = s.newCodes(to-from, e.bytes)
	return c, free, s.each(0.02*float64(to-from)/float64(p.n), to-from, 1024, func(_, lo, hi int) {
		x := make([]float64, p.dims)
		centre, gain := e.centre[:len(x)], e.gain
		for i := lo; i < hi; i++ {
			p.coordinates(x, from+i)
			for j, v := range x {
				x[j] = gain * (v - centre[j])
			}
			c.Set(i, x)
		}
	})
}

// blur bounds how far rounding to floats moves a point at x, with room for the underflow
// of squares. It is in the units of the coordinates.
func (e *encoding) blur(x []float64) float64 {
	return roundoff*math.Sqrt(kernel.SquaredDistance(x, e.centre, 1)) + 0x1p-60/e.gain
}
