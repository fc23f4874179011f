//go:build mpi

package libmpi

/*
#include <mpi.h>

// The program around us may have told MPI to return its errors.
static void *allocate(MPI_Aint size) {
	void *buffer = 0;
	int status = MPI_Alloc_mem(size, MPI_INFO_NULL, &buffer);
	if (status != MPI_SUCCESS) MPI_Abort(MPI_COMM_WORLD, 1);
	return buffer;
}
*/
import "C"

import "unsafe"

// A pool lends buffers of one size that MPI may see. It grows to the most that were on
// loan at once.
type pool struct {
	size   int
	idle   [][]byte
	closed bool
}

func (p *pool) get() []byte {
	last := len(p.idle) - 1
	if last < 0 {
		return unsafe.Slice((*byte)(C.allocate(C.MPI_Aint(p.size))), p.size)
	}
	buffer := p.idle[last]
	p.idle = p.idle[:last]
	return buffer
}

func (p *pool) put(buffer []byte) {
	p.idle = append(p.idle, buffer)
	if p.closed {
		p.close()
	}
}

// close gives the idle buffers back to MPI. The pool still lends, but keeps none.
func (p *pool) close() {
	for _, buffer := range p.idle {
		C.MPI_Free_mem(unsafe.Pointer(&buffer[0]))
	}
	p.idle, p.closed = nil, true
}
