//go:build mpi

package libmpi

/*
#include <mpi.h>

static int duplicate(MPI_Fint comm, MPI_Fint *handle) {
	MPI_Comm copy;
	int status = MPI_Comm_dup(MPI_Comm_f2c(comm), &copy);
	if (status != MPI_SUCCESS) return status;
	*handle = MPI_Comm_c2f(copy);
	return MPI_Comm_set_errhandler(copy, MPI_ERRORS_ARE_FATAL);
}

static void release(MPI_Fint handle) { MPI_Comm comm = MPI_Comm_f2c(handle); MPI_Comm_free(&comm); }

static MPI_Request reduce(MPI_Fint comm, int rank, void *x, int n) {
	MPI_Request request;
	MPI_Ireduce(rank == 0 ? MPI_IN_PLACE : x, rank == 0 ? x : 0, n, MPI_DOUBLE, MPI_SUM, 0, MPI_Comm_f2c(comm), &request);
	return request;
}

static MPI_Request broadcast(MPI_Fint comm, void *x, int n) {
	MPI_Request request;
	MPI_Ibcast(x, n, MPI_DOUBLE, 0, MPI_Comm_f2c(comm), &request);
	return request;
}

static MPI_Request gather_one(MPI_Fint comm, void *all) {
	MPI_Request request;
	MPI_Iallgather(MPI_IN_PLACE, 0, MPI_INT64_T, all, 1, MPI_INT64_T, MPI_Comm_f2c(comm), &request);
	return request;
}

static MPI_Request gather(MPI_Fint comm, void *all, int *counts, int *starts) {
	MPI_Request request;
	MPI_Iallgatherv(MPI_IN_PLACE, 0, MPI_INT64_T, all, counts, starts, MPI_INT64_T, MPI_Comm_f2c(comm), &request);
	return request;
}
*/
import "C"

import (
	"fmt"
	"slices"
	"unsafe"

	"github.com/qrcut/qrcut/internal/ranks/comm"
	"github.com/qrcut/qrcut/internal/sys/mem"
)

// collectiveWords is the most that one call of MPI sums or gathers: 512 kB, against which
// a network's latency is small. Tests lower it.
var collectiveWords = 1 << 16

// A Comm implements comm.Comm.
type Comm struct {
	handle, parent C.MPI_Fint
	rank, size     int

	scratch pool // for Sum and Gather: their words, and one more for each rank
	traffic
}

// Open returns a Comm on a duplicate of h, so that its messages never meet those of
// the program around it. It is collective.
func Open(h Handle) (*Comm, error) {
	if err := h.check(); err != nil {
		return nil, err
	}
	c := &Comm{parent: C.MPI_Fint(h), rank: h.Rank(), size: h.Size()}
	if status := C.duplicate(c.parent, &c.handle); status != C.MPI_SUCCESS {
		return nil, fmt.Errorf("MPI_Comm_dup failed with status %d", status)
	}
	c.scratch.size = 8 * (collectiveWords + c.size)
	c.traffic = newTraffic(c.handle, c.size)
	return c, nil
}

// Close frees the duplicate and the buffers, and is collective. Sum and Gather, which no
// message can be mistaken for, go on working on the original.
func (c *Comm) Close() {
	C.release(c.handle)
	c.handle = c.parent
	c.scratch.close()
	c.buffers.close()
}

// Rank returns the index of this process.
func (c *Comm) Rank() int { return c.rank }

// Size returns the number of processes.
func (c *Comm) Size() int { return c.size }

// Send starts to send data.
func (c *Comm) Send(to int, data []byte) comm.Request { return c.start(&c.out, to, data) }

// Receive starts to fill data.
func (c *Comm) Receive(from int, data []byte) comm.Request { return c.start(&c.in, from, data) }

// Sum replaces x by its sum over all ranks.
func (c *Comm) Sum(x []float64) {
	buffer := c.scratch.get()
	defer c.scratch.put(buffer)
	words := mem.View[float64](buffer)
	for part := range slices.Chunk(x, collectiveWords) {
		n := C.int(copy(words, part))
		// MPI_Allreduce may add in another order on each rank. This cannot.
		c.await(C.reduce(c.handle, C.int(c.rank), unsafe.Pointer(&words[0]), n))
		c.await(C.broadcast(c.handle, unsafe.Pointer(&words[0]), n))
		copy(part, words)
	}
}

// Gather returns every rank's x, joined in order.
func (c *Comm) Gather(x []float64) []float64 {
	buffer := c.scratch.get()
	defer c.scratch.put(buffer)
	lengths, words := mem.View[int64](buffer)[:c.size], mem.View[float64](buffer)[c.size:]

	lengths[c.rank] = int64(len(x))
	c.await(C.gather_one(c.handle, unsafe.Pointer(&lengths[0])))
	bounds := make([]int, c.size+1)
	for p, n := range lengths {
		bounds[p+1] = bounds[p] + int(n)
	}
	all := make([]float64, bounds[c.size])
	copy(all[bounds[c.rank]:], x)

	// MPI reads these until the call is over, so they take the place of the lengths.
	counts, starts := mem.View[C.int](lengths)[:c.size], mem.View[C.int](lengths)[c.size:]
	for lo := 0; lo < len(all); lo += collectiveWords {
		part := all[lo:min(lo+collectiveWords, len(all))]
		within := func(at int) C.int { return C.int(min(max(at-lo, 0), len(part))) }
		for p := range counts {
			starts[p], counts[p] = within(bounds[p]), within(bounds[p+1])-within(bounds[p])
		}
		copy(words[starts[c.rank]:], part[starts[c.rank]:][:counts[c.rank]])
		c.await(C.gather(c.handle, unsafe.Pointer(&words[0]), &counts[0], &starts[0]))
		copy(part, words)
	}
	return all
}
