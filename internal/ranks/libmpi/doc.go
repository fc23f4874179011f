// Package libmpi is a comm.Comm on an MPI library. It is empty without the build tag
// mpi, which links Open MPI, or MPICH if the tag mpich is given as well.
//
// MPI belongs to one thread, so a goroutine must be locked to that thread for as
// long as it uses this package. A failed MPI call aborts all ranks.
//
// MPI never sees the caller's memory. On a network with remote memory access it pins the
// pages of a buffer, and remembers them by address until its hooks in libc report them
// gone. Go unmaps and drops pages by raw system calls, which pass those hooks, so a later
// transfer at the same address would move the old pages. All data therefore goes through
// buffers from MPI_Alloc_mem, in pieces.
package libmpi
