//go:build mpi

package main

import (
	"io"
	"os"
	"slices"
)

// runGuarded is run for a process whose standard output may be a terminal that Open MPI's
// mpirun has made. mpirun copies from it to its own, which may be a file, and ignores a
// failure to write there. So the process writes there itself, or else says what can be lost.
func (a *app) runGuarded(args []string) int {
	if os.Getenv("OMPI_COMM_WORLD_SIZE") == "" || !isTerminal(a.stdout) || !mpirunEditsOutput() && adoptStdout() {
		return a.run(args)
	}
	a.stdout = struct{ io.Writer }{a.stdout} // No longer taken for a terminal.
	status := a.run(args)
	wrote := status == exitDone || status == exitNotConverged
	if wrote && !a.quiet && slices.ContainsFunc(a.outputs, (*output).isStdout) {
		a.printf("qrcut: warning: standard output goes through mpirun, which does not report a failure to write it; name a file to be sure\n")
	}
	return status
}

// mpirunEditsOutput reports whether mpirun was asked to do more with the output than copy it.
func mpirunEditsOutput() bool {
	options := []string{"tag_output", "timestamp_output", "xml_output", "xml_file", "output_filename", "xterm"}
	return slices.ContainsFunc(options, func(name string) bool { return os.Getenv("OMPI_MCA_orte_"+name) != "" })
}
