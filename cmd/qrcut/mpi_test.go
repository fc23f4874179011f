//go:build mpi

package main

import (
	"cmp"
	"compress/gzip"
	"context"
	"fmt"
	"io"
	"os"
	"os/exec"
	"slices"
	"strconv"
	"strings"
	"syscall"
	"testing"
	"time"

	"gonum.org/v1/gonum/floats"

	"github.com/qrcut/qrcut/internal/ranks/libmpi"
	"github.com/qrcut/qrcut/internal/testgraph"
)

// endsWithin is how soon a job must end once a rank has failed.
const endsWithin = 10 * time.Second

// A job is qrcut under mpirun.
type job struct {
	*exec.Cmd
	stdout, stderr strings.Builder
}

// startJob starts a command line on real ranks. Options are mpirun's, and may end with
// a program that wraps each rank.
func startJob(t *testing.T, ranks int, line string, options ...string) *job {
	t.Helper()
	j := newJob(t, mpirun(t, ranks, options...), line)
	must(t, j.Start())
	return j
}

// newJob prepares a command line under a launcher.
func newJob(t *testing.T, launcher []string, line string) *job {
	t.Helper()
	rank := process(t, line)
	ctx, cancel := context.WithTimeout(t.Context(), 2*time.Minute) // A deadlock fails the test.
	t.Cleanup(cancel)
	j := &job{Cmd: exec.CommandContext(ctx, launcher[0], slices.Concat(launcher[1:], rank.Args)...)}
	j.Env, j.Stdout, j.Stderr = rank.Env, &j.stdout, &j.stderr
	j.Cancel = func() error { return j.Process.Signal(syscall.SIGTERM) } // which mpirun passes on
	return j
}

const openMPI = libmpi.Name == "Open MPI"

// mpirun returns the command that starts ranks of this build. Options that are given as
// "--mca", name, value are for Open MPI, and left out otherwise.
func mpirun(t *testing.T, ranks int, options ...string) []string {
	t.Helper()
	if os.Getenv("QRCUT_TEST_MPI") == "" {
		t.Skip("needs the settings that keep MPI on this machine; run ci/test-mpi.sh")
	}
	for !openMPI && len(options) > 0 && options[0] == "--mca" {
		options = options[3:]
	}
	return slices.Concat([]string{launcherOf(openMPI), "-n", strconv.Itoa(ranks)}, options)
}

// launcherOf returns the mpirun of Open MPI or of MPICH, as in ci/mpi-local.sh.
func launcherOf(open bool) string {
	if !open {
		return "mpiexec.hydra"
	}
	path, _ := exec.LookPath("mpirun.openmpi") // Only Debian has this name.
	return cmp.Or(path, "mpirun")
}

func (j *job) wait() outcome {
	_ = j.Wait() // The status tells.
	return outcome{j.ProcessState.ExitCode(), j.stdout.String(), j.stderr.String()}
}

// sameOnRanks checks a job against one process, and returns its last report.
func sameOnRanks(t *testing.T, line string, ranks []int, options ...string) (got document) {
	t.Helper()
	want := reportOf(t, line+" -o one.tsv")
	var values []float64
	for _, v := range want.at("eigenvalues").([]any) {
		values = append(values, v.(float64))
	}
	for _, n := range ranks {
		if o := startJob(t, n, line+" -o many.tsv --report many.json", options...).wait(); o.status != 0 {
			t.Fatalf("%s on %d ranks: %+v", line, n, o)
		}
		if readFile(t, "many.tsv") != readFile(t, "one.tsv") {
			t.Errorf("%s: the labels of %d ranks are not those of one process", line, n)
		}
		got = parse(t, readFile(t, "many.json"))
		got.near(t, "eigenvalues", 1e-7, values...)
		for _, key := range strings.Fields("nodes edges self_loops weighted components sizes unassigned notices warnings") {
			value := fmt.Sprint(want.at(key))
			if n > 1 {
				value = strings.ReplaceAll(value, "--tune", "--autotune")
			}
			got.want(t, key+"="+value)
		}
		for _, key := range strings.Fields("multiway_cut normalized_cut conductance modularity") {
			got.near(t, key, 1e-12, want.number(key))
		}
		got.near(t, "kmeans_objective", 1e-4, want.number("kmeans_objective"))
		if listed, _ := got.at("ranks").([]any); n > 1 && len(listed) != n {
			t.Errorf("the report of %d ranks lists %d", n, len(listed))
		}
	}
	return got
}

func TestRanksOnAstroPh(t *testing.T) {
	packed, err := os.Open(testgraph.Data(t, "paper/ca-AstroPh.txt.gz"))
	must(t, err)
	z, err := gzip.NewReader(packed)
	must(t, err)
	text, err := io.ReadAll(z)
	must(t, err, packed.Close())
	inFolder(t, files{"g.txt": string(text)})
	got := sameOnRanks(t, "cluster g.txt -k 6 --largest-component", []int{1, 2, 3, 4})
	got.near(t, "eigenvalues", 1e-7, 1, 0.99371455, 0.98962086, 0.98355301, 0.98347400, 0.98294344)
	got.near(t, "multiway_cut", 1e-8, 1.92307692)
	sameOnRanks(t, "cluster g.txt -k 10", []int{3}).want(t, "components=290", "multiway_cut=0")
}

func TestRanksOnABlockModel(t *testing.T) {
	inFolder(t, nil)
	qrcut(t, "generate -n 20000 -k 8 --degree 16 --shuffle -o g.qrg")
	got := sameOnRanks(t, "cluster g.qrg -k 8", []int{1, 2, 3, 4})

	// The cost model of docs/mpi.md: each ghost gets each column, most of them in 2 or 4 bytes.
	var ghosts, sent float64
	for rank := range 4 {
		ghosts += got.number(fmt.Sprintf("ranks.%d.ghosts", rank))
		sent += got.number(fmt.Sprintf("ranks.%d.sent_bytes", rank))
	}
	if each := sent / ghosts / got.number("solver.matvecs"); !(2 < each && each < 6) {
		t.Errorf("%v bytes were sent for each ghost and column", each)
	}

	t.Run("TCP", func(t *testing.T) {
		sameOnRanks(t, "cluster g.qrg -k 8", []int{3}, "--mca", "btl", "self,tcp", "env", "UCX_TLS=self,tcp")
	})
	t.Run("randomized and regularized", func(t *testing.T) {
		sameOnRanks(t, "cluster g.qrg -k 8 --method randomized --regularize 0.5 --threads 2", []int{2})
	})
}

func TestRanksOnSmallGraphs(t *testing.T) {
	inFolder(t, files{"apart.txt": barbell + "7 8\n8 9\n7 9\n20 21\n30 30\n", "edge.txt": "5 9\n"})
	sameOnRanks(t, "cluster apart.txt -k 4", []int{2, 3, 4}).want(t, "components=4", "sizes=[3 3 3 2]", "unassigned=1")
	sameOnRanks(t, "cluster edge.txt -k 2", []int{3, 4}).want(t, "sizes=[1 1]")
}

func TestRanksWriteEveryTable(t *testing.T) {
	inFolder(t, files{"g.txt": "ann bo 1\nann cy 2\nbo cy 3\ncy di 0.5\ndi ed 1\ndi flo 1.5\ned flo 2\n"})
	qrcut(t, "convert g.txt g.qrg")
	const line = "cluster g.qrg -k 2 --tol 1e-10 --embedding e%[1]d.tsv --membership m%[1]d.tsv --strength s%[1]d.tsv"
	want, got := qrcut(t, fmt.Sprintf(line, 1)), startJob(t, 3, fmt.Sprintf(line, 3)).wait()
	if got.status != 0 || got.stdout != want.stdout {
		t.Fatalf("got %+v, want %+v", got, want)
	}
	for _, name := range []string{"e", "m", "s"} {
		for c := 1; c <= 2; c++ {
			one, many := column(t, readFile(t, name+"1.tsv"), c), column(t, readFile(t, name+"3.tsv"), c)
			if name == "e" && floats.Dot(one, many) < 0 {
				floats.Scale(-1, many)
			}
			if !floats.EqualApprox(many, one, 1e-8) {
				t.Errorf("column %d of %s3.tsv is %v, want %v", c, name, many, one)
			}
		}
	}
}

func TestRanksThatMPIDoesNotJoinAreWarnedOf(t *testing.T) {
	cmd := process(t, "version")
	cmd.Env = append(cmd.Env, "SLURM_STEP_NUM_TASKS=8")
	must(t, cmd.Run())
	wantText(t, fmt.Sprint(cmd.Stderr), "SLURM_STEP_NUM_TASKS is 8, but this process works alone")
}

// pathText lists a path, on which the solver takes very many products.
func pathText(nodes int) string {
	var text strings.Builder
	for i := 1; i < nodes; i++ {
		fmt.Fprintln(&text, i-1, i)
	}
	return text.String()
}

func TestRanksFailTogether(t *testing.T) {
	folder := files{"g.txt": pathText(3000), "bad.txt": pathText(3000) + "7\n" + pathText(500), "labels.tsv": "old"}
	inFolder(t, folder)
	for _, c := range []struct {
		line    string
		status  int
		message string
	}{
		{"cluster bad.txt -k 2 -o labels.tsv", exitFailure, "bad.txt: line 3000: an edge needs a node"},
		{"cluster g.txt -k 2 -o missing/labels.tsv", exitFailure, "missing/labels.tsv"},
		{"cluster g.txt -k 2 -o labels.tsv --max-products 5 --embedding /dev/full", exitFailure, "no space left"},
		{"cluster g.txt -o labels.tsv --warm-start bad.txt", exitFailure, "bad.txt: this is not a qrcut model"},
		{"cluster g.txt -o labels.tsv --warm-start none.qrm", exitFailure, "none.qrm: no such file"},
		{"cluster g.txt -o labels.tsv --model /dev/full", exitFailure, "no space left"},
		{"info g.txt", exitUsage, "info does not work on several ranks"},
		{"cluster g.txt -k 2 --max-products 5 -q --solver chebyshev", exitNotConverged, "raise --max-products or --tol, or leave --solver at auto; the outputs"},
	} {
		began := time.Now()
		// The option spares each case the seconds that mpirun waits for ranks that are gone.
		o := startJob(t, 3, c.line, "--mca", "odls_base_sigkill_timeout", "0").wait()
		if o.status != c.status || strings.Count(o.stderr, "qrcut: ") != 1 || !strings.Contains(o.stderr, c.message) || time.Since(began) > endsWithin {
			t.Errorf("%s: status %d after %v, want %d and one message with %q:\n%s", c.line, o.status, time.Since(began), c.status, c.message, o.stderr)
		}
		if lines := strings.Count(o.stdout, "\n"); (c.status == exitNotConverged) != (lines == 3001) {
			t.Errorf("%s: %d lines of labels", c.line, lines)
		}
		wantFolder(t, folder)
	}
}
