package main

import (
	"context"
	"fmt"
	"math"
	"os"
	"regexp"
	"slices"
	"strconv"

	"github.com/qrcut/qrcut/sparse"
	"github.com/qrcut/qrcut/sparse/graphio"
)

// A labelled graph has published classes, and k is their number.
type labelled struct {
	workload
	classes string // a label file; "" if they are the value attributes of a GML source
}

var labelledGraphs = []labelled{
	{workload{name: "football", k: 12, source: "labelled/football.gml"}, ""},
	{workload{name: "polblogs", k: 2, source: "labelled/polblogs.gml"}, ""},
	{workload{name: "email-Eu-core", k: 42, source: "labelled/email-Eu-core.txt"}, "labelled/email-Eu-core-department-labels.txt"},
	{workload{name: "cora", k: 7, source: "labelled/cora_edgelist.txt"}, "labelled/cora_labels.txt"},
	{workload{name: "lastfm", k: 18, source: "labelled/musae_lastfm_edges.csv"}, "labelled/musae_lastfm_target.csv"},
	{workload{name: "facebook", k: 4, source: "labelled/musae_facebook_edges.csv"}, "labelled/musae_facebook_target.csv"},
	{workload{name: "gc5k-hard", k: 19, source: "labelled/gc5k-hard.tsv"}, "labelled/gc5k-hard.truth.tsv"},
}

// quality scores each method by AMI against the published classes.
func (b *bench) quality(ctx context.Context) (string, error) {
	const tuned, baseline = 0, 2 // in methods
	methods := []solver{qrcutTune, qrcut, sklearn, leiden}

	var p page
	p.printf("AMI against the published classes, and the median time from the graph in memory.\n\n")
	p.header("graph", "k", "qrcut --tune", "qrcut", "scikit-learn cluster_qr (lobpcg)", "igraph Leiden (own k)")
	means := make([]float64, len(methods))
	lead, closest := math.Inf(1), ""
	for _, l := range labelledGraphs {
		if err := b.ensureLabelled(ctx, l); err != nil {
			return "", err
		}
		// On graphs this small scikit-learn is often faster on one thread.
		runs, err := b.alternate(ctx, l.workload, append(methods, sklearn.on(1))...)
		if err != nil {
			return "", err
		}
		runs[baseline].Seconds = min(runs[baseline].Seconds, runs[len(methods)].Seconds)

		cells, scores := []any{l.name, l.k}, make([]float64, len(methods))
		for i, s := range methods {
			if scores[i], err = ami(b.labelsPath(l.workload, s), b.path(l.name, truthFile)); err != nil {
				return "", err
			}
			means[i] += scores[i] / float64(len(labelledGraphs))
			cells = append(cells, fmt.Sprintf("%.3f (%s)", scores[i], secondsText(runs[i].Seconds)))
		}
		p.row(cells...)
		if d := scores[tuned] - scores[baseline]; d < lead {
			lead, closest = d, l.name
		}
	}
	p.meanRow(means[:])
	p.printf("\n")
	p.target(fmt.Sprintf("Mean AMI of --tune: %.4f", means[tuned]), "≥ 0.63", means[tuned] >= 0.63)
	p.target(fmt.Sprintf("Least lead over scikit-learn: %+.3f, on %s", lead, closest), "≥ −0.02", lead >= -0.02)
	return p.String(), nil
}

// ensureLabelled caches the nodes of l that appear in an edge, and their classes.
func (b *bench) ensureLabelled(ctx context.Context, l labelled) error {
	if exists(b.path(l.name, textFile)) {
		return nil
	}
	path, err := b.published(l.source)
	if err != nil {
		return err
	}
	g, err := graphio.ReadFile(ctx, path, &graphio.Settings{Unweighted: !l.weighted, IgnoreLabels: true})
	if err != nil {
		return err
	}
	var classes []int
	if l.classes == "" {
		classes, err = gmlClasses(path, g)
	} else if path, err = b.published(l.classes); err == nil {
		classes, err = graphio.ReadLabels(ctx, path, g, nil)
	}
	if err != nil {
		return err
	}
	return b.saveLinked(ctx, l.workload, g, classes)
}

// saveLinked is save for the nodes that appear in an edge.
func (b *bench) saveLinked(ctx context.Context, w workload, g *sparse.Graph, classes []int) error {
	degrees := g.Degrees()
	g, classes, err := restrict(g, classes, func(i int) bool { return degrees[i] > 0 })
	if err != nil {
		return err
	}
	return b.save(ctx, w, g, classes)
}

// gmlNode matches a node's id and value, each on a line of its own.
var gmlNode = regexp.MustCompile(`(?ms)^\s*id (\d+)\s.*?^\s*value (\d+)\s`)

func gmlClasses(path string, g *sparse.Graph) ([]int, error) {
	text, err := os.ReadFile(path)
	if err != nil {
		return nil, err
	}
	classes := slices.Repeat([]int{-1}, g.Nodes())
	for _, m := range gmlNode.FindAllStringSubmatch(string(text), -1) {
		node, ok := g.Lookup(m[1])
		if !ok {
			return nil, fmt.Errorf("%s: id %s is not a node", path, m[1])
		}
		if classes[node], err = strconv.Atoi(m[2]); err != nil {
			return nil, err
		}
	}
	return classes, nil
}
