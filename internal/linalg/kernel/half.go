package kernel

import "math"

// Half is an IEEE 754 float16: 11 bits of precision, from 6e-5 to 65504. It is
// only stored, to halve the bytes that a product moves; arithmetic is in float32.
// Without hardware to convert it there is nothing to gain, so the functions on it
// have no portable form. They take blocks whose width is a multiple of 16.
type Half uint16

// Float64 returns the value of h. It is for reading files, and needs no hardware.
func (h Half) Float64() float64 {
	// Moved into a float32, its bits stand for a number 2^(127-15) times too small.
	x := float64(math.Float32frombits(uint32(h&0x7fff)<<13)) * 0x1p112
	switch {
	case h&0x7fff > 0x7c00:
		return math.NaN()
	case h&0x7fff == 0x7c00:
		x = math.Inf(1)
	}
	return math.Copysign(x, float64(int16(h)))
}

// HasHalf reports whether the functions on Half may be called.
func HasHalf() bool { return useSIMD }

func needHalf(elements int) {
	if !useSIMD || elements%16 != 0 {
		panic("kernel: float16 needs assembly and a multiple of 16 columns")
	}
}

// ApplyHalf is m.Apply with dst and src in place of the step's own. A result too
// large for a Half becomes the largest one of its sign.
func ApplyHalf(m *Sparse[float32], s *Step[float32], dst, src []Half, lo, hi int) {
	needHalf(s.Width)
	if lo < hi {
		stepSIMD(m, s, dst, src, lo, hi)
	}
}

// ApplyMixed is m.Apply on a block that is stored in float32, with all arithmetic in
// float64. The step must have no terms but Alpha and Gamma. It serves where Half does,
// for any multiple of 8 columns.
func ApplyMixed(m *Sparse[float64], s *Step[float64], src []float32, lo, hi int) {
	if s.Beta != 0 || s.Add != nil {
		panic("kernel: a mixed step has only Alpha and Gamma")
	}
	needHalf(2 * s.Width) // A cache line of float64 has half as many columns.
	if lo < hi {
		stepSIMD(m, s, s.Dst, src, lo, hi)
	}
}

// NarrowHalf rounds src, which must be within the range of a Half, into dst.
func NarrowHalf(dst []Half, src []float64) {
	needHalf(len(src))
	if len(src) > 0 {
		narrowHalf(dst[:len(src)], src)
	}
}

// WidenHalf copies src into dst.
func WidenHalf(dst []float32, src []Half) {
	needHalf(len(src))
	if len(src) > 0 {
		widenHalf(dst[:len(src)], src)
	}
}
