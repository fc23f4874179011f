//go:build !mpi

package main

import "os"

// launch runs the command line and returns the exit status. It warns if this build was
// mistaken for the one that has MPI, but does not refuse, since mpirun may also start
// processes with different jobs.
func (a *app) launch(args []string) int {
	if _, n := jobSize(); n > 1 && (os.Getenv("OMPI_COMM_WORLD_RANK") == "0" || os.Getenv("PMI_RANK") == "0") {
		a.printf("qrcut: warning: this build has no MPI, so each of the %d processes works alone; 'make mpi' builds qrcut-mpi\n", n)
	}
	return a.run(args)
}
