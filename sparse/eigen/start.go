package eigen

import (
	"errors"
	"slices"
	"time"

	"github.com/qrcut/qrcut/internal/linalg/kernel"
	"github.com/qrcut/qrcut/internal/linalg/linop"
	"github.com/qrcut/qrcut/internal/sys/mem"
)

// runLOBPCG solves with a block of the given width, and with the factor if it is not
// nil. If the subspace has a block, it goes on from that.
func runLOBPCG(b *subspace, width int, f *factored, angle float64, policy policy) (s state, err error) {
	l := &lobpcg{subspace: b, policy: policy, pace: newPace(), preconditioner: unpreconditioned, weak: unpreconditioned, angle: angle}
	b.stats.Method = LOBPCG
	kept := b.resize(width)
	var free func()
	l.p, free = mem.Map[float32](len(b.x))
	defer free()

	switch {
	case b.set.Preconditioner != nil:
		l.preconditioner = callers(b.set.Preconditioner)
	case f != nil:
		l.preconditioner, l.weak = f.preconditioner(policy, valueFloor), f.preconditioner(policy, plainFloor)
		began := time.Now()
		if l.informed, err = f.coarseStart(b, kept, policy); err != nil {
			return 0, err
		}
		b.stats.FactorTime += time.Since(began)
		l.travel = travel{top: f.top, trusted: l.informed && !f.Partial && !l.coarse}
	}
	if l.informed && l.coarse {
		b.set.MaxProducts = 2 * (1 + int(policy.coarseSteps))
	}
	if err := l.start(kept); err != nil {
		return 0, err
	}
	return l.run(b.guesses(b.want))
}

// start makes the first projected block, from the columns of x that were kept and the
// coarse start in r, as far as there are those, and otherwise at random.
func (l *lobpcg) start(kept int) error {
	w := l.width
	if l.informed && kept == 0 {
		if c := l.known.count; l.budget() >= 2 {
			err := l.projectOn(trial{x: c, p: c, w: c, end: c + w}, l.travel.top, 0)
			if !errors.Is(err, errRank) {
				return err
			}
		}
		l.panels(func(_, lo, hi int) { kernel.Widen(l.x[lo*w:], l.r[lo*w:hi*w]) })
		return l.refresh()
	}
	l.draw(kept)
	if !l.informed || l.budget() < 3 {
		return l.refresh()
	}
	copy(l.p, l.r) // There are no directions yet, and the projection overwrites r.
	if err := l.refresh(); err != nil {
		return err
	}
	copy(l.r, l.p)
	return l.step(0, w)
}

// coarseProducts bounds the work on a coarse graph without a start of its own, at about two
// iterations on the fine one.
const coarseProducts = 32

// coarseStart sets b.r to the top eigenvectors of the factor's coarse graph, interpolated.
// It reports false if there is no such graph, or it may lack one of them.
func (f factored) coarseStart(b *subspace, kept int, policy policy) (ok bool, err error) {
	// A round can take nearly all nodes at once, as it does those of a star.
	if f.CoarseNodes < 4*(b.known.count+b.width) {
		return false, nil
	}
	known, ok := f.restrictKnown(b)
	if !ok {
		return false, nil
	}
	// Of several processes, only one has the coarse graph.
	var vectors []float32
	if f.Coarse != nil {
		c := &subspace{space: f.coarseSpace(b.space), known: known, want: b.want, set: &Settings{Tol: 1, MaxProducts: coarseProducts}}
		defer c.release()
		_, err = runLOBPCG(c, b.width, &factored{Factor: f.Next}, policy.coarseAngle, policy)
		if err == nil && !(-c.last() > f.Resolves) {
			kernel.Narrow(c.r, c.x)
			vectors = c.r
		}
	}
	if err := b.agree(err); err != nil || !b.any(vectors != nil) {
		return false, err
	}
	work := b.work
	if kept == 0 {
		work = b.x // Iterations may never need all of b.work, and untouched pages cost nothing.
	}
	f.Interpolate(block(b.r, b.width), block(vectors, b.width), mem.View[float32](work), b.threads)
	return true, nil
}

// restrictKnown returns the known vectors on the coarse graph. It reports false unless they
// are null vectors of K, for only those stay exact.
func (f factored) restrictKnown(fine *subspace) (known, bool) {
	count := fine.known.count
	if count == 0 {
		return known{}, true
	}
	coarse := known{count: count, vectors: f.Restrict(fine.known.vectors, count), values: make([]float64, count)}
	return coarse, f.Resolves > 0 && f.top-slices.Min(fine.known.values) <= exact*fine.norm
}

// coarseSpace returns the space of −K for the coarse graph.
func (f factored) coarseSpace(fine *space) *space {
	m, form := f.Coarse.Negative(fine.threads), &linop.Form{Unit: 1}
	for _, end := range m.Offsets[1:] {
		form.Lower = min(form.Lower, 2*m.Values[end-1]) // K is at most twice its diagonal.
	}
	linop.Equip(form, m, fine.threads)
	return &space{
		ctx: fine.ctx, form: form, coarse: true, threads: fine.threads, seed: fine.seed,
		rows: m.Cols, total: m.Cols, norm: fine.norm, scratch: fine.scratch,
	}
}
