package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"time"

	"github.com/spf13/cobra"

	"github.com/qrcut/qrcut/cluster"
	"github.com/qrcut/qrcut/cluster/score"
	"github.com/qrcut/qrcut/sparse"
	"github.com/qrcut/qrcut/sparse/eigen"
)

const defaultTol = 1e-6

// A clusterJob is one run of the cluster command.
type clusterJob struct {
	*app
	cmd *cobra.Command

	graphs    []string
	read      graphReader
	points    pointInput
	k         int // or autoK, or 0 to have the clusters found
	maxK      int
	kmeans    bool
	warmStart string
	settings  cluster.Settings

	labels, embedding, membership, strength output
	report, plot, model, table              output

	rotation    *cluster.Rotation // for the membership; set by newReport
	unconverged error             // ends the job once its outputs are written
}

func (j *clusterJob) run(ctx context.Context) error {
	if err := j.reserve(); err != nil {
		return err
	}
	if err := j.loadWarmStart(); err != nil {
		return err
	}
	g, err := j.readInput(ctx, &j.read, &j.points, j.graphs)
	if err != nil {
		return err
	}
	res, rep, err := j.solve(ctx, g)
	if err != nil {
		return err
	}
	return j.save(ctx, g, res, rep)
}

// reserve checks the outputs before any work is done for them.
func (j *clusterJob) reserve() error {
	// A new model may replace the one that it started from.
	if err := j.app.reserve(j.graphs, j.model.role("--model", j.checkModelName)); err != nil {
		return err
	}
	return j.app.reserve(append([]string{j.warmStart}, j.graphs...),
		j.labels.role(labelsRole, checkNodeTable),
		j.embedding.role("--embedding", checkNodeTable),
		j.membership.role("--membership", checkNodeTable),
		j.strength.role("--strength", checkNodeTable),
		j.table.role("--clusters-table", checkTableName),
		j.report.role("--report", checkUncompressed),
		j.plot.role("--plot", checkPlotName))
}

// solve clusters g and scores the result. Not converging is left to finish.
func (j *clusterJob) solve(ctx context.Context, g *sparse.Graph) (*cluster.Result, *clusterReport, error) {
	res, err := j.cluster(ctx, g)
	if err != nil && !errors.Is(err, eigen.ErrNotConverged) {
		return nil, nil, err
	}
	j.unconverged = err
	j.progress.begin("scoring")
	cuts, err := score.Cuts(g, res.Labels)
	if err != nil {
		return nil, nil, err
	}
	var objective float64
	if res.Embedding != nil {
		objective, err = score.KMeansObjective(res.Embedding, res.Labels)
		if err != nil {
			return nil, nil, err
		}
	}
	return res, j.newReport(countGraph(g, res.Components), res, cuts, objective), nil
}

func (j *clusterJob) cluster(ctx context.Context, g *sparse.Graph) (*cluster.Result, error) {
	if j.points.wanted() {
		return j.clusterPoints(ctx)
	}
	switch j.k {
	case 0:
		return cluster.Communities(ctx, g, &j.settings)
	case autoK:
		return cluster.SpectralAuto(ctx, g, j.maxK, &j.settings)
	}
	return cluster.Spectral(ctx, g, j.k, &j.settings)
}

func (j *clusterJob) tol() float64 { return cmp.Or(j.settings.Tol, defaultTol) }

// showProgress measures a solve by the digits that its residual has gained.
func (j *clusterJob) showProgress(p cluster.Progress) {
	if p.Products == 0 {
		j.progress.begin(p.Stage.String())
		return
	}
	done, detail := float64(unknown), plural(p.Products, "product")
	if p.Stage == cluster.Solving && p.Residual < 1 {
		done = min(1, math.Log(p.Residual)/math.Log(j.tol()))
		detail += fmt.Sprintf(", residual %.0e", p.Residual)
	}
	j.progress.update(p.Stage.String(), done, detail)
}

// save is finish for a graph that is whole in this process.
func (j *clusterJob) save(ctx context.Context, g *sparse.Graph, res *cluster.Result, rep *clusterReport) error {
	if err := j.writeModel(g, res); err != nil {
		return err
	}
	if err := j.writeTable(g, res); err != nil {
		return err
	}
	if err := j.writePlot(ctx, g, res); err != nil {
		return err
	}
	return j.finish(rep, j.rows(g.IDs(), res))
}

// finish writes the rows and the report, puts all files in their places, and prints
// the summary.
func (j *clusterJob) finish(rep *clusterReport, rows rowSource) error {
	j.progress.begin("writing")
	err := j.writeRows(rep, rows)
	rep.Seconds.Total = seconds(time.Since(j.began))
	if err == nil {
		err = j.writeJSON(&j.report, rep)
	}
	if err == nil {
		err = j.commit()
	}
	// Somebody who looks at the first labels through head still needs the warnings.
	if err != nil && !errors.Is(err, errReaderLeft) {
		return err
	}
	j.summarize(j.summary(rep))
	if err == nil && j.unconverged != nil {
		err = fmt.Errorf("%w; the outputs hold the best result reached", j.unconverged)
	}
	return err
}
