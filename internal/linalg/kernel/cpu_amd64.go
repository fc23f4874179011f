//go:build !noasm

package kernel

import "golang.org/x/sys/cpu"

const simdName = "avx2"

var (
	useSIMD   = cpu.X86.HasAVX2 && cpu.X86.HasFMA && cpu.X86.HasF16C
	useAVX512 = cpu.X86.HasAVX512F && cpu.X86.HasAVX512DQ
	useVNNI   = useSIMD && useAVX512 && cpu.X86.HasAVX512BW && cpu.X86.HasAVX512VNNI
)

// AVX2 has the products of bytes.
const useByteSIMD = true

// wideTiles is tiles for eight rows, in 512-bit registers. Each element gets the same
// operations in the same order, so the two give the same bits.
//
//go:noescape
func wideTiles(c *float64, ldc int, a *float64, aRow, aInner int, b *float64, ldb, inner, count int, add bool)

// wideStrip is stepStrip for whole units, in 512-bit registers and to the same bits.
//
//go:noescape
func wideStrip(a *stepArgs, sizes int, valued bool, units int)

// These three give the bits of their namesakes, in 512-bit registers.

//go:noescape
func wideScanBytes(t *Tile, panels *uint32, width, count int)

//go:noescape
func wideScanFloats(t *Tile, panels *uint32, width, count int)

//go:noescape
func wideGatherBytes(dst *int32, x, words *uint32, stride int, rows *int32, count int)
