//go:build mpi

package libmpi

/*
#include <mpi.h>

static MPI_Request post(MPI_Fint comm, _Bool sending, int peer, void *data, int n) {
	MPI_Request request;
	if (sending) MPI_Isend(data, n, MPI_BYTE, peer, 0, MPI_Comm_f2c(comm), &request);
	else MPI_Irecv(data, n, MPI_BYTE, peer, 0, MPI_Comm_f2c(comm), &request);
	return request;
}

// test_some lists the requests that are over, and returns their number.
static int test_some(int n, MPI_Request *requests, int *over) {
	MPI_Status *volatile ignore = MPI_STATUSES_IGNORE; // GCC takes MPICH's constant for an empty array.
	MPI_Testsome(n, requests, &n, over, ignore);
	return n;
}
*/
import "C"

import (
	"slices"
	"unsafe"

	"github.com/qrcut/qrcut/internal/ranks/comm"
)

const (
	// longestPiece stays in the second-level cache between our copy and MPI's.
	longestPiece = 256 << 10
	// shortestPiece is about where the networks' cost for each message stops mattering.
	shortestPiece = 16 << 10
)

// window is the bytes that each direction has under way beside the first piece of each
// lane. Those first pieces add up to no more, until they are the shortest. Tests lower it.
var window = 1 << 20

// traffic carries transfers of any number and length through few buffers.
//
// Both ends cut a transfer into the same pieces and post them in order, so they match.
// A lane may always have one piece under way, and so never waits for a buffer that is
// held up by another peer. Whatever could finish with all transfers posted at once thus
// finishes here, as long as every wait of the process goes through advance.
type traffic struct {
	on      C.MPI_Fint
	out, in direction
	buffers pool

	// The requests under way, and what each is for.
	requests []C.MPI_Request
	pieces   []piece
	over     []C.int

	pace pacer
}

// A direction is all sending or all receiving.
type direction struct {
	sending bool
	lanes   []lane // by peer
	queued  []int  // the peers whose lanes have a queue
	spare   int    // how many more pieces may join one that is under way
}

// A lane is one direction between this process and a peer.
type lane struct {
	queue  []*transfer // those with bytes to post
	posted int         // pieces under way
}

// A transfer is a comm.Request.
type transfer struct {
	traffic *traffic
	rest    []byte // not yet posted
	posted  int    // pieces under way
}

// A piece is the part of a transfer that one request moves. That of a collective has
// only the transfer.
type piece struct {
	transfer     *transfer
	direction    *direction
	lane         *lane
	data, buffer []byte
}

func newTraffic(on C.MPI_Fint, ranks int) traffic {
	size := min(max(window/ranks, shortestPiece), longestPiece)
	return traffic{
		on:      on,
		out:     direction{sending: true, lanes: make([]lane, ranks), spare: window / size},
		in:      direction{lanes: make([]lane, ranks), spare: window / size},
		buffers: pool{size: size},
	}
}

// start queues a transfer of data, which MPI will not see.
func (tr *traffic) start(d *direction, peer int, data []byte) *transfer {
	t := &transfer{traffic: tr, rest: data}
	if len(data) == 0 {
		return t
	}
	l := &d.lanes[peer]
	l.queue = append(l.queue, t)
	if len(l.queue) == 1 && !tr.post(d, peer) {
		d.queued = append(d.queued, peer)
	}
	return t
}

// post hands MPI as many pieces of a lane as it may have, and reports whether those were
// the last.
func (tr *traffic) post(d *direction, peer int) bool {
	l := &d.lanes[peer]
	for len(l.queue) > 0 && (l.posted == 0 || d.spare > 0) {
		t, buffer := l.queue[0], tr.buffers.get()
		data := t.rest[:min(len(t.rest), len(buffer))]
		t.rest = t.rest[len(data):]
		if len(t.rest) == 0 {
			t.rest, l.queue[0], l.queue = nil, nil, l.queue[1:] // The collector may have the data soon.
		}
		if l.posted > 0 {
			d.spare--
		}
		l.posted++
		if d.sending {
			copy(buffer, data)
		}
		request := C.post(tr.on, C._Bool(d.sending), C.int(peer), unsafe.Pointer(&buffer[0]), C.int(len(data)))
		tr.watch(request, piece{t, d, l, data, buffer})
	}
	return len(l.queue) == 0
}

func (tr *traffic) watch(request C.MPI_Request, p piece) {
	p.transfer.posted++
	tr.requests, tr.pieces = append(tr.requests, request), append(tr.pieces, p)
}

// finish undoes post and watch for request i, which is over. The last takes its place.
func (tr *traffic) finish(i int) {
	p, last := tr.pieces[i], len(tr.pieces)-1
	tr.requests[i], tr.pieces[i] = tr.requests[last], tr.pieces[last]
	tr.requests, tr.pieces = tr.requests[:last], slices.Delete(tr.pieces, last, last+1)
	p.transfer.posted--
	if p.lane == nil {
		return
	}
	if !p.direction.sending {
		copy(p.data, p.buffer)
	}
	tr.buffers.put(p.buffer)
	p.lane.posted--
	if p.lane.posted > 0 {
		p.direction.spare++
	}
}

// advance moves all transfers as far as they go at once, and reports whether any moved.
func (tr *traffic) advance() (moved bool) {
	for len(tr.requests) > 0 {
		tr.over = slices.Grow(tr.over[:0], len(tr.requests))[:len(tr.requests)]
		over := tr.over[:C.test_some(C.int(len(tr.requests)), &tr.requests[0], &tr.over[0])]
		if len(over) == 0 {
			break
		}
		moved = true
		slices.Sort(over)
		for _, i := range slices.Backward(over) {
			tr.finish(int(i))
		}
		for _, d := range []*direction{&tr.in, &tr.out} {
			d.queued = slices.DeleteFunc(d.queued, func(peer int) bool { return tr.post(d, peer) })
		}
	}
	return moved
}

// await returns when a collective is over. MPI's own wait would leave the queued pieces
// where they are, and never rest.
func (tr *traffic) await(request C.MPI_Request) {
	t := &transfer{traffic: tr}
	tr.watch(request, piece{transfer: t})
	comm.Wait(t)
}

// Done advances all transfers unless t is over, and reports whether it is.
func (t *transfer) Done() bool {
	over := func() bool { return t.posted == 0 && len(t.rest) == 0 }
	if !over() {
		t.traffic.pace.poll(t.traffic.advance)
	}
	return over()
}
