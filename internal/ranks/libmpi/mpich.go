//go:build mpi && mpich

package libmpi

/*
#cgo pkg-config: mpich
#include <mpi.h>
#include <string.h>

static _Bool may_hang(void) {
	char version[MPI_MAX_LIBRARY_VERSION_STRING];
	int n;
	MPI_Get_library_version(version, &n);
	return MPICH_NUMVERSION < 40200000 && strstr(version, "ch4:ucx");
}
*/
import "C"

import (
	"time"

	"github.com/qrcut/qrcut/internal/ranks/comm"
)

// Name is the implementation that this build links.
const Name = "MPICH"

// settleTime is many of the scheduler's time slices.
const settleTime = 200 * time.Millisecond

// settle keeps MPICH before 4.2 from hanging in MPI_Finalize on UCX over TCP. There a rank
// flushes the connections that it has sent on, which takes an answer, and then waits in
// the launcher's barrier, where it gives none (pmodels/mpich, pull request 6596). If each
// has sent to all, and none answers before it has asked too, none gets there too soon.
func settle() {
	if World().Size() == 1 || !C.may_hang() {
		return
	}
	c, err := Open(World())
	if err != nil {
		return
	}
	comm.Exchange(c, make([][]byte, c.Size()), nil)
	c.Close()
	time.Sleep(settleTime)
}
