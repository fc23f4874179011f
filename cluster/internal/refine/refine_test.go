package refine

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/qrcut/qrcut/cluster/internal/input"
	"github.com/qrcut/qrcut/cluster/internal/level"
	"github.com/qrcut/qrcut/cluster/score"
	"github.com/qrcut/qrcut/internal/testgraph"
	"github.com/qrcut/qrcut/sparse"
	"github.com/qrcut/qrcut/sparse/sbm"
)

// planted returns a block model without its isolated nodes.
func planted(t testing.TB, m sbm.Model) (*sparse.Graph, []int32) {
	g, blocks, err := sbm.Generate(t.Context(), m, &sbm.Settings{Shuffle: true})
	if err != nil {
		t.Fatal(err)
	}
	var (
		kept  []int
		truth []int32
	)
	for i, d := range g.Degrees() {
		if d > 0 {
			kept, truth = append(kept, i), append(truth, int32(blocks[i]))
		}
	}
	if g, err = g.Subgraph(kept); err != nil {
		t.Fatal(err)
	}
	return g, truth
}

// scrambled returns labels with a share of them drawn anew.
func scrambled(labels []int32, k int32, share float64) []int32 {
	rng, out := rand.New(rand.NewPCG(1, 2)), slices.Clone(labels)
	for i := range out {
		if rng.Float64() < share {
			out[i] = rng.Int32N(k)
		}
	}
	return out
}

func logNormal(g *sparse.Graph, sigma, unit float64) *sparse.Graph {
	rng := rand.New(rand.NewPCG(3, 4))
	return testgraph.Reweighted(g, func(_, _ int) float64 { return unit * math.Exp(sigma*rng.NormFloat64()) })
}

func improved(t testing.TB, method func(*Refiner, context.Context, []int32, int) error, g *sparse.Graph, start []int32, k, threads int) []int32 {
	labels := slices.Clone(start)
	if err := method(New(input.Whole(g, threads).Rows(), g.Degrees()), t.Context(), labels, k); err != nil {
		t.Fatal(err)
	}
	return labels
}

func ami(t *testing.T, a, b []int32) float64 {
	var wide [2][]int
	for i := range a {
		wide[0], wide[1] = append(wide[0], int(a[i])), append(wide[1], int(b[i]))
	}
	v, err := score.AMI(wide[0], wide[1])
	if err != nil {
		t.Fatal(err)
	}
	return v
}

// likelihood is that of the uneven form, from its definition: a Poisson term for
// each pair of nodes and a multinomial one for each node.
func likelihood(r *Refiner, g *sparse.Graph, labels []int32, k int, prior float64) (sum float64) {
	a := testgraph.Dense(g)
	block := func(i, j int) int {
		if labels[i] != labels[j] {
			return k
		}
		return int(labels[i])
	}
	seen, pairs, count := make([]float64, k+1), make([]float64, k+1), make([]float64, k+1)
	for i, p := range r.nodes {
		for j, q := range r.nodes {
			seen[block(i, j)] += a.At(i, j) / r.volume
			pairs[block(i, j)] += p.mass * q.mass
		}
		count[labels[i]] += p.count
		count[k] += p.count
	}
	for i, p := range r.nodes {
		for j, q := range r.nodes {
			rate := seen[block(i, j)] / pairs[block(i, j)] * p.mass * q.mass
			sum += a.At(i, j)/r.volume*math.Log(rate) - rate
		}
		sum += 2 * prior * p.count * math.Log(count[labels[i]]/count[k])
	}
	return sum
}

func TestGainIsTheChangeInLikelihood(t *testing.T) {
	const k = 3
	g, labels := planted(t, sbm.Model{Sizes: []int{30, 20, 10}, Degree: 10, Mixing: 0.3})
	l := new(testgraph.List)
	for i := range g.Nodes() {
		nodes, _ := g.Neighbors(i)
		for _, j := range nodes {
			l.Path(i, int(j))
		}
		if i%3 == 0 {
			l.Path(i, i)
		}
	}
	g = logNormal(l.Graph(), 0.5, 1)
	r := New(input.Whole(g, 1).Rows(), g.Degrees())
	m := r.fit(labels, k)
	m.uneven = true

	// Groups of one or two nodes move, and the model must keep up without a new fit.
	groups := make([]int32, len(labels))
	for i := range groups {
		if groups[i] = int32(i); i%2 == 1 && labels[i] == labels[i-1] {
			groups[i]--
		}
	}
	up := r.coarsened(r.Coarsen(groups, level.Compact(groups)))
	coarse := make([]int32, len(up.nodes))
	for i, c := range groups {
		coarse[c] = labels[i]
	}
	s := &level.NewLinks(1, k)[0]
	for c := range int32(8) {
		from, to := coarse[c], (coarse[c]+1)%k
		up.Gather(s, c, coarse)
		d := m.leave(up.nodes[c], from, s.Weight[from]/r.volume)
		gain, before := m.gain(&d, to, s.Weight[to]/r.volume), likelihood(r, g, labels, k, m.prior)
		m.move(up.nodes[c], from, to, s.Weight[from]/r.volume, s.Weight[to]/r.volume)
		coarse[c] = to
		for i, group := range groups {
			labels[i] = coarse[group]
		}
		if want := likelihood(r, g, labels, k, m.prior) - before; math.Abs(gain-want) > 1e-12 {
			t.Errorf("group %d: gain %v, want %v", c, gain, want)
		}
	}
}

func TestFormFollowsTheSizes(t *testing.T) {
	for uneven, sizes := range map[bool][]int{false: {300, 300, 300}, true: {600, 200, 100}} {
		g, truth := planted(t, sbm.Model{Sizes: sizes, Degree: 12, Mixing: 0.3})
		if got := New(input.Whole(g, 1).Rows(), g.Degrees()).fit(truth, 3).uneven; got != uneven {
			t.Errorf("sizes %v: uneven is %v", sizes, got)
		}
	}
}

func TestSameLabelsAtAnyThreadCountAndUnit(t *testing.T) {
	const k = 4
	g, truth := planted(t, sbm.Model{Sizes: []int{1600, 800, 400, 200}, Degree: 12, Mixing: 0.2, Exponent: 2.5})
	start := scrambled(truth, k, 0.4)
	for name, method := range map[string]func(*Refiner, context.Context, []int32, int) error{"Nodes": (*Refiner).Nodes, "Groups": (*Refiner).Groups} {
		want := improved(t, method, logNormal(g, 0.5, 1), start, k, 1)
		// Some nodes have more edges to another block, so not even the truth stays whole.
		if got, best := ami(t, want, truth), ami(t, improved(t, method, logNormal(g, 0.5, 1), truth, k, 1), truth); got < best-0.05 {
			t.Errorf("%s: AMI %.3f from a scrambled start, and %.3f from the truth", name, got, best)
		}
		for threads, unit := range map[int]float64{2: 0x1p-900, 5: 0x1p900} {
			if !slices.Equal(improved(t, method, logNormal(g, 0.5, unit), start, k, threads), want) {
				t.Errorf("%s: other labels on %d threads with weights of about %g", name, threads, unit)
			}
		}
		ctx, cancel := context.WithCancel(t.Context())
		cancel()
		if err := method(New(input.Whole(g, 1).Rows(), g.Degrees()), ctx, start, k); !errors.Is(err, context.Canceled) {
			t.Errorf("%s, cancelled: error %v", name, err)
		}
	}
}

func TestNoClusterIsEmptied(t *testing.T) {
	for seed := range uint64(200) {
		g, k := testgraph.Random(12, 40, seed), 2+int(seed%11)
		start := make([]int32, g.Nodes())
		for i := range start {
			start[i] = int32(max(0, k-1-i))
		}
		labels := improved(t, (*Refiner).Groups, g, start, k, 1)
		if slices.Sort(labels); len(slices.Compact(labels)) != k {
			t.Fatalf("seed %d: fewer than %d clusters are left", seed, k)
		}
	}
}

func TestGroupsMoveWhatNodesCannot(t *testing.T) {
	// In a ring of six cliques, the best three clusters are pairs of neighbours.
	const size = 8
	g := testgraph.CliqueRing(6, size)
	var start []int32
	for _, c := range []int32{0, 0, 0, 1, 2, 2} {
		start = append(start, slices.Repeat([]int32{c}, size)...)
	}
	if !slices.Equal(improved(t, (*Refiner).Nodes, g, start, 3, 1), start) {
		t.Error("a single node left its clique")
	}
	want := slices.Clone(start)
	copy(want[2*size:], slices.Repeat([]int32{1}, size))
	if got := improved(t, (*Refiner).Groups, g, start, 3, 1); !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

// Node 8 has two edges to each clique. It starts in the cluster that is the smaller
// until nodes 9 to 11, which are not its neighbours, come home.
func TestTiesFollowTheFinalSizes(t *testing.T) {
	l := new(testgraph.List).Clique(0, 4).Clique(4, 4).Path(0, 8, 4).Path(1, 8, 5)
	g := l.Path(6, 9, 7).Path(6, 10, 7).Path(4, 11, 5).Graph()
	got := improved(t, (*Refiner).Nodes, g, []int32{0, 0, 0, 0, 1, 1, 1, 1, 1, 0, 0, 0}, 2, 1)
	if want := []int32{0, 0, 0, 0, 1, 1, 1, 1, 0, 1, 1, 1}; !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func BenchmarkRefiner(b *testing.B) {
	const k = 16
	g, truth := planted(b, sbm.Model{Sizes: sbm.EqualSizes(200_000, k), Degree: 16, Mixing: 0.3, Exponent: 2.5})
	start := scrambled(truth, k, 0.1)
	b.Run("Nodes", func(b *testing.B) {
		for b.Loop() {
			improved(b, (*Refiner).Nodes, g, start, k, 0)
		}
	})
	b.Run("Groups", func(b *testing.B) {
		for b.Loop() {
			improved(b, (*Refiner).Groups, g, start, k, 0)
		}
	})
}
