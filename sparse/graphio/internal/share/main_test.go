package share

import (
	"os"
	"testing"
)

func TestMain(m *testing.M) {
	roundEdges = 256 // many rounds
	os.Exit(m.Run())
}
