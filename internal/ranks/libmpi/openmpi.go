//go:build mpi && !mpich

package libmpi

// #cgo pkg-config: ompi-c
import "C"

// Name is the implementation that this build links.
const Name = "Open MPI"

// settle prepares for MPI_Finalize, which here needs nothing.
func settle() {}
