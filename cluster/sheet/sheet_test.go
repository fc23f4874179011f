package sheet

import (
	"bytes"
	"context"
	"encoding/xml"
	"errors"
	"io"
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/qrcut/qrcut/cluster"
	"github.com/qrcut/qrcut/internal/testgraph"
	"github.com/qrcut/qrcut/sparse"
	"github.com/qrcut/qrcut/sparse/sbm"
)

func spectral(t *testing.T, g *sparse.Graph, k int, s *cluster.Settings) *cluster.Result {
	t.Helper()
	r, err := cluster.Spectral(t.Context(), g, k, s)
	if err != nil {
		t.Fatal(err)
	}
	return r
}

// The reference is the last value of a solve for one pair more.
func TestNextValue(t *testing.T) {
	blocks, _, err := sbm.Generate(t.Context(), sbm.Model{Sizes: sbm.EqualSizes(400, 4), Degree: 16, Mixing: 0.1}, nil)
	if err != nil {
		t.Fatal(err)
	}
	apart := (&testgraph.List{N: 20}).Clique(0, 5).Clique(5, 4).Path(4, 5).Path(9, 10, 11).Graph()
	for _, c := range []struct {
		name string
		g    *sparse.Graph
		k    int
		s    cluster.Settings
	}{
		{"wide gap", blocks, 4, cluster.Settings{}},
		{"k too small", blocks, 2, cluster.Settings{}},
		{"adjacency", blocks, 4, cluster.Settings{Operator: cluster.Adjacency}},
		{"negative", testgraph.BarbellAndLoner(), 2, cluster.Settings{}},
		{"more components than k", testgraph.Cliques(3, 4, 5), 2, cluster.Settings{}},
		{"regularized", apart, 3, cluster.Settings{Regularize: 0.5}},
		{"largest component", apart, 2, cluster.Settings{Regularize: 0.5, LargestComponent: true}},
	} {
		r := spectral(t, c.g, c.k, &c.s)
		r.Next = math.NaN()
		got, err := wholeSubject(c.g, "", nil).nextValue(t.Context(), r)
		if want := spectral(t, c.g, c.k+1, &c.s).Values[c.k]; err != nil || !(math.Abs(got-want) < 1e-4) {
			t.Errorf("%s: got %v, %v; want %v", c.name, got, err, want)
		}
	}
}

// A graph this large gets the fewest products, which must still find the edge of the bulk.
func TestNextValueOfALargeGraph(t *testing.T) {
	if testing.Short() {
		t.Skip("needs a million entries")
	}
	const degree = 24
	g, _, err := sbm.Generate(t.Context(), sbm.Model{Sizes: sbm.EqualSizes(40_000, 4), Degree: degree, Mixing: 0.2}, nil)
	if err != nil {
		t.Fatal(err)
	}
	got, err := wholeSubject(g, "", nil).nextValue(t.Context(), spectral(t, g, 4, nil))
	if edge := 2 * math.Sqrt(degree-1) / degree; err != nil || !(math.Abs(got/edge-1) < 0.05) {
		t.Errorf("got %v, %v; want about %v", got, err, edge)
	}
}

func TestNextValueOfAForeignEmbedding(t *testing.T) {
	g := testgraph.Barbell()
	r := spectral(t, g, 2, nil)
	r.Embedding.Scale(2, r.Embedding)
	if got, err := wholeSubject(g, "", nil).nextValue(t.Context(), r); err != nil || got != r.Next {
		t.Errorf("got %v, %v; want %v", got, err, r.Next)
	}
}

func TestDensity(t *testing.T) {
	// With a cell for each pair, the picture is the permuted matrix.
	g := testgraph.Reweighted(testgraph.BarbellAndLoner(), func(u, v int) float64 { return float64(1 + u + v) })
	d := newDensity(wholeSubject(g, "", nil).rows, &cluster.Result{Labels: []int{1, 1, 1, 0, 0, 0, -1}})
	a, want := testgraph.Dense(g), []int{3, 4, 5, 2, 0, 1, 6}
	for i, x := range d.cells {
		if x != a.At(want[i/7], want[i%7]) {
			t.Fatalf("got\n%v", mat.Formatted(mat.NewDense(7, 7, d.cells)))
		}
	}

	// With many nodes to a cell, it shows the model's probabilities.
	const in, out = 0.2, 0.02
	g, truth, err := sbm.Bernoulli(t.Context(), []int{500, 500}, in, out, &sbm.Settings{Shuffle: true})
	if err != nil {
		t.Fatal(err)
	}
	d = newDensity(wholeSubject(g, "", nil).rows, &cluster.Result{Labels: truth})
	cells, half := mat.NewDense(d.bins, d.bins, d.cells), d.bins/2
	for _, c := range []struct {
		column int
		want   float64
	}{{0, in}, {half, out}} {
		if got := mat.Sum(cells.Slice(0, half, c.column, c.column+half)) / float64(half*half); math.Abs(got/c.want-1) > 0.05 {
			t.Errorf("mean density %v, want %v", got, c.want)
		}
	}
}

// svgText returns the words on an SVG sheet, which must be well formed and finite.
func svgText(t *testing.T, g *sparse.Graph, r *cluster.Result, title string) string {
	t.Helper()
	var file bytes.Buffer
	if err := Write(t.Context(), &file, g, r, &Settings{Format: SVG, Title: title}); err != nil {
		t.Fatal(err)
	}
	var words strings.Builder
	for d := xml.NewDecoder(&file); ; {
		token, err := d.Token()
		if err == io.EOF {
			return words.String()
		} else if err != nil {
			t.Fatal(err)
		}
		switch token := token.(type) {
		case xml.CharData:
			words.Write(token)
		case xml.StartElement:
			for _, a := range token.Attr {
				if a.Name.Local != "href" && (strings.Contains(a.Value, "NaN") || strings.Contains(a.Value, "Inf")) {
					t.Fatalf("%s=%.80q", a.Name.Local, a.Value)
				}
			}
		}
	}
}

func TestAwkwardSheets(t *testing.T) {
	adjacency := &cluster.Settings{Operator: cluster.Adjacency}
	for i, c := range []struct {
		g     *sparse.Graph
		k     int
		s     *cluster.Settings
		title string
		want  string
	}{
		{testgraph.BarbellAndLoner(), 2, nil, "<a> & \x01b", "<a> &  b"},
		{testgraph.Barbell(), 1, nil, strings.Repeat("long/", 100) + "name", "/long/name"},
		{testgraph.Barbell(), 2, nil, "", "after eigenvalue 2 is about 0.96"}, // 0.795334 + 0.166667
		{testgraph.Path(2), 2, nil, "", "k = 2"},
		{testgraph.Cliques(3, 4, 5), 2, nil, "", "after eigenvalue 2 is about 0\n"},
		{testgraph.Cliques(100, 2), 2, nil, "", "log scale"},
		{testgraph.Feeble(1e100), 3, adjacency, "", "is about 4e+100"},
		{testgraph.Feeble(1e-100), 3, adjacency, "", "mean weight"},
	} {
		if testing.Short() && i > 0 {
			return
		}
		if text := svgText(t, c.g, spectral(t, c.g, c.k, c.s), c.title); !strings.Contains(text, c.want) {
			t.Errorf("no %q in %q", c.want, text)
		}
	}
}

func TestSheetWithoutEigenvalues(t *testing.T) {
	g := testgraph.Barbell()
	r, err := cluster.Assign(t.Context(), spectral(t, g, 2, nil).Embedding, nil)
	if err != nil {
		t.Fatal(err)
	}
	if text := svgText(t, g, r, ""); strings.Contains(text, "Spectrum") || !strings.Contains(text, "Cluster sizes") {
		t.Errorf("got %q", text)
	}
}

func TestRefusals(t *testing.T) {
	g := testgraph.Barbell()
	r := spectral(t, g, 2, nil)
	relabelled := func(label int) *cluster.Result {
		changed := *r
		changed.Labels = slices.Clone(r.Labels)
		changed.Labels[0] = label
		return &changed
	}
	for want, err := range map[string]error{
		"empty":      Write(t.Context(), io.Discard, g, nil, nil),
		"6 labels":   Write(t.Context(), io.Discard, testgraph.Path(5), r, nil),
		"label 2":    Write(t.Context(), io.Discard, g, relabelled(2), nil),
		"Sizes":      Write(t.Context(), io.Discard, g, relabelled(1), nil),
		"PNG or SVG": Write(t.Context(), io.Discard, g, r, &Settings{Format: 7}),
	} {
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want an error with %q", err, want)
		}
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if err := Write(ctx, io.Discard, g, r, &Settings{Format: SVG}); !errors.Is(err, context.Canceled) {
		t.Errorf("cancelled: got %v", err)
	}
}
