package kernel

import (
	"math"
	"math/rand/v2"
	"testing"
)

func TestCodesMatchTheirDefinition(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	for _, bytes := range []bool{true, false} {
		for _, dims := range []int{1, 3, 4, 16, 17, 50, 64, 65, 300} {
			for _, n := range []int{1, 15, 16, 17, 33, 100, TileColumns} {
				checkCodes(t, rng, n, dims, bytes)
			}
		}
	}
	checkCodes(t, rng, 2, MaxByteDims, true)
}

// checkCodes takes numbers that round to integers, whose distances even floats hold
// exactly in a few hundred dimensions. The first two rows are as far apart as can be.
func checkCodes(t *testing.T, rng *rand.Rand, n, dims int, bytes bool) {
	c, free := NewCodes(n, dims, bytes)
	defer free()
	size := map[bool]int{true: MaxByte, false: 100}[bytes]
	points, all := make([][]float64, n), make([]int32, n)
	for i := range points {
		v := make([]float64, dims)
		for j := range v {
			v[j] = float64(rng.IntN(2*size+1) - size)
			if i < 2 {
				v[j] = float64(size * (2*i - 1))
			}
			points[i] = append(points[i], v[j])
			if bytes {
				v[j] += 0.98*rng.Float64() - 0.49
			}
		}
		c.Set(i, v)
		all[i] = int32(n - 1 - i)
	}
	want := func(i, j int32) int32 {
		sum := 0.0
		for d, x := range points[i] {
			sum += (x - points[j][d]) * (x - points[j][d])
		}
		if bytes {
			return int32(sum)
		}
		return int32(math.Float32bits(float32(sum)))
	}

	panels, tile := make([]uint32, c.PanelWords(n)), new(Tile)
	c.Pack(panels, 0, n)
	rows := [TileRows]int32{0, rng.Int32N(int32(n)), rng.Int32N(int32(n)), int32(n - 1)}
	tile.Limit = [TileRows]int32{math.MaxInt32, want(rows[1], int32(n/2)), 0, want(rows[3], int32(n/3))}
	c.Scan(tile, &rows, panels, n)
	gathered := make([]int32, n)
	for r, i := range rows {
		c.Distances(gathered, c, int(i), all)
		for at, j := range all {
			d, below := want(i, j), tile.Below[r][j/64]>>(j%64)&1 == 1
			if tile.Distance[r][j] != d || gathered[at] != d || below != (d < tile.Limit[r]) {
				t.Fatalf("bytes %t, %d × %d, rows %d and %d: scanned %d, gathered %d, below %d is %t; want %d",
					bytes, n, dims, i, j, tile.Distance[r][j], gathered[at], tile.Limit[r], below, d)
			}
		}
	}
	sum := make([]float64, dims)
	c.AddTo(sum, n-1)
	if d := SquaredDistance(sum, points[n-1], 1); d != 0 {
		t.Fatalf("bytes %t, %d × %d: the last row reads back %g off", bytes, n, dims, d)
	}
}

func TestSquaredDistance(t *testing.T) {
	checkSquaredDistance[float32](t)
	checkSquaredDistance[float64](t)
}

func checkSquaredDistance[T Float](t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 4))
	for n := 1; n < 40; n++ {
		x, same, y, factor, want := make([]float64, n), make([]float64, n), make([]T, n), rng.Float64(), 0.0
		for j := range x {
			x[j], y[j] = rng.NormFloat64(), T(rng.NormFloat64())
			same[j] = factor * float64(y[j])
			want += (x[j] - same[j]) * (x[j] - same[j])
		}
		Prefetch(y)
		if got, zero := SquaredDistance(x, y, factor), SquaredDistance(same, y, factor); math.Abs(got-want) > 1e-13*want || zero != 0 {
			t.Errorf("%d of %T: got %v and %v, want %v and 0", n, y[0], got, zero, want)
		}
	}
}
