package cluster

import (
	"cmp"
	"context"
	"fmt"
	"math"

	"github.com/qrcut/qrcut/internal/wording"
	"github.com/qrcut/qrcut/sparse/eigen"
)

// Settings adjust a clustering. The zero value, like nil, is the paper's
// deterministic method on the normalized operator.
type Settings struct {
	// Operator is the matrix whose eigenvectors embed the nodes.
	Operator Operator

	// Regularize times the mean degree is added to each degree of the normalized
	// operator. That keeps dangling trees and small components from taking the top
	// eigenvectors. Useful values are 0.1 to 1; zero adds nothing.
	Regularize float64

	// LargestComponent gives the label −1 to all nodes outside the largest component.
	LargestComponent bool

	// Method turns the embedding into labels.
	Method Method

	// Gamma and Delta size the sample of the Randomized method, which has
	// ⌈γ k ln(k/δ)⌉ draws. Zero means 5, as in the paper's experiments, and 0.01.
	Gamma, Delta float64

	// Uniform makes the Randomized method draw all nodes alike, instead of by
	// their squared norm. It saves a pass over the embedding, but finds small
	// clusters only after the sample has been enlarged.
	Uniform bool

	// QFactor rotates by the Q of the factorization instead of the polar factor.
	// Q favours the early pivots; the labels are usually the same.
	QFactor bool

	// KMeans runs up to 100 rounds of k-means from the result of QR or Randomized.
	KMeans Seeding

	// Refine then moves nodes between clusters, on the graph itself, while that
	// raises the likelihood of a degree-corrected planted partition. It takes time
	// linear in the edges and empties no cluster.
	Refine bool

	// Tune chooses Regularize from the graph alone, by the modularity that each of a
	// few values gives, and refines. Unless a wide gap follows eigenvalue k, it also
	// moves whole groups of nodes. It is the setting to try first on a real network.
	Tune bool

	// Resolution asks Communities for coarser clusters if it is below 1, and for finer ones
	// above. It is the γ of modularity, as in Leiden. Zero and 1 leave the scale to the
	// graph. The functions that take a k refuse it.
	Resolution float64

	// WarmStart, if not nil, is an earlier clustering of much the same graph. The
	// solver starts from its vectors, or Communities from its labels, matched by node id.
	// Each cluster takes the number of the old one with which it shares most nodes.
	WarmStart *Model

	// MinStrength gives the label −1 to nodes of lower strength. A typical member
	// of a cluster has strength 1; see Result.Strengths. Zero keeps all nodes.
	MinStrength float64

	// Solver is how the eigenvectors are reached. Zero is eigen.Auto, which chooses from
	// the graph and the progress made. Whatever this says, eigen.Chebyshev counts the
	// clusters in SpectralAuto, and does the work if a factor outgrows MaxMemory.
	Solver eigen.Method

	// Tol bounds ‖Av − λv‖ / ‖A‖ for every eigenpair. Zero means 1e-6. Where eigenvalues
	// crowd, the solver goes on until the residuals are small beside the gaps too.
	Tol float64

	// Seed selects the solver's start, the sample and the seeds of k-means++.
	Seed uint64

	// Threads is the number of goroutines at work. Zero means GOMAXPROCS.
	Threads int

	// MaxProducts is the number of block products after which the eigensolver gives
	// up. Zero means the default of package eigen. The rough solves of Tune and
	// SpectralAuto have small limits of their own.
	MaxProducts int

	// MaxMemory bounds the bytes in use, the graph included. Below what Memory
	// calls usual the solver may have to do without LOBPCG's factor, or work in a
	// narrower block. Below the least, Spectral returns ErrMemory before it starts.
	// Zero means no bound.
	MaxMemory int64

	// Progress, if not nil, is called as each stage begins and after each block
	// product, on the caller's goroutine.
	Progress func(Progress)

	// Spell, if not nil, gives the caller's own word, such as a flag, for each Go name
	// that an error or a warning offers as a way out: a field such as "Tol", the
	// arguments "k" and "maxK", "SpectralAuto" or "Communities".
	Spell func(name string) string
}

const (
	defaultGamma = 5
	defaultDelta = 0.01
	defaultTol   = 1e-6 // that of package eigen
)

// An Operator is a matrix made from a graph's adjacency matrix A and the diagonal
// matrix D of its degrees.
type Operator int

// The operators.
const (
	Normalized Operator = iota // D^-1/2 A D^-1/2
	Adjacency                  // A
)

func (o Operator) String() string { return name(o, "normalized", "adjacency") }

// A Method turns an embedding into labels.
type Method int

// The methods.
const (
	QR             Method = iota // pivoted QR of all nodes
	Randomized                   // pivoted QR of a sample, enlarged if it misses a cluster
	KMeansPlusPlus               // k-means from k-means++ seeds: the paper's baseline
)

func (m Method) String() string { return name(m, "qr", "randomized", "kmeans++") }

// A Seeding says whether k-means follows the QR, and where it starts.
type Seeding int

// The seedings.
const (
	NoKMeans      Seeding = iota
	FromCentroids         // the mean of each QR cluster
	FromPivots            // the pivots' rows of the embedding
)

func (s Seeding) String() string { return name(s, "none", "centroids", "pivots") }

// A Stage is a step of a clustering.
type Stage int

// The stages, in order. More may be added, which will change their numbers.
const (
	Preparing Stage = iota // finding the components
	Choosing               // counting the clusters, in SpectralAuto
	Tuning                 // trying the candidates of Settings.Tune
	Solving                // finding the eigenvectors
	Assigning              // turning them into labels
	Refining               // improving those on the graph

	// Searching comes before all of those: finding the neighbours of points.
	Searching
)

func (s Stage) String() string {
	return name(s, "preparing", "choosing k", "tuning", "solving", "assigning", "refining", "searching")
}

func name[T ~int](value T, names ...string) string {
	if value < 0 || int(value) >= len(names) {
		return fmt.Sprintf("%T(%d)", value, int(value))
	}
	return names[value]
}

// Progress is the state of a running clustering.
type Progress struct {
	Stage Stage

	// While Choosing, Tuning and Solving, these are the fields of eigen.Progress.
	// Products counts on from one solve to the next.
	Products int
	Pairs    int
	Residual float64

	// Done is the share of the search that is done, while Searching.
	Done float64
}

// Validate returns an error if a setting is out of range or contradicts another.
// Every function that takes Settings calls it. Nil is valid.
func (s *Settings) Validate() error {
	if s == nil {
		return nil
	}
	const (
		finite   = "finite and at least 0"
		fraction = "at least 0 and below 1"
	)
	for _, c := range []struct {
		name  string
		value any
		ok    bool
		want  string
	}{
		{"`Operator`", s.Operator, s.Operator == Normalized || s.Operator == Adjacency, "Normalized or Adjacency"},
		{"`Method`", s.Method, QR <= s.Method && s.Method <= KMeansPlusPlus, "QR, Randomized or KMeansPlusPlus"},
		{"`KMeans`", s.KMeans, NoKMeans <= s.KMeans && s.KMeans <= FromPivots, "NoKMeans, FromCentroids or FromPivots"},
		{"`Solver`", s.Solver, eigen.Auto <= s.Solver && s.Solver <= eigen.LOBPCG, "eigen.Auto, eigen.Chebyshev or eigen.LOBPCG"},
		{"`Regularize`", s.Regularize, 0 <= s.Regularize && s.Regularize <= math.MaxFloat64, finite},
		{"`Resolution`", s.Resolution, 0 <= s.Resolution && s.Resolution <= math.MaxFloat64, finite},
		{"`MinStrength`", s.MinStrength, 0 <= s.MinStrength && s.MinStrength <= math.MaxFloat64, finite},
		{"`Gamma`", s.Gamma, 0 <= s.Gamma && s.Gamma <= math.MaxFloat64, finite},
		{"`Delta`", s.Delta, 0 <= s.Delta && s.Delta < 1, fraction},
		{"`Tol`", s.Tol, 0 <= s.Tol && s.Tol < 1, fraction},
		{"`Threads`", s.Threads, s.Threads >= 0, "at least 0"},
		{"`MaxProducts`", s.MaxProducts, s.MaxProducts >= 0, "at least 0"},
		{"`MaxMemory`", s.MaxMemory, s.MaxMemory >= 0, "at least 0"},
	} {
		if !c.ok {
			return s.errorf("cluster: "+c.name+" is %v; it must be %s", c.value, c.want)
		}
	}
	switch {
	case s.Operator == Adjacency && s.Regularize > 0:
		return s.errorf("cluster: `Regularize` changes the degrees, which the adjacency operator does not use; drop one of the two")
	case s.Tune && s.Regularize > 0:
		return s.errorf("cluster: `Tune` chooses `Regularize`; drop it, or use `Refine` in place of `Tune`")
	case s.Tune && s.Operator == Adjacency:
		return s.errorf("cluster: `Tune` regularizes the degrees, which the adjacency operator does not use; drop one of the two")
	case s.WarmStart != nil && s.WarmStart.Clusters() == 0:
		return errEmptyModel
	case s.WarmStart.Dims() > 0:
		return s.errorf("cluster: `WarmStart` is a model of points, which places new points and starts no clustering")
	case s.Method == KMeansPlusPlus && s.KMeans != NoKMeans:
		return s.errorf("cluster: `KMeans` starts k-means from a QR method, and kmeans++ has seeds of its own; drop one of the two")
	}
	return nil
}

// errorf takes a format of package wording.
func (s *Settings) errorf(format string, args ...any) error {
	return wording.Spell(s.Spell).Error(wording.Errorf(format, args...))
}

// checked returns a valid copy of s, which may be nil, for a call with that context.
func (s *Settings) checked(ctx context.Context) (Settings, error) {
	if ctx == nil {
		return Settings{}, errNoContext
	}
	return *cmp.Or(s, new(Settings)), s.Validate()
}

// plain reports whether the operator is D^-1/2 A D^-1/2 itself.
func (s *Settings) plain() bool { return s.Operator == Normalized && s.Regularize == 0 }

func (s *Settings) begin(stage Stage) {
	if s.Progress != nil {
		s.Progress(Progress{Stage: stage, Residual: 1})
	}
}
