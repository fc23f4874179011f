package comm_test

import (
	"slices"
	"testing"

	"github.com/qrcut/qrcut/internal/ranks/comm"
	"github.com/qrcut/qrcut/internal/ranks/comm/commtest"
)

func TestBeforeAddsUpTheLowerRanks(t *testing.T) {
	for size := 1; size <= 9; size++ {
		commtest.Run(size, func(c comm.Comm) {
			r := int32(c.Rank())
			if got, want := comm.Before(c, []int32{1, r}), []int32{r, r * (r - 1) / 2}; !slices.Equal(got, want) {
				t.Errorf("rank %d of %d has %v, want %v", r, size, got, want)
			}
		})
	}
}
