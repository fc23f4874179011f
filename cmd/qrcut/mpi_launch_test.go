//go:build mpi

package main

import (
	"fmt"
	"os"
	"os/exec"
	"slices"
	"strings"
	"testing"

	"github.com/spf13/pflag"

	"github.com/qrcut/qrcut/internal/ranks/libmpi"
)

func TestRanksGetEveryFlag(t *testing.T) {
	words := []string{"--autotune", "x", "--help", "x", "-h", "x", "--version", "x", "-v", "x", "--separator=:"}
	for _, cmd := range new(app).rootCommand().Commands() {
		cmd.Flags().VisitAll(func(f *pflag.Flag) {
			if f.Name != "tune" {
				words = append(words, "--"+f.Name, "x")
			}
			if f.Shorthand != "" {
				words = append(words, "-"+f.Shorthand, "x")
			}
		})
	}
	line := slices.Concat(mpirun(t, 1), []string{"echo", "cluster"}, words)
	got, err := exec.CommandContext(t.Context(), line[0], line[1:]...).CombinedOutput()
	if want := "cluster " + strings.Join(words, " ") + "\n"; err != nil || string(got) != want {
		t.Errorf("%v: the launcher made\n%s\nof\n%s", err, got, want)
	}

	inFolder(t, files{"g.txt": barbell})
	want := qrcut(t, "cluster g.txt -k 2 --tune")
	if o := startJob(t, 1, "cluster g.txt -k 2 --autotune --report r.json").wait(); o.status != 0 || o.stdout != want.stdout {
		t.Fatalf("got %+v, want %+v", o, want)
	}
	wantText(t, readFile(t, "r.json"), `"tuning"`)
}

func TestRanksOfOneRunAScript(t *testing.T) {
	inFolder(t, files{"g.txt": barbell})
	o := startJob(t, 1, "", "sh", "-c", `"$0" convert g.txt g.qrg && "$0" cluster g.qrg -k 2 -o labels.tsv`).wait()
	if o.status != 0 || labelString(readFile(t, "labels.tsv")) != "000111" {
		t.Errorf("got %+v", o)
	}
}

// runInto runs a job whose launcher has the file for its standard output.
func runInto(t *testing.T, stdout *os.File, ranks int, line string, options ...string) outcome {
	t.Helper()
	j := newJob(t, mpirun(t, ranks, options...), line)
	j.Stdout = stdout
	must(t, j.Start())
	return j.wait()
}

const relayWarning = "does not report a failure to write"

func TestRanksWriteIntoARedirection(t *testing.T) {
	inFolder(t, nil)
	const line = "generate -n 100 -k 2 --degree 8"
	want := qrcut(t, line).stdout
	// A shell that stays between the launcher and the command leaves the copying to the former.
	for _, wrapper := range [][]string{nil, {"sh", "-c", `"$0" "$@" && true`}} {
		f, err := os.Create("g.txt")
		must(t, err)
		_, before := f.WriteString("before\n")
		o := runInto(t, f, 1, line, wrapper...)
		_, after := f.WriteString("after\n")
		must(t, before, after, f.Close())
		if got := readFile(t, "g.txt"); o.status != 0 || got != "before\n"+want+"after\n" {
			t.Errorf("through %q: %+v, and the file holds %.60q", wrapper, o, got)
		}
		if openMPI && wrapper != nil {
			wantText(t, o.stderr, relayWarning)
		}
	}
	if openMPI {
		wantText(t, startJob(t, 1, line, "--tag-output").wait().stdout, "<stdout>:")
	}
}

func TestRanksDoNotLoseLabelsSilently(t *testing.T) {
	inFolder(t, files{"g.txt": barbell})
	full, err := os.OpenFile("/dev/full", os.O_WRONLY, 0)
	if err != nil {
		t.Skip(err)
	}
	defer func() { must(t, full.Close()) }()
	for _, ranks := range []int{1, 2} {
		o := runInto(t, full, ranks, "cluster g.txt -k 2", "--mca", "odls_base_sigkill_timeout", "0")
		if strings.Contains(o.stderr, relayWarning) && !sharesDescriptors() {
			t.Skip("this system does not let a process share its parent's standard output, so there is only the warning")
		}
		if o.status == 0 || !strings.Contains(strings.ToLower(o.stderr), "no space left") {
			t.Errorf("%d ranks: %+v", ranks, o)
		}
	}
}

// sharesDescriptors reports whether pidfd_getfd works on a parent: neither Yama nor a
// container's filter of system calls is there to forbid it.
func sharesDescriptors() bool {
	scope, _ := os.ReadFile("/proc/sys/kernel/yama/ptrace_scope")
	status, _ := os.ReadFile("/proc/self/status")
	return (len(scope) == 0 || scope[0] == '0') && strings.Contains(string(status), "Seccomp:\t0")
}

func TestRanksWarnOfOutputThroughSrun(t *testing.T) {
	inFolder(t, files{"g.txt": barbell})
	for _, c := range []struct {
		env, flags string
		warns      bool
	}{
		{"", "", true},
		{"", "-o labels.tsv", false},
		{"", "-q", false},
		{"SLURM_PTY_PORT=1", "", false},
	} {
		cmd := process(t, "cluster g.txt -k 2 "+c.flags)
		cmd.Env = slices.Concat(cmd.Env, []string{"SLURM_STEP_NUM_TASKS=1"}, strings.Fields(c.env))
		_, err := cmd.Output()
		must(t, err)
		if stderr := fmt.Sprint(cmd.Stderr); strings.Contains(stderr, "srun, which "+relayWarning) != c.warns {
			t.Errorf("%+v: it printed %q", c, stderr)
		}
	}
}

func TestRanksEachHaveTheirUlimit(t *testing.T) {
	// The blocks of this job take over a quarter of the limit on each rank.
	inFolder(t, files{"g.txt": pathText(400_000)})
	o := startJob(t, 4, "cluster g.txt -k 128 --solver chebyshev --max-products 1 -q -o labels.tsv",
		"--mca", "odls_base_sigkill_timeout", "0", "sh", "-c", `ulimit -d 1000000 && exec "$0" "$@"`).wait()
	if o.status != exitNotConverged {
		t.Errorf("got %+v", o)
	}
}

func TestRanksUnderTheOtherLauncherAreWarnedOf(t *testing.T) {
	line := mpirun(t, 2)
	line[0] = launcherOf(!openMPI)
	if _, err := exec.LookPath(line[0]); err != nil || line[0] == "mpirun" {
		t.Skip("needs both Open MPI and MPICH, under Debian's names")
	}
	j := newJob(t, line, "version")
	must(t, j.Start())
	o := j.wait()
	if want := fmt.Sprintf("is 2, but this process works alone; it is built for %s", libmpi.Name); o.status != 0 || !strings.Contains(o.stderr, want) {
		t.Errorf("got %+v, want %q", o, want)
	}
}
