package main

import (
	"context"
	"errors"
	"fmt"
	"math"
	"os"
	"slices"

	"github.com/qrcut/qrcut/bench/internal/raw"
	"github.com/qrcut/qrcut/cluster/score"
	"github.com/qrcut/qrcut/sparse/graphio"
)

// networks are the workloads on which the mode without k is timed.
var networks = []workload{gowalla, ndwww, amazonCD, paradise, sbm1m}

// communities holds the mode without k against two iterations of Leiden.
func (b *bench) communities(ctx context.Context) (string, error) {
	list, err := b.available(ctx, networks)
	if err != nil {
		return "", err
	}
	var p page
	p.printf("Graph in memory to labels, with no k; medians. Each cell has qrcut, then Leiden at two iterations.\n\n")
	p.header("graph", "time", "ratio", "modularity", "clusters", "peak memory")
	product, slowest, behind, heaviest := 1.0, 0.0, math.Inf(-1), 0.0
	for _, w := range list {
		runs, err := b.alternate(ctx, w, qrcutCommunities, leidenTwice)
		if err != nil {
			return "", err
		}
		ours, errOurs := b.judge(ctx, w, qrcutCommunities)
		theirs, errTheirs := b.judge(ctx, w, leidenTwice)
		if err := errors.Join(errOurs, errTheirs); err != nil {
			return "", err
		}
		ratio := runs[0].Seconds / runs[1].Seconds
		p.row(w.name, runs[0].timeText()+", "+runs[1].timeText(), fmt.Sprintf("%.2f", ratio), fmt.Sprintf("%.3f, %.3f", ours.modularity, theirs.modularity),
			fmt.Sprint(ours.k, ", ", theirs.k), bytesText(runs[0].PeakBytes)+", "+bytesText(runs[1].PeakBytes))
		product, slowest, behind = product*ratio, max(slowest, ratio), max(behind, theirs.modularity-ours.modularity)
		heaviest = max(heaviest, float64(runs[0].PeakBytes)/float64(runs[1].PeakBytes))
	}
	p.printf("\n")
	mean := math.Pow(product, 1/float64(len(list)))
	p.target(fmt.Sprintf("Time over Leiden's, geometric mean: %.2f", mean), "≤ 0.5", mean <= 0.5)
	p.target(fmt.Sprintf("The highest: %.2f", slowest), "≤ 1", slowest <= 1)
	p.target(fmt.Sprintf("Modularity below Leiden's by at most %.4f", behind), "≤ 0.01", behind <= 0.01)
	p.target(fmt.Sprintf("Peak memory over Leiden's, at most: %.2f", heaviest), "< 1", heaviest < 1)
	return p.String(), nil
}

// growth shows how the mode without k grows with the graph. The larger runs once.
func (b *bench) growth(ctx context.Context) (string, error) {
	small, large := sbm1m, sbm10m
	small.findK, large.findK = true, true
	first, err := b.command(ctx, small, b.rounds)
	if err != nil {
		return "", err
	}
	second, err := b.command(ctx, large, 1)
	if err != nil {
		return "", err
	}
	var p page
	commandTable(&p, first, second)
	growthTargets(&p, "graph", first.reply, second.reply)
	s, t := first.report.Seconds, second.report.Seconds
	alone := (t.Solve + t.Assign) / (s.Solve + s.Assign)
	p.target("The same without reading and writing: "+timesText(alone), "≤ 15×", alone <= 15)
	return p.String(), nil
}

// A verdict is the quality of the labels that a solver left for a workload.
type verdict struct {
	k               int
	modularity, ami float64
}

// judge scores the labels of s on w. The AMI is over the nodes that have a class, if any
// do, and those without a label count as one more cluster.
func (b *bench) judge(ctx context.Context, w workload, s solver) (v verdict, err error) {
	g, errGraph := graphio.ReadFile(ctx, b.path(w.name, binaryFile), nil)
	labels, errLabels := raw.ReadLabels(b.labelsPath(w, s))
	if err := errors.Join(errGraph, errLabels); err != nil {
		return v, err
	}
	v.k = slices.Max(labels) + 1
	v.modularity, err = score.Modularity(g, labels)
	if err != nil || !exists(b.path(w.name, truthFile)) {
		return v, err
	}
	classes, err := raw.ReadLabels(b.path(w.name, truthFile))
	if err != nil {
		return v, err
	}
	var found, known []int
	for i, c := range classes {
		if c >= 0 {
			found, known = append(found, labels[i]+1), append(known, c)
		}
	}
	v.ami, err = score.AMI(found, known)
	return v, err
}

// classes scores the mode without k, and Leiden run to the end, against published classes.
func (b *bench) classes(ctx context.Context) (string, error) {
	var list []workload
	for _, l := range slices.Concat(labelledGraphs, moreLabelledGraphs()) {
		if err := b.ensureLabelled(ctx, l); err != nil {
			return "", err
		}
		list = append(list, l.workload)
	}
	var p page
	mean, lead, err := b.amiTable(ctx, &p, list)
	p.target(fmt.Sprintf("Mean AMI: %.4f", mean), "≥ 0.565", mean >= 0.565)
	p.target(fmt.Sprintf("Least lead over Leiden: %+.3f", lead), "≥ −0.04", lead >= -0.04)
	return p.String(), err
}

func moreLabelledGraphs() (list []labelled) {
	for _, name := range []string{"citeseer", "dblp", "pubmed", "as", "fb-amherst", "news5", "school-w", "dolphins", "lfr"} {
		list = append(list, labelled{workload{name: name, source: "labelled/" + name + ".tsv.gz", weighted: name == "school-w"}, "labelled/" + name + ".truth.tsv"})
	}
	return list
}

// families is classes on the graphs of bench/families.py.
func (b *bench) families(ctx context.Context) (string, error) {
	var list []workload
	for _, f := range []struct {
		name  string
		sizes []int
	}{
		{"lfr-small", []int{2000, 40_000}}, {"lfr-faint", []int{10_000, 40_000}}, {"lfr-sparse", []int{4000, 40_000}},
		{"growth", []int{200, 2000, 40_000}}, {"teams", []int{2000, 40_000}}, {"bipartite", []int{2000, 40_000}}, {"gaussians", []int{2000, 20_000}},
	} {
		for _, nodes := range f.sizes {
			w := workload{name: fmt.Sprint(f.name, "-", nodes), shape: f.name, nodes: nodes}
			if err := b.ensureFamily(ctx, w); err != nil {
				return "", err
			}
			list = append(list, w)
		}
	}
	var p page
	_, _, err := b.amiTable(ctx, &p, list)
	return p.String(), err
}

func (b *bench) ensureFamily(ctx context.Context, w workload) error {
	if exists(b.path(w.name, textFile)) {
		return nil
	}
	path := b.path(w.name, ".npz")
	if _, err := output(ctx, nil, python, "bench/families.py", w.shape, fmt.Sprint(w.nodes), path, b.path(w.name, truthFile)); err != nil {
		return fmt.Errorf("making %s: %w", w.name, err)
	}
	g, errGraph := graphio.ReadFile(ctx, path, &graphio.Settings{Unweighted: true})
	classes, errClasses := raw.ReadLabels(b.path(w.name, truthFile))
	if err := errors.Join(errGraph, errClasses, os.Remove(path)); err != nil {
		return err
	}
	return b.saveLinked(ctx, w, g, classes)
}

// amiTable returns qrcut's mean AMI, and its least lead over Leiden.
func (b *bench) amiTable(ctx context.Context, p *page, list []workload) (mean, lead float64, err error) {
	p.printf("AMI against the classes, with the number of clusters. Leiden runs until nothing moves.\n\n")
	p.header("graph", "qrcut", "Leiden", "lead")
	var theirMean float64
	lead = math.Inf(1)
	for _, w := range list {
		if _, err := b.alternate(ctx, w, qrcutCommunities, leiden); err != nil {
			return 0, 0, err
		}
		ours, errOurs := b.judge(ctx, w, qrcutCommunities)
		theirs, errTheirs := b.judge(ctx, w, leiden)
		if err := errors.Join(errOurs, errTheirs); err != nil {
			return 0, 0, err
		}
		p.row(w.name, fmt.Sprintf("%.3f (%d)", ours.ami, ours.k), fmt.Sprintf("%.3f (%d)", theirs.ami, theirs.k), fmt.Sprintf("%+.3f", ours.ami-theirs.ami))
		mean, theirMean, lead = mean+ours.ami/float64(len(list)), theirMean+theirs.ami/float64(len(list)), min(lead, ours.ami-theirs.ami)
	}
	p.row("mean", fmt.Sprintf("%.3f", mean), fmt.Sprintf("%.3f", theirMean), fmt.Sprintf("%+.3f", mean-theirMean))
	p.printf("\n")
	return mean, lead, nil
}
