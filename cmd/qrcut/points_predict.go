package main

import (
	"context"
	"fmt"
	"slices"

	"github.com/qrcut/qrcut/cluster"
	"github.com/qrcut/qrcut/sparse/knn"
)

// placePoints is the predict command for a model of points.
func (j *predictJob) placePoints(ctx context.Context, model *cluster.Model, files []string) error {
	if len(files) > 1 {
		return usagef("the model was made of points, and takes one file of them, not %d", len(files))
	}
	j.points.name = files[0]
	if err := j.points.check(j.cmd); err != nil {
		return err
	}
	metric := model.Metric()
	if model.Standardized() {
		metric = knn.Euclidean // A row of zeros is then a point like any other.
	}
	t, err := j.readPoints(ctx, &j.read, &j.points, metric, model.Columns())
	if err != nil {
		return err
	}
	if dims := t.Points.Dims(); dims != model.Dims() {
		return fmt.Errorf("%s: the points have %s, and those of the model %s; give the same columns, or leave out others with --ignore-columns",
			inputName(files[0]), plural(dims, "dimension"), count(model.Dims()))
	}
	j.progress.begin("placing")
	labels, err := model.PredictPoints(ctx, t.Points)
	if err != nil {
		return err
	}
	if err := j.writeLabels(&j.labels, t.IDs, labels); err != nil {
		return err
	}

	var s summary
	s.addf("model", "%s of %s in %s, by %s distance", plural(model.Clusters(), "cluster"), plural(model.Nodes(), "point"), plural(model.Dims(), "dimension"), model.Metric())
	s.addEach("assumed", j.read.notices)
	if model.Columns() != nil && !slices.Equal(t.Columns, model.Columns()) {
		s.addf("assumed", "the columns lack the model's names, such as %.40q, and were matched in order", model.Columns()[0])
	}
	_, unplaced := countLabels(labels)
	s.addf("points", "%s placed, %s with no neighbour in a cluster (-1)", count(len(labels)-unplaced), count(unplaced))
	s.addSaved(j.app)
	return j.conclude(s)
}
