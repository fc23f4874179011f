package cluster

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/qrcut/qrcut/cluster/internal/cloud"
	"github.com/qrcut/qrcut/sparse"
	"github.com/qrcut/qrcut/sparse/knn"
)

// A pointHeader takes the place of the modelHeader in a model of points.
type pointHeader struct {
	Flags, Points, Clusters, Dims uint32
	TextBytes                     uint64 // in all names of columns
}

// The bits of pointHeader.Flags.
const (
	cosineFlag = 1 << iota
	scaledFlag
	namedFlag
	wideFlag // the points are in float64
	allFlags = 1<<iota - 1
)

func (m *Model) encodePoints(e *encoder) {
	s := m.space
	ends, text := packStrings(s.columns)
	h := pointHeader{Points: uint32(m.Nodes()), Clusters: uint32(s.clusters), Dims: uint32(m.Dims()), TextBytes: uint64(len(text))}
	for flag, set := range map[uint32]bool{
		cosineFlag: s.metric == knn.Cosine, scaledFlag: s.scaling != nil, namedFlag: s.columns != nil, wideFlag: !cloud.Narrow(s.points),
	} {
		if set {
			h.Flags |= flag
		}
	}
	encode(e, []uint32{ofPoints})
	encode(e, []pointHeader{h})
	encode(e, []uint32{e.sum})
	encode(e, m.labels)
	if h.Flags&wideFlag != 0 {
		encodeRows[float64](e, s.points)
	} else {
		encodeRows[float32](e, s.points)
	}
	if s.scaling != nil {
		encode(e, s.scaling.Means)
		encode(e, s.scaling.Deviations)
	}
	encode(e, ends)
	encode(e, text)
}

func encodeRows[T float32 | float64](e *encoder, points *knn.Points) {
	var (
		row    []float64
		values []T
	)
	for i := range points.Len() {
		row = points.Row(row, i)
		for _, x := range row {
			values = append(values, T(x))
		}
		if len(values) >= chunk {
			encode(e, values)
			values = values[:0]
		}
	}
	encode(e, values)
}

// points reads what follows the version in a model of points.
func (d *decoder) points() (*Model, error) {
	fields := decode[pointHeader](d, 1)
	if err := d.verify(); err != nil {
		return nil, err
	}
	h := fields[0]
	n, dims := uint64(h.Points), uint64(h.Dims)
	if h.Clusters < 1 || h.Clusters > h.Points || n > sparse.MaxNodes || dims < 1 || n*dims > math.MaxInt {
		return nil, fmt.Errorf("%w: it declares %d clusters of %d points in %d dimensions", errDamaged, h.Clusters, n, dims)
	}
	if h.Flags > allFlags || h.Flags&namedFlag == 0 && h.TextBytes != 0 {
		return nil, fmt.Errorf("%w: it declares the flags %#x, with %d bytes of text", errDamaged, h.Flags, h.TextBytes)
	}
	s := &pointModel{clusters: int(h.Clusters)}
	m := &Model{labels: decode[int32](d, n), space: s}
	if h.Flags&cosineFlag != 0 {
		s.metric = knn.Cosine
	}
	var (
		wide   []float64
		narrow []float32
		ends   []uint64
	)
	if h.Flags&wideFlag != 0 {
		wide = decode[float64](d, n*dims)
	} else {
		narrow = decode[float32](d, n*dims)
	}
	if h.Flags&scaledFlag != 0 {
		s.scaling = &cloud.Scaling{Means: decode[float64](d, dims), Deviations: decode[float64](d, dims)}
	}
	if h.Flags&namedFlag != 0 {
		ends = decode[uint64](d, dims)
	}
	text := decode[byte](d, h.TextBytes)
	if err := d.end(); err != nil {
		return nil, err
	}
	if err := m.completePoints(wide, narrow, int(dims), ends, text); err != nil {
		return nil, fmt.Errorf("%w: %w", errDamaged, err)
	}
	return m, nil
}

// completePoints checks the numbers of a model that was read, and gives it its points and names.
func (m *Model) completePoints(wide []float64, narrow []float32, dims int, ends []uint64, text []byte) (err error) {
	s := m.space
	if wide != nil {
		s.points, err = knn.FromMatrix(mat.NewDense(m.Nodes(), dims, wide))
	} else {
		s.points, err = knn.FromFloat32(narrow, dims)
	}
	if err == nil && ends != nil {
		s.columns, err = unpackStrings(ends, text, "names of the columns")
	}
	if err != nil {
		return err
	}
	if s.scaling != nil {
		for c, mean := range s.scaling.Means {
			if deviation := s.scaling.Deviations[c]; !(math.Abs(mean) <= math.MaxFloat64 && 0 <= deviation && deviation <= math.MaxFloat64) {
				return fmt.Errorf("column %d has the mean %v and the deviation %v", c, mean, deviation)
			}
		}
	}
	return m.checkLabels()
}
