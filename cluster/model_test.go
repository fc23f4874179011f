package cluster_test

import (
	"bytes"
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"hash/crc32"
	"io"
	"math"
	"math/rand/v2"
	"os"
	"runtime"
	"slices"
	"strings"
	"testing"
	"testing/iotest"

	"gonum.org/v1/gonum/mat"

	"github.com/qrcut/qrcut/cluster"
	"github.com/qrcut/qrcut/internal/testgraph"
	"github.com/qrcut/qrcut/sparse"
	"github.com/qrcut/qrcut/sparse/sbm"
)

var modelIDs = map[string]sparse.IDs{
	"numbered": {},
	"ints":     sparse.IntIDs([]int64{1 << 40, -3, 7, 2, 5, 11, 0}),
	"strings":  sparse.StringIDs([]string{"a", "007", "7", "Łódź", "", "x\ty", "lone"}),
}

// smallModel is that of a barbell and a lone node, with no number from a solver.
func smallModel(ids sparse.IDs) (*sparse.Graph, *cluster.Model) {
	g := must(testgraph.BarbellAndLoner().WithIDs(ids))
	return g, must(cluster.NewModel(g, &cluster.Result{
		Labels: []int{0, 0, 0, 1, 1, 1, -1}, Sizes: []int{3, 3},
		Embedding: mat.NewDense(7, 2, []float64{.375, .5, .375, .5, .5, .25, .5, -.25, .375, -.5, .375, -.5, 0, 0}),
	}))
}

func saved(m *cluster.Model) []byte {
	var b bytes.Buffer
	if n := must(m.WriteTo(&b)); n != int64(b.Len()) {
		panic("WriteTo miscounts")
	}
	return b.Bytes()
}

func golden(kind string) []byte { return must(os.ReadFile("testdata/v1-" + kind + ".model")) }

// The files were made from docs/models.md by a separate program, and must never change.
func TestModelGoldenFiles(t *testing.T) {
	for kind, ids := range modelIDs {
		g, model := smallModel(ids)
		read := must(cluster.ReadModel(iotest.OneByteReader(bytes.NewReader(golden(kind)))))
		if !bytes.Equal(saved(model), golden(kind)) || !bytes.Equal(saved(read), golden(kind)) {
			t.Errorf("%s: wrote %x", kind, saved(model))
		}
		for i, want := range []int{0, 0, 0, 1, 1, 1, -1} {
			if got, ok := read.Label(g.ID(i)); got != want || !ok {
				t.Errorf("%s: node %q has the label %d, %v", kind, g.ID(i), got, ok)
			}
		}
		if got, ok := read.Label("07"); got != -1 || ok || read.Nodes() != 7 || read.Clusters() != 2 {
			t.Errorf("%s: an unknown node has the label %d, %v; %d nodes, %d clusters", kind, got, ok, read.Nodes(), read.Clusters())
		}
	}
}

// So was this one, which has no embedding.
func TestModelGoldenFileOfVersion2(t *testing.T) {
	g := must(testgraph.BarbellAndLoner().WithIDs(modelIDs["strings"]))
	file := must(os.ReadFile("testdata/v2-strings.model"))
	model, read := must(cluster.NewModel(g, must(cluster.Communities(t.Context(), g, nil)))), must(cluster.ReadModel(bytes.NewReader(file)))
	if !bytes.Equal(saved(model), file) || !bytes.Equal(saved(read), file) || read.HasEmbedding() {
		t.Errorf("wrote %x", saved(model))
	}
	if got := digits(must(read.Predict(t.Context(), g))); got != "000111-" {
		t.Errorf("labels %s", got)
	}
	for at := range file {
		if _, err := cluster.ReadModel(bytes.NewReader(file[:at])); err == nil {
			t.Errorf("cut at byte %d: no error", at)
		}
	}
}

func TestAnyDamageToAModelIsAnError(t *testing.T) {
	for kind := range modelIDs {
		file := golden(kind)
		for at := range file {
			flipped := slices.Clone(file)
			flipped[at] ^= 1 << (at % 8)
			for how, data := range map[string][]byte{"cut": file[:at], "flipped": flipped, "extended": append(slices.Clone(file), byte(at))} {
				if _, err := cluster.ReadModel(bytes.NewReader(data)); err == nil {
					t.Errorf("%s, %s at byte %d: no error", kind, how, at)
				}
			}
			if _, err := cluster.ReadModel(io.MultiReader(bytes.NewReader(file[:at+1]), iotest.ErrReader(os.ErrClosed))); !errors.Is(err, os.ErrClosed) {
				t.Errorf("%s, failing after byte %d: error %v", kind, at, err)
			}
		}
	}
}

// sealed returns a copy of a model file with both checksums made right.
func sealed(file []byte) []byte {
	file = slices.Clone(file)
	for _, at := range []int{32, len(file) - 4} {
		if 0 <= at && at+4 <= len(file) {
			binary.LittleEndian.PutUint32(file[at:], crc32.Checksum(file[:at], crc32.MakeTable(crc32.Castagnoli)))
		}
	}
	return file
}

func TestModelsWithRightChecksumsAndWrongContents(t *testing.T) {
	const labels, volumes, vectors, ids = 36, 64, 80, 136
	for _, c := range []struct {
		kind  string
		at    int
		value any
		want  string
	}{
		{"ints", 0, []byte("node"), "not a qrcut model"},
		{"ints", 8, uint32(4), "format version 4"},
		{"ints", 12, uint32(3), "ids of kind 3"},
		{"ints", 16, []uint32{math.MaxInt32, 1}, "cut short"},
		{"ints", 16, []uint32{math.MaxUint32, 1}, "declares"},
		{"ints", 20, uint32(0), "declares 0 clusters"},
		{"strings", 24, uint64(math.MaxUint64), "cut short"},
		{"ints", labels, int32(2), "the label 2"},
		{"ints", labels, int32(-2), "the label -2"},
		{"ints", volumes, math.NaN(), "the volume NaN"},
		{"ints", vectors + 8, float32(math.Inf(1)), "+Inf at node 1"},
		{"ints", ids, int64(7), `the id "7"`},
		{"strings", ids, uint64(99), "do not add up"},
	} {
		file := golden(c.kind)
		must(binary.Encode(file[c.at:], binary.LittleEndian, c.value))
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		_, err := cluster.ReadModel(bytes.NewReader(sealed(file)))
		runtime.ReadMemStats(&after)
		if taken := after.TotalAlloc - before.TotalAlloc; err == nil || !strings.Contains(err.Error(), c.want) || taken > 10<<20 {
			t.Errorf("%v at byte %d: error %v after taking %d bytes, want %q", c.value, c.at, err, taken, c.want)
		}
	}
}

// FuzzReadModel mends the checksums, so that its inputs get past them.
func FuzzReadModel(f *testing.F) {
	for kind := range modelIDs {
		f.Add(golden(kind))
	}
	g := testgraph.Path(12)
	f.Fuzz(func(t *testing.T, data []byte) {
		data = sealed(data)
		model, err := cluster.ReadModel(bytes.NewReader(data))
		if err != nil {
			return
		}
		if !bytes.Equal(saved(model), data) {
			t.Error("the model is written differently")
		}
		must(model.Predict(t.Context(), g))
		if res := must(cluster.Spectral(t.Context(), g, 2, &cluster.Settings{WarmStart: model})); !slices.Equal(res.Sizes, []int{6, 6}) {
			t.Errorf("the model, as a start, changes the sizes to %v", res.Sizes)
		}
	})
}

func TestModelErrors(t *testing.T) {
	g, model := smallModel(sparse.IDs{})
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	r, w := io.Pipe()
	r.CloseWithError(errors.New("disk full"))
	for want, err := range map[string]error{
		"graph is nil":       second(model.Predict(t.Context(), nil)),
		"canceled":           second(model.Predict(ctx, g)),
		"model is empty":     second(new(cluster.Model).WriteTo(io.Discard)),
		"disk full":          second(model.WriteTo(w)),
		"needs a Result":     second(cluster.NewModel(g, nil)),
		"a graph of 7 nodes": second(cluster.NewModel(g, spectral(t, testgraph.Barbell(), 2, nil))),
	} {
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got error %v, want one with %q", err, want)
		}
	}
}

func TestPredictRules(t *testing.T) {
	// Cluster 0 is nodes 0 to 4, cluster 1 is 5 to 7, and node 8 has none.
	g := new(testgraph.List).Clique(0, 5).Clique(5, 3).Path(4, 5).Clique(8, 1).Graph()
	model := must(cluster.NewModel(g, spectral(t, g, 2, nil)))
	edges := new(testgraph.List).
		Path(0, 9, 1).Path(9, 5).              // most edges
		Path(0, 10, 1).Weighted(10, 5, 3).     // most weight
		Path(0, 11, 5).                        // a tie
		Path(9, 12).Path(12, 12).              // only a new neighbour
		Path(8, 13).                           // only one without a cluster
		Path(8, 6).                            // known, and now with an edge
		Weighted(7, 0, 99).Weighted(7, 1, 99). // known, whatever its edges
		Graph()
	if got, want := digits(must(model.Predict(t.Context(), edges))), "000001111011--"; got != want {
		t.Errorf("labels %s, want %s", got, want)
	}
}

// grown returns a block model with string ids, and an older form of it: a random
// nine tenths of its nodes, in another order.
func grown(t *testing.T, k int) (g, old *sparse.Graph, truth []int) {
	g, truth = planted(t, sbm.Model{Sizes: sbm.EqualSizes(5000, k), Degree: 30, Mixing: 0.15}, 0)
	names := make([]string, g.Nodes())
	for i := range names {
		names[i] = fmt.Sprint("node ", i)
	}
	g = must(g.WithIDs(sparse.StringIDs(names)))
	return g, must(g.Subgraph(rand.New(rand.NewPCG(1, 1)).Perm(5000)[:4500])), truth
}

func TestPredictAndWarmStartOnAGrownGraph(t *testing.T) {
	const k = 8
	g, old, truth := grown(t, k)
	model := must(cluster.ReadModel(bytes.NewReader(saved(must(cluster.NewModel(old, spectral(t, old, k, nil)))))))
	predicted := must(model.Predict(t.Context(), g))
	if !samePartition(predicted, truth) {
		t.Error("a new node is outside its block")
	}
	cold := spectral(t, g, k, nil)
	if slices.Equal(cold.Labels, predicted) {
		t.Fatal("the clusters keep their numbers without help")
	}
	for _, s := range []cluster.Settings{{}, {Tune: true}, {Operator: cluster.Adjacency}} {
		s.WarmStart = model
		warm := must(cluster.Spectral(t.Context(), g, k, &s))
		if !slices.Equal(warm.Labels, predicted) {
			t.Errorf("%+v: the numbers changed", s)
		}
		if rotated := must(warm.Rotation.Labels(warm.Embedding, warm.Rotation.Pivots)); !slices.IsSorted(rotated) {
			t.Errorf("%+v: the pivots have the labels %v", s, rotated)
		}
	}
	warm := must(cluster.Spectral(t.Context(), g, k, &cluster.Settings{WarmStart: model}))
	if w, c := warm.Stats.Solver.Products, cold.Stats.Solver.Products; w >= c || warm.Residual > 1e-6 {
		t.Errorf("%d products warm and %d cold; residual %v", w, c, warm.Residual)
	}
}

func TestWarmStartFromAnotherClustering(t *testing.T) {
	chain := func(sizes ...int) *sparse.Graph {
		l := new(testgraph.List)
		for _, size := range sizes {
			l.Path(max(0, l.N-1), l.N).Clique(l.N-1, size)
		}
		return l.Graph()
	}
	two, three := chain(4, 5), chain(4, 5, 6)
	model := func(g *sparse.Graph, k int) *cluster.Model { return must(cluster.NewModel(g, spectral(t, g, k, nil))) }
	strangers := must(two.WithIDs(sparse.IntIDs([]int64{21, 22, 23, 24, 25, 26, 27, 28, 29})))
	for name, c := range map[string]struct {
		g      *sparse.Graph
		from   *cluster.Model
		labels string
		sizes  []int
	}{
		"a cluster more":  {three, model(two, 2), "111100000222222", []int{5, 4, 6}},
		"a cluster fewer": {two, model(three, 3), "000011111", []int{4, 5}},
		"no id in common": {strangers, model(three, 3), "111100000", []int{5, 4}},
	} {
		res := must(cluster.Spectral(t.Context(), c.g, len(c.sizes), &cluster.Settings{WarmStart: c.from}))
		if digits(res.Labels) != c.labels || !slices.Equal(res.Sizes, c.sizes) || warned(res, "no node id") != (c.g == strangers) {
			t.Errorf("%s: labels %s, sizes %v, warnings %q", name, digits(res.Labels), res.Sizes, res.Warnings)
		}
	}
}
