package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"runtime"
	"slices"

	"github.com/qrcut/qrcut/bench/internal/raw"
	"github.com/qrcut/qrcut/cluster/score"
	"github.com/qrcut/qrcut/sparse/graphio"
	"github.com/qrcut/qrcut/sparse/knn"
)

const (
	cloudScript  = "bench/clouds.py"
	pointsScript = "bench/peers/points.py"
	pointsFile   = ".npy"

	// peerNeighbors is NEIGHBOURS of pointsScript.
	peerNeighbors = 10
)

// clouds returns points of a kind of cloudScript: in 50 dimensions, and in 768 under cosine.
func clouds(kind string, count int) (list []workload) {
	for metric, dims := range []int{knn.Euclidean: 50, knn.Cosine: 768} {
		name := fmt.Sprint(kind, "-", count, "-", dims)
		list = append(list, workload{name: name, k: 20, shape: kind, nodes: count, dims: dims, metric: knn.Metric(metric)})
	}
	return list
}

func (b *bench) ensurePoints(ctx context.Context, w workload) error {
	path, partial := b.path(w.name, pointsFile), b.path(w.name, ".partial"+pointsFile)
	if exists(path) {
		return nil
	}
	if _, err := output(ctx, nil, python, cloudScript, w.shape, fmt.Sprint(w.nodes/b.shrink), fmt.Sprint(w.dims), partial, b.path(w.name, truthFile)); err != nil {
		return fmt.Errorf("making %s: %w", w.name, err)
	}
	return os.Rename(partial, path)
}

// points holds the search against pynndescent, and the whole command against scikit-learn.
func (b *bench) points(ctx context.Context) (string, error) {
	var p, targets page
	p.printf("The graph: qrcut's search and weights, then pynndescent's search once compiled. " +
		"The whole job: qrcut from a file to a file, then scikit-learn from memory with the faster of LOBPCG and ARPACK.\n\n")
	p.header("points", "graph", "recall", "whole job", "ARI")
	for _, w := range clouds("gaussians", 1e5) {
		c, err := b.command(ctx, w, b.rounds)
		if err != nil {
			return "", err
		}
		descent, recall, err := b.nnDescent(ctx, w)
		if err != nil {
			return "", err
		}
		// The cap is a multiple of the time that would just meet the target.
		whole, ari, err := b.spectralClustering(ctx, w, b.limit*10*c.Seconds)
		if err != nil {
			return "", err
		}
		search, ours := c.report.Seconds.Search, c.report.Points.Recall
		p.row(c.pointsText(), secondsText(search)+", "+descent.timeText(), fmt.Sprintf("%.3f, %.3f", ours, recall),
			c.timeText()+", "+whole.timeText(), fmt.Sprintf("%.3f, %s", c.ari, ari))
		name, over := fmt.Sprint(w.dims, " dimensions, "), map[bool]string{true: "over "}[whole.Stopped]
		targets.target(name+"pynndescent's time over qrcut's: "+timesText(descent.Seconds/search), "≥ 2×", descent.Seconds >= 2*search)
		targets.target(fmt.Sprintf("%srecall: %.3f", name, ours), "≥ 0.98", ours >= 0.98)
		targets.target(name+"scikit-learn's time over qrcut's: "+over+timesText(whole.Seconds/c.Seconds), "≥ 10×", whole.Seconds >= 10*c.Seconds)
	}
	return p.String() + "\n" + targets.String(), nil
}

func (c commandRun) pointsText() string {
	r := c.report.Points
	return fmt.Sprintf("%d × %d, %s", r.Count, r.Dimensions, r.Metric)
}

// pointPeer runs a method of pointsScript once, unless a run is stored. It returns no labels
// if that was stopped.
func (b *bench) pointPeer(ctx context.Context, w workload, method string, limit float64) (r reply, labels []int, err error) {
	s := solver{name: method, program: pointsScript, task: fmt.Sprint(method, "-", w.metric), input: pointsFile}
	if err := b.discardStale(w, []solver{s}); err != nil {
		return r, nil, err
	}
	if err := b.measure(ctx, job{solver: s, workload: w, limit: limit}, 1); err != nil {
		return r, nil, err
	}
	sum, err := b.summarize(w, s)
	if err == nil && sum.finished() {
		labels, err = raw.ReadLabels(b.labelsPath(w, s))
	}
	return sum.reply, labels, err
}

// spectralClustering returns scikit-learn's faster run, and its ARI if it finished.
func (b *bench) spectralClustering(ctx context.Context, w workload, limit float64) (best reply, ari string, err error) {
	for _, eigensolver := range []string{"lobpcg", "arpack"} {
		r, labels, errRun := b.pointPeer(ctx, w, eigensolver, limit)
		classes, errClasses := raw.ReadLabels(b.path(w.name, truthFile))
		if err := errors.Join(errRun, errClasses); err != nil {
			return best, "", err
		}
		if ari != "" && (r.Stopped || r.Seconds >= best.Seconds) {
			continue
		}
		best, ari = r, "none"
		if !r.Stopped {
			agreement, err := score.ARI(labels, classes)
			if err != nil {
				return best, "", err
			}
			ari, limit = fmt.Sprintf("%.3f", agreement), r.Seconds
		}
	}
	return best, ari, nil
}

// nnDescent returns pynndescent's run, and its recall on the first thousand points.
func (b *bench) nnDescent(ctx context.Context, w workload) (r reply, recall float64, err error) {
	r, lists, errRun := b.pointPeer(ctx, w, "nndescent", 0)
	table, errRead := graphio.ReadPoints(ctx, b.path(w.name, pointsFile), nil)
	if err := errors.Join(errRun, errRead); err != nil {
		return r, 0, err
	}
	rows := make([]int32, min(1000, table.Points.Len()))
	for i := range rows {
		rows[i] = int32(i)
	}
	sample, err := table.Points.Subset(rows)
	if err != nil {
		return r, 0, err
	}
	// Both sides list each point as its own nearest.
	const width = peerNeighbors + 1
	truth, err := knn.Query(ctx, table.Points, sample, width, &knn.Settings{Metric: w.metric, Exact: true})
	if err != nil {
		return r, 0, err
	}
	hits := 0
	for at, j := range truth.Indices {
		if at%width > 0 && slices.Contains(lists[at-at%width:][:width], int(j)) {
			hits++
		}
	}
	return r, float64(hits) / float64(peerNeighbors*len(rows)), nil
}

// pointGrowth shows how the command grows with the points. The larger set runs once.
func (b *bench) pointGrowth(ctx context.Context) (string, error) {
	var targets page
	p := pointTable()
	for i, w := range clouds("gaussians", 1e5) {
		small, err := b.pointRow(ctx, p, w, b.rounds)
		if err != nil {
			return "", err
		}
		large, err := b.pointRow(ctx, p, clouds("gaussians", 1e6)[i], 1)
		if err != nil {
			return "", err
		}
		targets.printf("\nIn %d dimensions:\n\n", w.dims)
		growthTargets(&targets, "points", small.reply, large.reply)
		search := large.report.Seconds.Search / small.report.Seconds.Search
		targets.target("The same for the graph alone: "+timesText(search), "≤ 15×", search <= 15)
	}
	return p.String() + targets.String(), nil
}

// pointKinds shows how the search fares on points that are easier or harder.
func (b *bench) pointKinds(ctx context.Context) (string, error) {
	p := pointTable()
	for _, kind := range []string{"surfaces", "gaussians", "decaying", "blobs"} {
		for _, w := range clouds(kind, 1e5) {
			if _, err := b.pointRow(ctx, p, w, b.rounds); err != nil {
				return "", err
			}
		}
	}
	return p.String(), nil
}

func pointTable() *page {
	p := new(page)
	p.printf("qrcut cluster --points, from a .npy file to a labels file (%d cores).\n\n", runtime.NumCPU())
	p.header("kind", "points", "whole process", "graph", "recall", "peak memory", "ARI")
	return p
}

func (b *bench) pointRow(ctx context.Context, p *page, w workload, times int) (commandRun, error) {
	c, err := b.command(ctx, w, times)
	p.row(w.shape, c.pointsText(), c.timeText(), secondsText(c.report.Seconds.Search), fmt.Sprintf("%.3f", c.report.Points.Recall),
		bytesText(c.PeakBytes), fmt.Sprintf("%.3f", c.ari))
	return c, err
}
