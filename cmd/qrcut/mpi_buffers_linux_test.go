//go:build mpi

package main

import (
	"debug/elf"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
)

// withoutBuffers are the functions of MPI that the command may call unwatched, as they
// give the network no memory.
var withoutBuffers = strings.Fields(`
	Abort Comm_c2f Comm_dup Comm_f2c Comm_free Comm_get_errhandler Comm_rank Comm_set_errhandler Comm_size
	Comm_test_inter Errhandler_free Finalized Get_library_version Init_thread Initialized Is_thread_main
	Query_thread Testsome`)

// compile builds a file of testdata/pmpi against this build's MPI.
func compile(t *testing.T, name, flags string) string {
	t.Helper()
	library, built := "mpich", filepath.Join(t.TempDir(), name)
	if openMPI {
		library = "ompi-c"
	}
	shell(t, `${CC:-cc} -Wall -Werror `+flags+` -o "$1" "testdata/pmpi/$2.c" $(pkg-config --cflags --libs "$3")`, built, name, library)
	return built
}

// shell runs a script that must succeed.
func shell(t *testing.T, script string, args ...string) {
	t.Helper()
	if out, err := exec.CommandContext(t.Context(), "sh", append([]string{"-ec", script, "sh"}, args...)...).CombinedOutput(); err != nil {
		t.Fatalf("%s: %v\n%s", script, err, out)
	}
}

func TestRanksKeepTheMemoryThatMPIHasSeen(t *testing.T) {
	launcher := mpirun(t, 1, "--mca", "odls_base_sigkill_timeout", "0")
	watch, careless := compile(t, "watch", "-shared -fPIC"), compile(t, "careless", "")
	source := readFile(t, "testdata/pmpi/watch.c")

	self, err := os.Executable()
	must(t, err)
	program, err := elf.Open(self)
	must(t, err)
	symbols, err := program.DynamicSymbols()
	must(t, err, program.Close())
	for _, s := range symbols {
		name, ofMPI := strings.CutPrefix(s.Name, "MPI_")
		if ofMPI && !slices.Contains(withoutBuffers, name) && !strings.Contains(source, "int "+s.Name+"(") {
			t.Errorf("%s is called, but not watched", s.Name)
		}
	}

	for want, words := range map[string][]string{
		"were unmapped":              {"WATCH_ANY_BUFFER=1", careless, "munmap"},
		"were dropped":               {"WATCH_ANY_BUFFER=1", careless, "madvise"},
		"are not from MPI_Alloc_mem": {careless, "munmap"},
	} {
		args := slices.Concat(launcher[1:], []string{"env", "LD_PRELOAD=" + watch}, words)
		out, _ := exec.CommandContext(t.Context(), launcher[0], args...).CombinedOutput() // It is to fail.
		wantText(t, string(out), want)
	}

	// The graph is large enough for mapped arrays, and for messages of several pieces.
	inFolder(t, nil)
	qrcut(t, "generate -n 100000 -k 8 --degree 16 --shuffle -o g.tsv")
	o := startJob(t, 3, "cluster g.tsv -k 8 -q -o labels.tsv --embedding e.npy --strength s.tsv", "env", "LD_PRELOAD="+watch).wait()
	if safe := regexp.MustCompile(`watch: \d{3,} buffers were safe, and 0 blocks are left`); o.status != 0 || len(safe.FindAllString(o.stderr, -1)) != 3 {
		t.Errorf("got %+v", o)
	}
	t.Log(o.stderr)
}
