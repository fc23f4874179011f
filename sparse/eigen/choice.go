package eigen

import (
	"errors"
	"math"
	"time"

	"gonum.org/v1/gonum/blas/blas64"

	"github.com/qrcut/qrcut/internal/linalg/elimination"
	"github.com/qrcut/qrcut/internal/linalg/linop"
)

// A choice decides when LOBPCG takes over from the filters. It weighs counts of work and
// never reads a clock, so the same solve always takes the same path.
//
// The unit of work is one entry of the matrix times a cache line of the block. The weights
// below are the times of the stages in BenchmarkMethods, in that unit.
type choice struct {
	*subspace
	policy
	width int // of LOBPCG's block

	laplacian *linop.Laplacian // nil until it is needed
	ruledOut  bool
	dimension float64 // of the graph, as the outline shows it, or 0
	refused   float64 // the work that an elimination was last given, and found too little
}

const (
	rowWork   = 8  // a row of a product
	roundWork = 35 // an entry in a round of the elimination

	// An iteration, for each row and column of the block, and each row and pair of columns.
	columnWork, pairWork = 10, 0.07

	// usualIterations is what LOBPCG takes if the wanted values are near the Laplacian's zero.
	usualIterations = 8

	// The passes over the graph that an elimination takes, over the mean degree.
	planeRounds, solidRounds = 3, 12

	// maxRounds bounds those passes. An expander would take thousands, and what
	// is left of one needs no more than its diagonal.
	maxRounds = 200
)

func newChoice(b *subspace, policy policy) *choice {
	return &choice{subspace: b, policy: policy, width: lobpcgWidth(b.want, b.set.MaxWidth), ruledOut: b.set.Method == Chebyshev}
}

// before runs LOBPCG if the settings ask for it, or the outline shows small gaps. It
// reports whether that has ended the solve.
func (c *choice) before(o outline) (s state, done bool, err error) {
	switch {
	case c.ruledOut:
		return 0, false, nil
	case c.set.Preconditioner != nil || c.set.Method == LOBPCG && !c.hasLaplacian():
		s, err = c.run(nil)
		return s, true, err
	case c.set.Method == LOBPCG:
		return c.try(c.most(), true)
	case len(o.nodes) < 2 || !c.hasLaplacian():
		return 0, false, nil
	}
	// In d dimensions, the eigenvalues within λ of the top grow in number as λ^(d/2)
	// (Weyl). The survey's top two nodes give two points of that curve, each with half its
	// own share (Chebyshev, Markov and Stieltjes). A node that is sure of itself stands for
	// a cluster of eigenvalues, not for a curve that runs on to the top.
	first, second, top := o.nodes[len(o.nodes)-1], o.nodes[len(o.nodes)-2], c.laplacian.Top
	if !(first.slack > (top-first.value)/2) || first.value >= top {
		return 0, false, nil
	}
	c.dimension = 2 * math.Log(2+second.share/first.share) / math.Log((top-second.value)/(top-first.value))
	distance := func(count int) float64 {
		return c.farther * (top - first.value) * math.Pow(2*float64(count)/(first.share*float64(c.total)), 2/c.dimension)
	}
	_, wide := filterWidths(c.want, c.set.MaxWidth)
	rate := 2 * math.Sqrt((distance(wide)-distance(c.want))/(top-o.low))
	return c.weigh(float64(steps(math.Log(1/c.set.Tol), rate, defaultMaxProducts)), wide, usualIterations)
}

// after is before, given what the filters have shown.
func (c *choice) after(p *plan) (s state, done bool, err error) {
	products := float64(min(p.remaining(), c.budget()))
	if c.ruledOut || products < c.farToGo || !c.hasLaplacian() {
		return 0, false, nil
	}
	// An iteration gains as a product would, if the spectrum ended at the last guard and
	// the Laplacian's zero were its length away.
	rate := 2 * math.Sqrt(c.outerGap()/max(c.laplacian.Top-c.theta[c.active-1], valueFloor*c.norm))
	iterations := float64(steps(math.Log(c.worst()/p.goal()), rate, c.budget()))
	return c.weigh(products, p.widest, max(usualIterations, iterations))
}

func (c *choice) hasLaplacian() bool {
	if c.laplacian == nil {
		c.laplacian = c.form.Laplacian(c.threads)
	}
	c.ruledOut = c.laplacian == nil
	return !c.ruledOut
}

// most returns the most work that an elimination may take.
func (c *choice) most() float64 { return maxRounds * roundWork * float64(c.laplacian.Entries) }

// weigh tries LOBPCG if its iterations and its factor should be less work than the
// products of a filter of the given width.
func (c *choice) weigh(products float64, width int, iterations float64) (s state, done bool, err error) {
	rows, entries, w := float64(c.total), float64(c.laplacian.Entries), float64(c.width)
	filter := products * (entries + rowWork*rows) * float64(width) / lineWidth
	// A round takes one node in about as many as a node has neighbours. In a plane the
	// draws double those, and with more dimensions they go on growing.
	factor := roundWork * entries * planeRounds * entries / rows
	if c.dimension > 2.2 { // The outline puts a plane at 1.8, and a solid at 2.6.
		factor *= solidRounds / planeRounds
	}
	solve := iterations * rows * (columnWork*w + pairWork*w*w)
	// Each try that fails may cost as much as it was given, so the next needs twice that.
	if filter < c.caution*(factor+solve) || min(filter-solve, c.most()) < 2*c.refused {
		return 0, false, nil
	}
	return c.try(min(filter-solve, c.most()), false)
}

// try runs LOBPCG if its factor can be made within the memory and the given work. With
// partial, a factor that needed more work will do.
func (c *choice) try(work float64, partial bool) (s state, done bool, err error) {
	set := elimination.Settings{
		Seed: c.seed, Threads: c.threads, MaxWork: int64(work/roundWork) + 1,
		Coarsest: int(c.coarseRows) * (c.width + c.known.count),
	}
	// What is in use stays while the factor is made, and until the new block has its copy.
	known, held := 8*int64(len(c.known.vectors)), int64(filterBytes*len(c.x))
	room := int64(math.MaxInt64)
	if limit := c.set.MaxMemory; limit > 0 {
		set.MaxBytes = limit - known - held
		room = limit - known - int64(c.rows)*int64(lobpcgBytes(c.width))
	}
	if c.any(c.set.MaxMemory > 0 && min(set.MaxBytes, room) <= 0) {
		c.ruledOut = true
		return 0, false, nil
	}
	began := time.Now()
	f, err := c.laplacian.Factor(c.ctx, c.width, set)
	defer f.Release()
	c.stats.FactorTime += time.Since(began)
	switch {
	case errors.Is(err, elimination.ErrMemory) || c.any(f.Bytes() > room):
		c.ruledOut = true
		return 0, false, nil
	case err != nil:
		return 0, true, err
	case f.Partial && !partial:
		c.refused = work
		return 0, false, nil
	}
	c.stats.FactorEntries = f.Entries()
	s, err = c.run(&factored{f, c.laplacian.Top})
	return s, true, err
}

// run hands the solve to LOBPCG.
func (c *choice) run(f *factored) (state, error) {
	if c.origin.Rows > 0 {
		// The block has grown from guesses, which LOBPCG must hold back.
		c.active, c.origin = 0, blas64.General{}
	}
	angle := math.Sqrt(c.set.Tol)
	if f != nil && float64(c.total) > c.fewRows {
		angle = min(identified, factoredAngle*angle)
	}
	return runLOBPCG(c.subspace, c.width, f, angle, c.policy)
}

// factoredAngle is the factor by which the angle to aim for is larger with a factor. A
// filter leaves its error in the nearest eigenvectors, where the bound on the angle is
// sharp. The factor leaves it in the farthest, where the bound is 30 to 150 times too high
// on meshes, road maps and web graphs. TestFactoredAngle holds the true angle.
const factoredAngle = 30
