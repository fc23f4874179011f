//go:build mpi && !linux

package main

// adoptStdout reports that this system cannot share mpirun's standard output.
func adoptStdout() bool { return false }
