// Package libmpi is a comm.Comm on Open MPI. It is empty without the build tag mpi.
//
// MPI belongs to one thread, so a goroutine must be locked to that thread for as
// long as it uses this package. A failed MPI call aborts all ranks.
package libmpi
