package sheet

import (
	"bytes"
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/qrcut/qrcut/cluster"
	"github.com/qrcut/qrcut/sparse/knn"
)

// blobs returns three Gaussians of which the last has 15 points, and their clustering.
func blobs(t *testing.T, n, dims int) (*cluster.PointGraph, *cluster.Result) {
	t.Helper()
	random, m := rand.New(rand.NewPCG(1, 1)), mat.NewDense(n, dims, nil)
	m.Apply(func(i, _ int, _ float64) float64 {
		if i < 15 {
			return 40 + random.NormFloat64()
		}
		return float64(i%2*20) + random.NormFloat64()
	}, m)
	points, err := knn.FromMatrix(m)
	if err != nil {
		t.Fatal(err)
	}
	g, err := cluster.NewPointGraph(t.Context(), points, nil)
	if err != nil {
		t.Fatal(err)
	}
	r, err := g.Spectral(t.Context(), 3, nil)
	if err != nil {
		t.Fatal(err)
	}
	return g, r
}

func TestWritePoints(t *testing.T) {
	for dims, title := range map[int]string{1: "value across", 2: ">The points<", 6: "laid out from 6 dimensions"} {
		g, r := blobs(t, 200, dims)
		var page bytes.Buffer
		err := WritePoints(t.Context(), &page, g, r, &Settings{Format: SVG})
		if text := page.String(); err != nil || !strings.Contains(text, title) || !strings.Contains(text, "200 points") || strings.Contains(text, "NaN") {
			t.Errorf("%d dimensions: %v, or a page without %q", dims, err, title)
		}
	}
}

func TestLayoutKeepsClustersApart(t *testing.T) {
	g, r := blobs(t, 300, 10)
	s, err := newScatter(t.Context(), g, r, 0)
	if err != nil {
		t.Fatal(err)
	}
	for i := range s.x {
		nearest, least := -1, math.Inf(1)
		for j := range s.x {
			if d := math.Hypot(s.x[i]-s.x[j], s.y[i]-s.y[j]); j != i && d < least {
				nearest, least = j, d
			}
		}
		if nearest < 0 || s.labels[nearest] != s.labels[i] {
			t.Fatalf("point %d is drawn next to point %d, of another cluster", i, nearest)
		}
	}
}

func TestSampleShowsSmallClusters(t *testing.T) {
	r := &cluster.Result{Labels: make([]int, 200_000), Sizes: []int{199_998, 1}}
	r.Labels[7], r.Labels[8] = 1, -1
	rows, seen := sample(r), make(map[int]bool)
	for _, i := range rows {
		seen[r.Labels[i]] = true
	}
	if len(rows) > mostDots+2 || len(seen) != 3 {
		t.Errorf("%d points, with the labels %v", len(rows), seen)
	}
}
