package main

import (
	"context"
	"errors"
	"fmt"
	"log"
	"os"
	"path/filepath"
	"slices"
	"time"

	"github.com/qrcut/qrcut/bench/internal/raw"
	"github.com/qrcut/qrcut/cluster/score"
)

const (
	rankCount   = 2
	ranksScript = "bench/peers/ranks.py"
	// spin undoes a setting that ci/mpi-local.sh makes for more ranks than cores. MUMPS polls
	// so often that it would lose most of its time to it.
	spin = "OMPI_MCA_mpi_yield_when_idle=0"
)

var (
	mpirun = []string{"mpirun", "-n", fmt.Sprint(rankCount)}

	slepcKrylov  = slepcOnRanks("krylov", "Krylov–Schur", false)
	slepcCholmod = slepcOnRanks("cholmod", "shift-and-invert, CHOLMOD on each rank", true)
	slepcMumps   = slepcOnRanks("mumps", "shift-and-invert, MUMPS", true)
)

func slepcOnRanks(task, title string, factorizes bool) solver {
	return solver{name: "slepc-" + task, title: title, program: ranksScript, task: task, input: csrFile,
		threads: 1, factorizes: factorizes, env: []string{hugePages, spin, "OMP_THREAD_LIMIT=1"}}
}

// rankContests holds the set-ups of SLEPc that can finish a workload, and the least speed-up
// over the best of them. A workload without any is held against one process instead.
var rankContests = map[string]struct {
	peers  []solver
	target float64
}{
	road.name:    {[]solver{slepcCholmod, slepcMumps}, 1},
	gowalla.name: {[]solver{slepcKrylov}, 3},
	sbm1m.name:   {[]solver{slepcKrylov}, 3},
}

// ranks holds the MPI build against one process with as many threads, and against SLEPc on as many ranks.
func (b *bench) ranks(ctx context.Context) (string, error) {
	list, err := b.available(ctx, []workload{mdualShuffled, road, gowalla, sbm1m})
	if err != nil {
		return "", err
	}
	var p, rivals, targets page
	p.printf("%d ranks of one thread, and one process of %[1]d threads; medians. The solve is from the graph in memory to labels, "+
		"and the command from the binary graph to a labels file, with mpirun's start.\n\n", rankCount)
	p.header("workload", "solve: one process", "ranks", "command: one process", "ranks", "rank 0: ghosts", "sent", "nodes labelled otherwise")
	rivals.header("workload", "SLEPc, to the eigenvectors", "time", "products", "residual", "ARI with qrcut")
	for _, w := range list {
		c, err := b.rankContest(ctx, w)
		if err != nil {
			return "", err
		}
		one, many, load := c.one, c.many, c.many.report.Ranks[0]
		var moved int
		for i, label := range one.labels {
			if label != many.labels[i] {
				moved++
			}
		}
		solveOne, solveMany, wallOne, wallMany := median(one.solves).Seconds, median(many.solves).Seconds, median(one.walls).Seconds, median(many.walls).Seconds
		p.row(w.name, secondsText(solveOne), secondsText(solveMany), secondsText(wallOne), secondsText(wallMany), load.Ghosts, bytesText(load.SentBytes), moved)
		var times []float64
		for _, r := range c.rivals {
			m := median(r.runs)
			times = append(times, m.Seconds)
			rivals.row(w.name, r.title, m.timeText(), m.Products, fmt.Sprintf("%.1e", r.residual), fmt.Sprintf("%.4f", r.ari))
		}
		if len(times) == 0 {
			targets.target(w.name+", the solve on ranks over one process: "+timesText(solveMany/solveOne), "≤ 1.5×", solveMany <= 1.5*solveOne)
			targets.target(w.name+", the whole command: "+timesText(wallMany/wallOne), "≤ 1.5×", wallMany <= 1.5*wallOne)
			continue
		}
		gain, target := slices.Min(times)/solveMany, rankContests[w.name].target
		targets.target(w.name+", SLEPc's best over qrcut: "+timesText(gain), fmt.Sprintf("≥ %g×", target), gain >= target)
	}
	return p.String() + "\n" + rivals.String() + "\n" + targets.String(), nil
}

// A rankContest holds all runs on one workload.
type rankContest struct {
	one, many commandRuns
	rivals    []rival
}

type rival struct {
	solver
	runs          []reply
	residual, ari float64
}

// rankContest runs all sides in turn. A peer that takes twice the first one's time runs only once.
func (b *bench) rankContest(ctx context.Context, w workload) (c rankContest, err error) {
	for _, s := range rankContests[w.name].peers {
		c.rivals = append(c.rivals, rival{solver: s})
	}
	for round := 1; round <= b.rounds; round++ {
		if err := errors.Join(b.runCommand(ctx, w, nil, rankCount, &c.one), b.runCommand(ctx, w, mpirun, 1, &c.many)); err != nil {
			return c, err
		}
		for i := range c.rivals {
			r := &c.rivals[i]
			if round > 1 && r.runs[0].Seconds > 2*c.rivals[0].runs[0].Seconds {
				continue
			}
			run, err := b.perform(ctx, b.speedJob(w, r.solver, round), round)
			if err != nil {
				return c, err
			}
			r.runs, r.residual = append(r.runs, run.reply), max(r.residual, run.Residual)
		}
	}
	for i, r := range c.rivals {
		labels, err := raw.ReadLabels(b.labelsPath(w, r.solver))
		if err != nil {
			return c, err
		}
		c.rivals[i].ari, err = score.ARI(labels, c.many.labels)
		if err != nil {
			return c, err
		}
	}
	return c, nil
}

// commandRuns holds the times of some runs of the command, and the outputs of the last.
type commandRuns struct {
	solves, walls []reply
	labels        []int
	report        struct {
		Seconds struct{ Solve, Assign float64 }
		Ranks   []struct {
			Ghosts    int
			SentBytes int64 `json:"sent_bytes"`
		}
	}
}

// runCommand adds a run of the MPI build, under the launcher if there is one.
func (b *bench) runCommand(ctx context.Context, w workload, launcher []string, threads int, c *commandRuns) (err error) {
	dir, err := os.MkdirTemp(b.results, "command")
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, os.RemoveAll(dir)) }()
	labels, report := filepath.Join(dir, "labels.tsv"), filepath.Join(dir, "report.json")
	argv := slices.Concat(launcher, []string{filepath.Join(b.bin, "qrcut-mpi"), "cluster", b.path(w.name, binaryFile),
		"-k", fmt.Sprint(w.k), "--threads", fmt.Sprint(threads), "-o", labels, "--report", report, "--quiet"})
	began := time.Now()
	if _, err := output(ctx, []string{spin}, argv...); err != nil {
		return fmt.Errorf("qrcut-mpi cluster on %s: %w", w.name, err)
	}
	wall := reply{Seconds: time.Since(began).Seconds()}
	if err := readJSON(report, &c.report); err != nil {
		return err
	}
	c.walls, c.solves = append(c.walls, wall), append(c.solves, reply{Seconds: c.report.Seconds.Solve + c.report.Seconds.Assign})
	log.Printf("%-13s qrcut-mpi, %d threads a process  %9s", w.name, threads, wall.timeText())
	c.labels, err = commandLabels(labels)
	return err
}
