//go:build !noasm

package kernel

import "testing"

func TestCodesWithoutAVX512(t *testing.T) {
	defer func(wide, vnni bool) { useAVX512, useVNNI = wide, vnni }(useAVX512, useVNNI)
	useAVX512, useVNNI = false, false
	TestCodesMatchTheirDefinition(t)
}
