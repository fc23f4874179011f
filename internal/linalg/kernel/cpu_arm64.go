//go:build !noasm

package kernel

import "golang.org/x/sys/cpu"

// Every arm64 processor that Go runs on has NEON, with fused multiply-adds and
// conversions of float16.
const simdName, useSIMD = "neon", true

// useFMLAL lets stepStrip widen and add float16 in one instruction, to the same bits.
var useFMLAL = cpu.ARM64.HasASIMDFHM

// useByteSIMD needs SDOT and UDOT, which came with Armv8.2.
var useByteSIMD = cpu.ARM64.HasASIMDDP

// With these false, nothing calls the functions below.
const useAVX512, useVNNI = false, false

func wideTiles(_ *float64, _ int, _ *float64, _, _ int, _ *float64, _, _, _ int, _ bool) {}

func wideStrip(_ *stepArgs, _ int, _ bool, _ int) {}

func wideScanBytes(_ *Tile, _ *uint32, _, _ int)                     {}
func wideScanFloats(_ *Tile, _ *uint32, _, _ int)                    {}
func wideGatherBytes(_ *int32, _, _ *uint32, _ int, _ *int32, _ int) {}
