package main

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"log"
	"math"
	"os"
	"path/filepath"
	"runtime"
	"strconv"
	"strings"

	"github.com/qrcut/qrcut/bench/internal/raw"
	"github.com/qrcut/qrcut/cluster/score"
)

// A commandRun is a run of the whole command, from a text file to a labels file.
type commandRun struct {
	reply
	ari    float64 // against the planted blocks
	report struct {
		Nodes, Edges, K int
		Backend, Kernel string
		Seconds         struct{ Read, Solve, Search, Assign float64 }
		Points          struct {
			Count, Dimensions int
			Metric            string
			Recall            float64
		}
	}
}

// command runs qrcut cluster on w some times, and returns the median time.
func (b *bench) command(ctx context.Context, w workload, times int) (c commandRun, err error) {
	if err := b.ensure(ctx, w); err != nil {
		return c, err
	}
	dir, err := os.MkdirTemp(b.results, "command")
	if err != nil {
		return c, err
	}
	defer func() { err = errors.Join(err, os.RemoveAll(dir)) }()
	usage, labels, report := filepath.Join(dir, "usage"), filepath.Join(dir, "labels.tsv"), filepath.Join(dir, "report.json")

	runs := make([]reply, times)
	searches := make([]reply, times)
	for i := range runs {
		// The peak that Linux reports for a child starts from its parent's, so
		// GNU time, which is small, stands in as the parent.
		argv := []string{"/usr/bin/time", "-o", usage, "-f", `{"seconds": %e, "peak_bytes": %M}`,
			filepath.Join(b.bin, "qrcut"), "cluster", "-o", labels, "--report", report, "--quiet"}
		if w.dims > 0 {
			argv = append(argv, "--points", b.path(w.name, pointsFile), "--metric", w.metric.String())
		} else {
			argv = append(argv, b.path(w.name, textFile))
		}
		if !w.findK {
			argv = append(argv, "-k", fmt.Sprint(w.k))
		}
		if _, err := output(ctx, nil, argv...); err != nil {
			return c, fmt.Errorf("qrcut cluster on %s: %w", w.name, err)
		}
		if err := errors.Join(readJSON(usage, &runs[i]), readJSON(report, &c.report)); err != nil {
			return c, err
		}
		runs[i].PeakBytes <<= 10 // GNU time counts KiB
		searches[i].Seconds = c.report.Seconds.Search
		log.Printf("%-13s qrcut cluster  %9s  %8s", w.name, secondsText(runs[i].Seconds), bytesText(runs[i].PeakBytes))
	}
	c.reply, c.report.Seconds.Search = median(runs), median(searches).Seconds
	c.ari, err = plantedARI(labels, b.path(w.name, truthFile))
	return c, err
}

func readJSON(path string, v any) error {
	text, err := os.ReadFile(path)
	if err != nil {
		return err
	}
	return json.Unmarshal(text, v)
}

// plantedARI scores the command's output.
func plantedARI(labelsPath, truthPath string) (float64, error) {
	labels, errLabels := commandLabels(labelsPath)
	truth, errTruth := raw.ReadLabels(truthPath)
	if err := errors.Join(errLabels, errTruth); err != nil {
		return 0, err
	}
	return score.ARI(labels, truth)
}

// commandLabels reads the command's output, whose rows are the nodes from 0 up.
func commandLabels(path string) (labels []int, err error) {
	text, err := os.ReadFile(path)
	if err != nil {
		return nil, err
	}
	_, rows, _ := strings.Cut(string(text), "\n")
	for row := range strings.Lines(rows) {
		node, cluster, _ := strings.Cut(strings.TrimSpace(row), "\t")
		label, err := strconv.Atoi(cluster)
		if err != nil || label < 0 || node != strconv.Itoa(len(labels)) {
			return nil, fmt.Errorf("%s: %q does not assign node %d", path, row, len(labels))
		}
		labels = append(labels, label)
	}
	return labels, nil
}

func commandTable(p *page, runs ...commandRun) {
	r := runs[0].report
	p.printf("qrcut cluster, from a text file to a labels file (%s, %s kernel, %d cores). The stages are those of the last run.\n\n",
		r.Backend, r.Kernel, runtime.NumCPU())
	p.header("nodes", "edges", "k", "whole process", "read", "solve", "assign", "peak memory", "ARI")
	for _, c := range runs {
		r, s := c.report, c.report.Seconds
		p.row(r.Nodes, r.Edges, r.K, secondsText(c.Seconds), secondsText(s.Read), secondsText(s.Solve), secondsText(s.Assign),
			bytesText(c.PeakBytes), fmt.Sprintf("%.5f", c.ari))
	}
	p.printf("\n")
}

// file holds the whole command against SciPy, which is spared the reading.
func (b *bench) file(ctx context.Context) (string, error) {
	c, err := b.command(ctx, sbm1m, b.rounds)
	if err != nil {
		return "", err
	}
	peer := math.Inf(1)
	var p page
	commandTable(&p, c)
	for _, threads := range []int{runtime.NumCPU(), 1} {
		r, err := b.run(ctx, job{solver: scipy.on(threads), workload: sbm1m, limit: b.limit * c.Seconds})
		if err != nil {
			return "", err
		}
		peer = min(peer, r.Seconds)
		p.printf("- SciPy's eigsh and pivoted QR from the graph in memory, threads = %d: %s\n", threads, r.timeText())
	}
	p.target("The whole command: "+secondsText(c.Seconds), "less than SciPy", c.Seconds < peer)
	p.target(fmt.Sprintf("ARI: %.5f", c.ari), "≥ 0.999", c.ari >= 0.999)
	return p.String(), nil
}

// memory shows how the command grows with the graph. The larger runs once.
func (b *bench) memory(ctx context.Context) (string, error) {
	small, err := b.command(ctx, sbm1m, b.rounds)
	if err != nil {
		return "", err
	}
	large, err := b.command(ctx, sbm10m, 1)
	if err != nil {
		return "", err
	}
	var p page
	commandTable(&p, small, large)
	p.target("Peak on the smaller graph: "+bytesText(small.PeakBytes), "≤ 700 MB", small.PeakBytes <= 700e6)
	growthTargets(&p, "graph", small.reply, large.reply)
	return p.String(), nil
}

// growthTargets holds a run against one on a tenth of the input.
func growthTargets(p *page, input string, small, large reply) {
	memory, time := float64(large.PeakBytes)/float64(small.PeakBytes), large.Seconds/small.Seconds
	p.target("Memory on ten times the "+input+": "+timesText(memory), "≤ 11×", memory <= 11)
	p.target("Time on ten times the "+input+": "+timesText(time), "≤ 15×", time <= 15)
}

// wide runs the command once with a large k.
func (b *bench) wide(ctx context.Context) (string, error) {
	c, err := b.command(ctx, sbmWide, 1)
	if err != nil {
		return "", err
	}
	var p page
	commandTable(&p, c)
	p.target("Peak: "+bytesText(c.PeakBytes), "≤ 10 GB", c.PeakBytes <= 10e9)
	p.target(fmt.Sprintf("ARI: %.5f", c.ari), "≥ 0.99", c.ari >= 0.99)
	return p.String(), nil
}
