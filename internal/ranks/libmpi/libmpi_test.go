//go:build mpi

package libmpi

import (
	"flag"
	"runtime"
	"strings"
	"testing"

	"github.com/qrcut/qrcut/internal/ranks/comm"
	"github.com/qrcut/qrcut/internal/ranks/comm/commtest"
	"github.com/qrcut/qrcut/internal/sys/mem"
)

var huge = flag.Bool("huge", false, "send a message of over 2^31 bytes, which takes 2.2 GB on each of two ranks")

func wantError(t *testing.T, h Handle, text string) {
	t.Helper()
	if _, err := Open(h); err == nil || !strings.Contains(err.Error(), text) {
		t.Errorf("Open(%d) returned %v, want an error with %q", h, err, text)
	}
}

// TestRanks is one test because MPI starts once, and stays on the goroutine that
// started it.
func TestRanks(t *testing.T) {
	wantError(t, 0, "MPI is not running")
	if !Launched() {
		t.Skip("needs mpirun; see ci/test-mpi.sh")
	}
	if err := Init(); err != nil {
		t.Fatal(err)
	}
	if err := Init(); err == nil {
		t.Error("MPI started twice")
	}
	wantError(t, 12345, "not the handle")
	world, done := World(), make(chan bool)
	go func() {
		defer close(done)
		runtime.LockOSThread()
		defer runtime.UnlockOSThread()
		wantError(t, world, "not the thread that started MPI")
	}()
	<-done

	c, err := Open(world)
	if err != nil {
		t.Fatal(err)
	}
	commtest.Check(t, c)
	checkBuffersAreFew(t, c)
	if *huge {
		checkHuge(t, c)
	}
	c.Close()

	// Collectives now take many rounds, and each lane has a single short piece under way.
	collectiveWords, window = 7, 0
	c, err = Open(world)
	if err != nil {
		t.Fatal(err)
	}
	commtest.Check(t, c)
	c.Close()
	if got := comm.Total(c, 1); got != int64(world.Size()) {
		t.Errorf("after Close the ranks add up to %d, want %d", got, world.Size())
	}
	Finalize()
	wantError(t, world, "MPI is not running")
}

// checkBuffersAreFew has far more under way than the buffers hold, and ends it only after a
// collective that the receivers join when they have it all.
func checkBuffersAreFew(t *testing.T, c *Comm) {
	data := make([]byte, 8*window)
	var sent, received comm.Batch
	for p := range c.Size() {
		sent, received = append(sent, c.Send(p, data)), append(received, c.Receive(p, make([]byte, len(data))))
	}
	comm.Wait(&received)
	comm.Total(c, 1)
	comm.Wait(&sent)
	if held := len(c.buffers.idle) * c.buffers.size; held > 4*window {
		t.Errorf("rank %d holds %d bytes of buffers", c.Rank(), held)
	}
}

func checkHuge(t *testing.T, c *Comm) {
	if c.Rank() > 1 || c.Size() < 2 {
		return
	}
	words, free := mem.Map[int64](1<<28 + 1<<20)
	defer free()
	if c.Rank() == 0 {
		for i := range words {
			words[i] = int64(i)
		}
		comm.Wait(c.Send(1, mem.View[byte](words)))
		return
	}
	comm.Wait(c.Receive(0, mem.View[byte](words)))
	for i, w := range words {
		if w != int64(i) {
			t.Errorf("word %d arrived as %d", i, w)
			return
		}
	}
}
