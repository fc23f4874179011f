package cluster_test

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"os"
	"slices"
	"strconv"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/qrcut/qrcut/cluster"
	"github.com/qrcut/qrcut/cluster/score"
	"github.com/qrcut/qrcut/internal/testgraph"
	"github.com/qrcut/qrcut/sparse/eigen"
	"github.com/qrcut/qrcut/sparse/graphio"
	"github.com/qrcut/qrcut/sparse/knn"
)

// A sketch is points with their classes.
type sketch struct {
	random  *rand.Rand
	data    []float64
	classes []int
}

func newSketch(seed uint64) *sketch { return &sketch{random: rand.New(rand.NewPCG(seed, 1))} }

// blob adds a Gaussian.
func (s *sketch) blob(class, n int, deviation float64, centre ...float64) *sketch {
	for range n {
		for _, x := range centre {
			s.data = append(s.data, x+deviation*s.random.NormFloat64())
		}
		s.classes = append(s.classes, class)
	}
	return s
}

// moons adds two half circles that reach into each other.
func (s *sketch) moons(upper, lower int, noise float64) *sketch {
	for class, n := range []int{upper, lower} {
		for i := range n {
			sin, cos := math.Sincos(math.Pi * (float64(class) + float64(i)/float64(n)))
			s.blob(class, 1, noise, cos+float64(class), sin+float64(class)/2)
		}
	}
	return s
}

func (s *sketch) square(n int) *sketch {
	for range n {
		s.blob(0, 1, 0, s.random.Float64(), s.random.Float64())
	}
	return s
}

func (s *sketch) matrix() *mat.Dense {
	return mat.NewDense(len(s.classes), len(s.data)/len(s.classes), s.data)
}

func (s *sketch) points() *knn.Points { return must(knn.FromMatrix(s.matrix())) }

func (s *sketch) graph(t *testing.T, settings *cluster.PointSettings) *cluster.PointGraph {
	return must(cluster.NewPointGraph(t.Context(), s.points(), settings))
}

// threeBlobs is 310 points, of which the last ten are equal.
func threeBlobs(seed uint64) *sketch {
	return newSketch(seed).blob(0, 150, 1, 20, 0, 0).blob(1, 90, 1, 0, 20, 0).blob(2, 60, 1, 0, 0, 20).blob(2, 10, 0, 0, 0, 20)
}

func wantError(t *testing.T, err error, text string) {
	t.Helper()
	if err == nil || !strings.Contains(err.Error(), text) {
		t.Errorf("got the error %v, want one with %q", err, text)
	}
}

func TestPointsOfPublishedSets(t *testing.T) {
	// The AMI of scikit-learn 1.2.1's SpectralClustering, with 10 neighbours and cluster_qr.
	peer := map[string]float64{
		"aggregation": 0.7877, "chainlink": 1.0000, "coil20": 0.8462, "digits": 0.8480, "jain": 0.9715,
		"mnist5k": 0.6982, "pbmc": 0.6220, "pendigits": 0.7782, "spiral": 0.4963, "target": 0.5649, "wine": 0.8595, "wisc": 0.7995,
	}
	var withK, without float64
	for name, theirs := range peer {
		table := must(graphio.ReadPoints(t.Context(), testgraph.Data(t, "points/"+name+".csv.gz"), nil))
		var classes []int
		for word := range strings.FieldsSeq(string(must(os.ReadFile(testgraph.Data(t, "points/"+name+".truth"))))) {
			classes = append(classes, must(strconv.Atoi(word)))
		}
		g, k := must(cluster.NewPointGraph(t.Context(), table.Points, nil)), len(slices.Compact(slices.Sorted(slices.Values(classes))))
		ours := must(score.AMI(must(g.Spectral(t.Context(), k, nil)).Labels, classes))
		if ours < theirs-0.04 || g.Stats().Warnings != nil {
			t.Errorf("%s: AMI %.3f beside scikit-learn's %.3f, with the warnings %q", name, ours, theirs, g.Stats().Warnings)
		}
		withK += ours / float64(len(peer))
		without += must(score.AMI(must(g.Communities(t.Context(), nil)).Labels, classes)) / float64(len(peer))
	}
	if withK < 0.84 || without < 0.84 {
		t.Errorf("mean AMI %.3f with k and %.3f without, want 0.84", withK, without)
	}
}

// Many points are clustered in an order of the search's, which must not show.
func TestManyPointsComeBackInTheirOrder(t *testing.T) {
	s := newSketch(1)
	for i := range 34_000 {
		// Each class has a clump apart, which is nearer to it than to any other.
		class, clump := i%3, float64(i%1000/998)
		s.blob(class, 1, 1-0.9*clump, 100*float64(class), 12*clump)
	}
	s.blob(0, 5, 0, 0, 0)
	g := s.graph(t, nil)
	r := must(g.Spectral(t.Context(), 3, nil))
	if !samePartition(r.Labels, s.classes) {
		t.Fatalf("sizes %v", r.Sizes)
	}
	nodes := make([]int, len(r.Labels))
	for i := range nodes {
		nodes[i] = i
	}
	if !slices.Equal(must(r.Rotation.Labels(r.Embedding, nodes)), r.Labels) || must(score.MultiwayCut(g.Graph(), s.classes)) != 0 {
		t.Error("the embedding or the graph is in another order than the points")
	}
}

func TestPointsFindTheirNumber(t *testing.T) {
	for seed := range uint64(3) {
		for name, s := range map[string]*sketch{
			"moons":         newSketch(seed).moons(300, 300, 0.05),
			"noisy moons":   newSketch(seed).moons(2000, 2000, 0.08),
			"blobs":         threeBlobs(seed),
			"close blobs":   newSketch(seed).blob(0, 400, 1, 0, 0).blob(1, 400, 1, 7, 0).blob(2, 400, 1, 3.5, 6),
			"a Gaussian":    newSketch(seed).blob(0, 1500, 1, 0, 0),
			"a wide one":    newSketch(seed).blob(0, 1000, 1, make([]float64, 30)...),
			"a square":      newSketch(seed).square(1500),
			"equal points":  newSketch(seed).blob(0, 20, 0, 1, 2),
			"a single one":  newSketch(seed).blob(0, 1, 0, 1, 2),
			"a heap beside": newSketch(seed).blob(0, 300, 1, 0, 0).blob(1, 200, 0, 12, 0),
		} {
			g, k := s.graph(t, nil), slices.Max(s.classes)+1
			for _, res := range []*cluster.Result{must(g.Communities(t.Context(), nil)), must(g.SpectralAuto(t.Context(), 0, nil))} {
				if ami := must(score.AMI(res.Labels, s.classes)); len(res.Sizes) != k || ami < 0.95 {
					t.Errorf("%s, seed %d: sizes %v and AMI %.3f, want %d clusters", name, seed, res.Sizes, ami, k)
				}
			}
		}
	}
	g := threeBlobs(0).graph(t, nil)
	if res := must(g.SpectralAuto(t.Context(), 2, nil)); len(res.Sizes) != 2 || !warned(res, "show 3 clusters") {
		t.Errorf("up to 2: sizes %v, warnings %q", res.Sizes, res.Warnings)
	}
	if res := must(g.Communities(t.Context(), &cluster.Settings{Resolution: 8})); len(res.Sizes) <= 3 {
		t.Errorf("at resolution 8: sizes %v", res.Sizes)
	}
}

func TestPointsGetTheSoundAnswer(t *testing.T) {
	for seed := range uint64(3) {
		for name, s := range map[string]*sketch{
			"the nearest of five":   newSketch(seed).blob(0, 300, 1, 0, 0).blob(0, 250, 1, 15, 0).blob(1, 60, 1, 90, 0).blob(1, 40, 1, 90, 15).blob(2, 50, 1, 0, 70),
			"a clump by two apart":  newSketch(seed).blob(0, 500, 1, 0, 0).blob(1, 500, 1, 12, 0).blob(1, 12, 0.1, 60, 0),
			"a clump by two close":  newSketch(seed).blob(0, 500, 1, 0, 0).blob(1, 500, 1, 7, 0).blob(1, 12, 0.1, 60, 0),
			"a few strays":          newSketch(seed).blob(0, 500, 1, 0, 0).blob(1, 500, 1, 7, 0).blob(0, 3, 0.1, -30, 0),
			"a clump that is one":   newSketch(seed).blob(0, 1000, 1, 0, 0).blob(1, 12, 0.1, 60, 0),
			"unequal moons":         newSketch(seed).moons(200, 1500, 0.06),
			"a heap of equal ones":  newSketch(seed).blob(0, 300, 1, 0, 0).blob(1, 300, 1, 10, 0).blob(2, 200, 0, 0, 12),
			"four values":           newSketch(seed).blob(0, 50, 0, 0).blob(0, 9, 0, 1).blob(1, 70, 0, 10).blob(1, 30, 0, 11),
			"as many as clusters":   newSketch(seed).blob(0, 5, 0, 0).blob(1, 1, 0, 1).blob(2, 3, 0, 10),
			"fewer than neighbours": newSketch(seed).blob(0, 4, 1, 0, 0).blob(1, 3, 1, 30, 0),
			"huge numbers":          newSketch(seed).blob(0, 80, 1e200, 0, 0).blob(1, 50, 1e200, 2e201, 0),
			"minute numbers":        newSketch(seed).blob(0, 80, 1e-200, 0, 0).blob(1, 50, 1e-200, 2e-199, 0),
		} {
			res := must(cluster.Points(t.Context(), s.matrix(), slices.Max(s.classes)+1, nil))
			if ami := must(score.AMI(res.Labels, s.classes)); ami < 0.95 {
				t.Errorf("%s, seed %d: sizes %v and AMI %.3f", name, seed, res.Sizes, ami)
			}
		}
	}
}

// Hundreds of components, of which none is a stray, join by distance. The embedding shows the result.
func TestPointsInManyComponents(t *testing.T) {
	s := newSketch(1)
	for i := range 300 {
		s.blob(i%3, 12, 1e-3, float64(i%3*30)+s.random.NormFloat64(), s.random.NormFloat64())
	}
	res := must(cluster.Points(t.Context(), s.matrix(), 3, nil))
	checkResult(t, res, len(s.classes), 3)
	_, margins := res.Strengths()
	if !samePartition(res.Labels, s.classes) || !warned(res, "nearest were joined") || slices.Min(margins) < 0.999 ||
		!slices.Equal(must(res.Rotation.Labels(res.Embedding, []int{0, 12, 24, 36, 48, 60})), []int{0, 1, 2, 0, 1, 2}) {
		t.Errorf("sizes %v, least margin %v, warnings %q", res.Sizes, slices.Min(margins), res.Warnings)
	}
}

// Small sets of small integers have ties, equal points and every k.
func TestPointsOfAnyKindGetLabels(t *testing.T) {
	for seed := range uint64(150) {
		s := newSketch(seed)
		dims, values := 1+s.random.IntN(3), 1+s.random.IntN(9)
		for range 1 + s.random.IntN(60) {
			point := make([]float64, dims)
			for c := range point {
				point[c] = math.Pow(float64(1+s.random.IntN(values)), 3)
			}
			s.blob(0, 1, 0, point...)
		}
		g := s.graph(t, &cluster.PointSettings{Neighbors: s.random.IntN(4), Metric: knn.Metric(seed % 2)})
		k := 1 + s.random.IntN(g.Stats().Distinct)
		res, err := g.Spectral(t.Context(), k, nil)
		if err != nil || len(res.Labels) != len(s.classes) || len(res.Sizes) != k || res.Unassigned > 0 || slices.Min(res.Sizes) == 0 {
			t.Fatalf("seed %d, k = %d of %+v: %+v, %v", seed, k, g.Stats(), res, err)
		}
		if res := must(g.Communities(t.Context(), nil)); res.Unassigned > 0 || slices.Min(res.Sizes) == 0 {
			t.Fatalf("seed %d: sizes %v", seed, res.Sizes)
		}
	}
}

func TestPointsTakeTheSettings(t *testing.T) {
	s := threeBlobs(1)
	g := s.graph(t, nil)
	all := []cluster.Settings{{Refine: true}, {Tune: true}, {Regularize: 0.3}, {Operator: cluster.Adjacency}, {Solver: eigen.LOBPCG}}
	for _, variant := range variants {
		all = append(all, variant)
	}
	for _, settings := range all {
		res := must(g.Spectral(t.Context(), 3, &settings))
		strengths, _ := res.Strengths()
		if !slices.Equal(res.Labels, s.classes) || len(strengths) != 310 || strengths[300] != strengths[309] {
			t.Errorf("%+v: sizes %v, %d strengths", settings, res.Sizes, len(strengths))
		}
	}
	if res := must(g.Spectral(t.Context(), 3, &cluster.Settings{MinStrength: 0.8})); res.Unassigned == 0 || res.Unassigned > 155 {
		t.Errorf("MinStrength left %d out", res.Unassigned)
	}
	for _, k := range []int{0, 2} {
		res := must(cluster.Points(t.Context(), s.matrix(), k, &cluster.Settings{LargestComponent: true}))
		if res.Unassigned != 160 || res.Components != 3 || slices.Min(res.Labels[:150]) < 0 {
			t.Errorf("LargestComponent at k = %d: sizes %v, %d components", k, res.Sizes, res.Components)
		}
	}

	barbell := testgraph.Barbell()
	for _, c := range []struct {
		k        int
		settings cluster.Settings
		want     string
	}{
		{302, cluster.Settings{}, "number of distinct points, 301"},
		{-1, cluster.Settings{}, "k is -1"},
		{3, cluster.Settings{Resolution: 2}, "Resolution"},
		{0, cluster.Settings{Refine: true}, "Refine"},
		{3, cluster.Settings{WarmStart: must(cluster.NewModel(barbell, spectral(t, barbell, 2, nil)))}, "WarmStart applies only to a graph"},
		{3, cluster.Settings{MaxMemory: 1e4}, "the neighbours of 310 points in 3 dimensions need"},
	} {
		_, err := cluster.Points(t.Context(), s.matrix(), c.k, &c.settings)
		wantError(t, err, c.want)
	}
	if _, err := g.Communities(t.Context(), &cluster.Settings{MaxMemory: 1e4}); !errors.Is(err, cluster.ErrMemory) {
		t.Errorf("in 10 kB: %v", err)
	}
	ctx, cancel := context.WithCancel(t.Context())
	_, err := cluster.Points(ctx, s.matrix(), 3, &cluster.Settings{Progress: func(p cluster.Progress) {
		if p.Stage == cluster.Searching && p.Done == 1 {
			cancel()
		}
	}})
	if cancel(); !errors.Is(err, context.Canceled) {
		t.Errorf("cancelled after the search: %v", err)
	}
}

func TestPointsIgnoreThreads(t *testing.T) {
	m := newSketch(1).moons(3000, 2000, 0.15).matrix()
	for _, k := range []int{0, 5} {
		one, many := must(cluster.Points(t.Context(), m, k, &cluster.Settings{Threads: 1})), must(cluster.Points(t.Context(), m, k, &cluster.Settings{Threads: 5}))
		if !slices.Equal(one.Labels, many.Labels) {
			t.Errorf("k = %d: sizes %v on one thread and %v on five", k, one.Sizes, many.Sizes)
		}
	}
}

// The weights are worked out by hand, for the points 0, 1 and 3 with one neighbour: σ is 1, 1 and 2.
func TestPointGraphWeights(t *testing.T) {
	points := must(knn.FromFloat32([]float32{0, 1, float32(math.Copysign(0, -1)), 3}, 1))
	g := must(cluster.NewPointGraph(t.Context(), points, &cluster.PointSettings{Neighbors: 1}))
	near, far := math.Exp(-2), math.Exp(-4)/2
	want := mat.NewSymDense(4, []float64{0, near, 1, 0, near, 0, 0, far, 1, 0, 0, 0, 0, far, 0, 0})
	if got := testgraph.Dense(g.Graph()); !mat.EqualApprox(got, want, 1e-14) || g.Stats().Distinct != 3 {
		t.Errorf("%d distinct points, with the graph\n%v", g.Stats().Distinct, mat.Formatted(got))
	}
}

func TestPointColumnsAndMetric(t *testing.T) {
	s := newSketch(1).blob(0, 200, 1, 0, 0, 0).blob(1, 200, 1, 20, 0, 0)
	for i := range s.classes {
		s.data[3*i+1], s.data[3*i+2] = 1e9+1e4*s.data[3*i+1], 0.1
	}
	settings := &cluster.PointSettings{Columns: []string{"age", "income", "constant"}}
	if res := must(s.graph(t, settings).Spectral(t.Context(), 2, nil)); !warned(res, `"income"`) || !warned(res, `"age"`) || !warned(res, "use Standardize") {
		t.Errorf("warnings %q", res.Warnings)
	}
	settings.Standardize = true
	if res := must(s.graph(t, settings).Spectral(t.Context(), 2, nil)); !samePartition(res.Labels, s.classes) || res.Warnings != nil {
		t.Errorf("standardized: sizes %v, warnings %q", res.Sizes, res.Warnings)
	}

	cosine := &cluster.PointSettings{Metric: knn.Cosine}
	s = threeBlobs(1)
	for at := range s.data {
		s.data[at] = math.Ldexp(s.data[at], at/3%20)
	}
	if g := s.graph(t, cosine); g.Stats().Distinct != 301 || !slices.Equal(must(g.Spectral(t.Context(), 3, nil)).Labels, s.classes) {
		t.Errorf("lengths matter under the cosine: %+v", g.Stats())
	}
	_, err := cluster.NewPointGraph(t.Context(), s.blob(0, 1, 0, 0, 0, 0).points(), cosine)
	wantError(t, err, "point 311 of 311 is at the origin")
}
