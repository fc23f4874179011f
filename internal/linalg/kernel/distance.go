package kernel

import (
	"math"
	"slices"
	"unsafe"

	"github.com/qrcut/qrcut/internal/sys/mem"
)

// The shape of a Tile.
const (
	TileRows    = 4
	TileColumns = 256
)

// A Tile holds the squared distances from a few codes to some that are packed.
type Tile struct {
	Distance [TileRows][TileColumns]int32
	// Below has bit j%64 of word j/64 set if the distance in column j is below the row's
	// limit. Past the columns that were asked for, it and Distance are undefined.
	Below [TileRows][TileColumns / 64]uint64
	Limit [TileRows]int32

	bias  [TileRows]int32
	rows  [TileRows]*uint32
	pairs [][4][2]int64 // scratch of the portable form
}

// Scan fills t, but for its limits, from the given rows of c and from the first columns,
// at most TileColumns, of some panels of the same kind of codes.
func (c *Codes) Scan(t *Tile, rows *[TileRows]int32, panels []uint32, columns int) {
	for r, i := range rows {
		t.rows[r], t.bias[r] = &c.row(int(i))[0], c.bias[i]
	}
	panels = panels[:c.PanelWords(columns)] // The assembly checks no bounds.
	if c.vectorized() {
		scanSIMD(t, &panels[0], c.width, (columns+Lanes-1)/Lanes, c.bytes)
	} else {
		c.scanPortable(t, panels, columns)
	}
}

func (c *Codes) vectorized() bool { return useSIMD && (useByteSIMD || !c.bytes) }

func (c *Codes) scanPortable(t *Tile, panels []uint32, columns int) {
	var x [TileRows][]uint32
	for r := range x {
		x[r] = unsafe.Slice(t.rows[r], c.width)
	}
	if c.bytes {
		t.pairs = pairUp(t.pairs, &x)
	}
	t.Below = [TileRows][TileColumns / 64]uint64{}
	for j := range columns {
		lane := panels[c.PanelWords(Lanes)*(j/Lanes)+j%Lanes:]
		var distances [TileRows]int32
		if c.bytes {
			for r, dot := range laneProducts(t.pairs, lane) {
				distances[r] = t.bias[r] + int32(lane[c.width*Lanes]) - 2*dot
			}
		} else {
			distances = laneDistances(&x, lane)
		}
		for r, d := range distances {
			t.Distance[r][j] = d
			if d < t.Limit[r] {
				t.Below[r][j/64] |= 1 << (j % 64)
			}
		}
	}
}

// pairUp returns the bytes of rows 0 and 1 in the halves of one integer, and those of rows
// 2 and 3 in another, so that a multiplication serves two rows.
func pairUp(pairs [][4][2]int64, x *[TileRows][]uint32) [][4][2]int64 {
	pairs = slices.Grow(pairs[:0], len(x[0]))[:len(x[0])]
	for w := range pairs {
		for b := range pairs[w] {
			at := func(r int) int64 { return int64(int8(x[r][w] >> (8 * b))) }
			pairs[w][b] = [2]int64{at(0) + at(1)<<32, at(2) + at(3)<<32}
		}
	}
	return pairs
}

// laneProducts returns the inner products of paired rows with a lane of a panel.
func laneProducts(pairs [][4][2]int64, lane []uint32) [TileRows]int32 {
	var s, t int64
	for w := range pairs {
		x, y := &pairs[w], lane[w*Lanes]
		a, b, c, d := int64(int8(y)), int64(int8(y>>8)), int64(int8(y>>16)), int64(int8(y>>24))
		s += a*x[0][0] + b*x[1][0] + c*x[2][0] + d*x[3][0]
		t += a*x[0][1] + b*x[1][1] + c*x[2][1] + d*x[3][1]
	}
	// Adding 2³¹ returns what a negative lower half has borrowed from the upper.
	return [...]int32{int32(s), int32((s + 1<<31) >> 32), int32(t), int32((t + 1<<31) >> 32)}
}

// laneDistances returns the squared distances of rows of floats from a lane of a panel.
func laneDistances(x *[TileRows][]uint32, lane []uint32) [TileRows]int32 {
	n, float := len(x[0]), math.Float32frombits
	x0, x1, x2, x3 := x[0], x[1][:n], x[2][:n], x[3][:n]
	var s0, s1, s2, s3 float32
	for w := range x0 {
		y := float(lane[w*Lanes])
		a, b, c, d := float(x0[w])-y, float(x1[w])-y, float(x2[w])-y, float(x3[w])-y
		s0, s1, s2, s3 = s0+a*a, s1+b*b, s2+c*c, s3+d*d
	}
	return [...]int32{floatBits(s0), floatBits(s1), floatBits(s2), floatBits(s3)}
}

func floatBits(x float32) int32 { return int32(math.Float32bits(x)) }

// Distances sets dst to the squared distances of the given rows of c, which must exist,
// from row i of other. Those of floats agree with Scan's to rounding.
func (c *Codes) Distances(dst []int32, other *Codes, i int, rows []int32) {
	c.distances(dst[:len(rows)], other.row(i), rows)
}

func (c *Codes) distances(dst []int32, x []uint32, rows []int32) {
	if len(rows) > 0 && c.vectorized() {
		gatherSIMD(&dst[0], &x[0], &c.words[0], c.stride, &rows[0], len(rows), c.bytes)
		return
	}
	for j, i := range rows {
		y := c.row(int(i))[:c.width]
		if c.bytes {
			dst[j] = sumSquares[int32](mem.View[int8](x), mem.View[int8](y))
		} else {
			dst[j] = floatBits(sumSquares[float32](mem.View[float32](x), mem.View[float32](y)))
		}
	}
}

func sumSquares[S int32 | float32, T int8 | float32](x, y []T) (sum S) {
	for j, v := range x[:len(y)] {
		d := S(v) - S(y[j])
		sum += d * d
	}
	return sum
}

// SquaredDistance returns ‖x − factor·y‖². Each product is rounded before it is subtracted,
// so the result is 0 if x was made from the same y and factor.
func SquaredDistance[T Float](x []float64, y []T, factor float64) (sum float64) {
	y = y[:len(x)]
	done := 0
	if useSIMD && len(x) >= 8 {
		done = len(x) &^ 7
		sum = squaredDistance(&x[0], unsafe.Pointer(&y[0]), done, factor, unsafe.Sizeof(y[0]) == 8)
	}
	for j := done; j < len(x); j++ {
		d := x[j] - float64(factor*float64(y[j]))
		sum += d * d
	}
	return sum
}

// Prefetch starts to bring s, which is not empty, into the cache, where there is a way to.
func Prefetch[T mem.Number](s []T) {
	if useSIMD {
		prefetch(unsafe.Pointer(&s[0]), len(s)*int(unsafe.Sizeof(s[0])))
	}
}
