//go:build mpi

// Example is a program that manages MPI itself, and clusters a graph on some of its
// ranks while the first does something else.
//
//	go build -tags mpi ./cluster/mpi/example && mpirun -n 4 ./example
package main

/*
#cgo !mpich pkg-config: ompi-c
#cgo mpich pkg-config: mpich
#include <mpi.h>

// all_but_first returns a communicator without rank 0, which gets one of its own.
static MPI_Fint all_but_first(int *rank) {
	MPI_Comm part;
	MPI_Comm_rank(MPI_COMM_WORLD, rank);
	MPI_Comm_split(MPI_COMM_WORLD, *rank > 0, *rank, &part);
	return MPI_Comm_c2f(part);
}
*/
import "C"

import (
	"context"
	"fmt"
	"log"
	"runtime"

	"github.com/qrcut/qrcut/cluster/mpi"
)

func main() {
	runtime.LockOSThread()
	var level, rank C.int
	C.MPI_Init_thread(nil, nil, C.MPI_THREAD_FUNNELED, &level)
	workers := mpi.Comm(C.all_but_first(&rank))
	if rank > 0 {
		res, err := mpi.Spectral(context.Background(), workers, clique(workers), workers.Size(), nil)
		if err != nil {
			log.Fatal(err)
		}
		fmt.Printf("nodes from %d: %v\n", res.First, res.Labels)
	}
	C.MPI_Finalize()
}

// clique returns five nodes that are all joined, and joins the first of them to the
// first of every other rank.
func clique(c mpi.Comm) mpi.Rows {
	const size = 5
	rows, first := mpi.Rows{Offsets: []int64{0}}, int32(size*c.Rank())
	for node := first; node < first+size; node++ {
		for other := range int32(size * c.Size()) {
			if other != node && (other/size == node/size || other%size == 0 && node == first) {
				rows.Columns = append(rows.Columns, other)
			}
		}
		rows.Offsets = append(rows.Offsets, int64(len(rows.Columns)))
	}
	return rows
}
