//go:build mpi

package libmpi

/*
#cgo pkg-config: ompi-c
#include <mpi.h>
#include <stdint.h>

// Communicators and requests cross into Go as MPI's Fortran handles, which are
// integers in every implementation.
#define COMM(handle) MPI_Comm_f2c(handle)

static MPI_Fint world(void) { return MPI_Comm_c2f(MPI_COMM_WORLD); }

static int usable(MPI_Fint handle) {
	int inter;
	MPI_Comm comm = COMM(handle);
	return comm != 0 && comm != MPI_COMM_NULL && MPI_Comm_test_inter(comm, &inter) == MPI_SUCCESS && !inter;
}

static int rank_in(MPI_Fint comm) { int n; MPI_Comm_rank(COMM(comm), &n); return n; }
static int size_of(MPI_Fint comm) { int n; MPI_Comm_size(COMM(comm), &n); return n; }

static int duplicate(MPI_Fint comm, MPI_Fint *handle) {
	MPI_Comm copy;
	int status = MPI_Comm_dup(COMM(comm), &copy);
	if (status != MPI_SUCCESS) return status;
	*handle = MPI_Comm_c2f(copy);
	return MPI_Comm_set_errhandler(copy, MPI_ERRORS_ARE_FATAL);
}

static void release(MPI_Fint handle) { MPI_Comm comm = COMM(handle); MPI_Comm_free(&comm); }

// MPI_Allreduce may add in another order on each rank. This cannot.
static void sum(MPI_Fint comm, double *x, int n) {
	MPI_Reduce(rank_in(comm) == 0 ? MPI_IN_PLACE : x, x, n, MPI_DOUBLE, MPI_SUM, 0, COMM(comm));
	MPI_Bcast(x, n, MPI_DOUBLE, 0, COMM(comm));
}

static void gather_one(MPI_Fint comm, int64_t x, int64_t *all) {
	MPI_Allgather(&x, 1, MPI_INT64_T, all, 1, MPI_INT64_T, COMM(comm));
}

static void gather(MPI_Fint comm, void *all, int *counts, int *starts) {
	MPI_Allgatherv(MPI_IN_PLACE, 0, MPI_DATATYPE_NULL, all, counts, starts, MPI_INT64_T, COMM(comm));
}

static MPI_Fint start(MPI_Fint comm, int sending, int peer, void *data, int n) {
	MPI_Request request;
	if (sending) MPI_Isend(data, n, MPI_BYTE, peer, 0, COMM(comm), &request);
	else MPI_Irecv(data, n, MPI_BYTE, peer, 0, COMM(comm), &request);
	return MPI_Request_c2f(request);
}

static int done(MPI_Fint handle) {
	int flag;
	MPI_Request request = MPI_Request_f2c(handle);
	MPI_Test(&request, &flag, MPI_STATUS_IGNORE);
	return flag;
}
*/
import "C"

import (
	"errors"
	"fmt"
	"os"
	"runtime"
	"slices"
	"unsafe"

	"github.com/qrcut/qrcut/internal/ranks/comm"
)

// maxCount bounds the elements in one MPI call, which counts them in an int. Tests
// lower it.
var maxCount = 1 << 27

// Init starts MPI and locks the calling goroutine to its thread.
func Init() error {
	var started, level C.int
	C.MPI_Initialized(&started)
	if started != 0 {
		return errors.New("MPI has been started before, and a process can start it only once")
	}
	runtime.LockOSThread()
	if status := C.MPI_Init_thread(nil, nil, C.MPI_THREAD_FUNNELED, &level); status != C.MPI_SUCCESS {
		runtime.UnlockOSThread()
		return fmt.Errorf("MPI_Init_thread failed with status %d", status)
	}
	return nil
}

// Finalize undoes Init. It returns when all ranks have called it.
func Finalize() {
	defer runtime.UnlockOSThread()
	C.MPI_Finalize()
}

// Launched reports whether mpirun or srun started this process as a rank.
func Launched() bool {
	return os.Getenv("OMPI_COMM_WORLD_SIZE") != "" || os.Getenv("PMIX_RANK") != "" || os.Getenv("PMI_RANK") != ""
}

// A Handle is a communicator, as MPI_Comm_c2f gives it.
type Handle int32

// World returns MPI_COMM_WORLD.
func World() Handle { return Handle(C.world()) }

// Rank returns the index of this process.
func (h Handle) Rank() int { return int(C.rank_in(C.MPI_Fint(h))) }

// Size returns the number of processes.
func (h Handle) Size() int { return int(C.size_of(C.MPI_Fint(h))) }

// Valid reports whether h is an intracommunicator now. MPI aborts if asked about another.
func (h Handle) Valid() bool { return running() && C.usable(C.MPI_Fint(h)) != 0 }

func running() bool {
	var started, finished C.int
	C.MPI_Initialized(&started)
	C.MPI_Finalized(&finished)
	return started != 0 && finished == 0
}

// check returns an error unless this thread may communicate on h.
func (h Handle) check() error {
	var level, onMain C.int
	if !running() {
		return errors.New("MPI is not running; call this between MPI_Init_thread and MPI_Finalize")
	}
	C.MPI_Query_thread(&level)
	C.MPI_Is_thread_main(&onMain)
	if onMain == 0 && level < C.MPI_THREAD_SERIALIZED {
		return errors.New("this is not the thread that started MPI; call runtime.LockOSThread before MPI_Init_thread, and stay on that goroutine")
	}
	if !h.Valid() {
		return fmt.Errorf("%d is not the handle of an intracommunicator; pass what MPI_Comm_c2f returns", h)
	}
	return nil
}

// A Comm implements comm.Comm.
type Comm struct {
	handle, parent C.MPI_Fint
	rank, size     int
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
	return c, nil
}

// Close frees the duplicate, and is collective. Sum and Gather, which no message can
// be mistaken for, go on working on the original.
func (c *Comm) Close() {
	C.release(c.handle)
	c.handle = c.parent
}

// Rank returns the index of this process.
func (c *Comm) Rank() int { return c.rank }

// Size returns the number of processes.
func (c *Comm) Size() int { return c.size }

// Sum replaces x by its sum over all ranks.
func (c *Comm) Sum(x []float64) {
	for part := range slices.Chunk(x, maxCount) {
		C.sum(c.handle, (*C.double)(&part[0]), C.int(len(part)))
	}
}

// Gather returns every rank's x, joined in order.
func (c *Comm) Gather(x []float64) []float64 {
	lengths := make([]C.int64_t, c.size)
	C.gather_one(c.handle, C.int64_t(len(x)), &lengths[0])
	bounds := make([]int, c.size+1)
	for p, n := range lengths {
		bounds[p+1] = bounds[p] + int(n)
	}
	all := make([]float64, bounds[c.size])
	copy(all[bounds[c.rank]:], x)
	counts, starts := make([]C.int, c.size), make([]C.int, c.size)
	for lo := 0; lo < len(all); lo += maxCount {
		within := func(at int) C.int { return C.int(min(max(at-lo, 0), maxCount)) }
		for p := range counts {
			starts[p], counts[p] = within(bounds[p]), within(bounds[p+1])-within(bounds[p])
		}
		C.gather(c.handle, unsafe.Pointer(&all[lo]), &counts[0], &starts[0])
	}
	return all
}

// Send starts to send data.
func (c *Comm) Send(to int, data []byte) comm.Request { return c.start(1, to, data) }

// Receive starts to fill data.
func (c *Comm) Receive(from int, data []byte) comm.Request { return c.start(0, from, data) }

func (c *Comm) start(sending C.int, peer int, data []byte) *request {
	r := new(request)
	for part := range slices.Chunk(data, maxCount) {
		r.pinner.Pin(&part[0]) // MPI keeps the pointer after the call returns.
		r.parts = append(r.parts, C.start(c.handle, sending, C.int(peer), unsafe.Pointer(&part[0]), C.int(len(part))))
	}
	return r
}

type request struct {
	parts  []C.MPI_Fint
	pinner runtime.Pinner
}

func (r *request) Done() bool {
	for ; len(r.parts) > 0; r.parts = r.parts[1:] {
		if C.done(r.parts[0]) == 0 {
			return false
		}
	}
	r.pinner.Unpin()
	return true
}
