package main

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"log"
	"math/rand/v2"
	"os"
	"path/filepath"
	"runtime/debug"
	"slices"
	"strconv"

	"github.com/qrcut/qrcut/bench/internal/raw"
	"github.com/qrcut/qrcut/sparse"
	"github.com/qrcut/qrcut/sparse/graphio"
	"github.com/qrcut/qrcut/sparse/knn"
	"github.com/qrcut/qrcut/sparse/sbm"
)

// meshes is where Debian's libmetis-doc puts its examples.
const meshes = "/usr/share/doc/libmetis-dev/examples/graphs/"

// graphScript makes the geometric graphs.
const graphScript = "bench/graphs.py"

// A workload is a graph, cut down to its largest component, and a k.
type workload struct {
	name string
	k    int
	// source is a file, under the data folder unless it is absolute.
	source string
	// shape is a model of graphScript. With neither a source nor a shape the
	// graph is a block model with k blocks, in shuffled order.
	shape                    string
	nodes                    int
	degree, mixing, exponent float64
	// weighted workloads keep their weights. In the others all are 1.
	weighted bool
	// whole workloads keep all their components.
	whole bool
	// shuffled workloads get their nodes in random order.
	shuffled bool
	// findK has the command run without k.
	findK bool
	// With dims, the workload is that many numbers for each node, and shape is a kind of cloudScript.
	dims   int
	metric knn.Metric

	// A small gap forces many restarts, and SciPy or Spectra may then do better
	// with more Lanczos vectors than usual. Zero means 2k+1.
	scipyBasis, spectraBasis int
	// factorsWell is set where the gap is wide and yet a factorization is fastest.
	factorsWell bool
	// small workloads are the quick subset.
	small bool
	// textOnly workloads are read by the command alone.
	textOnly bool
}

var (
	gowalla = workload{name: "gowalla", k: 16, source: "large/gowalla.txt.gz", scipyBasis: 48}
	ndwww   = workload{name: "NDwww", k: 16, source: "large/NDwww.zip", scipyBasis: 64, spectraBasis: 48}
	sbm1m   = workload{name: "sbm1m", k: 16, nodes: 1e6, degree: 24, mixing: 0.25}
	road    = workload{name: "road", k: 16, shape: "road", nodes: 5e5, scipyBasis: 64, spectraBasis: 48}

	// smallGaps are the workloads whose top eigenvalues are within 3e-4 of 1.
	smallGaps = []workload{
		{name: "image", k: 16, shape: "image", nodes: 427 * 640, weighted: true, scipyBasis: 64, spectraBasis: 48},
		road,
		ndwww,
		{name: "delaunay", k: 16, shape: "delaunay", nodes: 5e5, scipyBasis: 64, spectraBasis: 48},
	}
	wideGaps = []workload{
		{name: "astroph", k: 6, source: "paper/ca-AstroPh.txt.gz", scipyBasis: 30, spectraBasis: 30, small: true},
		{name: "gc50k", k: 44, source: "labelled/gc50k.tsv.gz", small: true},
		gowalla,
		{name: "copter2", k: 16, source: meshes + "copter2.graph", scipyBasis: 48, small: true},
		{name: "mdual", k: 16, source: meshes + "mdual.graph", scipyBasis: 64, spectraBasis: 48, factorsWell: true},
		sbm1m,
		{name: "powerlaw", k: 64, nodes: 2e5, degree: 40, mixing: 0.3, exponent: 2.5},
	}
	// speedWorkloads are the eleven of the headline figure.
	speedWorkloads = slices.Concat(wideGaps, smallGaps)

	mdualShuffled = workload{name: "mdual-shuffled", k: 16, source: meshes + "mdual.graph", shuffled: true}

	amazonCD = workload{name: "amazonCD", source: "large/amazonCD.zip"}
	paradise = workload{name: "paradise", source: "large/paradise.txt.gz", whole: true}
	road5m   = workload{name: "road5m", k: 16, shape: "road", nodes: 5e6}
	sbm1mK32 = workload{name: "sbm1m-k32", k: 32, nodes: 1e6, degree: 24, mixing: 0.25}
	sbmK256  = workload{name: "sbm100k-k256", k: 256, nodes: 1e5, degree: 40, mixing: 0.25}
	sbm10m   = workload{name: "sbm10m", k: 16, nodes: 1e7, degree: 24, mixing: 0.25, textOnly: true}
	sbmWide  = workload{name: "sbm2m-k160", k: 160, nodes: 2e6, degree: 40, mixing: 0.25, textOnly: true}
)

// planted reports whether w is a block model, whose true labels are known.
func (w workload) planted() bool { return w.source == "" && w.shape == "" }

// smallGap reports whether w is one of smallGaps, at any k.
func (w workload) smallGap() bool { return slices.Contains(workloadNames(smallGaps), w.name) }

// basis returns the number of Lanczos vectors that s keeps, if it keeps any.
func (w workload) basis(s solver) int {
	switch {
	case s.factorizes:
		// The inverse has wide gaps, so a restart loses little, and a small basis
		// is cheaper to keep orthogonal and is tested for convergence more often.
		return w.k + max(8, 3*w.k/4)
	case s.program == spectra.program || s.program == ranksScript:
		return max(w.spectraBasis, 2*w.k+1)
	}
	return max(w.scipyBasis, 2*w.k+1)
}

func everyWorkload() []workload {
	return slices.Concat(speedWorkloads, []workload{mdualShuffled, amazonCD, paradise, road5m, sbm1mK32, sbmK256, sbm10m, sbmWide})
}

func workloadNames(list []workload) (names []string) {
	for _, w := range list {
		names = append(names, w.name)
	}
	return names
}

// The files of a workload in the cache. Nodes are numbered from 0 in all.
const (
	textFile   = ".txt"   // an edge list, each edge once
	binaryFile = ".qrg"   // qrcut's binary graph
	csrFile    = ".csr"   // see raw.WriteGraph
	truthFile  = ".truth" // a model's planted blocks, as int32
	vectorFile = ".f64"   // an embedding, row by row
)

func (b *bench) path(name, kind string) string { return filepath.Join(b.cache, name+kind) }

func exists(path string) bool {
	_, err := os.Stat(path)
	return err == nil
}

// errNoData marks a published graph that is not on this machine.
var errNoData = errors.New("see bench/README.md for where to get it, and name its folder with -data or QRCUT_DATA")

// published returns the path of a published file.
func (b *bench) published(source string) (string, error) {
	if !filepath.IsAbs(source) {
		source = filepath.Join(b.data, source)
	}
	if !exists(source) {
		return "", fmt.Errorf("%s is missing: %w", source, errNoData)
	}
	return source, nil
}

func (b *bench) prepare(ctx context.Context) (string, error) {
	if _, err := b.available(ctx, everyWorkload()); err != nil || !chosen(b.workloads, sbm1mK32.name) {
		return "", err
	}
	return "", b.ensureEmbedding(ctx, sbm1mK32)
}

// available prepares the chosen workloads of a list and returns them in the
// order of the flag, less those whose published graph is missing.
func (b *bench) available(ctx context.Context, list []workload) (ready []workload, err error) {
	list = slices.SortedStableFunc(slices.Values(list), func(v, w workload) int {
		return slices.Index(b.workloads, v.name) - slices.Index(b.workloads, w.name)
	})
	for _, w := range list {
		if !chosen(b.workloads, w.name) || b.quick && !w.small {
			continue
		}
		switch err := b.ensure(ctx, w); {
		case errors.Is(err, errNoData):
			log.Printf("skipping %s: %v", w.name, err)
		case err != nil:
			return nil, err
		default:
			ready = append(ready, w)
		}
	}
	if len(ready) == 0 {
		return nil, errors.New("no workload is left to run")
	}
	return ready, nil
}

// ensure puts the files of w in the cache, unless they are there.
func (b *bench) ensure(ctx context.Context, w workload) error {
	if w.dims > 0 {
		return b.ensurePoints(ctx, w)
	}
	if exists(b.path(w.name, textFile)) {
		return nil
	}
	defer debug.FreeOSMemory()
	g, truth, err := b.load(ctx, w)
	if err != nil {
		return err
	}
	component, _ := g.Components()
	g, truth, err = restrict(g, truth, func(i int) bool { return w.whole || component[i] == 0 })
	if err != nil {
		return err
	}
	log.Printf("caching %s: %d nodes, %d edges", w.name, g.Nodes(), g.Edges())
	return b.save(ctx, w, g, truth)
}

func (b *bench) load(ctx context.Context, w workload) (*sparse.Graph, []int, error) {
	if w.planted() {
		model := sbm.Model{Sizes: sbm.EqualSizes(w.nodes/b.shrink, w.k), Degree: w.degree, Mixing: w.mixing, Exponent: w.exponent}
		return sbm.Generate(ctx, model, &sbm.Settings{Seed: 1, Shuffle: true})
	}
	settings := &graphio.Settings{Unweighted: !w.weighted}
	if w.shape != "" {
		path := b.path(w.name, ".npz")
		if _, err := output(ctx, nil, python, graphScript, w.shape, fmt.Sprint(w.nodes/b.shrink), path); err != nil {
			return nil, nil, fmt.Errorf("making %s: %w", w.name, err)
		}
		g, err := graphio.ReadFile(ctx, path, settings)
		return g, nil, errors.Join(err, os.Remove(path))
	}
	path, err := b.published(w.source)
	if err != nil {
		return nil, nil, err
	}
	g, err := graphio.ReadFile(ctx, path, settings)
	if err == nil && w.shuffled {
		g, err = g.Subgraph(rand.New(rand.NewPCG(1, 1)).Perm(g.Nodes()))
	}
	return g, nil, err
}

// restrict returns the graph and the labels, if any, of the nodes to keep,
// which it numbers from 0.
func restrict(g *sparse.Graph, labels []int, keep func(node int) bool) (*sparse.Graph, []int, error) {
	var nodes, kept []int
	for i := range g.Nodes() {
		if keep(i) {
			nodes = append(nodes, i)
			if labels != nil {
				kept = append(kept, labels[i])
			}
		}
	}
	var err error
	if len(nodes) < g.Nodes() {
		if g, err = g.Subgraph(nodes); err != nil {
			return nil, nil, err
		}
	}
	g, err = g.WithIDs(sparse.IDs{})
	return g, kept, err
}

// save writes the text file last, so that it stands for the whole set.
func (b *bench) save(ctx context.Context, w workload, g *sparse.Graph, truth []int) error {
	if truth != nil {
		if err := raw.WriteLabels(b.path(w.name, truthFile), truth); err != nil {
			return err
		}
	}
	if !w.textOnly {
		path := b.path(w.name, binaryFile)
		err := raw.Create(path, func(out *bufio.Writer) error { return graphio.Write(ctx, out, path, g, nil) })
		if err := errors.Join(err, raw.WriteGraph(b.path(w.name, csrFile), g)); err != nil {
			return err
		}
	}
	return raw.Create(b.path(w.name, textFile), func(out *bufio.Writer) error { return writeEdges(out, g) })
}

// writeEdges writes the plainest edge list, the one that suits pandas best.
func writeEdges(out *bufio.Writer, g *sparse.Graph) error {
	var line []byte
	for i := range g.Nodes() {
		neighbors, weights := g.Neighbors(i)
		for e, j := range neighbors {
			if int(j) < i {
				continue
			}
			line = append(strconv.AppendInt(line[:0], int64(i), 10), '\t')
			line = strconv.AppendInt(line, int64(j), 10)
			if weights != nil {
				line = strconv.AppendFloat(append(line, '\t'), weights[e], 'g', -1, 64)
			}
			line = append(line, '\n')
			if _, err := out.Write(line); err != nil {
				return err
			}
		}
	}
	return nil
}

// ensureEmbedding puts the top k eigenvectors of w in the cache.
func (b *bench) ensureEmbedding(ctx context.Context, w workload) error {
	path := b.path(w.name, vectorFile)
	if exists(path) {
		return nil
	}
	if err := b.ensure(ctx, w); err != nil {
		return err
	}
	_, err := b.run(ctx, job{solver: qrcut, workload: w, vectors: path})
	return err
}
