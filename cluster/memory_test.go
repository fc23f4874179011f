package cluster

import (
	"testing"

	"github.com/qrcut/qrcut/cluster/internal/input"

	"github.com/qrcut/qrcut/internal/ranks/comm"
	"github.com/qrcut/qrcut/internal/ranks/comm/commtest"
)

func TestTheTightestLimitSetsTheWidthOfAll(t *testing.T) {
	const k = 30
	j := job{k: k, nodes: 300, rows: 300, allNodes: 600, allRows: 600, components: 1, plain: true, edges: input.Footprint{Part: true}}
	commtest.Run(2, func(c comm.Comm) {
		var limit int64
		if c.Rank() == 1 {
			limit = j.memory(0) - 1
		}
		if width, err := j.widthWithin(c, limit, nil); err != nil || width <= k || j.memory(width) >= j.memory(0) {
			t.Errorf("rank %d got width %d and %v", c.Rank(), width, err)
		}
	})
}
