package main

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"log"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"slices"
	"syscall"
)

// Every run is a process of its own, called as
//
//	PROGRAM TASK INPUT K TOL BASIS LIMIT LABELS VECTORS
//
// It loads INPUT, times the task, writes the labels (int32) and the
// eigenvectors (float64, row by row) to the files that are not "", and prints
// a reply as JSON. A peer gives up at its first product after LIMIT seconds,
// unless that is 0; one that factorizes dies of SIGALRM then, with no reply.
// The environment sets the number of threads.
type reply struct {
	Seconds   float64 `json:"seconds"`
	PeakBytes int64   `json:"peak_bytes"` // resident, of the whole process
	// Products counts calls of the operator, on a vector or a block.
	Products int  `json:"products"`
	Entries  int  `json:"entries,omitempty"` // of the graph that was read
	Stopped  bool `json:"stopped,omitempty"` // at the limit, or for want of memory
	NoRoom   bool `json:"no_room,omitempty"` // for want of memory

	// These are qrcut's alone.
	Method     string             `json:"method,omitempty"`
	Iterations int                `json:"iterations,omitempty"` // of LOBPCG
	Phases     map[string]float64 `json:"phases,omitempty"`
}

const (
	// tolerance is qrcut's default.
	tolerance = 1e-6
	// python is the interpreter that Debian's packages are installed for.
	python     = "/usr/bin/python3"
	peerScript = "bench/peers/peer.py"
	// hugePages gives malloc what NumPy and qrcut ask for themselves.
	hugePages = "GLIBC_TUNABLES=glibc.malloc.hugetlb=1"
)

// A solver is a program and one of its tasks.
type solver struct {
	name, title  string
	program      string // in the bin folder, or a script
	task         string
	smallGapTask string // if set, replaces task on the workloads with small gaps
	input        string // which file of a workload it reads
	env          []string
	otherEnv     []string // replaces env where it proves faster
	threads      int      // 0: all cores
	// ignoresLoops is set if it solves the graph without its self-loops.
	ignoresLoops bool
	// factorizes is set if it works on the inverse of the shifted Laplacian.
	factorizes bool
}

var (
	qrcut     = solver{name: "qrcut", title: "qrcut", program: "worker-netlib", task: "cluster", input: binaryFile}
	qrcutPure = solver{name: "qrcut-pure", title: "qrcut, pure Go", program: "worker-pure", task: "cluster", input: binaryFile}
	scipy     = solver{name: "scipy", title: "SciPy eigsh", program: peerScript, task: "eigsh", input: csrFile}
	spectra   = solver{name: "spectra", title: "Spectra", program: "spectra", task: "lanczos", input: csrFile,
		// OpenMP and OpenBLAS each have a pool of threads, which must not spin
		// while the other works. On a small graph waking them costs more than
		// OpenBLAS's threads gain, and it is better to let OpenMP spin alone.
		env:      []string{hugePages, "OMP_WAIT_POLICY=passive", "OPENBLAS_THREAD_TIMEOUT=16"},
		otherEnv: []string{hugePages, "OPENBLAS_NUM_THREADS=1"}}
	sklearn = solver{name: "sklearn", title: "scikit-learn", program: peerScript, task: "lobpcg", input: csrFile, ignoresLoops: true}
	slepc   = solver{name: "slepc", title: "SLEPc", program: peerScript, task: "slepc", smallGapTask: "slepc-thin",
		input: csrFile, factorizes: true,
		// Open MPI has one rank, and needs no daemon and no network. CHOLMOD asks
		// OpenMP for four threads on any machine, only to copy and clear blocks.
		env: []string{hugePages, "OMPI_MCA_ess_singleton_isolated=1", "OMPI_MCA_pml=ob1", "OMPI_MCA_btl=self", "OMP_THREAD_LIMIT=1"}}
	splu = solver{name: "splu", title: "SciPy splu", program: peerScript, task: "splu", input: csrFile, factorizes: true, env: []string{hugePages}}

	ours    = []solver{qrcut, qrcutPure}
	peers   = []solver{slepc, splu, spectra, scipy, sklearn}
	solvers = slices.Concat(ours, peers)

	qrcutRead     = solver{name: "qrcut-read", program: qrcut.program, task: "read", input: textFile}
	pandasRead    = solver{name: "pandas-read", program: peerScript, task: "read", input: textFile}
	qrcutAssign   = solver{name: "qrcut-assign", program: qrcut.program, task: "assign", input: vectorFile}
	sklearnAssign = solver{name: "sklearn-assign", program: peerScript, task: "assign", input: vectorFile}
	qrcutTune     = solver{name: "qrcut-tune", program: qrcut.program, task: "tune", input: binaryFile}
	qrcutBefore   = solver{name: "before", program: "worker-before", task: "cluster", input: binaryFile}
	leiden        = solver{name: "leiden", program: peerScript, task: "leiden", input: csrFile}

	qrcutCommunities = solver{name: "qrcut-communities", program: qrcut.program, task: "communities", input: binaryFile}
	leidenTwice      = solver{name: "leiden-twice", program: peerScript, task: "leiden-twice", input: csrFile, env: []string{hugePages}}
)

// on returns s with a fixed number of threads, and a name that stores its runs apart.
func (s solver) on(threads int) solver {
	s.name, s.threads = fmt.Sprint(s.name, "-", threads), threads
	return s
}

func (s solver) threadCount() int { return cmp.Or(s.threads, runtime.NumCPU()) }

func solverNames() (names []string) {
	for _, s := range solvers {
		names = append(names, s.name)
	}
	return names
}

// A job is one run.
type job struct {
	solver          solver
	workload        workload
	limit           float64 // in seconds; 0: none
	labels, vectors string  // where to write them; "": nowhere
}

func (b *bench) run(ctx context.Context, j job) (reply, error) {
	s, w := j.solver, j.workload
	argv := []string{filepath.Join(b.bin, s.program)}
	switch s.program {
	case peerScript, pointsScript:
		argv = []string{python, "-B", s.program}
	case ranksScript:
		argv = slices.Concat(mpirun, []string{python, "-B", ranksScript})
	}
	if w.smallGap() {
		s.task = cmp.Or(s.smallGapTask, s.task)
	}
	argv = append(argv, s.task, b.path(w.name, s.input),
		fmt.Sprint(w.k), fmt.Sprint(tolerance), fmt.Sprint(w.basis(s)), fmt.Sprint(j.limit), j.labels, j.vectors)
	var env []string
	for _, name := range []string{"GOMAXPROCS", "OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS"} {
		env = append(env, fmt.Sprint(name, "=", s.threadCount()))
	}

	var r reply
	out, err := output(ctx, append(env, s.env...), argv...) // the last value of a name counts
	switch {
	case err == nil:
		err = json.Unmarshal(out, &r)
	case j.limit > 0 && alarmed(err):
		r, err = reply{Seconds: j.limit, Stopped: true}, nil
	}
	if err != nil {
		return r, fmt.Errorf("%s on %s: %w", s.name, w.name, err)
	}
	log.Printf("%-13s %-16s %d threads  %9s  %8s  %d products", w.name, s.name, s.threadCount(),
		r.timeText(), bytesText(r.PeakBytes), r.Products)
	return r, nil
}

// alarmed reports whether err is that of a program which died of SIGALRM.
func alarmed(err error) bool {
	var exit *exec.ExitError
	if !errors.As(err, &exit) {
		return false
	}
	status, ok := exit.Sys().(syscall.WaitStatus)
	return ok && status.Signal() == syscall.SIGALRM
}

// output runs a program and returns what it printed.
func output(ctx context.Context, env []string, argv ...string) ([]byte, error) {
	cmd := exec.CommandContext(ctx, argv[0], argv[1:]...)
	cmd.Env = append(os.Environ(), env...)
	cmd.Stderr = os.Stderr
	return cmd.Output()
}

// measure runs a job and stores it as the given round, unless that is stored.
func (b *bench) measure(ctx context.Context, j job, round int) error {
	if exists(b.recordPath(j.workload, j.solver, round)) {
		return nil
	}
	r, err := b.perform(ctx, j, round)
	if err != nil {
		return err
	}
	return b.store(j.workload, j.solver, round, r)
}

// perform runs a job. If that finishes, it keeps the labels in the first round,
// and checks the vectors if the job names a file.
func (b *bench) perform(ctx context.Context, j job, round int) (r record, err error) {
	s := j.solver
	if round == 1 {
		j.labels = b.labelsPath(j.workload, s)
	}
	r = record{Threads: s.threadCount(), Env: s.env}
	if r.Build, err = b.build(s); err != nil {
		return r, err
	}
	if r.reply, err = b.run(ctx, j); err != nil {
		return r, err
	}
	if j.vectors != "" && !r.Stopped {
		r.accuracy, err = b.check(ctx, j)
		err = errors.Join(err, os.Remove(j.vectors))
	}
	return r, err
}

// alternate runs the solvers in turn for all rounds, so that a drift of the
// machine's speed falls on all alike, and returns the summary of each.
func (b *bench) alternate(ctx context.Context, w workload, list ...solver) (sums []summary, err error) {
	if err := b.discardStale(w, list); err != nil {
		return nil, err
	}
	for round := 1; round <= b.rounds; round++ {
		for _, s := range list {
			if err := b.measure(ctx, job{solver: s, workload: w}, round); err != nil {
				return nil, err
			}
		}
	}
	for _, s := range list {
		sum, err := b.summarize(w, s)
		if err != nil {
			return nil, err
		}
		sums = append(sums, sum)
	}
	return sums, nil
}

// median returns the middle one of some runs, with their median time and the
// highest peak of any.
func median(runs []reply) reply {
	runs = slices.SortedFunc(slices.Values(runs), func(a, b reply) int { return cmp.Compare(a.Seconds, b.Seconds) })
	n := len(runs)
	m := runs[n/2]
	m.Seconds = (m.Seconds + runs[(n-1)/2].Seconds) / 2
	for _, r := range runs {
		m.PeakBytes = max(m.PeakBytes, r.PeakBytes)
	}
	return m
}
