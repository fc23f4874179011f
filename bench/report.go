package main

import (
	"bufio"
	"context"
	"encoding/csv"
	"errors"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/qrcut/qrcut/bench/internal/raw"
	"github.com/qrcut/qrcut/sparse/graphio"
)

// An outcome is all that is stored of one workload.
type outcome struct {
	workload
	nodes   int
	edges   int64
	by      map[string]summary // keyed by solver
	fastest string             // of the peers; "" if none has finished
	// ari holds each finished solver's labels against qrcut's, and
	// plantedARI against a model's blocks.
	ari, plantedARI map[string]float64
	outdated        bool // qrcut has been rebuilt since its runs
}

func (o outcome) speedup() float64 { return o.by[o.fastest].Seconds / o.by[qrcut.name].Seconds }

// memoryShare is qrcut's peak over the fastest peer's.
func (o outcome) memoryShare() float64 {
	return float64(o.by[qrcut.name].PeakBytes) / float64(o.by[o.fastest].PeakBytes)
}

// rivalARI holds the fastest peer's labels against qrcut's.
func (o outcome) rivalARI() float64 { return o.ari[o.fastest] }

// valueError returns how far the eigenvalues of a solver are from qrcut's.
func (o outcome) valueError(name string) float64 {
	return floats.Distance(o.by[name].Values, o.by[qrcut.name].Values, math.Inf(1))
}

// report covers every workload on which qrcut has a stored run.
func (b *bench) report(ctx context.Context) (string, error) {
	outcomes, err := b.outcomes(ctx, speedWorkloads)
	if err != nil {
		return "", err
	}
	machine, err := os.ReadFile(b.machinePath())
	if err != nil {
		return "", err
	}
	var p page
	timeTable(&p, outcomes)
	speedTargets(&p, outcomes)
	rivalTable(&p, outcomes)
	detailTable(&p, outcomes)
	phaseTable(&p, outcomes)
	p.printf("\n%s", machine)
	return p.String(), errors.Join(
		raw.Create(filepath.Join(b.results, "speed.csv"), func(out *bufio.Writer) error { return writeCSV(out, outcomes) }),
		raw.Create(filepath.Join(b.results, "speed.png"), func(out *bufio.Writer) error { return drawChart(out, outcomes) }))
}

// outcomes returns those of the workloads on which qrcut has a stored run.
func (b *bench) outcomes(ctx context.Context, list []workload) (outcomes []outcome, err error) {
	for _, w := range list {
		if exists(b.recordPath(w, qrcut, 1)) {
			o, err := b.outcome(ctx, w)
			if err != nil {
				return nil, err
			}
			outcomes = append(outcomes, o)
		}
	}
	if len(outcomes) == 0 {
		return nil, fmt.Errorf("%s holds no run of qrcut to report on", b.results)
	}
	return outcomes, nil
}

func (b *bench) outcome(ctx context.Context, w workload) (outcome, error) {
	o := outcome{workload: w, by: map[string]summary{}, ari: map[string]float64{}, plantedARI: map[string]float64{}}
	g, err := graphio.ReadFile(ctx, b.path(w.name, binaryFile), nil)
	if err != nil {
		return o, err
	}
	o.nodes, o.edges = g.Nodes(), g.Edges()
	if o.by[qrcutRead.name], err = b.summarize(w, qrcutRead); err != nil {
		return o, err
	}
	for _, s := range solvers {
		sum, err := b.summarize(w, s)
		if err != nil {
			return o, err
		}
		o.by[s.name] = sum
		if !sum.finished() {
			continue
		}
		if o.ari[s.name], err = ari(b.labelsPath(w, s), b.labelsPath(w, qrcut)); err != nil {
			return o, err
		}
		if w.planted() {
			if o.plantedARI[s.name], err = ari(b.labelsPath(w, s), b.path(w.name, truthFile)); err != nil {
				return o, err
			}
		}
		build, err := b.build(s)
		if err != nil {
			return o, err
		}
		o.outdated = o.outdated || build != sum.Build
	}
	fastest, _, err := b.fastestPeer(w)
	o.fastest = fastest.name
	return o, err
}

func (s summary) timeText() string {
	if s.runs == 0 {
		return "not run"
	}
	return s.reply.timeText()
}

func (s summary) rangeText() string { return digits(s.min) + "–" + secondsText(s.max) }

func timeTable(p *page, outcomes []outcome) {
	p.printf("Graph in memory to labels, at tolerance %g; medians. \"> X\" was stopped then.\n\n", tolerance)
	cells := []any{"workload", "nodes", "edges", "k"}
	for _, s := range solvers {
		cells = append(cells, s.title)
	}
	p.header(append(cells, "fastest peer / qrcut")...)
	for _, o := range outcomes {
		cells = []any{o.name, o.nodes, o.edges, o.k}
		for _, s := range solvers {
			cells = append(cells, o.by[s.name].timeText())
		}
		speedup := ""
		if o.fastest != "" {
			speedup = "**" + timesText(o.speedup()) + "**"
		}
		p.row(append(cells, speedup)...)
	}
	p.printf("\n")
	for _, o := range outcomes {
		for _, s := range peers {
			if sum := o.by[s.name]; sum.Stopped && !sum.NoRoom && sum.Seconds < o.by[o.fastest].Seconds {
				p.printf("- On %s, %s was stopped too soon to rule it out as the fastest peer.\n", o.name, s.title)
			}
		}
		if o.outdated {
			p.printf("- On %s, runs of an earlier build of qrcut are shown.\n", o.name)
		}
	}
}

// among returns a figure for each listed workload on which a peer has finished.
func among(outcomes []outcome, list []workload, figure func(outcome) float64) (figures []float64) {
	for _, o := range outcomes {
		if o.fastest != "" && slices.Contains(workloadNames(list), o.name) {
			figures = append(figures, figure(o))
		}
	}
	return figures
}

// meanText gives the geometric mean of the speed-ups on some of a list's workloads.
func meanText(speedups []float64, list []workload, kind string) string {
	return fmt.Sprintf("Geometric mean over %d of the %d %s: %s", len(speedups), len(list), kind, timesText(stat.GeometricMean(speedups, nil)))
}

// groupTargets holds the speed-ups on a list against a mean and, unless it is 0, a least value.
func groupTargets(p *page, outcomes []outcome, list []workload, kind string, mean, least float64) {
	speedups := among(outcomes, list, outcome.speedup)
	if len(speedups) == 0 {
		return
	}
	p.target(meanText(speedups, list, kind), fmt.Sprintf("≥ %g×", mean), stat.GeometricMean(speedups, nil) >= mean)
	if least > 0 {
		p.target("Least of those: "+timesText(slices.Min(speedups)), fmt.Sprintf("≥ %g×", least), slices.Min(speedups) >= least)
	}
}

func speedTargets(p *page, outcomes []outcome) {
	if speedups := among(outcomes, speedWorkloads, outcome.speedup); len(speedups) > 0 {
		p.printf("- **%s**\n", meanText(speedups, speedWorkloads, "workloads"))
	}
	groupTargets(p, outcomes, wideGaps, "with wide gaps", 7, 4)
	groupTargets(p, outcomes, smallGaps, "with small gaps", 3, 1.5)
	if shares := among(outcomes, smallGaps, outcome.memoryShare); len(shares) > 0 {
		most, least := slices.Max(shares), slices.Min(among(outcomes, smallGaps, outcome.rivalARI))
		p.target("Peak memory over the fastest peer's on those, at most: "+timesText(most), "≤ 1×", most <= 1)
		p.target(fmt.Sprintf("ARI with its labels on those, at least: %.4f", least), "≥ 0.99", least >= 0.99)
	}
	var slowdowns, residuals []float64
	for _, o := range outcomes {
		own, pure := o.by[qrcut.name], o.by[qrcutPure.name]
		residuals = append(residuals, own.Residual, pure.Residual)
		if pure.finished() {
			slowdowns = append(slowdowns, pure.Seconds/own.Seconds)
		}
	}
	if differences := among(outcomes, speedWorkloads, func(o outcome) float64 { return o.valueError(o.fastest) }); len(differences) > 0 {
		disagreement := slices.Max(differences)
		// Each side's eigenvalues are within its residual of true ones, so a larger
		// difference means that one side has missed an eigenvalue.
		p.target(fmt.Sprintf("Largest difference from the fastest peer's eigenvalues: %.1e", disagreement),
			fmt.Sprintf("≤ %g", 2*tolerance), disagreement <= 2*tolerance)
	}
	if len(slowdowns) > 0 {
		most := slices.Max(slowdowns)
		p.target("Pure Go's time over the netlib build's, at most: "+timesText(most), "≤ 1.5×", most <= 1.5)
	}
	worst := slices.Max(residuals)
	p.target(fmt.Sprintf("qrcut's largest residual: %.1e", worst), fmt.Sprintf("≤ %g", tolerance), worst <= tolerance)
}

func rivalTable(p *page, outcomes []outcome) {
	p.printf("\nqrcut beside the fastest peer.\n\n")
	p.header("workload", "fastest peer", "its time", "qrcut's", "its peak memory", "qrcut's", "ARI between their labels")
	for _, o := range outcomes {
		for _, s := range peers {
			if s.name == o.fastest {
				own, peer := o.by[qrcut.name], o.by[s.name]
				p.row(o.name, s.title, peer.timeText(), own.timeText(), bytesText(peer.PeakBytes), bytesText(own.PeakBytes),
					fmt.Sprintf("%.4f", o.rivalARI()))
			}
		}
	}
}

func detailTable(p *page, outcomes []outcome) {
	p.printf("\nThe runs that finished. Eigenvalues (largest difference) and labels (ARI) are held against qrcut's.\n\n")
	p.header("workload", "solver", "threads", "runs", "range", "peak memory", "products", "residual", "eigenvalues", "ARI", "ARI to planted")
	for _, o := range outcomes {
		for _, s := range solvers {
			sum := o.by[s.name]
			if !sum.finished() {
				continue
			}
			planted := ""
			if x, ok := o.plantedARI[s.name]; ok {
				planted = fmt.Sprintf("%.4f", x)
			}
			p.row(o.name, s.title, sum.Threads, sum.runs, sum.rangeText(), bytesText(sum.PeakBytes),
				sum.Products, fmt.Sprintf("%.1e", sum.Residual), fmt.Sprintf("%.0e", o.valueError(s.name)),
				fmt.Sprintf("%.4f", o.ari[s.name]), planted)
		}
	}
}

func phaseTable(p *page, outcomes []outcome) {
	p.printf("\nWhere qrcut's time goes in its median run. Reading the text file is apart from the times above.\n\n")
	p.header("workload", "method", "iterations", "reading", "set-up", "factor", "preconditioner", "sparse products", "dense steps", "assignment")
	for _, o := range outcomes {
		own := o.by[qrcut.name]
		cells := []any{o.name, own.Method, own.Iterations, o.by[qrcutRead.name].timeText()}
		for _, phase := range []string{"setup", "factor", "precondition", "products", "dense", "assign"} {
			cells = append(cells, secondsText(own.Phases[phase]))
		}
		p.row(cells...)
	}
}

func writeCSV(out *bufio.Writer, outcomes []outcome) error {
	rows := [][]string{{"workload", "nodes", "edges", "k", "solver", "threads", "runs", "stopped", "median_seconds",
		"min_seconds", "max_seconds", "peak_bytes", "products", "residual", "eigenvalue_difference", "ari"}}
	for _, o := range outcomes {
		for _, s := range append(slices.Clone(solvers), qrcutRead) {
			sum := o.by[s.name]
			if sum.runs == 0 {
				continue
			}
			checks := []any{"", "", ""}
			if sum.Values != nil {
				checks = []any{sum.Residual, o.valueError(s.name), o.ari[s.name]}
			}
			var row []string
			for _, cell := range append([]any{o.name, o.nodes, o.edges, o.k, s.name, sum.Threads, sum.runs, sum.Stopped,
				sum.Seconds, sum.min, sum.max, sum.PeakBytes, sum.Products}, checks...) {
				row = append(row, fmt.Sprint(cell))
			}
			rows = append(rows, row)
		}
	}
	return csv.NewWriter(out).WriteAll(rows)
}

// meanRow ends a table whose first two columns have no mean.
func (p *page) meanRow(means []float64) {
	cells := []any{"mean", ""}
	for _, mean := range means {
		cells = append(cells, fmt.Sprintf("%.3f", mean))
	}
	p.row(cells...)
}
