//go:build mpi

package main

import (
	"fmt"
	"os"
	"strconv"
	"strings"
	"syscall"
	"testing"
	"time"
)

func TestRanksEndWhenOneIsKilled(t *testing.T) {
	for _, victim := range []int{0, 2} {
		wantKillingEndsJob(t, mpirun(t, 3), 3, victim)
	}
}

// wantKillingEndsJob kills a rank in the middle of a solve.
func wantKillingEndsJob(t *testing.T, launcher []string, ranks, victim int) {
	t.Helper()
	folder := files{"g.txt": pathText(100_000), "labels.tsv": "old"}
	inFolder(t, folder)
	pids := t.TempDir()
	j := newJob(t, append(launcher, "sh", "-c", `echo $$ >"$0/${OMPI_COMM_WORLD_RANK:-$PMI_RANK}" && exec "$@"`, pids),
		"cluster g.txt -k 64 -o labels.tsv --report r.json --solver chebyshev --tol 1e-14 --max-products 100000000")
	must(t, j.Start())
	// Starting and reading take a fraction of this.
	for deadline := time.Now().Add(time.Minute); userTime(pids, victim) < time.Second; time.Sleep(20 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatalf("rank %d never got to work: %+v", victim, j.wait())
		}
	}
	must(t, syscall.Kill(pidOf(pids, victim), syscall.SIGKILL))
	killed := time.Now()
	// Only Open MPI's status follows the shell's rule.
	if o := j.wait(); o.status == 0 || openMPI && o.status != 128+int(syscall.SIGKILL) {
		t.Errorf("after rank %d was killed: %+v", victim, o)
	}
	// A launcher may return while its signals are on their way.
	for rank := range ranks {
		for isRunning(pids, rank) && time.Since(killed) <= endsWithin {
			time.Sleep(20 * time.Millisecond)
		}
	}
	t.Logf("the job ended %v after rank %d", time.Since(killed), victim)
	if time.Since(killed) > endsWithin {
		t.Errorf("the job outlived rank %d by over %v", victim, endsWithin)
	}
	wantFolder(t, folder)
}

func isRunning(dir string, rank int) bool {
	state := procStat(dir, rank)
	return state != nil && state[0] != "Z"
}

func pidOf(dir string, rank int) int {
	text, _ := os.ReadFile(fmt.Sprintf("%s/%d", dir, rank))
	pid, _ := strconv.Atoi(strings.TrimSpace(string(text)))
	return pid
}

// procStat returns the fields of a rank's /proc/PID/stat from its state on, or nil if it
// is not running.
func procStat(dir string, rank int) []string {
	text, err := os.ReadFile(fmt.Sprintf("/proc/%d/stat", pidOf(dir, rank)))
	if _, fields, found := strings.Cut(string(text), ") "); err == nil && found {
		return strings.Fields(fields)
	}
	return nil
}

func userTime(dir string, rank int) time.Duration {
	var ticks int
	if fields := procStat(dir, rank); fields != nil {
		ticks, _ = strconv.Atoi(fields[11])
	}
	return time.Duration(ticks) * 10 * time.Millisecond
}
