package kernel

import (
	"math"

	"github.com/qrcut/qrcut/internal/sys/mem"
)

// Codes are points in a form that is quick to compare: rows of 32-bit words, each of which
// is one float32 or four signed bytes.
//
// A squared distance between codes is an int32. For bytes it is exact. For floats it is
// the bits of a float32, which have the same order.
type Codes struct {
	bytes         bool
	width, stride int // the words of a row that are in use, and with the zeros that fill its last cache line
	words         []uint32
	bias          []int32 // of bytes: what Scan adds for the row to its products
}

const (
	// MaxByte is the largest magnitude of a byte. AVX2 cannot negate −128.
	MaxByte = 127
	// MaxByteDims is the number of dimensions up to which distances of bytes fit an int32.
	MaxByteDims = math.MaxInt32 / (4 * MaxByte * MaxByte)
	// Lanes is the number of rows that lie side by side in a panel.
	Lanes = 16

	lineWords = 16
	signBits  = 0x80808080
)

// NewCodes returns n rows of zeros, and a function that frees them.
func NewCodes(n, dims int, bytes bool) (c *Codes, free func()) {
	c = &Codes{bytes: bytes}
	c.width, c.stride = codeWords(dims, bytes)
	c.words, free = mem.Map[uint32](n * c.stride)
	c.bias = make([]int32, n)
	return c, free
}

func codeWords(dims int, bytes bool) (width, stride int) {
	if bytes {
		dims = (dims + 3) / 4
	}
	return dims, (dims + lineWords - 1) &^ (lineWords - 1)
}

// CodeBytes returns the memory of a row in Codes, and in a panel.
func CodeBytes(dims int, bytes bool) (row, packed int) {
	width, stride := codeWords(dims, bytes)
	return 4 * (stride + 1), 4 * (width + 1)
}

// Len returns the number of rows.
func (c *Codes) Len() int { return len(c.bias) }

// Bytes reports whether the codes are bytes.
func (c *Codes) Bytes() bool { return c.bytes }

func (c *Codes) row(i int) []uint32 { return c.words[i*c.stride:][:c.stride] }

// Set rounds v into row i. For bytes, no element may round beyond ±MaxByte.
func (c *Codes) Set(i int, v []float64) {
	if !c.bytes {
		row := mem.View[float32](c.row(i))[:len(v)]
		for j, x := range v {
			row[j] = float32(x)
		}
		return
	}
	row := mem.View[int8](c.row(i))[:len(v)]
	var squares, sum int32
	for j, x := range v {
		// Adding 1.5 × 2⁵² leaves the nearest integer in the low bits.
		b := int32(math.Float64bits(x + 0x1.8p52))
		row[j], squares, sum = int8(b), squares+b*b, sum+b
	}
	c.bias[i] = squares
	if useVNNI {
		c.bias[i] += 2 * 128 * sum // Pack adds 128 to the other factor.
	}
}

// AddTo adds row i to sum.
func (c *Codes) AddTo(sum []float64, i int) {
	if c.bytes {
		addTo(sum, mem.View[int8](c.row(i)))
	} else {
		addTo(sum, mem.View[float32](c.row(i)))
	}
}

func addTo[T int8 | float32](sum []float64, row []T) {
	for j, x := range row[:len(sum)] {
		sum[j] += float64(x)
	}
}

// Copy sets row i to row j of src.
func (c *Codes) Copy(i int, src *Codes, j int) {
	copy(c.row(i), src.row(j))
	c.bias[i] = src.bias[j]
}

// PanelWords returns the length of the panels that hold so many rows.
func (c *Codes) PanelWords(rows int) int { return (rows + Lanes - 1) / Lanes * Lanes * (c.width + 1) }

// Pack writes the rows [lo, hi) as panels, for Scan. A panel has the first word of each of
// its rows, then the second, and so on. Last come the squared norms, if the codes are bytes.
func (c *Codes) Pack(panels []uint32, lo, hi int) {
	var flip uint32
	if c.bytes && useVNNI {
		flip = signBits // VPDPBUSD takes one factor as unsigned.
	}
	origin := make([]uint32, c.stride)
	for i := range hi - lo {
		lane := panels[c.PanelWords(Lanes)*(i/Lanes)+i%Lanes:]
		for w, word := range c.row(lo + i)[:c.width] {
			lane[w*Lanes] = word ^ flip
		}
		if c.bytes {
			var norm [1]int32
			c.distances(norm[:], origin, []int32{int32(lo + i)})
			lane[c.width*Lanes] = uint32(norm[0])
		}
	}
}
