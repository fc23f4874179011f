package main

import (
	"context"
	"fmt"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/qrcut/qrcut/sparse"
)

type predictJob struct {
	*app
	cmd    *cobra.Command
	read   graphReader
	points pointInput
	all    bool
	labels output
}

func (a *app) predictCommand() *cobra.Command {
	j := &predictJob{app: a, labels: output{name: standardStream}}
	cmd := &cobra.Command{
		Use:   "predict MODEL EDGES... [flags]",
		Short: "Place new nodes or points in the clusters of a saved model",
		Long: `Give a label to each node of EDGES that has no cluster in MODEL, from its edges to
the nodes that have one. Nodes are matched by id, and nothing is solved. A node
with no such neighbour gets -1.

MODEL comes from "qrcut cluster --model". EDGES is a graph in any format: just the
new edges, or all of them.

If the model was made of points, give a table of points in place of EDGES. Each gets
the label that its nearest points in the model vote for. Columns are matched by
name where both have names, and else in order.`,
		Example: `  qrcut cluster monday.tsv -k 12 -o labels.tsv --model monday.model
  qrcut predict monday.model tuesday.tsv -o new-labels.tsv
  qrcut predict cells.model --points new-cells.csv -o new-labels.tsv`,
		Args: j.points.orPoints("EDGES", "MODEL", "EDGES"),
		RunE: a.action(j.run),
	}
	section(cmd, "Predicting", func(f *pflag.FlagSet) {
		f.VarP(fileName(&j.labels.name), "output", "o", "the labels: .tsv, .csv, .json or .npy")
		f.BoolVar(&j.all, "all", false, "list every node of EDGES; those of the model keep their cluster")
	})
	section(cmd, pointsHeading, func(f *pflag.FlagSet) {
		f.Var(fileName(&j.points.name), "points", "the new points; metric and scaling are the model's")
		j.points.addColumnFlags(f)
	})
	j.cmd = cmd
	a.addLimitFlags(cmd)
	j.read.addFlags(cmd)
	return cmd
}

func (j *predictJob) run(ctx context.Context, args []string) error {
	args = append(args[:1:1], j.points.files(args[1:])...)
	if err := j.read.check(args...); err != nil {
		return err
	}
	if err := j.reserve(args, j.labels.role(labelsRole, checkNodeTable)); err != nil {
		return err
	}
	model, err := j.readModel(args[0])
	if err != nil {
		return err
	}
	switch {
	case model.Dims() > 0:
		return j.placePoints(ctx, model, args[1:])
	case j.points.wanted():
		return fmt.Errorf("%s: the model was made of a graph, so it cannot place points; make one with qrcut cluster --points DATA --model FILE", inputName(args[0]))
	}
	if err := j.points.check(j.cmd); err != nil {
		return err
	}
	g, err := j.readGraph(ctx, &j.read, args[1:])
	if err != nil {
		return err
	}
	j.progress.begin("placing")
	labels, err := model.Predict(ctx, g)
	if err != nil {
		return err
	}
	var (
		ids                     []string
		listed                  []int
		known, placed, unplaced int
	)
	for node, label := range labels {
		id := g.ID(node)
		old, _ := model.Label(id)
		switch {
		case old >= 0:
			known++
		case label >= 0:
			placed++
		default:
			unplaced++
		}
		if old < 0 || j.all {
			ids, listed = append(ids, id), append(listed, label)
		}
	}
	if err := j.writeLabels(&j.labels, sparse.StringIDs(ids), listed); err != nil {
		return err
	}

	var s summary
	s.addf("model", "%s of %s", plural(model.Clusters(), "cluster"), plural(model.Nodes(), "node"))
	s.addf("edges", "%v", countGraph(g, 0))
	s.addEach("assumed", j.read.notices)
	s.addf("nodes", "%s known, %s placed, %s with no known neighbour (-1)", count(known), count(placed), count(unplaced))
	s.addSaved(j.app)
	if known == 0 {
		s.addf("warning", "no node of the edges, such as %.40q, has a cluster in the model; are the ids written alike?", g.ID(0))
	} else if known == g.Nodes() && !j.all {
		s.addf("warning", "there is no new node to list; --all lists the known ones")
	}
	return j.conclude(s)
}
