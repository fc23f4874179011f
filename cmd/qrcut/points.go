package main

import (
	"context"
	"errors"
	"fmt"
	"math"
	"os"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/qrcut/qrcut/cluster"
	"github.com/qrcut/qrcut/sparse"
	"github.com/qrcut/qrcut/sparse/graphio"
	"github.com/qrcut/qrcut/sparse/knn"
)

// A pointInput holds the flags for points that take the place of a graph, and what was made of them.
type pointInput struct {
	name     string // empty if the input is a graph
	idColumn string
	ignore   columnList
	cluster.PointSettings

	graph *cluster.PointGraph
}

const pointsHeading = "Points in place of a graph"

func (p *pointInput) addFlags(cmd *cobra.Command) {
	section(cmd, pointsHeading, func(f *pflag.FlagSet) {
		f.Var(fileName(&p.name), "points", "rows of numbers, as CSV, TSV, .npy or Parquet; each is joined to its nearest others")
		f.Var(whole(&p.Neighbors, 1, math.MaxInt32), "neighbors", "the number of those (default 10)")
		f.Var(named(&p.Metric, knn.Euclidean, knn.Cosine), "metric", "euclidean (default), or cosine, which suits text embeddings")
		f.BoolVar(&p.Standardize, "standardize", false, "give each column mean 0 and variance 1: for columns in different units")
		p.addColumnFlags(f)
	})
}

func (p *pointInput) addColumnFlags(f *pflag.FlagSet) {
	f.Var(verbatim(&p.idColumn, "COLUMN"), "id-column", "the column that names the points, by its header or its number from 1, or none")
	f.Var(&p.ignore, "ignore-columns", "columns that are no dimensions, such as a class")
}

// A columnList is a flag that takes names between commas, and may be repeated.
type columnList []string

func (l *columnList) Type() string { return "COLUMN,..." }

func (l *columnList) String() string { return strings.Join(*l, ",") }

func (l *columnList) Set(text string) error {
	for name := range strings.SplitSeq(text, ",") {
		if strings.TrimSpace(name) == "" {
			return errors.New("need headers or numbers from 1, with commas between them")
		}
		*l = append(*l, strings.TrimSpace(name))
	}
	return nil
}

func (p *pointInput) wanted() bool { return p.name != "" }

// orPoints is needs for a command in which --points takes the place of the argument that
// stands for the graph.
func (p *pointInput) orPoints(graph string, names ...string) cobra.PositionalArgs {
	return func(cmd *cobra.Command, args []string) error {
		at := slices.Index(names, graph)
		others := slices.Delete(slices.Clone(names), at, at+1)
		switch {
		case !p.wanted():
			if err := needs(names...)(cmd, args); err != nil {
				return fmt.Errorf("%w (--points DATA may take the place of %s)", err, graph)
			}
		case len(args) < len(others):
			return fmt.Errorf("%s is missing", others[len(args)])
		case len(args) > len(others):
			return fmt.Errorf("--points takes one file in place of %s, so %q is one too many", graph, args[at])
		}
		return nil
	}
}

// files returns the input: the file of points, or else those of the graph.
func (p *pointInput) files(graphs []string) []string {
	if p.wanted() {
		return []string{p.name}
	}
	return graphs
}

// The flags that apply to only one kind of input.
var (
	pointFlags = strings.Fields("neighbors metric standardize id-column ignore-columns")
	graphFlags = strings.Fields(`
		warm-start all format symmetrize source-column target-column weight-column unweighted bipartite
		list-separator string-ids ignore-labels max-nodes`)
)

// check refuses, by name, the flags for the other kind of input.
func (p *pointInput) check(cmd *cobra.Command) error {
	if p.wanted() {
		return refuseFlags(cmd, graphFlags, "cannot be used with points")
	}
	return refuseFlags(cmd, pointFlags, "cannot be used with a graph; give points as --points DATA")
}

// refuseFlags returns an error that starts with those of the named flags that were given.
func refuseFlags(cmd *cobra.Command, names []string, why string) error {
	var refused []string
	for _, name := range names {
		if f := cmd.Flags().Lookup(name); f != nil && f.Changed && f.Value.String() != "false" {
			refused = append(refused, flagName(f))
		}
	}
	if refused != nil {
		return usagef("%s %s", list(refused, "and"), why)
	}
	return nil
}

// readPoints reads the file of p, under the flags for tables in r. Columns may be nil.
func (a *app) readPoints(ctx context.Context, r *graphReader, p *pointInput, metric knn.Metric, columns []string) (*graphio.PointTable, error) {
	began := time.Now()
	a.beginReading(p.name)
	t, err := graphio.ReadPoints(ctx, p.name, &graphio.PointSettings{
		IDColumn: p.idColumn, IgnoreColumns: p.ignore, Columns: columns, Metric: metric,
		Header: r.Header, SkipRows: r.SkipRows, Separator: r.Separator, Decimal: r.Decimal, Comment: r.Comment, Encoding: r.Encoding,
		Member: r.Member, Decoder: r.Decoder, MaxMemory: a.maxMemory, MaxDecompressed: r.MaxDecompressed,
		Stdin: os.Stdin, Threads: a.threads, Notice: r.notice, Progress: a.showReading("reading"), Spell: flagFor,
	})
	if err != nil {
		return nil, err
	}
	releaseBeside(int64(t.Points.Len()) * int64(t.Points.Dims()))
	r.elapsed = time.Since(began)
	return t, nil
}

// readInput returns the graph in the files, or else the one that joins the points to their neighbours.
func (a *app) readInput(ctx context.Context, r *graphReader, p *pointInput, files []string) (*sparse.Graph, error) {
	if !p.wanted() {
		return a.readGraph(ctx, r, files)
	}
	s := p.PointSettings
	metric := s.Metric
	if s.Standardize {
		metric = knn.Euclidean // A row of zeros does not stay one.
	}
	t, err := a.readPoints(ctx, r, p, metric, nil)
	if err != nil {
		return nil, err
	}
	s.IDs, s.Columns, s.Threads, s.MaxMemory, s.Spell = t.IDs, t.Columns, a.threads, a.maxMemory, flagFor
	s.Progress = func(at cluster.Progress) { a.progress.update(at.Stage.String(), at.Done, "") }
	p.graph, err = cluster.NewPointGraph(ctx, t.Points, &s)
	if err != nil {
		return nil, err
	}
	releaseGarbage(p.graph.Graph())
	return p.graph.Graph(), nil
}

func (j *clusterJob) clusterPoints(ctx context.Context) (*cluster.Result, error) {
	switch g := j.points.graph; j.k {
	case 0:
		return g.Communities(ctx, &j.settings)
	case autoK:
		return g.SpectralAuto(ctx, j.maxK, &j.settings)
	default:
		return g.Spectral(ctx, j.k, &j.settings)
	}
}
