package main

import (
	"os"
	"strconv"
)

const slurmSize = "SLURM_STEP_NUM_TASKS"

// jobSize returns the number of processes that a launcher has started, and the variable of
// the environment that says so, or nothing. Either mpirun may itself run in a step of
// Slurm, so theirs come first.
func jobSize() (variable string, n int) {
	for _, name := range []string{"OMPI_COMM_WORLD_SIZE", "PMI_SIZE", slurmSize} {
		if n, err := strconv.Atoi(os.Getenv(name)); err == nil {
			return name, n
		}
	}
	return "", 0
}
