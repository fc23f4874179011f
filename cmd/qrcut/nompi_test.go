//go:build !mpi

package main

import (
	"fmt"
	"strings"
	"testing"
)

func TestBuildWithoutMPIWarnsUnderMpirun(t *testing.T) {
	for env, want := range map[string]bool{
		"OMPI_COMM_WORLD_SIZE=1 OMPI_COMM_WORLD_RANK=0": false,
		"OMPI_COMM_WORLD_SIZE=4 OMPI_COMM_WORLD_RANK=0": true,
		"PMI_SIZE=4 PMI_RANK=0":                         true,
		"PMI_SIZE=4 PMI_RANK=1":                         false,
	} {
		cmd := process(t, "version")
		cmd.Env = append(cmd.Env, strings.Fields(env)...)
		must(t, cmd.Run())
		if stderr := fmt.Sprint(cmd.Stderr); strings.Contains(stderr, "this build has no MPI") != want {
			t.Errorf("with %s it printed %q", env, stderr)
		}
	}
}
