//go:build !(amd64 || arm64) || noasm

package kernel

import (
	"unsafe"

	"gonum.org/v1/gonum/blas/blas64"
)

// With useSIMD false, nothing calls the functions below.
const simdName, useSIMD, useByteSIMD, useVNNI = "", false, false, false

func stepSIMD[T Float, D, E Float | Half](*Sparse[T], *Step[T], []D, []E, int, int) int { return 0 }

func gemmSIMD(_, _, _ blas64.General, _, _ bool)          {}
func narrow([]float32, []float64)                         {}
func widen([]float64, []float32)                          {}
func narrowHalf([]Half, []float64)                        {}
func widenHalf([]float32, []Half)                         {}
func scaleRowsSquared(_, _, _ []float64, _ int)           {}
func residuals(_ []float32, _, _, _, _, _ []float64)      {}
func combine(_, _, _ []float64, _ []float32, _ []float64) {}

func squaredNorms(_, _ *float64, _, _, _ int)               {}
func argMax(_ *int32, _, _, _ *float64, _, _ int, _ uint64) {}

func moveRowsSIMD(_, _ []float32, _, _ []int32, _ []float32, _, _, _ int) {}

func scanSIMD(*Tile, *uint32, int, int, bool)                              {}
func gatherSIMD(_ *int32, _, _ *uint32, _ int, _ *int32, _ int, _ bool)    {}
func squaredDistance(*float64, unsafe.Pointer, int, float64, bool) float64 { return 0 }
func prefetch(unsafe.Pointer, int)                                         {}
