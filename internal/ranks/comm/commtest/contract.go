package commtest

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/qrcut/qrcut/internal/ranks/comm"
)

// Check holds one member of a group to the contract of comm.Comm, and tests the
// exchanges that are built on it. All members must call it.
func Check(t *testing.T, c comm.Comm) {
	checkCollectives(t, c)
	checkMessages(t, c)
	checkRelay(t, c)
	checkPattern(t, c)
	checkAgree(t, c)
}

// values returns what one member is to give another, and is empty for some pairs.
func values(from, to int) []int64 {
	rng := rand.New(rand.NewPCG(uint64(from), uint64(to)))
	x := make([]int64, (from+2*to)%3*(37+from))
	for i := range x {
		x[i] = int64(rng.Uint64())
	}
	return x
}

func checkCollectives(t *testing.T, c comm.Comm) {
	// As float64s these are NaNs of both kinds, whose bits must survive too.
	nans := []int64{-1, 0x7ff0000000000001}
	var want []int64
	for p := range c.Size() {
		want = slices.Concat(want, values(p, 0), nans[:p%3])
	}
	if got := comm.Gather(c, slices.Concat(values(c.Rank(), 0), nans[:c.Rank()%3])...); !slices.Equal(got, want) {
		t.Errorf("rank %d gathered %v, want %v", c.Rank(), got, want)
	}

	term := func(rank, i int) float64 { return math.Sin(float64(100*rank + i)) }
	x := make([]float64, 100)
	for i := range x {
		x[i] = term(c.Rank(), i)
	}
	c.Sum(nil)
	c.Sum(x)
	for i, sum := range x {
		var want float64
		for p := range c.Size() {
			want += term(p, i)
		}
		if same := comm.Same(c, int64(math.Float64bits(sum))); !same || math.Abs(sum-want) > 1e-14 {
			t.Errorf("rank %d: sum %d is %v, want %v with the same bits everywhere", c.Rank(), i, sum, want)
		}
	}
	if comm.Same(c, int64(c.Rank())) != (c.Size() == 1) {
		t.Errorf("Same is wrong about %d different ranks", c.Size())
	}
}

func checkMessages(t *testing.T, c comm.Comm) {
	send := make([][]int64, c.Size())
	for p := range send {
		send[p] = values(c.Rank(), p)
	}
	for p, got := range comm.Exchange(c, send, nil) {
		if !slices.Equal(got, values(p, c.Rank())) {
			t.Errorf("rank %d got %v from %d", c.Rank(), got, p)
		}
	}

	text := func(rank int) []byte { return bytes.Repeat([]byte{byte(rank)}, 50*(rank-1)) }
	if c.Rank() > 0 {
		comm.Put(c, 0, text(c.Rank()))
		return
	}
	for p := 1; p < c.Size(); p++ {
		if got := comm.Get[byte](c, p); !bytes.Equal(got, text(p)) {
			t.Errorf("got %v from %d", got, p)
		}
	}
}

// checkRelay passes a token from the last rank down to rank 0, while long transfers that
// cannot end before then are under way the other way. They must not hold the token up.
func checkRelay(t *testing.T, c comm.Comm) {
	const parts, partBytes = 5, 300_001
	rank, last := c.Rank(), c.Size()-1
	text := func(from, to int) []byte {
		data := make([]byte, parts*partBytes)
		_, _ = rand.NewChaCha8([32]byte{byte(from), byte(to)}).Read(data) // It never fails.
		return data
	}
	var all comm.Batch
	got := make([][]byte, c.Size())
	for p := rank + 1; p <= last; p++ {
		for part := range slices.Chunk(text(rank, p), partBytes) {
			all = append(all, c.Send(p, part))
		}
	}
	if rank < last {
		comm.Get[byte](c, rank+1)
	}
	if rank > 0 {
		comm.Put(c, rank-1, text(rank, 0))
	}
	comm.Total(c, 1)
	for p := range rank {
		got[p] = make([]byte, parts*partBytes)
		for part := range slices.Chunk(got[p], partBytes) {
			all = append(all, c.Receive(p, part))
		}
	}
	comm.Wait(&all)
	for p := range rank {
		if !bytes.Equal(got[p], text(p, rank)) {
			t.Errorf("rank %d got other bytes than %d sent", rank, p)
		}
	}
}

func checkPattern(t *testing.T, c comm.Comm) {
	// Rank p owns 7p items, and wants every (p+1)th of all.
	bounds := []int{0}
	for p := range c.Size() {
		bounds = append(bounds, bounds[p]+7*p)
	}
	var wanted, own []int32
	for item := 0; item < bounds[c.Size()]; item += c.Rank() + 1 {
		wanted = append(wanted, int32(item))
	}
	for item := bounds[c.Rank()]; item < bounds[c.Rank()+1]; item++ {
		own = append(own, int32(item))
	}
	pattern := comm.NewPattern(c, bounds, wanted)
	if got := comm.Pull(pattern, own); !slices.Equal(got, wanted) {
		t.Errorf("rank %d pulled %v, want %v", c.Rank(), got, wanted)
	}
	sums := make([]int32, len(own))
	comm.Push(pattern, wanted, func(i, v int32) { sums[i] += v })
	for i, item := range own {
		var want int32
		for p := range int32(c.Size()) {
			if item%(p+1) == 0 {
				want += item
			}
		}
		if sums[i] != want {
			t.Errorf("item %d was pushed a sum of %d, want %d", item, sums[i], want)
		}
	}
}

func checkAgree(t *testing.T, c comm.Comm) {
	if err := comm.Agree(c, nil); err != nil {
		t.Errorf("no rank failed, but rank %d got %v", c.Rank(), err)
	}
	var err error
	first := c.Size() / 2
	if c.Rank() >= first {
		err = fmt.Errorf("rank %d: %w", c.Rank(), context.DeadlineExceeded)
	}
	err = comm.Agree(c, err)
	if want := fmt.Sprintf("rank %d: %v", first, context.DeadlineExceeded); !errors.Is(err, context.DeadlineExceeded) || err.Error() != want {
		t.Errorf("rank %d agreed on %v, want %s", c.Rank(), err, want)
	}
}
