// Package mpi clusters a graph whose rows are spread over the ranks of an MPI job.
// It is empty without the build tag mpi, which needs cgo and Open MPI. With the tags
// mpi and mpich together it links MPICH instead.
//
// Each rank passes [Spectral] a communicator and its own rows, and gets the labels
// of its own nodes. The solver and the assignment are those of package cluster. No
// rank holds the whole graph or the whole embedding. A program that can give up its
// rows saves a copy of them with [Comm.WithGroup] and [cluster.NewShare].
// [ReadFiles] gives each rank its rows of a graph in a file.
//
// A program that starts MPI itself, through cgo or any binding, converts its
// communicator with MPI_Comm_c2f, as the one in the directory example does. Any
// other can use [Run].
//
// MPI is handed only buffers from MPI_Alloc_mem, never Go's memory.
//
// Bad input on one rank gives every rank the same error, and so does a context that
// ends on one. A failure of MPI itself, such as a lost rank, aborts the job.
package mpi
