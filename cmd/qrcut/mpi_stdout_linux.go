//go:build mpi

package main

import (
	"fmt"
	"os"
	"path/filepath"

	"golang.org/x/sys/unix"
	"golang.org/x/term"
)

// adoptStdout makes mpirun's standard output that of this process, and reports whether it
// could. mpirun must be the parent, since a script between the two may have output of its
// own on the way, and the system must allow it, as it would a debugger.
//
// The descriptor is shared, not opened anew, so that whoever writes next goes on at its end.
func adoptStdout() bool {
	parent := os.Getppid()
	if program, _ := os.Readlink(fmt.Sprintf("/proc/%d/exe", parent)); filepath.Base(program) != "orterun" {
		return false
	}
	process, err := unix.PidfdOpen(parent, 0)
	if err != nil {
		return false
	}
	defer func() { _ = unix.Close(process) }()
	stdout, err := unix.PidfdGetfd(process, unix.Stdout, 0)
	if err != nil {
		return false
	}
	defer func() { _ = unix.Close(stdout) }()
	// A terminal is left to mpirun: ranks are in the background, where a write may stop them.
	return term.IsTerminal(stdout) || unix.Dup2(stdout, unix.Stdout) == nil
}
