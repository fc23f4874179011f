package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/qrcut/qrcut/cluster"
	"github.com/qrcut/qrcut/sparse/eigen"
)

func (a *app) clusterCommand() *cobra.Command {
	j := &clusterJob{app: a}
	j.labels.name = standardStream
	j.cmd = &cobra.Command{
		Use:   "cluster GRAPH... [-k N|auto] [flags]",
		Short: "Split a graph, or points, into clusters",
		Long: `Split a graph into clusters. Without -k it finds their number too, which is the
way to start on a real network. With -k N it runs the method of the paper.

The labels go to standard output, as a header and a row for each node; the summary
and progress go to standard error. Clusters are numbered from 0 by falling size,
and -1 marks a node that is in none.

GRAPH is an edge list or CSV, Matrix Market, METIS, Pajek, GML, GraphML, SciPy
.npz, Parquet or .qrg file, compressed or not, a folder of parts, or - for
standard input. Several edge lists are one graph.

With --points DATA in place of GRAPH it clusters rows of numbers, through the graph
that joins each to its nearest others. The labels are in the order of the rows.`,
		Example: `  qrcut cluster friends.tsv -o labels.tsv --clusters-table clusters.csv
  qrcut cluster edges.csv -k 8 -o labels.csv
  qrcut cluster ca-AstroPh.txt.gz -k 6 --largest-component --report r.json
  qrcut cluster friends.tsv -k 12 --tune -o labels.tsv --plot sheet.png
  qrcut cluster part-*.tsv.gz -k 32 -o labels.tsv --model fit.model
  qrcut cluster --points cells.csv -k 10 --standardize --plot cells.png
  qrcut cluster --points embeddings.npy --metric cosine -o labels.npy`,
		Args: j.points.orPoints("GRAPH", "GRAPH"),
		RunE: a.action(func(ctx context.Context, args []string) error {
			j.graphs = j.points.files(args)
			if err := j.check(); err != nil {
				return err
			}
			if a.onRanks != nil {
				return a.onRanks(ctx, j)
			}
			return j.run(ctx)
		}),
	}
	j.addMethodFlags()
	j.points.addFlags(j.cmd)
	j.addOutputFlags()
	a.addLimitFlags(j.cmd)
	j.read.addFlags(j.cmd)
	return j.cmd
}

// autoK is the k of -k auto.
const autoK = -1

func clusterCount(target *int) pflag.Value {
	return value[int]{target, "N|auto", func(text string) (int, error) {
		if text == "auto" {
			return autoK, nil
		}
		k, err := parseWhole(text, 1, math.MaxInt32)
		if err != nil {
			err = errors.New("need a whole number from 1, or auto")
		}
		return k, err
	}}
}

// respell reads --autotune as --tune, which Open MPI's mpirun takes for its own option
// wherever it stands.
func respell(_ *pflag.FlagSet, name string) pflag.NormalizedName {
	if name == "autotune" {
		return "tune"
	}
	return pflag.NormalizedName(name)
}

func (j *clusterJob) addMethodFlags() {
	s := &j.settings
	j.cmd.Flags().SetNormalizeFunc(respell)
	section(j.cmd, "Clustering", func(f *pflag.FlagSet) {
		f.VarP(clusterCount(&j.k), "clusters", "k", "the number of clusters, or auto to count them; leave it out for a real network")
		f.Var(number(&s.Resolution, positive), "resolution", "without -k: below 1 for coarser clusters, above 1 for finer ones")
		f.Var(whole(&j.maxK, 1, math.MaxInt32), "max-k", fmt.Sprintf("the most clusters that -k auto may choose (default %d)", cluster.DefaultMaxK))
		f.BoolVar(&s.Tune, "tune", false, "choose --regularize, and refine: for a real network with a known k; under mpirun, write --autotune")
		f.BoolVar(&s.LargestComponent, "largest-component", false, "cluster only the largest component; other nodes get -1")
		f.Var(number(&s.Regularize, nonNegative), "regularize", "add X times the mean degree to each degree; try 0.1 to 1")
		f.BoolVar(&s.Refine, "refine", false, "improve the labels by moving nodes to the cluster that their edges favour")
		f.Var(number(&s.MinStrength, nonNegative), "min-strength", "give -1 to nodes of lower strength; a typical node has 1")
		f.Var(fileName(&j.warmStart), "warm-start", "start from a model, and keep its cluster numbers and, without -k, any k that it was given")
	})
	section(j.cmd, "Variants of the method", func(f *pflag.FlagSet) {
		f.Var(named(&s.Operator, cluster.Normalized, cluster.Adjacency), "operator", "normalized (default) or adjacency")
		f.Var(named(&s.Method, cluster.QR, cluster.Randomized, cluster.KMeansPlusPlus), "method", "qr (default), randomized or kmeans++")
		f.Var(oneOf(&s.QFactor, []string{"polar", "q"}, false, true), "rotation", "rotate by the polar factor (polar, the default) or the Q factor (q)")
		f.BoolVar(&j.kmeans, "kmeans", false, "run k-means from the QR's result")
		f.Var(named(&s.KMeans, cluster.FromCentroids, cluster.FromPivots), "kmeans-start", "run k-means from the QR's centroids (as --kmeans does) or pivots")
		f.Var(oneOf(&s.Uniform, []string{"leverage", "uniform"}, false, true), "sampling", "randomized: draw nodes by leverage (default) or uniform")
		f.Var(number(&s.Gamma, positive), "gamma", "randomized: make gamma k ln(k/delta) draws (default 5)")
		f.Var(number(&s.Delta, openUnit), "delta", "randomized: the chance of missing a cluster at first (default 0.01)")
	})
	section(j.cmd, "Eigensolver", func(f *pflag.FlagSet) {
		f.Var(named(&s.Solver, eigen.Auto, eigen.Chebyshev, eigen.LOBPCG), "solver", "auto (default), chebyshev, or lobpcg, which is for small gaps")
		f.Var(number(&s.Tol, openUnit), "tol", "the largest residual, over the operator's norm (default 1e-6)")
		f.Var(whole(&s.MaxProducts, 1, math.MaxInt32), "max-products", "give up, with status 3, after N block products (default 20000)")
		f.Var(seed(&s.Seed), "seed", "selects the start, the sample and the k-means++ seeds (default 0)")
	})
}

func (j *clusterJob) addOutputFlags() {
	section(j.cmd, "Outputs (tables may be .tsv, .csv, .json or .npy, with .gz to compress, or .parquet)", func(f *pflag.FlagSet) {
		f.VarP(fileName(&j.labels.name), "output", "o", "the labels")
		f.Var(fileName(&j.table.name), "clusters-table", "a row for each cluster: size, weights, conductance, central members")
		f.Var(fileName(&j.report.name), "report", "counts, eigenvalues, scores, warnings and times, as JSON")
		f.Var(fileName(&j.plot.name), "plot", plotUsage)
		f.Var(fileName(&j.model.name), "model", "a model, for predict and --warm-start")
		f.Var(fileName(&j.embedding.name), "embedding", "the k eigenvectors, a row for each node")
		f.Var(fileName(&j.membership.name), "membership", "soft membership: a column for each cluster")
		f.Var(fileName(&j.strength.name), "strength", "each node's strength and margin")
	})
}

// check refuses a command line that could not work with any graph, and completes the settings.
func (j *clusterJob) check() error {
	s, given := &j.settings, j.cmd.Flags().Changed
	if err := j.points.check(j.cmd); err != nil {
		return err
	}
	j.points.Seed = s.Seed
	if given("resolution") && j.k != 0 {
		return usagef("--resolution changes the number of clusters, so it applies only without -k")
	}
	if given("max-k") && j.k != autoK {
		return usagef("--max-k needs -k auto")
	}
	// A model may yet bring a k.
	if j.k == 0 && (j.warmStart == "" || given("resolution")) {
		if err := j.checkWithoutK(); err != nil {
			return err
		}
	}
	for _, name := range []string{"sampling", "gamma", "delta"} {
		if given(name) && s.Method != cluster.Randomized {
			return usagef("--%s needs --method randomized", name)
		}
	}
	if s.QFactor && s.Method == cluster.KMeansPlusPlus {
		return usagef("--rotation q needs a QR, which --method kmeans++ does not make")
	}
	if j.kmeans {
		if last := j.graphs[len(j.graphs)-1]; (last == "pivots" || last == "centroids") && statInput(last) == nil {
			return usagef("--kmeans takes no value; did you mean --kmeans-start %s?", last)
		}
		s.KMeans = cmp.Or(s.KMeans, cluster.FromCentroids)
	}
	s.Threads, s.MaxMemory, s.Progress, s.Spell = j.threads, j.maxMemory, j.showProgress, flagFor
	if err := s.Validate(); err != nil {
		return usageError{err}
	}
	return j.read.check(append([]string{j.warmStart}, j.graphs...)...)
}

// kFlags are the flags that speak of k eigenvectors, or of the way from them to k clusters.
var kFlags = strings.Fields(`
	tune regularize refine min-strength operator method rotation kmeans kmeans-start sampling gamma delta
	solver tol max-products embedding membership strength`)

// checkWithoutK refuses kFlags by name.
func (j *clusterJob) checkWithoutK() error {
	return refuseFlags(j.cmd, kFlags, "cannot be used without -k; give -k N, or -k auto")
}
