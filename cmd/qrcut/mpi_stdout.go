//go:build mpi

package main

import (
	"io"
	"io/fs"
	"os"
	"slices"
)

// runGuarded is run for a process whose standard output may go through a launcher. Open
// MPI's mpirun and srun copy it to their own, and ignore a failure to write there. So the
// process writes there itself, or else says what can be lost. MPICH's mpirun needs neither.
func (a *app) runGuarded(args []string) int {
	launcher := relayOf(a.stdout)
	if launcher == "" || launcher == "mpirun" && !mpirunEditsOutput() && adoptStdout() {
		return a.run(args)
	}
	a.stdout = struct{ io.Writer }{a.stdout} // No longer taken for a terminal: it may end in a file.
	status := a.run(args)
	wrote := status == exitDone || status == exitNotConverged
	if wrote && !a.quiet && slices.ContainsFunc(a.outputs, (*output).isStdout) {
		a.printf("qrcut: warning: standard output goes through %s, which does not report a failure to write it; name a file to be sure\n", launcher)
	}
	return status
}

// relayOf returns the careless launcher that seems to read stdout, if any. Open MPI's gives
// a rank a terminal, and srun a pipe, unless it runs an interactive shell.
func relayOf(stdout io.Writer) string {
	set := func(name string) bool { return os.Getenv(name) != "" }
	info := statStream(stdout)
	switch {
	case set("OMPI_COMM_WORLD_SIZE"):
		if isTerminal(stdout) {
			return "mpirun"
		}
	case set("HYDI_CONTROL_FD"), set("SLURM_PTY_PORT"):
	case set(slurmSize) && info != nil && info.Mode()&fs.ModeNamedPipe != 0:
		return "srun"
	}
	return ""
}

// mpirunEditsOutput reports whether mpirun was asked to do more with the output than copy it.
func mpirunEditsOutput() bool {
	options := []string{"tag_output", "timestamp_output", "xml_output", "xml_file", "output_filename", "xterm"}
	return slices.ContainsFunc(options, func(name string) bool { return os.Getenv("OMPI_MCA_orte_"+name) != "" })
}
