//go:build (amd64 || arm64) && !noasm

package kernel

import "unsafe"

// All counts are positive.

//go:noescape
func scanBytes(t *Tile, panels *uint32, width, count int)

//go:noescape
func scanFloats(t *Tile, panels *uint32, width, count int)

//go:noescape
func gatherBytes(dst *int32, x, words *uint32, stride int, rows *int32, count int)

//go:noescape
func gatherFloats(dst *int32, x, words *uint32, stride int, rows *int32, count int)

// squaredDistance takes a multiple of eight elements, which in y are float64 if wide.
//
//go:noescape
func squaredDistance(x *float64, y unsafe.Pointer, n int, factor float64, wide bool) float64

//go:noescape
func prefetch(p unsafe.Pointer, bytes int)

func scanSIMD(t *Tile, panels *uint32, width, count int, bytes bool) {
	switch {
	case bytes && useVNNI:
		wideScanBytes(t, panels, width, count)
	case bytes:
		scanBytes(t, panels, width, count)
	case useAVX512:
		wideScanFloats(t, panels, width, count)
	default:
		scanFloats(t, panels, width, count)
	}
}

func gatherSIMD(dst *int32, x, words *uint32, stride int, rows *int32, count int, bytes bool) {
	switch {
	case bytes && useVNNI:
		wideGatherBytes(dst, x, words, stride, rows, count)
	case bytes:
		gatherBytes(dst, x, words, stride, rows, count)
	default:
		gatherFloats(dst, x, words, stride, rows, count)
	}
}
