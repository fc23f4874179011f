package cluster

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/qrcut/qrcut/cluster/internal/level"
	"github.com/qrcut/qrcut/internal/linalg/kernel"
	"github.com/qrcut/qrcut/internal/sys/par"
	"github.com/qrcut/qrcut/sparse"
)

// nodeGrain is the number of nodes in a task: enough to hide its scheduling.
const nodeGrain = 2048

// A Model is what is kept of a clustering to place new nodes, or to start another
// from: each node's id, label and row of the embedding, if there is one. It holds no edges.
// That of points holds the points instead; see NewPointModel.
// It is immutable, so any number of goroutines may use one at once. Nil and the zero value
// have no nodes and no clusters.
type Model struct {
	nodes   sparse.Graph // without edges: it finds nodes by id
	labels  []int32
	volumes []float64   // of each cluster: the sum of its degrees
	vectors []float32   // a row for each node, or nil
	space   *pointModel // nil for a graph
	partial bool        // from Share.ReadModel
}

var errEmptyModel = errors.New("cluster: the model is empty; make it with NewModel or ReadModel")

// NewModel returns the model of r, which is a clustering of g.
func NewModel(g *sparse.Graph, r *Result) (*Model, error) {
	if g == nil {
		return nil, errNoGraph
	}
	if r == nil || r.Embedding == nil && r.Evidence == nil {
		return nil, errors.New("cluster: a model needs a Result with its Embedding, or one from Communities")
	}
	n, k := len(r.Labels), len(r.Sizes)
	if r.Embedding != nil {
		n, k = r.Embedding.Dims()
	}
	if n != g.Nodes() || len(r.Labels) != n || len(r.Sizes) != k || k < 1 || k > n {
		return nil, fmt.Errorf("cluster: a result with %d labels, %d clusters and a %d×%d embedding is not that of a graph of %d nodes",
			len(r.Labels), len(r.Sizes), n, k, g.Nodes())
	}
	m := &Model{labels: relabel(make([]int32, n), r.Labels), volumes: make([]float64, k)}
	degrees := g.Degrees()
	for i, c := range r.Labels {
		if 0 <= c && c < k {
			m.volumes[c] += degrees[i]
		}
	}
	if r.Embedding != nil {
		m.vectors = make([]float32, n*k)
		for i := range n {
			kernel.Narrow(m.vectors[i*k:][:k], r.Embedding.RawRowView(i))
		}
	}
	if err := m.complete(g.IDs()); err != nil {
		return nil, fmt.Errorf("cluster: %w", err)
	}
	return m, nil
}

func (m *Model) checkLabels() error {
	k := m.Clusters()
	for i, c := range m.labels {
		if c < -1 || int(c) >= k {
			return fmt.Errorf("node %d has the label %d, and there are %d clusters", i, c, k)
		}
	}
	return nil
}

// complete checks the model's numbers, and names its nodes.
func (m *Model) complete(ids sparse.IDs) error {
	if err := m.checkLabels(); err != nil {
		return err
	}
	for c, v := range m.volumes {
		if !(0 <= v && v <= math.MaxFloat64) {
			return fmt.Errorf("cluster %d has the volume %v", c, v)
		}
	}
	for at, v := range m.vectors {
		if !(math.Abs(float64(v)) <= math.MaxFloat32) {
			return fmt.Errorf("the embedding is %v at node %d", v, at/m.Clusters())
		}
	}
	g, err := sparse.FromCSR(make([]int64, len(m.labels)+1), nil, nil, nil)
	if err != nil {
		return err
	}
	g, err = g.WithIDs(ids)
	if err != nil {
		return err
	}
	m.nodes = *g
	return nil
}

func (m *Model) orEmpty() *Model { return cmp.Or(m, new(Model)) }

// Nodes returns the number of nodes in the graph that was clustered, or of distinct points.
func (m *Model) Nodes() int { return len(m.orEmpty().labels) }

// Clusters returns k.
func (m *Model) Clusters() int {
	if m.Dims() > 0 {
		return m.space.clusters
	}
	return len(m.orEmpty().volumes)
}

// HasEmbedding reports whether the model holds eigenvectors. One from Communities does not.
func (m *Model) HasEmbedding() bool { return m.orEmpty().vectors != nil }

// Label returns the label of the node with the given id, which may be −1, and
// whether the graph that was clustered had that node.
func (m *Model) Label(id string) (label int, ok bool) {
	node, ok := m.orEmpty().nodes.Lookup(id)
	return int(m.labelOf(int32(node))), ok
}

// labelOf returns the label of a node of the model, and −1 for the node −1.
func (m *Model) labelOf(node int32) int32 {
	if node < 0 {
		return -1
	}
	return m.labels[node]
}

// match returns the node of the model with the id of each of some nodes, or −1.
func (m *Model) match(nodes int, id func(node int) string, threads int) []int32 {
	known := make([]int32, nodes)
	par.Range(threads, len(known), nodeGrain, func(_, lo, hi int) {
		for i := lo; i < hi; i++ {
			node, _ := m.nodes.Lookup(id(i))
			known[i] = int32(node)
		}
	})
	return known
}

// Predict returns a label for each node of g, without a solve. g holds the edges of
// new nodes to the model's, which are matched by id; other edges do no harm.
//
// A node that has a cluster in the model keeps it. Any other joins the cluster to
// which its edges weigh most, and in a tie the one of least volume, where they are
// least likely to lead by chance. With no edge to a node in a cluster it gets −1:
// one new node never places another.
func (m *Model) Predict(ctx context.Context, g *sparse.Graph) ([]int, error) {
	switch {
	case ctx == nil:
		return nil, errNoContext
	case m.Nodes() == 0:
		return nil, errEmptyModel
	case m.space != nil:
		return nil, errModelOfPoints
	case g == nil:
		return nil, errNoGraph
	}
	old := m.match(g.Nodes(), g.ID, 0)
	for i, node := range old {
		old[i] = m.labelOf(node)
	}
	labels, links := make([]int, len(old)), level.NewLinks(0, m.Clusters())
	par.Range(len(links), len(old), nodeGrain, func(worker, lo, hi int) {
		if ctx.Err() != nil {
			return
		}
		s := &links[worker]
		for i := lo; i < hi; i++ {
			labels[i] = int(old[i])
			if labels[i] < 0 {
				nodes, weights := g.Neighbors(i)
				s.Reset()
				s.Add(int32(i), nodes, weights, old)
				labels[i] = m.place(s)
			}
		}
	})
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	return labels, nil
}

func (m *Model) place(s *level.Links) int {
	if len(s.Clusters) == 0 {
		return -1
	}
	return int(slices.MinFunc(s.Clusters, func(a, b int32) int {
		return cmp.Or(cmp.Compare(s.Weight[b], s.Weight[a]), cmp.Compare(m.volumes[a], m.volumes[b]), cmp.Compare(a, b))
	}))
}
