package share

import (
	"context"
	"errors"
	"testing"

	"github.com/qrcut/qrcut/internal/ranks/comm"
	"github.com/qrcut/qrcut/internal/ranks/comm/commtest"
)

// The other ranks would work for ever, both the one before the fault and the one after.
func TestAFaultStopsAll(t *testing.T) {
	commtest.Run(3, func(c comm.Comm) {
		err := Together(t.Context(), c, func(ctx context.Context) error {
			if c.Rank() == 1 {
				return errors.New("damaged")
			}
			<-ctx.Done()
			return ctx.Err()
		})
		if err == nil || err.Error() != "damaged" {
			t.Errorf("rank %d got %v", c.Rank(), err)
		}
	})
}
