package main

import (
	"cmp"
	"math"
	"runtime"
	"time"

	"github.com/qrcut/qrcut/cluster"
	"github.com/qrcut/qrcut/cluster/score"
	"github.com/qrcut/qrcut/internal/linalg/backend"
	"github.com/qrcut/qrcut/internal/linalg/kernel"
	"github.com/qrcut/qrcut/sparse"
)

// The keys below are a contract: add to them, and never rename or remove one.

// graphCounts describe the whole input.
type graphCounts struct {
	Nodes      int   `json:"nodes"`
	Edges      int64 `json:"edges"`
	SelfLoops  int   `json:"self_loops"`
	Weighted   bool  `json:"weighted"`
	Components int   `json:"components"`
}

func countGraph(g *sparse.Graph, components int) graphCounts {
	return graphCounts{Nodes: g.Nodes(), Edges: g.Edges(), SelfLoops: g.SelfLoops(), Weighted: g.Weighted(), Components: components}
}

// partition describes a clustering of a graph.
type partition struct {
	K             int     `json:"k"`
	Sizes         []int   `json:"sizes"`
	Unassigned    int     `json:"unassigned"`
	MultiwayCut   float64 `json:"multiway_cut"`
	NormalizedCut float64 `json:"normalized_cut"`
	Conductance   float64 `json:"conductance"`
	Modularity    float64 `json:"modularity"`
}

func newPartition(sizes []int, unassigned int, cuts score.CutScores) partition {
	return partition{len(sizes), orEmpty(sizes), unassigned, cuts.MultiwayCut, cuts.NormalizedCut, cuts.Conductance, cuts.Modularity}
}

type clusterReport struct {
	Points *pointCounts `json:"points,omitempty"`
	graphCounts
	partition
	*agreement           // of a demo
	*embedded            // with -k
	Evidence   *evidence `json:"evidence,omitempty"` // without

	Converged bool   `json:"converged"`
	Seed      uint64 `json:"seed"`

	Moved  *int        `json:"moved,omitempty"`
	Tuning []candidate `json:"tuning,omitempty"`
	AutoK  *kChoice    `json:"auto_k,omitempty"`

	Warnings []string `json:"warnings"`
	Notices  []string `json:"notices"`

	Version string     `json:"version"`
	Backend string     `json:"backend"`
	Kernel  string     `json:"kernel"`
	Threads int        `json:"threads"`
	Solver  solverWork `json:"solver"`
	Seconds stageTimes `json:"seconds"`
	Ranks   []rankWork `json:"ranks,omitempty"` // if there are several
}

// embedded describes the k eigenvectors, and the way from them to the labels.
type embedded struct {
	KMeansObjective float64 `json:"kmeans_objective"`

	Eigenvalues    []float64 `json:"eigenvalues"`
	NextEigenvalue *float64  `json:"next_eigenvalue"`
	Residual       float64   `json:"residual"`
	Cones          coneFit   `json:"cones"`

	Operator     string  `json:"operator"`
	Regularize   float64 `json:"regularize"`
	Method       string  `json:"method"`
	Tol          float64 `json:"tol"`
	Sampled      int     `json:"sampled,omitempty"`
	KMeansRounds int     `json:"kmeans_rounds,omitempty"`
}

type evidence struct {
	Resolution float64 `json:"resolution"`
	Saving     float64 `json:"saving"`
	Chance     bool    `json:"chance"`
}

type rankWork struct {
	Rows      int64 `json:"rows"`
	Entries   int64 `json:"entries"`
	Ghosts    int64 `json:"ghosts"`
	SentBytes int64 `json:"sent_bytes"`
	PeakBytes int64 `json:"peak_bytes"`
}

type coneFit struct {
	Eta   float64  `json:"eta"`
	Mu    float64  `json:"mu"`
	Delta *float64 `json:"delta"`
}

type candidate struct {
	Regularize float64 `json:"regularize"`
	Modularity float64 `json:"modularity"`
	Chosen     bool    `json:"chosen"`
}

type kChoice struct {
	Values    []float64 `json:"values"`
	Threshold float64   `json:"threshold"`
	Limited   bool      `json:"limited"`
}

type solverWork struct {
	Method        string `json:"method"`
	Products      int    `json:"products"`
	MatVecs       int    `json:"matvecs"`
	Restarts      int    `json:"restarts"`
	BlockWidth    int    `json:"block_width"`
	Iterations    int    `json:"iterations"`
	FactorEntries int64  `json:"factor_entries"`
}

type stageTimes struct {
	Read   float64  `json:"read"`
	Search *float64 `json:"search,omitempty"` // of points
	Solve  float64  `json:"solve"`
	Factor float64  `json:"factor"` // a part of Solve
	Assign float64  `json:"assign"`
	Total  float64  `json:"total"`
}

// newReport gathers all but the total time. It reads nothing of res that has an
// entry for each node.
func (j *clusterJob) newReport(counts graphCounts, res *cluster.Result, cuts score.CutScores, objective float64) *clusterReport {
	j.rotation = res.Rotation
	s, work := &j.settings, res.Stats.Solver
	rep := &clusterReport{
		graphCounts: counts,
		partition:   newPartition(res.Sizes, res.Unassigned, cuts),
		Converged:   res.Converged,
		Seed:        s.Seed,

		Warnings: orEmpty(res.Warnings),
		Notices:  orEmpty(j.read.notices),

		Version: version(),
		Backend: backend.Name,
		Kernel:  kernel.Name(),
		Threads: cmp.Or(s.Threads, runtime.GOMAXPROCS(0)),
		Solver:  solverWork{work.Method.String(), work.Products, work.MatVecs, work.Restarts, work.Width, work.Iterations, work.FactorEntries},
		Seconds: stageTimes{
			Read: seconds(j.read.elapsed), Solve: seconds(res.Stats.SolveTime),
			Factor: seconds(work.FactorTime), Assign: seconds(res.Stats.AssignTime),
		},
	}
	if g := j.points.graph; g != nil {
		rep.Points, rep.Seconds.Search = j.points.counts(), new(seconds(g.Stats().SearchTime))
		rep.Warnings = append(rep.Warnings, rep.Points.warnings()...)
	}
	if e := res.Evidence; e != nil {
		rep.Evidence = &evidence{e.Resolution, e.Saving, e.Chance}
	} else if j.k != 0 {
		rep.embedded = &embedded{
			KMeansObjective: objective,

			Eigenvalues:    res.Values,
			NextEigenvalue: finite(res.Next),
			Residual:       res.Residual,
			Cones:          coneFit{res.Cones.Eta, res.Cones.Mu, finite(res.Cones.Delta)},

			Operator:     s.Operator.String(),
			Regularize:   res.Regularize,
			Method:       s.Method.String(),
			Tol:          j.tol(),
			Sampled:      res.Stats.Sampled,
			KMeansRounds: res.Stats.KMeansRounds,
		}
	}
	if s.Refine || s.Tune {
		rep.Moved = &res.Stats.Moved
	}
	for _, c := range res.Candidates {
		rep.Tuning = append(rep.Tuning, candidate{c.Regularize, c.Modularity, c.Chosen})
	}
	if c := res.Choice; c != nil {
		rep.AutoK = &kChoice{orEmpty(c.Values), c.Threshold, c.Limited}
	}
	return rep
}

// finite returns nil, which JSON has as null, for the numbers that JSON lacks.
func finite(x float64) *float64 {
	if math.IsNaN(x) || math.IsInf(x, 0) {
		return nil
	}
	return &x
}

// orEmpty keeps a list from being null in JSON.
func orEmpty[T any](s []T) []T {
	if s == nil {
		return []T{}
	}
	return s
}

func seconds(d time.Duration) float64 { return float64(d.Microseconds()) / 1e6 }
