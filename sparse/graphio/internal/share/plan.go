// Package share holds what several processes need to read one graph, beyond what one process
// does: a share of the bytes for each, a way to stop together, and the exchange of the edges.
//
// The shares are consecutive and in the order of the ranks. That is why names get the numbers,
// and repeated edges the sums, that one process gives them.
package share

import "math/bits"

// A Piece is the stored bytes of a file from From up to To.
type Piece struct {
	From, To, Size int64
}

// Empty reports whether p has no bytes.
func (p Piece) Empty() bool { return p.From >= p.To }

// Of returns the same part of n things.
func (p Piece) Of(n int64) (lo, hi int64) { return scale(n, p.From, p.Size), scale(n, p.To, p.Size) }

// scale returns n·part/whole, for a part that is at most the whole.
func scale(n, part, whole int64) int64 {
	hi, lo := bits.Mul64(uint64(n), uint64(part))
	quotient, _ := bits.Div64(hi, lo, uint64(whole))
	return int64(quotient)
}

// A share may differ by an eighth at each end from an equal one, to end where a file does.
// To start within a compressed file, a process must expand all that comes before.
const slack = 8

// Plan returns what a rank reads of each of the files that have these sizes.
func Plan(sizes []int64, rank, ranks int) []Piece {
	starts := []int64{0}
	for i, size := range sizes {
		starts = append(starts, starts[i]+size)
	}
	total := starts[len(sizes)]
	cut := func(rank int) int64 {
		even := scale(total, int64(rank), int64(ranks))
		best, off := even, total/int64(ranks)/slack+1
		for _, start := range starts {
			if d := max(start-even, even-start); d < off {
				best, off = start, d
			}
		}
		return best
	}
	lo, hi := cut(rank), cut(rank+1)
	pieces := make([]Piece, len(sizes))
	for i, size := range sizes {
		pieces[i] = Piece{From: max(0, lo-starts[i]), To: min(size, hi-starts[i]), Size: size}
	}
	return pieces
}
