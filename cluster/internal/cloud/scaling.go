package cloud

import (
	"cmp"
	"math"
	"slices"

	"github.com/qrcut/qrcut/internal/sys/mem"
	"github.com/qrcut/qrcut/internal/sys/par"
	"github.com/qrcut/qrcut/sparse/knn"
)

// A Scaling holds the mean and the standard deviation of each column.
type Scaling struct{ Means, Deviations []float64 }

// Measure returns the scaling of the points. A constant column has a deviation of exactly 0.
func Measure(points *knn.Points, threads int) *Scaling {
	n, dims, origin := points.Len(), points.Dims(), points.Row(nil, 0)
	// mean returns that of term(x − origin) for each column.
	mean := func(term func(column int, x float64) float64) []float64 {
		sums := make([]float64, dims)
		par.Sum(threads, n, grain, sums, func(_, lo, hi int, acc []float64) {
			var row []float64
			for i := lo; i < hi; i++ {
				row = points.Row(row, i)
				for c, x := range row {
					acc[c] += term(c, x-origin[c]) / float64(n)
				}
			}
		})
		return sums
	}
	// In units of the mean distance from the first point, no square overflows or vanishes.
	units := mean(func(_ int, x float64) float64 { return math.Abs(x) })
	shifts := mean(func(_ int, x float64) float64 { return x })
	squares := mean(func(c int, x float64) float64 {
		z := (x - shifts[c]) / cmp.Or(units[c], 1)
		return z * z
	})
	s := &Scaling{Means: make([]float64, dims), Deviations: make([]float64, dims)}
	for c := range dims {
		s.Means[c], s.Deviations[c] = origin[c]+shifts[c], units[c]*math.Sqrt(squares[c])
	}
	return s
}

// Apply returns a standardized copy of the points. It is in float32, which resolves 10⁻⁷ of
// a deviation and halves the memory.
func (s *Scaling) Apply(points *knn.Points, threads int) (*knn.Points, error) {
	dims := points.Dims()
	data := mem.Make[float32](points.Len() * dims)
	par.Range(threads, points.Len(), grain, func(_, lo, hi int) {
		var row []float64
		for i := lo; i < hi; i++ {
			row = points.Row(row, i)
			for c, x := range row {
				if s.Deviations[c] > 0 {
					data[i*dims+c] = float32((x - s.Means[c]) / s.Deviations[c])
				}
			}
		}
	})
	return knn.FromFloat32(data, dims)
}

// wild is a ratio of deviations at which a column has a thousandth of another's say in a
// squared distance. The leading 50 principal components of images or cells stay below it.
const wild = 30

// Lopsided returns the widest column and that a quarter of the way up from the narrowest, and
// whether they differ wildly. Constant columns do not count, and nor do a few faint ones, such
// as the pixels at the rim of an image.
func (s *Scaling) Lopsided() (wide, narrow int, lopsided bool) {
	var columns []int
	for c, deviation := range s.Deviations {
		if deviation > 0 {
			columns = append(columns, c)
		}
	}
	if len(columns) == 0 {
		return 0, 0, false
	}
	slices.SortStableFunc(columns, func(a, b int) int { return cmp.Compare(s.Deviations[a], s.Deviations[b]) })
	wide, narrow = columns[len(columns)-1], columns[(len(columns)-1)/4]
	return wide, narrow, s.Deviations[wide] > wild*s.Deviations[narrow]
}

// Narrow reports whether float32 holds the points exactly.
func Narrow(points *knn.Points) bool {
	var row []float64
	for i := range points.Len() {
		row = points.Row(row, i)
		if slices.ContainsFunc(row, func(x float64) bool { return float64(float32(x)) != x }) {
			return false
		}
	}
	return true
}

// Sample returns evenly spaced points: enough to know the scale of a column to a few percent.
func Sample(points *knn.Points) (*knn.Points, error) {
	const most = 2048
	rows := make([]int32, min(most, points.Len()))
	for i := range rows {
		rows[i] = int32(int64(i) * int64(points.Len()) / int64(len(rows)))
	}
	return points.Subset(rows)
}
