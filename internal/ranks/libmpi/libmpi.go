//go:build mpi

package libmpi

/*
#include <mpi.h>

// Communicators cross into Go as MPI's Fortran handles, which are integers in every
// implementation.
static MPI_Fint world(void) { return MPI_Comm_c2f(MPI_COMM_WORLD); }

static int intra(MPI_Comm comm) {
	int inter;
	return comm != 0 && comm != MPI_COMM_NULL && MPI_Comm_test_inter(comm, &inter) == MPI_SUCCESS && !inter;
}

#ifdef OPEN_MPI
static int usable(MPI_Fint handle) { return intra(MPI_Comm_f2c(handle)); }
#else
// MPICH converts any integer, and raises an error on its use: on MPI_COMM_WORLD, or by
// MPI 4 on MPI_COMM_SELF. Their handlers are set aside for the length of the question.
static int usable(MPI_Fint handle) {
	if (handle == world()) return 1;
	MPI_Comm raising[] = {MPI_COMM_WORLD, MPI_COMM_SELF};
	MPI_Errhandler handlers[2];
	for (int i = 0; i < 2; i++) {
		MPI_Comm_get_errhandler(raising[i], &handlers[i]);
		MPI_Comm_set_errhandler(raising[i], MPI_ERRORS_RETURN);
	}
	int ok = intra(MPI_Comm_f2c(handle));
	for (int i = 0; i < 2; i++) {
		MPI_Comm_set_errhandler(raising[i], handlers[i]);
		MPI_Errhandler_free(&handlers[i]);
	}
	return ok;
}
#endif

static int rank_in(MPI_Fint comm) { int n; MPI_Comm_rank(MPI_Comm_f2c(comm), &n); return n; }
static int size_of(MPI_Fint comm) { int n; MPI_Comm_size(MPI_Comm_f2c(comm), &n); return n; }
*/
import "C"

import (
	"errors"
	"fmt"
	"os"
	"runtime"
	"slices"
)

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
	settle()
	C.MPI_Finalize()
}

// Launched reports whether mpirun or srun started this process as a rank.
func Launched() bool {
	variables := []string{"OMPI_COMM_WORLD_SIZE", "PMIX_RANK", "PMI_RANK", "PMI_ID"}
	return slices.ContainsFunc(variables, func(name string) bool { return os.Getenv(name) != "" })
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
